// Times events without the recorder's own work, and without the time in which the thread had no core.
#pragma once

#include <time.h>

#include <algorithm>
#include <cstdint>

namespace simsim {

class Stopwatch {
 public:
  // Begins a lap, and leaves out all since the last.
  void Restart() { began_ = Read(CLOCK_MONOTONIC); }

  // Restart, after a pause in which the thread may have slept.
  void Resume() {
    cpuAtCheck_ = Read(CLOCK_THREAD_CPUTIME_ID);
    Restart();
    wallAtCheck_ = began_;
  }

  // Ends a lap, begins the next, and returns nanoseconds.
  int64_t Lap() {
    const int64_t now = Read(CLOCK_MONOTONIC);
    int64_t lap = now - began_;
    began_ = now;
    if (lap > kSuspicious) lap = WithoutLostTime(lap);
    lap = std::max<int64_t>(lap - (ownWorkLeftOut_ ? 0 : ownWork_), 1);
    ownWorkLeftOut_ = false;
    typical_ += (std::min(lap, kSuspicious) - typical_) / 16;
    return lap;
  }

  // The recorder's work between two events is part of the next lap. To time it for
  // every event would double it, so this samples it, and Lap subtracts the mean.
  // Work that is slow and rare, such as a page fault, must always be timed.
  void EndOfOwnWork(bool slow) {
    if (!slow && ++laps_ % kSampleEvery != 1) return;
    const int64_t from = began_;
    Restart();
    ownWorkLeftOut_ = true;
    if (!slow) ownWork_ += (std::min(began_ - from, 2 * ownWork_ + 50) - ownWork_) / 4;
  }

 private:
  // The thread's own clock is a system call, which only a long lap is worth.
  static constexpr int64_t kSuspicious = 20000, kSampleEvery = 61;

  static int64_t Read(clockid_t clock) {
    timespec t;
    clock_gettime(clock, &t);
    return t.tv_sec * 1000000000LL + t.tv_nsec;
  }

  int64_t WithoutLostTime(int64_t lap) {
    const int64_t wall = began_ - wallAtCheck_, cpuBefore = cpuAtCheck_;
    Resume();
    const int64_t lost = wall - (cpuAtCheck_ - cpuBefore);
    return std::clamp(lap - lost, std::min(typical_, lap), lap);
  }

  int64_t began_ = 0, wallAtCheck_ = 0, cpuAtCheck_ = 0, ownWork_ = 0, typical_ = 0, laps_ = 0;
  bool ownWorkLeftOut_ = false;
};

}  // namespace simsim
