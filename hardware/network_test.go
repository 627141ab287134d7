package hardware_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func TestRoutes(t *testing.T) {
	const diamond = `routers: [r], placement: [a, b], links: [{from: a, to: b, startup: 10, per_byte: 1},
  {from: a, to: r, startup: 1, per_byte: 3}, {from: r, to: b, startup: 2, bandwidth: 0.5}]`
	steps := []step{{to: 1, size: 4}, {lp: 1, size: 1}}
	expect(t, "{"+diamond+"}", steps, 14, 11)
	expect(t, "{network: {routing: hops}, "+diamond+"}", steps, 14, 11)
	expect(t, "{network: {routing: latency}, "+diamond+"}", steps, 3+4*3, 3+3)
}

func TestGeneratedTopologiesTakeShortestRoutes(t *testing.T) {
	around := func(a, b, size int) int { return min((a-b+size)%size, (b-a+size)%size) }
	for shape, hops := range map[string]func(a, b int) int{
		"{type: star}":                         func(int, int) int { return 2 },
		"{type: ring}":                         func(a, b int) int { return around(a, b, 12) },
		"{type: torus}":                        func(a, b int) int { return around(a%4, b%4, 4) + around(a/4, b/4, 3) },
		"{type: torus, dimensions: [2, 3, 2]}": func(a, b int) int { return around(a%2, b%2, 2) + around(a/2%3, b/2%3, 3) + around(a/6, b/6, 2) },
		"{type: fat_tree, arity: 3}": func(a, b int) (hops int) {
			for ; a != b; a, b = a/3, b/3 {
				hops += 2
			}
			return hops
		},
	} {
		var steps []step
		var want []float64
		for a := range 12 {
			for b := range 12 {
				if a != b {
					steps, want = append(steps, step{lp: sdk.LP(a), to: sdk.LP(b), size: 8}), append(want, 2*float64(hops(a, b))+8*0.25)
				}
			}
		}
		expect(t, "{network: {startup: 2, per_byte: 0.25}, topology: "+shape+"}", steps, want...)
	}
}

// Flüs's eq. 2 to 4. 150,000 bytes are 3 segments, and with their headers 102 datagrams.
func TestTCP(t *testing.T) {
	const volume = 150000 + 3*20 + 102*20
	const route = `routers: [r], links: [{from: a, to: r, bandwidth: 100Mbit/s, rtt: 2ms, node_delay: 1ms},
  {from: r, to: b, bandwidth: 10Mbit/s, background: 0.2, startup: 4ms}]`
	steps := []step{{to: 1, size: 150000}}
	expect(t, "{network: {model: tcp, routing: hops, window: 64KiB, dns_delay: 5ms, node_delay: 2ms}, "+route+"}", steps, volume/(0.8*1.25e6)+0.008)
	expect(t, "{network: {model: tcp, routing: hops, window: 3000}, "+route+"}", steps, volume/(3000/0.010)+0.001)
	expect(t, "{network: {model: tcp, startup: 0, bandwidth: 1000}}", []step{{to: 1}}, 0.040)
}

