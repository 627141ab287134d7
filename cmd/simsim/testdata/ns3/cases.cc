// Small ns-3 programs whose traces are known. The argument names one.
#include <ns3/heap-scheduler.h>
#include <ns3/node-container.h>
#include <ns3/simple-channel.h>
#include <ns3/simple-net-device.h>
#include <ns3/simulator.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <string>

using namespace ns3;

static void Nothing() {}

// Work takes a millisecond of CPU time.
static void Work() {
  auto now = [] {
    timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
  };
  for (const double began = now(); now() - began < 1e-3;) {
  }
}

// Bounce goes between the contexts 0 and 1, every 3 ms, and sets two timeouts that never fire.
static void Bounce(int left, void (*body)()) {
  body();
  Simulator::Schedule(MilliSeconds(1), &Nothing).Cancel();
  Simulator::Remove(Simulator::Schedule(MilliSeconds(1), &Nothing));
  if (left > 1) Simulator::ScheduleWithContext(1 - Simulator::GetContext(), MilliSeconds(3), &Bounce, left - 1, body);
}

int main(int, char** argv) {
  const std::string name = argv[1];
  void (*body)() = &Nothing;
  if (name == "idle") return 0;
  if (name == "work") body = [] { Work(), usleep(3000); };
  if (name == "restarted") {  // the first simulation never runs
    for (int i = 0; i < 5; i++) Simulator::Schedule(Seconds(i), &Nothing);
    Simulator::Destroy();
  }
  if (name == "heap") Simulator::SetScheduler(ObjectFactory("ns3::HeapScheduler"));
  if (name == "killed") Simulator::ScheduleWithContext(0, MilliSeconds(31), [] { raise(SIGKILL); });
  if (name == "nodeless") {
    for (int i = 0; i < 20; i++) Simulator::Schedule(MilliSeconds(i), &Nothing);
  }
  if (name == "stopped") {  // Destroy drains the rest
    Simulator::ScheduleWithContext(0, MilliSeconds(31), [] { Simulator::Stop(); });
    Simulator::ScheduleWithContext(1, Seconds(1), &Nothing);
  }
  if (name == "shared") {
    const auto channel = CreateObject<SimpleChannel>();
    NodeContainer nodes(2);
    for (uint32_t n = 0; n < 2; n++) {
      const auto device = CreateObject<SimpleNetDevice>();
      nodes.Get(n)->AddDevice(device);
      device->SetChannel(channel);
    }
  }
  Simulator::ScheduleWithContext(0, Seconds(0), &Bounce, 40, body);
  Simulator::Run();
  Simulator::Destroy();
}
