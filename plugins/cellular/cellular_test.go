package cellular

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

const (
	oneCell = "../../configs/engset.yaml"
	aDay    = "../../configs/cellular.yaml"
)

// saturated always has work, in pieces of one slice, and notes the end of each.
type saturated struct {
	mark  string
	slice float64
	order *[]string
}

func (s saturated) Start(c *context) {
	for range 40 {
		c.Compute(s.slice)
		c.Send(c.Self(), kindServed, 0, ticket{})
	}
}

func (s saturated) Handle(*context, *sdk.Message[ticket]) { *s.order = append(*s.order, s.mark) }

func turns(t *testing.T, config string, mark func(cluster int, s service) string) string {
	var order []string
	sdktest.Run(t, sdk.Define("saturated", "", func(w *sdk.World[ticket], p params) error {
		p.addAgents(w, func(cluster int, s service) sdk.Handler[ticket] { return saturated{mark(cluster, s), p.Slice, &order} })
		return nil
	}), config)
	return strings.Join(order[:56], "")
}

func TestTurnsFollowFigures19And20(t *testing.T) {
	const config = "{model: {clusters: 4, cluster_weights: [3, 1, 1, 2]}, hardware: {weights: [3, 1, 1, 2]}}"
	if got := turns(t, config, func(cluster int, _ service) string { return fmt.Sprint("#", cluster+1) }); got != strings.Repeat("#1#1#1#2#3#4#4", 8) {
		t.Errorf("the clusters ran as %s", got)
	}
	// Within each cluster the agents' order goes on across the main scheduler's pauses.
	for watched := range 4 {
		got := turns(t, config, func(cluster int, s service) string {
			if cluster != watched {
				return ""
			}
			return "NRFM"[s : s+1]
		})
		if want := strings.Repeat("NNNRFMM", 8); len(got) < 8 || !strings.HasPrefix(want, got) {
			t.Errorf("the agents of cluster %d ran as %s", watched+1, got)
		}
	}
}

