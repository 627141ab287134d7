package queue

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func init() { _ = flag.Set("rapid.seed", "1") }

// delays are the shapes of load that calendar queues find hard.
var delays = []func(*rand.Rand) float64{
	func(*rand.Rand) float64 { return 0 },
	func(r *rand.Rand) float64 { return float64(r.IntN(3)) },
	func(r *rand.Rand) float64 { return r.ExpFloat64() },
	func(r *rand.Rand) float64 { return 1 + 1e-12*r.Float64() },
	func(r *rand.Rand) float64 { return math.Ldexp(1, r.IntN(600)-500) },
	func(r *rand.Rand) float64 { return 5e-324 * float64(r.IntN(9)) },
	func(r *rand.Rand) float64 { return []float64{r.Float64(), 1e300}[r.IntN(100)/99] },
}

func pushAsTheKernelDoes(q *Queue, e Entry) {
	pushed := q.TryPush(e)
	if !pushed {
		q.Push(e)
	}
}

func TestLadderPopsAsTheHeapDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ladder, reference := New(false), New(true)
		var now float64
		var id uint64
		push := func(e Entry) {
			pushAsTheKernelDoes(&ladder, e)
			pushAsTheKernelDoes(&reference, e)
		}
		pop := func() Entry {
			take := ladder.Pop
			if ladder.HasNextBy(math.MaxFloat64) {
				take = ladder.PopNext
			}
			got, want := take(), reference.Pop()
			if got != want {
				t.Fatalf("popped %v, want %v", got, want)
			}
			return got
		}
		for range rapid.IntRange(1, 12).Draw(t, "phases") {
			delay := delays[rapid.IntRange(0, len(delays)-1).Draw(t, "delay")]
			pushes := rapid.SampledFrom([]float64{0, 0.3, 0.5, 0.7, 1}).Draw(t, "share of pushes")
			for range rapid.SampledFrom([]int{10, 300, 5000}).Draw(t, "operations") {
				switch {
				case r.Float64() < pushes || ladder.size == 0:
					id++
					push(Entry{Time: now + delay(r), ID: id})
				case r.IntN(50) == 0: // a batch that is cut short puts its events back
					var taken []Entry
					for range min(r.IntN(100), ladder.size) {
						taken = append(taken, pop())
					}
					for _, e := range taken {
						push(e)
					}
				default:
					now = pop().Time
				}
			}
		}
		listed := slices.SortedFunc(ladder.All, compareEntries)
		for _, want := range listed {
			if got := pop(); got != want {
				t.Fatalf("popped %v, but %v was listed next", got, want)
			}
		}
		if reference.size != 0 {
			t.Fatalf("%d entries were not listed", reference.size)
		}
	})
}

func TestBothQueuesSortABurstThatOverfillsABucket(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	entries := []Entry{{Time: 1e15}}
	for id := range uint64(4 * maxSorted) {
		entries = append(entries, Entry{Time: []float64{7, r.Float64()}[id%2], ID: id + 1})
	}
	want := slices.Clone(entries)
	slices.SortStableFunc(want, func(a, b Entry) int { return cmp.Compare(a.Time, b.Time) })
	for _, heapOnly := range []bool{false, true} {
		q := New(heapOnly)
		for _, e := range entries {
			q.Push(e)
		}
		for i := range want {
			if got := q.Pop(); got != want[i] {
				t.Fatalf("entry %d is %v, want %v", i, got, want[i])
			}
		}
	}
}

// The counts have 16 bits, and a scale may be so large that that of the bins is infinite.
func TestABucketIsSortedAtTheLimitsOfItsCounts(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		size          int
		spread, scale float64
	}{{5, 1, 1}, {maxSorted, 1, 1}, {maxSorted, 0, 1}, {maxSorted + 1, 1, 1}, {100, 1e-308, 1e308}} {
		var q Queue
		var b bucket
		want := make([]Entry, c.size)
		for i := range want {
			want[i] = Entry{Time: c.spread * r.Float64(), ID: uint64(i)}
			q.add(&b, want[i])
		}
		slices.SortFunc(want, compareEntries)
		q.sort(&b, 0, c.scale)
		if !slices.Equal(q.run, want) {
			t.Errorf("%+v is not sorted", c)
		}
	}
}

// A crowd that goes round at a constant delay is always added at one place, before a distant timer.
func TestACrowdBeforeADistantEntryStaysInOrderAndInLittleMemory(t *testing.T) {
	const crowd = maxShift + 10
	for _, delay := range []float64{0, 1} {
		q := New(false)
		distant := Entry{Time: 1e9}
		q.Push(distant)
		for id := range uint64(crowd) {
			q.Push(Entry{ID: id + 1})
		}
		for id := uint64(1); id < 100*crowd; id++ {
			e := q.Pop()
			if e.ID != id {
				t.Fatalf("delay %g: popped %v, want ID %d", delay, e, id)
			}
			pushAsTheKernelDoes(&q, Entry{Time: e.Time + delay, ID: id + crowd})
		}
		if cap(q.run) > 8*crowd {
			t.Errorf("delay %g: the run has room for %d entries, to keep %d", delay, cap(q.run), q.Len())
		}
		if listed := slices.Collect(q.All); len(q.parked) != 1 || len(listed) != crowd+1 {
			t.Errorf("delay %g: %d entries are parked, and %d listed", delay, len(q.parked), len(listed))
		}
		for range crowd {
			q.Pop()
		}
		if got := q.Pop(); got != distant {
			t.Errorf("delay %g: the last entry is %v", delay, got)
		}
	}
}
