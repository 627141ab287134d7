package hardware_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/hardware/internal/platform"
	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
)

// simGrid is the running program of testdata/flows.c.
type simGrid struct {
	jobs    io.Writer
	answers *bufio.Scanner
	flows   string
}

func buildSimGrid(t *testing.T) simGrid {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: it runs SimGrid")
	}
	compiler := testkit.Program(t, "gcc")
	if _, err := os.Stat("/usr/include/simgrid/engine.h"); err != nil {
		testkit.Missing(t, "libsimgrid-dev")
	}
	program := filepath.Join(t.TempDir(), "flows")
	if out, err := exec.Command(compiler, "-o", program, "testdata/flows.c", "-lsimgrid").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	command := exec.Command(program)
	command.Dir = filepath.Dir(program) // a platform may ask for a trace
	jobs, _ := command.StdinPipe()
	answers, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = jobs.Close()
		_ = command.Wait()
	})
	return simGrid{jobs, bufio.NewScanner(answers), program + ".txt"}
}

// run returns when each step ends, with LP i on host i.
func (s simGrid) run(path, model string, hosts []topology.Host, steps []step) ([]float64, error) {
	var in, complaints bytes.Buffer
	for _, step := range steps {
		size := step.size
		if step.work != nil {
			size = step.work[0] * 1e9
		}
		fmt.Fprintf(&in, "%v\t%v\t%s\t%s\n", step.at, size, hosts[step.lp].Name, hosts[step.to].Name)
	}
	if err := os.WriteFile(s.flows, in.Bytes(), 0o600); err != nil {
		return nil, err
	}
	fmt.Fprintf(s.jobs, "%s\t%s\t%s\n", path, model, s.flows)
	ends := make([]float64, len(steps))
	for s.answers.Scan() && !strings.HasPrefix(s.answers.Text(), "status ") {
		var i int
		var end float64
		if _, err := fmt.Sscan(s.answers.Text(), &i, &end); err == nil {
			ends[i] = end
		} else {
			fmt.Fprintln(&complaints, s.answers.Text())
		}
	}
	if s.answers.Text() != "status 0" {
		return nil, fmt.Errorf("%s: %.600s", s.answers.Text(), &complaints)
	}
	return ends, nil
}

// randomFlows overlap, and take from a fraction of a route's latency to thousands of them.
func randomFlows(p *topology.Topology, count int, seed uint64) (steps []step) {
	r := rand.New(rand.NewPCG(seed, 20))
	hosts := len(p.Hosts)
	for range 20 * count {
		from, to := r.IntN(hosts), r.IntN(hosts)
		if r.IntN(2) == 0 { // neighbours in the file share a cluster
			to = (from + r.IntN(24)) % hosts
		}
		route, there := p.Router.Route(nil, int32(from), int32(to))
		_, back := p.Router.Route(nil, int32(to), int32(from))
		if from == to || !there || !back || len(steps) == count {
			continue
		}
		at, perByte := 4*r.Float64(), 1e-9
		for _, link := range route {
			perByte = max(perByte, p.Links[link].PerByte)
		}
		seconds := math.Pow(10, -4+4.5*r.Float64())
		steps = append(steps, step{at: at, lp: sdk.LP(from), to: sdk.LP(to), size: math.Ceil(seconds / perByte)})
	}
	return steps
}

// compare returns the largest relative difference in the time that a step takes.
func (s simGrid) compare(t *testing.T, path, model string, p *topology.Topology, steps []step) (worst float64) {
	t.Helper()
	steps = append(steps, step{at: 1000}) // SimGrid gives up on a stalled transfer if nothing else is to come
	want, err := s.run(path, model, p.Hosts, steps)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	quoted, _ := json.Marshal(path)
	got, _, err := try(fmt.Sprintf("{platform: %s, network: {model: simgrid_%s, reorder: true}}", quoted, strings.ToLower(model)), steps...)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	var at int
	for i, step := range steps {
		if off := math.Abs((got[i]-step.at)/(want[i]-step.at) - 1); off > worst {
			worst, at = off, i
		}
	}
	if worst > 0.01 {
		t.Errorf("%s, %s: %+v ends at %v, and in SimGrid at %v", path, model, steps[at], got[at], want[at])
	}
	return worst
}

func readPlatform(t *testing.T, path string) (string, *topology.Topology) {
	t.Helper()
	path, _ = filepath.Abs(path)
	p, err := platform.Read(path, platform.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return path, p
}

func TestTransfersTakeAsLongAsInSimGrid(t *testing.T) {
	peer := buildSimGrid(t)
	for file, flows := range map[string]int{"testdata/shapes.xml": 500, "testdata/profiles.xml": 30, "testdata/fatpipes.xml": 60, "testdata/stalls.xml": 40} {
		path, p := readPlatform(t, file)
		for seed, model := range []string{"CM02", "LV08"} {
			t.Logf("%s, %s: %.2g apart", file, model, peer.compare(t, path, model, p, randomFlows(p, flows, uint64(seed))))
		}
	}
	path, p := readPlatform(t, "testdata/profiles.xml")
	peer.compare(t, path, "CM02", p, []step{{work: []float64{0.5}}, {at: 0.75, work: []float64{4}}, {at: 30.5, work: []float64{1}}, {lp: 1, to: 1, work: []float64{3}}})
}

// Few transfers at a time leave a fat pipe full, and a stall long.
func TestFatPipesAndStallsAreAsInSimGrid(t *testing.T) {
	peer := buildSimGrid(t)
	for _, file := range []string{"testdata/fatpipes.xml", "testdata/stalls.xml"} {
		path, p := readPlatform(t, file)
		var worst float64
		for seed := range uint64(12) {
			worst = max(worst, peer.compare(t, path, []string{"CM02", "LV08"}[seed%2], p, randomFlows(p, 4+int(seed%12*2), seed)))
		}
		t.Logf("%s: %.2g apart", file, worst)
	}
}

var (
	wifi = regexp.MustCompile(`(?i)"wifi"`)
	// In SimGrid a transfer fails with its host or link, and a file's own model comes first.
	incomparable = regexp.MustCompile(`state_file|HOST_AVAIL|LINK_AVAIL|"network/model"`)
)

func TestCorpusPlatformsAreReadAndAgreeWithSimGrid(t *testing.T) {
	corpus := testkit.Corpus(t, "survey/simgrid")
	peer := buildSimGrid(t)
	var files, read, compared int
	var worst float64
	err := filepath.WalkDir(corpus, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".xml" {
			return err
		}
		files++
		text, err := os.ReadFile(path)
		p, refusal := platform.Read(path, platform.Options{})
		if refusal != nil {
			if _, theirs := peer.run(path, "CM02", nil, nil); theirs == nil && !wifi.Match(text) {
				t.Errorf("SimGrid accepts what is refused here: %v", refusal)
			}
			t.Log(refusal)
			return err
		}
		read++
		if len(randomFlows(p, 1, 0)) == 0 || incomparable.Match(text) {
			return err
		}
		compared++
		for seed, model := range []string{"CM02", "LV08"} {
			worst = max(worst, peer.compare(t, path, model, p, randomFlows(p, 40, uint64(2*files+seed))))
		}
		return err
	})
	if err != nil || compared == 0 {
		t.Fatal(compared, err)
	}
	t.Logf("%d of %d files are read; on %d, no flow is more than %.2g apart", read, files, compared, worst)
}
