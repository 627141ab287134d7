// A library that simsim record preloads into a sequential ns-3 program. It puts a
// scheduler of its own round the program's, which so sees each event being
// scheduled and executed, and writes them to the file named by SIMSIM_TRACE.
#include <ns3/channel-list.h>
#include <ns3/channel.h>
#include <ns3/event-impl.h>
#include <ns3/global-value.h>
#include <ns3/map-scheduler.h>
#include <ns3/net-device.h>
#include <ns3/node-list.h>
#include <ns3/node.h>
#include <ns3/packet.h>
#include <ns3/simulator-impl.h>
#include <ns3/simulator.h>
#include <pthread.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <unordered_map>
#include <vector>

#include "stopwatch.h"
#include "trace_file.h"

namespace simsim {
namespace {

using namespace ns3;

constexpr uint32_t kNoNode = 0xffffffff;

// Origin is what is known of an event when it is scheduled.
struct Origin {
  uint64_t cause = 0;  // its number from 1, or 0 for none
  uint32_t causeNode = kNoNode, packetBytes = 0;
};

// Origins holds those of the pending events. Their ids count up, and most are soon
// executed, so a ring serves. One that stays long moves to a map.
class Origins {
 public:
  void Add(uint32_t id, const Origin& origin) {
    Slot& slot = ring_[id % kSlots];
    if (slot.taken) old_[slot.id] = slot.origin;
    slot = Slot{origin, id, true};
  }

  Origin Take(uint32_t id) {
    Slot& slot = ring_[id % kSlots];
    if (slot.taken && slot.id == id) {
      slot.taken = false;
      return slot.origin;
    }
    auto found = old_.extract(id);
    return found ? found.mapped() : Origin{};
  }

 private:
  static constexpr uint32_t kSlots = 1 << 14;
  struct Slot {
    Origin origin;
    uint32_t id = 0;
    bool taken = false;
  };
  Slot ring_[kSlots];
  std::unordered_map<uint32_t, Origin> old_;
};

class Recorder {
 public:
  void Scheduled(const Scheduler::Event& event) {
    if (state_ == kDone) return;
    // An event outside any node would run on every rank, so it is the cause of none.
    Origin origin;
    if (state_ == kExecuting && HasNode()) origin = Origin{number_, node_, event.key.m_context != node_ ? packetBytes_ : 0};
    origins_.Add(event.key.m_uid, origin);
  }

  void Removed(const Scheduler::Event& event) { origins_.Take(event.key.m_uid); }

  void Begins(const Scheduler::Event& event) {
    if (state_ == kWaiting) Open();
    if (state_ == kExecuting) Ends();
    if (state_ == kDone || state_ == kNeverRun) return;
    if (state_ == kPaused) stopwatch_.Resume();
    origin_ = origins_.Take(event.key.m_uid);
    // A cancelled event does nothing. Its time on the queue goes to the next one.
    if (event.impl->IsCancelled()) {
      state_ = kSkipping;
      return;
    }
    state_ = kExecuting;
    number_++;
    time_ = event.key.m_ts;
    packetBytes_ = 0;
    node_ = event.key.m_context != kNoNode ? event.key.m_context : origin_.causeNode;
  }

  // The loop of Simulator::Run asks whether the queue is empty after each event, and
  // once before the first. So a second question means that the program has been elsewhere.
  void AskedIfEmpty() {
    if (state_ == kExecuting) {
      Ends();
    } else if (state_ == kSkipping) {
      state_ = kBetween;
    } else if (state_ == kBetween) {
      state_ = kPaused;
    }
  }

  void Finish() {
    if (state_ == kWaiting) state_ = kNeverRun;
    if (state_ == kExecuting) Ends();
    if (state_ != kDone && file_.header) file_.header->flags |= kFinished;
    if (file_.header) state_ = kDone;
  }

  // After a fork, the file is the parent's.
  void Abandon() {
    if (file_.header) state_ = kDone;
  }

  void SimulatorCreated() {
    if (state_ == kNeverRun) state_ = kWaiting;
    if (state_ != kDone || warnedOfMore_) return;
    warnedOfMore_ = true;
    fputs("simsim record: the program simulates more than once; only the first simulation is recorded\n", stderr);
  }

  void Transmits(uint32_t node, uint32_t bytes) {
    packetBytes_ = bytes;
    // An event outside any node, such as one that main scheduled, acts for the node that sends.
    if (state_ == kExecuting && !HasNode()) node_ = node;
  }

 private:
  // kNeverRun is a simulation that is destroyed before its first event.
  enum State { kWaiting, kNeverRun, kPaused, kExecuting, kSkipping, kBetween, kDone };

  bool HasNode() const { return node_ != kNoNode; }
  void Open();
  void Ends();
  void AddTopology();
  void AddChannel(Ptr<Channel> channel);

  template <typename... Numbers>
  void Write(Numbers... numbers) {
    if (state_ != kDone && !file_.Write(numbers...)) state_ = kDone;
  }

  // Entities are numbered as they appear, since a program may use any number as a context.
  uint64_t EntityOf(uint32_t node) {
    if (node < nodes_) return node;
    auto [entry, added] = entities_.try_emplace(node, nodes_ + entities_.size());
    if (added) Write(kEntity, node);
    return entry->second;
  }

  State state_ = kWaiting;
  TraceFile file_;
  Stopwatch stopwatch_;
  Origins origins_;
  std::unordered_map<uint32_t, uint64_t> entities_;
  uint32_t nodes_ = 0, channels_ = 0;
  bool warnedOfMore_ = false;