func TestMessagesStayInOrderUnlessTheConfigSaysOtherwise(t *testing.T) {
	steps := []step{{to: 1, size: 10}, {at: 1, to: 1, size: 1}, {at: 1, to: 2, size: 1}}
	expect(t, "{network: {per_byte: 1}}", steps, 11, 11, 3)
	expect(t, "{network: {per_byte: 1, reorder: true}}", steps, 11, 3, 3)
	expect(t, "{network: {per_byte: 1, model: shared}}", steps, 12, 12, 3)
	expect(t, "{network: {per_byte: 1, model: shared, reorder: true}}", steps, 12, 4, 3)
	// What leaves first from a second core is not held for what was booked first.
	expect(t, "{processor: {cores: 2}, network: {per_byte: 1}}", []step{{to: 1, work: []float64{9}}, {to: 1, work: []float64{1}}}, 10, 2)

	// 500 channels keep the table of last messages growing and shedding.
	steps = nil
	for i := range 5000 {
		steps = append(steps, step{at: float64(i / 500), to: sdk.LP(1 + i%500)})
	}
	for _, network := range []string{"reorder: true", "reorder: false", "model: shared, per_byte: 1"} {
		got, _, err := try("{network: {jitter: uniform(0, 4), "+network+"}}", steps...)
		if err != nil {
			t.Fatal(err)
		}
		var overtaken, delays float64
		for i := range got {
			if delays += got[i] - steps[i].at; i >= 500 && got[i] < got[i-500] {
				overtaken++
			}
		}
		free := network == "reorder: true"
		if (overtaken > 0) != free || (free && math.Abs(delays/5000-3) > 4*4/math.Sqrt(12*5000)) {
			t.Errorf("%s: %g were overtaken, and the mean delay is %g", network, overtaken, delays/5000)
		}
	}
}

func TestSharedLinksAreMaxMinFair(t *testing.T) {
	// a→c and a→b share 10 bytes a second, but b→c lets only 2 through: a→b gets 8.
	const line = "{network: {model: shared, routing: hops, startup: 0.5}, links: [{from: a, to: b, bandwidth: 10}, {from: b, to: c, bandwidth: 2}]}"
	expect(t, line, []step{{to: 2, size: 10}, {to: 1, size: 16}, {lp: 1, to: 0, size: 10}}, 5+1, 2+0.5, 1+0.5)
	// In a fat tree, a shift of all nodes meets no contention.
	var steps []step
	for lp := range sdk.LP(16) {
		steps = append(steps, step{lp: lp, to: (lp + 8) % 16, size: 3})
	}
	expect(t, "{network: {model: shared, startup: 0, per_byte: 1}, topology: {type: fat_tree, arity: 2}}", steps, slices.Repeat([]float64{3}, 16)...)
}

// A fat pipe gives each transfer 4 bytes a second, and the link behind it 10 to all together.
func TestAFatPipeLimitsEachTransferAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fat.xml")
	const platform = `<platform version="4.1"><zone id="z" routing="Full"><host id="a" speed="1Gf"/><host id="b" speed="1Gf"/>
<link id="fat" bandwidth="4Bps" latency="1s" sharing_policy="FATPIPE"/><link id="plain" bandwidth="10Bps"/>
<route src="a" dst="b"><link_ctn id="fat"/><link_ctn id="plain"/></route></zone></platform>`
	if err := os.WriteFile(path, []byte(platform), 0o600); err != nil {
		t.Fatal(err)
	}
	hardware := fmt.Sprintf("{platform: %q, network: {model: shared, reorder: true}}", path)
	expect(t, hardware, []step{{to: 1, size: 8}, {to: 1, size: 20}}, 2+1, 5+1)
	for _, count := range []int{5, 50} { // few, and more than one change may reach
		steps := append(slices.Repeat([]step{{to: 1, size: 2}}, count-1), step{to: 1, size: 14})
		together := 2 / (10 / float64(count))
		expect(t, hardware, steps, append(slices.Repeat([]float64{together + 1}, count-1), together+12.0/4+1)...)
	}
}

// fairRates raises all rates together, and freezes a flow once one of its links is full.
func fairRates(flows map[int][2]int) map[int]float64 {
	rates, used := map[int]float64{}, map[int]float64{}
	for len(rates) < len(flows) {
		rising, level := map[int]float64{}, math.Inf(1)
		for id, links := range flows {
			if _, frozen := rates[id]; !frozen {
				rising[links[0]]++
				rising[links[1]]++
			}
		}
		tightest := 0
		for link, count := range rising {
			if fair := (1 - used[link]) / count; fair < level {
				tightest, level = link, fair
			}
		}
		for id, links := range flows {
			if _, frozen := rates[id]; !frozen && slices.Contains(links[:], tightest) {
				rates[id] = level
				used[links[0]] += level
				used[links[1]] += level
			}
		}
	}
	return rates
}