// In table 7, N is critical at step 70 and still neither asks nor rises. By figure 9
// that is so only if 2 is its highest priority.
func TestTable7(t *testing.T) {
	statuses := map[int][2]status{70: {critical, critical}, 100: {good, critical}, 110: {stable, critical}, 120: {critical, critical}}
	type row struct{ step, r, n, requests, accepted int }
	var got []row
	sdktest.Run(t, sdk.Define("scripted", "", func(w *sdk.World[ticket], p params) error {
		n, err := newNetwork(w, p)
		n.judge = func(k *cluster, s service) status {
			if s == newCall && k.steps > 70 {
				got = append(got, row{k.steps - 10, k.agents[reallocation].priority, k.agents[newCall].priority, int(n.requests.Value()), int(n.granted.Value())})
			}
			return statuses[k.steps][s]
		}
		return err
	}), `model: {clusters: 1, users: 1, step: 1, analysis: {horizon: 131}, priorities: {reallocation: 6, new_call: 2},
  negotiation: {enabled: true, max_new_call: 2}}`)
	want := []row{{70, 7, 2, 1, 0}, {80, 7, 2, 1, 0}, {90, 7, 2, 1, 0}, {100, 8, 1, 2, 1}, {110, 9, 1, 3, 1}, {120, 10, 2, 5, 1}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestTables4And5(t *testing.T) {
	k := newCluster(&network{params: params{Negotiation: negotiationParams{Window: 3, Shift: 2}}})
	for _, c := range []struct {
		point float64
		want  status
	}{{0, stable}, {1, stable}, {0, stable}, {0, stable}, {0, good}, {0, good}, {0, stable}, {0.5, critical}} {
		k.current[newCall].Add(c.point)
		if k.closeStep(newCall); compareWindows(k, newCall) != c.want {
			t.Errorf("%v: status %d, want %d", k.history[newCall], compareWindows(k, newCall), c.want)
		}
	}
}

func equation7(users, channels int, load float64) float64 {
	term := func(i int) float64 {
		return combin.GeneralizedBinomial(float64(users-1), float64(i)) * math.Pow(load, float64(i))
	}
	var sum float64
	for i := range channels + 1 {
		sum += term(i)
	}
	return term(channels) / sum
}

func TestOneCellMeetsEquation7(t *testing.T) {
	for _, c := range []struct {
		users, channels int
		rate            float64
		holding         string
	}{{40, 8, 0.1, "2"}, {3, 1, 0.5, "2"}, {200, 20, 0.06, "uniform(0, 4)"}} {
		want := equation7(c.users, c.channels, 2*c.rate)
		settings := []string{
			fmt.Sprint("model.users=", c.users), fmt.Sprint("model.channels=", c.channels), fmt.Sprint("model.call_rate=", c.rate),
			"model.holding_time=" + c.holding, "model.analysis={confidence: 0.999, relative_error: 0, max_batches: 20}",
		}
		simulated := sdktest.Run(t, Plugin, oneCell, settings...).Metrics
		solved, err := sdktest.Solve(Plugin, oneCell, settings...)
		if err != nil || !solved.Exact || math.Abs(solved.Metrics["blocking"]-want) > 1e-12 {
			t.Errorf("%+v: solved as %+v, want %g; %v", c, solved, want, err)
		}
		if low, high := simulated["blocking.ci_low"], simulated["blocking.ci_high"]; want < low || want > high || high-low > 0.2*want || simulated["dropping"] != 0 {
			t.Errorf("%+v: simulated as %g to %g, want %g", c, low, high, want)
		}
	}
}

func TestClustersTileThePlaneAtTheReuseDistance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{1, 3, 4, 7, 9, 12, 13, 16, 19, 21} {
		r, err := newRadio(&params{Clusters: 7, ClusterSize: size, Channels: 1})
		if err != nil || len(r.cells) != 7*size || len(r.index) != 7*size {
			t.Fatalf("size %d: %v", size, err)
		}
		for _, c := range r.cells[size:] {
			if distance := math.Sqrt(squared(c.at - r.cells[c.rank].at)); math.Abs(distance-math.Sqrt(3*float64(size))) > 1e-9 {
				t.Errorf("size %d: cells with the same channels lie %g radii apart", size, distance)
			}
		}
		for range 200 {
			if at, home := r.anywhere(random); r.index[hexAt(at)] != home {
				t.Fatalf("size %d: %v is not in cell %d", size, at, home)
			}
		}
	}
}

func TestAChannelIsReusedOnlyAboveTheThreshold(t *testing.T) {
	// Half a radius toward a neighbour, C/I is ((√3 - 0.5) / 0.5)^4, or 15.67 dB.
	for threshold, want := range map[float64]int{15.6: 0, 15.7: 1} {
		r, err := newRadio(&params{Clusters: 1, ClusterSize: 7, Channels: 2, Radio: radioParams{PathLoss: 4, Threshold: threshold}})
		if err != nil {
			t.Fatal(err)
		}
		r.assign(r.cells[1].at, 1)
		if got := r.assign(r.cells[1].at*complex(0.5/math.Sqrt(3), 0), 0); got != want {
			t.Errorf("at %g dB the call gets channel %d", threshold, got)
		}
	}
}

// With very many users at rest and no interference, each cell is an Erlang loss system.
func TestFixedAssignmentMeetsErlangB(t *testing.T) {
	testkit.Slow(t)
	got := sdktest.Run(t, Plugin, `model: {assignment: fixed, channels: 14, users: 200000, call_rate: 0.00014, holding_time: 1, zones: [1],
  radio: {speed: 0, threshold: -100}, analysis: {confidence: 0.999, relative_error: 0, max_batches: 20}}`).Metrics
	if want := 0.5 / (1 + 1 + 0.5); want < got["blocking.ci_low"] || want > got["blocking.ci_high"] || got["reallocations"] != 0 {
		t.Errorf("got %v, want a blocking of %g", got, want)
	}
}

func TestZonesShapeTheDayAndEveryChannelIsAccountedFor(t *testing.T) {
	for _, scheduler := range []string{"time_order", "pq_tdm"} {
		var n *network
		plugin := sdk.Define("watched", "", func(w *sdk.World[ticket], p params) (err error) {
			n, err = newNetwork(w, p)
			return err
		})
		// Calls are short, so nearly all users are idle: 3000 × 0.001 × (0 + 2) × 1000 s.
		r := sdktest.Run(t, plugin, aDay, "model.scheduler="+scheduler, "model.negotiation.enabled=false", "model.zones=[0, 2, 5]", "model.day=3000",
			"model.analysis={horizon: 2000}", "model.call_rate=0.001", "model.holding_time=1", "model.service_time=0.01", "model.radio={speed: 500, move_interval: 0.5}")
		if calls := r.Metrics["calls"]; math.Abs(calls-6000) > 4*math.Sqrt(6000) || r.Metrics["reallocations"] == 0 {
			t.Errorf("%s: %v", scheduler, r.Metrics)
		}
		held := 0
		for _, person := range n.users {
			if person.connected && slices.Contains(n.radio.using[person.channel], person.home) {
				held++
			}
		}
		if inUse := len(slices.Concat(n.radio.using...)); held != inUse || held == 0 || len(n.view().Nodes) != 28+held {
			t.Errorf("%s: %d calls hold %d channels", scheduler, held, inUse)
		}
	}
}