  // These describe the present event.
  uint64_t number_ = 0, time_ = 0, timeBefore_ = 0;
  Origin origin_;
  uint32_t node_ = kNoNode, packetBytes_ = 0;
};

// It is never destroyed, since ns-3 may still call it while the program exits.
Recorder& recorder = *new Recorder;

void Finish() { recorder.Finish(); }

void Recorder::Open() {
  const char* path = getenv("SIMSIM_TRACE");
  const double ticksPerSecond = Seconds(1).IsZero() ? 1 / TimeStep(1).GetSeconds() : Seconds(1).GetTimeStep();
  if (!path || !file_.Create(path, ticksPerSecond)) {
    fprintf(stderr, "simsim record: this process is not recorded: %s\n", errno == EEXIST ? "another one simulated first" : strerror(errno));
    warnedOfMore_ = true;
    state_ = kDone;
    return;
  }
  state_ = kPaused;
  nodes_ = NodeList::GetNNodes();
  for (uint32_t node = 0; node < nodes_; node++) Write(kEntity, node);
  AddTopology();
  atexit(simsim::Finish);
  pthread_atfork(nullptr, nullptr, [] { recorder.Abandon(); });
}

void Recorder::Ends() {
  constexpr uint64_t kPage = 4096, kEventsBetweenLooks = 1024;
  const int64_t cost = stopwatch_.Lap();
  const uint64_t pageBefore = file_.header->length / kPage;
  state_ = kBetween;
  Write(kEvent + EntityOf(HasNode() ? node_ : 0), time_ - timeBefore_, origin_.cause ? number_ - origin_.cause : 0, cost, origin_.packetBytes);
  if (state_ == kDone) return;
  timeBefore_ = time_;
  file_.header->events = number_;
  file_.header->withoutNode += !HasNode();
  const bool look = number_ % kEventsBetweenLooks == 0;
  if (look) AddTopology();
  stopwatch_.EndOfOwnWork(look || file_.header->length / kPage != pageBefore);
}

// AddTopology writes the channels that are new since the last time.
void Recorder::AddTopology() {
  if (NodeList::GetNNodes() > 0) file_.header->flags |= kHasTopology;
  for (; channels_ < ChannelList::GetNChannels(); channels_++) AddChannel(ChannelList::GetChannel(channels_));
}

void Transmits(uint32_t node, Ptr<const Packet> packet) { recorder.Transmits(node, packet->GetSize()); }

void Recorder::AddChannel(Ptr<Channel> channel) {
  TimeValue delay;
  const bool isLink = channel->GetInstanceTypeId().GetName() == "ns3::PointToPointChannel" && channel->GetAttributeFailSafe("Delay", delay);
  std::vector<uint64_t> ends;
  for (size_t i = 0; i < channel->GetNDevices(); i++) {
    const Ptr<NetDevice> device = channel->GetDevice(i);
    if (!device || !device->GetNode()) continue;
    ends.push_back(EntityOf(device->GetNode()->GetId()));
    if (isLink) device->TraceConnectWithoutContext("PhyTxBegin", MakeBoundCallback(&simsim::Transmits, device->GetNode()->GetId()));
  }
  for (size_t i = 1; i < ends.size(); i++) {
    if (isLink) {
      Write(kLink, ends[0], ends[i], delay.Get().GetTimeStep());
    } else if (ends[i] != ends[0]) {
      Write(kSharedChannel, ends[0], ends[i]);
    }
  }
}

class RecordingScheduler : public Scheduler {
 public:
  static TypeId GetTypeId() {
    static TypeId id = TypeId("simsim::RecordingScheduler").SetParent<Scheduler>().AddConstructor<RecordingScheduler>();
    return id;
  }

  RecordingScheduler() {
    current = this;
    recorder.SimulatorCreated();
    // Simulator::Destroy calls this before it drains the events that were never executed.
    Simulator::ScheduleDestroy(&Finish);
  }

  ~RecordingScheduler() override {
    if (current == this) current = nullptr;
  }

  void Insert(const Event& event) override {
    recorder.Scheduled(event);
    queue_->Insert(event);
  }

  bool IsEmpty() const override {
    if (!programAsks) recorder.AskedIfEmpty();
    return queue_->IsEmpty();
  }

  Event PeekNext() const override { return queue_->PeekNext(); }

  Event RemoveNext() override {
    const Event event = queue_->RemoveNext();
    recorder.Begins(event);
    return event;
  }

  void Remove(const Event& event) override {
    recorder.Removed(event);
    queue_->Remove(event);
  }

  void Use(Ptr<Scheduler> queue) {
    while (!queue_->IsEmpty()) queue->Insert(queue_->RemoveNext());
    queue_ = queue;
  }

  static inline RecordingScheduler* current = nullptr;
  // programAsks says that IsEmpty is not called by the loop, and so ends no event.
  static inline bool programAsks = false;

 private:
  Ptr<Scheduler> queue_ = CreateObject<MapScheduler>();
};

const bool bound = (GlobalValue::Bind("SchedulerType", TypeIdValue(RecordingScheduler::GetTypeId())), true);

}  // namespace
}  // namespace simsim

// The next two take the place of ns-3's own.

bool ns3::Simulator::IsFinished() {
  simsim::RecordingScheduler::programAsks = true;
  const bool finished = GetImplementation()->IsFinished();
  simsim::RecordingScheduler::programAsks = false;
  return finished;
}

// A program that chooses its scheduler keeps both.
void ns3::Simulator::SetScheduler(ObjectFactory factory) {
  const Ptr<SimulatorImpl> simulator = GetImplementation();
  if (simsim::RecordingScheduler::current) {
    simsim::RecordingScheduler::current->Use(factory.Create<Scheduler>());
  } else {
    simulator->SetScheduler(factory);
  }
}