func TestSharedStarMeetsAFluidModel(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var steps []step
	for at := 0.0; len(steps) < 300; at += 0.4 * r.ExpFloat64() {
		from := r.IntN(6)
		steps = append(steps, step{at: at, lp: sdk.LP(from), to: sdk.LP((from + 1 + r.IntN(5)) % 6), size: 0.1 + 4*r.Float64()})
	}
	want, flows, left := make([]float64, len(steps)), map[int][2]int{}, map[int]float64{}
	for now, next := 0.0, 0; next < len(steps) || len(flows) > 0; {
		rates, span := fairRates(flows), math.Inf(1)
		if next < len(steps) {
			span = steps[next].at - now
		}
		for id, rate := range rates {
			span = min(span, left[id]/rate)
		}
		now += span
		for id, rate := range rates {
			if left[id] -= span * rate; left[id] < 1e-11 {
				want[id] = now + 2*0.25
				delete(flows, id)
			}
		}
		if next < len(steps) && steps[next].at <= now+1e-12 {
			flows[next], left[next] = [2]int{int(steps[next].lp), 6 + int(steps[next].to)}, steps[next].size
			next++
		}
	}
	expect(t, "{network: {model: shared, startup: 0.25, per_byte: 1, reorder: true}, topology: {type: star}}", steps, want...)
}

type reporter struct{ seen *[]string }

func (r reporter) Start(c *sdk.Context[int]) {
	p, _ := c.Hardware().Processor(c.Self())
	cost, _ := c.Hardware().Transfer(c.Self(), 0, 0)
	*r.seen = append(*r.seen, fmt.Sprintf("%s@%s ×%g %s %g", p.Name, p.Node, p.Factor, p.Discipline, cost))
}

func (reporter) Handle(*sdk.Context[int], *sdk.Message[int]) {}

func TestAModelsProcessorsMeetTheConfigs(t *testing.T) {
	for hardware, want := range map[string][]string{
		"{processor: {factor: 2}}":                      {"cpu@web ×2 sharing 0", "disk@web ×2 fifo 0", "db@db ×3 fifo 1", "p3@p3 ×2 fifo 1"},
		"{processors: [{name: db, discipline: delay}]}": {"cpu@web ×1 sharing 0", "disk@web ×1 fifo 0", "db@db ×3 delay 1", "p3@p3 ×1 fifo 1"},
		"{topology: {type: star}}":                      {"cpu@n0 ×1 sharing 0", "disk@n0 ×1 fifo 0", "db@n1 ×3 fifo 2", "n3@n3 ×1 fifo 2"},
		"{links: [{from: web, to: db, startup: 7}]}":    {"cpu@web ×1 sharing 0", "disk@web ×1 fifo 0", "db@db ×3 fifo 7", "cpu@web ×1 sharing 0"},
		"{placement: [db]}":                             {"db@db ×3 fifo 0", "db@db ×3 fifo 0", "db@db ×3 fifo 0", "db@db ×3 fifo 0"},
	} {
		var seen []string
		sdktest.Run(t, sdk.Define("declaring", "", func(w *sdk.World[int], _ struct{}) error {
			w.Declare(sdk.Processor{Name: "cpu", Node: "web", Settings: sdk.Settings{Discipline: sdk.Sharing}})
			w.Declare(sdk.Processor{Name: "disk", Node: "web"})
			w.Declare(sdk.Processor{Name: "db", Settings: sdk.Settings{Factor: 3}})
			for _, processor := range []string{"cpu", "disk", "db", ""} {
				w.AddOn(processor, "lp", reporter{&seen})
			}
			return nil
		}), "hardware: "+hardware)
		if !slices.Equal(seen, want) {
			t.Errorf("%s:\n got %q\nwant %q", hardware, seen, want)
		}
	}
}
