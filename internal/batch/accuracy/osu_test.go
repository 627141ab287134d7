package accuracy

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

const (
	pingPong  = "# OSU MPI Latency Test v7.0\n# Size  Latency (us)\n0  2.00\n1000  2.10\n100000  12.00\n"
	bandwidth = "# OSU MPI Bandwidth Test v7.0\n# Size  Bandwidth (MB/s)\n1  3.00\n1000  2000.00\n"
	allreduce = "# OSU MPI Allreduce Latency Test v7.0\n# Size  Avg Latency(us)\n4  40.00\n1024  300.00\n"
	barrier   = "# OSU MPI Barrier Latency Test v7.0\n# Avg Latency(us)\n  12.5\n"
	slow      = "# OSU MPI Latency Test v7.0\n# Size  Latency (us)\n0  90\n1000  95\n100000  900\n"
	onDevice  = "# OSU MPI-CUDA Latency Test v5.8\n# Send Buffer on DEVICE (D) and Receive Buffer on DEVICE (D)\n# Size  Latency (us)\n0  50\n1000  70\n"
)

func TestTheLatencyTableIsFoundInAJobsLog(t *testing.T) {
	for log, warning := range map[string]string{
		pingPong + bandwidth:                       "",
		allreduce + barrier + pingPong + allreduce: "",
		"2 nodes allocated\n" + pingPong + "2024-05-01 12:00 done\n2 total processes killed\n0.51s: job.exception\n":              "",
		"0: " + strings.ReplaceAll(bandwidth+pingPong, "\n", "\n0: "):                                                             "",
		"[1,0]<stdout>:" + strings.ReplaceAll(pingPong, "\n", "\n[1,0]<stdout>:"):                                                 "",
		pingPong + bandwidth + slow + pingPong:                                                                                    "median of 3 osu_latency tables; for 0 bytes they range from 2 to 90 µs",
		pingPong + "# Benchmarking PingPong\n#bytes #repetitions t[usec] Mbytes/sec\n0 1000 0.25 0.00\n4194304 10 900.5 4657.7\n": "",
		pingPong + "# bytes  MB/s\n1 3.00\n4194304 9000.00\n":                                                                     "",
		strings.Replace(pingPong, "1000  2.10", "# the eager limit\n1000  2.10", 1):                                               "",
		onDevice + pingPong: "1 with buffers on a device are left out",
		"# Size  Avg Latency(us)\n0  2.00\n1000  2.10\n": "has no title",
	} {
		costs, warnings, err := parseTimings("log", log)
		if err != nil {
			t.Errorf("%q: %v", log, err)
			continue
		}
		n, err := FitNetwork("log", costs)
		if err != nil || math.Abs(n.Startup/2e-6-1) > 1e-9 || math.Abs(n.PerByte/1e-10-1) > 1e-9 {
			t.Errorf("%q: %+v, %v", log, n, err)
		}
		if got := strings.Join(warnings, "\n"); !strings.Contains(got, warning) || (got == "") != (warning == "") {
			t.Errorf("%q warns %q, want %q", log, got, warning)
		}
	}
}

func TestOtherOSUTestsAreRefusedByName(t *testing.T) {
	for _, name := range []string{"MPI Allreduce", "MPI-CUDA Broadcast", "MPI Multi", "MPI Multi-threaded", "MPI_Put", "MPI Non-blocking Gather"} {
		_, _, err := parseTimings("log", bandwidth+strings.Replace(allreduce, "MPI Allreduce", name, 1))
		if want := "log:5: OSU " + name + " Latency Test times a collective"; err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCorpusLogsAreReadIfTheyHoldOSULatency(t *testing.T) {
	err := filepath.WalkDir(testkit.Corpus(t, "survey/osu"), func(path string, _ os.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".out" {
			return err
		}
		data, err := os.ReadFile(path)
		holds := strings.Contains(string(data), "MPI Latency Test") || strings.Contains(string(data), "CUDA Latency Test")
		holds = holds && !strings.Contains(string(data), "Latency (us)\n[flux-sample-16:00070] *** Process received signal")
		if _, refusal := ReadNetwork(path); (refusal == nil) != holds {
			t.Errorf("%s: %v", path, refusal)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
