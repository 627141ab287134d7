// The workload of configs/phold.yaml on the ns-3 core, with its fastest scheduler
// for it. Usage: hold LPS POPULATION EVENTS
#include <ns3/core-module.h>

#include <chrono>
#include <cstdlib>
#include <iostream>
#include <random>
#include <vector>

namespace {

struct Workload {
  std::vector<uint64_t> visits;
  uint64_t left = 0;
  std::mt19937_64 engine;
  std::exponential_distribution<> extra;
} workload;

void Visit(uint32_t lp);

void Post(uint32_t lp) {
  const auto nanoseconds = static_cast<int64_t>(1e9 * (1 + workload.extra(workload.engine)));
  ns3::Simulator::ScheduleWithContext(lp, ns3::NanoSeconds(nanoseconds), Visit, lp);
}

void Visit(uint32_t lp) {
  ++workload.visits[lp];
  Post(static_cast<uint32_t>(workload.engine()) * workload.visits.size() >> 32);
  if (--workload.left == 0) ns3::Simulator::Stop();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const uint64_t lps = std::atoll(argv[1]), population = std::atoll(argv[2]), events = std::atoll(argv[3]);
  ns3::Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
  workload.visits.assign(lps, 0);
  workload.left = events;
  for (uint32_t lp = 0; lp < lps; ++lp) {
    for (uint64_t n = 0; n < population; ++n) Post(lp);
  }
  using Clock = std::chrono::steady_clock;
  const auto began = Clock::now();
  ns3::Simulator::Run();
  const std::chrono::duration<double> took = Clock::now() - began;
  std::cout << "events_per_second=" << std::fixed << events / took.count() << "\n";
}
