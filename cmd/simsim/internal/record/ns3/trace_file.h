// Writes a recording, in the format that docs/simulator-traces.md defines. The file is
// mapped into memory, so whatever kills the program, all that was written is kept.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstring>

namespace simsim {

struct Header {
  char magic[8];
  uint32_t version, flags;
  uint64_t length, events;
  double ticksPerSecond;
  uint64_t withoutNode;
  char unused[16];
};

enum Flag : uint32_t { kFinished = 1, kHasTopology = 2, kOutOfSpace = 4 };
enum Tag : uint64_t { kEntity, kLink, kSharedChannel, kEvent };

class TraceFile {
 public:
  // Fails if the file exists: of several processes, the first to simulate records.
  bool Create(const char* path, double ticksPerSecond) {
    fd_ = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd_ < 0 || !MapFrom(0)) return false;
    void* page = mmap(nullptr, sizeof(Header), PROT_READ | PROT_WRITE, MAP_SHARED, fd_, 0);
    if (page == MAP_FAILED) return false;
    header = static_cast<Header*>(page);
    *header = Header{{'S', 'I', 'M', 'T', 'R', 'A', 'C', 'E'}, 1, 0, sizeof(Header), 0, ticksPerSecond, 0, {}};
    next_ += sizeof(Header);
    return true;
  }

  // Appends a record of numbers, and reports whether there was room on the disk.
  template <typename... Numbers>
  bool Write(Numbers... numbers) {
    if (next_ > window_ + kWindow - kLongestRecord && !MapFrom(header->length)) {
      header->flags |= kOutOfSpace;
      return false;
    }
    (Put(numbers), ...);
    std::atomic_signal_fence(std::memory_order_release);  // the length must not run ahead of the record
    header->length = offset_ + (next_ - window_);
    std::atomic_signal_fence(std::memory_order_release);
    return true;
  }

  Header* header = nullptr;

 private:
  static constexpr uint64_t kWindow = 1 << 20, kLongestRecord = 64;

  // Reserves the blocks first, since a full disk would otherwise be a SIGBUS.
  bool MapFrom(uint64_t position) {
    const uint64_t offset = position - position % sysconf(_SC_PAGESIZE);
    if (posix_fallocate(fd_, offset, kWindow) != 0) return false;
    void* window = mmap(nullptr, kWindow, PROT_READ | PROT_WRITE, MAP_SHARED, fd_, offset);
    if (window == MAP_FAILED) return false;
    if (window_) munmap(window_, kWindow);
    window_ = static_cast<uint8_t*>(window);
    offset_ = offset;
    next_ = window_ + (position - offset);
    return true;
  }

  void Put(uint64_t number) {
    for (; number >= 0x80; number >>= 7) *next_++ = number | 0x80;
    *next_++ = number;
  }

  int fd_ = -1;
  uint8_t *window_ = nullptr, *next_ = nullptr;
  uint64_t offset_ = 0;
};

}  // namespace simsim
