package pdevs

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

var (
	findingTrees = flag.Int("findings", 0, "measure Ewald's findings over this many random trees")
	findingsSet  = flag.String("findings-set", "", "settings for every run, separated by spaces; without any, "+findingsPage+" is rewritten")
	findingsOnly = flag.String("findings-only", "", "measure only the findings whose text matches this, and rewrite nothing")
)

const findingsPage = "../../docs/plugins/balancing-results.md"

// lab runs the shipped configs on one random tree, and each setting once.
type lab struct {
	t    *testing.T
	tree int
	runs map[string]*sdktest.Result
}

func (l *lab) run(config string, settings ...string) *sdktest.Result {
	own := []string{fmt.Sprint("model.tree_seed=", l.tree), fmt.Sprint("seed=", l.tree)}
	all := slices.Concat(own, strings.Fields(*findingsSet), settings)
	key := fmt.Sprint(config, all)
	if l.runs[key] == nil {
		l.runs[key] = sdktest.Run(l.t, Plugin, "../../configs/balancing/"+config+".yaml", all...)
	}
	return l.runs[key]
}

func (l *lab) time(config string, settings ...string) float64 {
	return l.run(config, settings...).Makespan
}

// sequential is the run time on one LP.
func (l *lab) sequential(config string, settings ...string) float64 {
	return l.time(config, append(slices.Clone(settings), "model.lps=1", "model.balancer=none")...)
}

// finding is a claim of chapter 6, with a figure that decides it and the range in
// which that figure agrees with the claim.
type finding struct {
	section, claim, figure string
	low, high              float64
	measure                func(*lab) float64
}

var unbounded = math.Inf(1)

func (f finding) agreement() string {
	switch {
	case f.high == unbounded:
		return fmt.Sprintf("≥ %g", f.low)
	case f.low == -unbounded:
		return fmt.Sprintf("≤ %g", f.high)
	}
	return fmt.Sprintf("%g to %g", f.low, f.high)
}

// judge gives the mean over the trees, the half-width of its 95% interval, and the verdict.
func (f finding) judge(labs []*lab) (mean, halfWidth float64, verdict string) {
	var values []float64
	for _, l := range labs {
		values = append(values, f.measure(l))
	}
	count := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	halfWidth = distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(0.975) * deviation / math.Sqrt(count)
	switch {
	case mean-halfWidth >= f.low && mean+halfWidth <= f.high:
		verdict = "yes"
	case mean+halfWidth >= f.low && mean-halfWidth <= f.high:
		verdict = "undecided"
	default:
		verdict = "no"
	}
	return mean, halfWidth, verdict
}

func newLabs(t *testing.T, trees int) (labs []*lab) {
	for tree := 1; tree <= trees; tree++ {
		labs = append(labs, &lab{t, tree, map[string]*sdktest.Result{}})
	}
	return labs
}

// The findings that the two inferred options decide are quick enough for every run of the tests.
func TestTheInferredOptionsMeetEwaldsFindings(t *testing.T) {
	testkit.Slow(t)
	labs := newLabs(t, 5)
	for _, f := range []finding{noSpeedUpByDefault, oscillates, oscillatesOnTwoMachines} {
		mean, halfWidth, _ := f.judge(labs)
		if mean < f.low || mean > f.high {
			t.Errorf("%s: %s is %.3g ± %.2g, want %s", f.claim, f.figure, mean, halfWidth, f.agreement())
		}
	}
}

func TestEwaldsFindings(t *testing.T) {
	if *findingTrees < 2 {
		t.Skip("takes about six seconds for each tree; run it with -findings 20")
	}
	labs, wanted := newLabs(t, *findingTrees), regexp.MustCompile(*findingsOnly)
	table := "| | Section | Ewald finds | Our figure | Mean and 95% interval | Agrees if | Holds |\n|---|---|---|---|---|---|---|\n"
	verdicts := map[string]int{}
	for i, f := range findings {
		if !wanted.MatchString(f.claim) {
			continue
		}
		mean, halfWidth, verdict := f.judge(labs)
		decimals := max(0, 2-int(math.Floor(math.Log10(max(math.Abs(mean), 1)))))
		table += fmt.Sprintf("| %d | %s | %s | %s | %.*f ± %.*f | %s | %s |\n",
			i+1, f.section, f.claim, f.figure, decimals, mean, decimals, halfWidth, f.agreement(), verdict)
		verdicts[verdict]++
	}
	table = fmt.Sprintf("Over %d trees, %d findings hold, %d are undecided and %d do not hold.\n\n%s",
		len(labs), verdicts["yes"], verdicts["undecided"], verdicts["no"], table)
	t.Log(table)
	if *findingsSet+*findingsOnly != "" {
		return
	}
	page, err := os.ReadFile(findingsPage)
	if err != nil {
		t.Fatal(err)
	}
	page = regexp.MustCompile(`(?s)<!-- findings -->.*?<!-- end of findings -->`).
		ReplaceAllLiteral(page, []byte("<!-- findings -->\n"+table+"<!-- end of findings -->"))
	if err := os.WriteFile(findingsPage, page, 0o644); err != nil {
		t.Fatal(err)
	}
}
