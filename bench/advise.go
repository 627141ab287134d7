package main

import (
	"bufio"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
)

func init() { benchmarks["advise"] = benchAdvise }

func benchAdvise(s *session) {
	campus, trace := filepath.Join(s.dir, "campus"), filepath.Join(s.dir, "campus.trace")
	execute(exec.Command("c++", "-std=c++17", "-O2", "configs/engines/campus.cc", "-o", campus,
		"-lns3-applications", "-lns3-internet", "-lns3-point-to-point", "-lns3-network", "-lns3-core"))
	const millionEvents = "--length=6.1s"
	recorded := func() float64 { return s.simsim("record", "ns3", "--out", trace, "--", campus, millionEvents).seconds }
	recorded() // which compiles the recorder
	s.compare("An ns-3 program under simsim record", "s", recorded, "alone", func() float64 { return execute(exec.Command(campus, millionEvents)).seconds }, "≤ 1.15")
	s.report("simsim advise, a million events, two engines on 2, 4 and 8 LPs", "s", s.simsim("advise", trace, "--out", filepath.Join(s.dir, "advice")).seconds, "< 60")

	replay := func(events int) outcome {
		path := filepath.Join(s.dir, "synthetic.trace")
		writeRecording(path, events)
		_, out := s.run("configs/engines/ns3_window.yaml", "model.trace.file="+path, "model.partition=auto")
		return out
	}
	small, large := replay(2_000_000), replay(20_000_000)
	s.report("Partition and replay 20 million events: peak memory", "MiB", large.peakBytes/(1<<20), "≤ 1024")
	s.report("The same: time, over that of 2 million", "×", large.seconds/small.seconds, "about 10")
}

// writeRecording writes jobs that wander round a ring, each by one step in 1024 ticks.
func writeRecording(path string, events int) {
	const nodes, jobs, headerBytes, firstEventTag = 256, 1024, 64, 3
	file := must(os.Create(path))
	out, length := bufio.NewWriter(file), headerBytes
	must(out.Write(make([]byte, headerBytes)))
	var buffer []byte
	record := func(numbers ...int) {
		buffer = buffer[:0]
		for _, n := range numbers {
			buffer = binary.AppendUvarint(buffer, uint64(n))
		}
		length += must(out.Write(buffer))
	}
	for node := range nodes {
		record(0, node)
	}
	random := rand.New(rand.NewPCG(1, 2))
	at := make([]int, jobs)
	for event := range events {
		job, cause := event%jobs, jobs
		at[job] = (at[job] + nodes + random.IntN(3) - 1) % nodes
		if event < jobs {
			at[job], cause = job%nodes, 0
		}
		record(firstEventTag+at[job], 1, cause, 2000+random.IntN(4000), 512)
	}
	must(0, out.Flush())
	header := []byte("SIMTRACE\x01\x00\x00\x00\x01\x00\x00\x00") // version 1, finished
	for _, field := range []uint64{uint64(length), uint64(events), math.Float64bits(1e9)} {
		header = binary.LittleEndian.AppendUint64(header, field)
	}
	must(file.WriteAt(header, 0))
	must(0, file.Close())
}
