package main

import (
	"bufio"
	"fmt"
	"log"
	"os/exec"
	"strings"
	"time"
)

func init() { benchmarks["debugger"] = benchDebugger }

func benchDebugger(s *session) {
	plain := func(events string) measure {
		return func() float64 {
			_, out := s.run(pholdConfig, "stop.events="+events)
			return out.seconds
		}
	}
	memory := func(script string) measure {
		return func() float64 { return s.script(script).peakBytes / (1 << 20) }
	}
	const tour = "step 5e5\nwhy\nback\nstep 1e6\n"
	s.compare("`debug`, `continue` over 10 M events of PHOLD", "s", func() float64 { return s.script("continue\n").seconds }, "`run`", plain("1e7"), "≤ 1.2")
	s.compare("`debug`, `back` at event 1 M", "s", s.back, "`run` to there", plain("1e6"), "≤ 2")
	s.compare("`debug`, peak memory after `why` at 5 M events", "MiB", memory(tour+"goto 5e6\nwhy\n"), "at 0.5 M", memory(tour), "about 1")
}

// script debugs PHOLD by these commands.
func (s *session) script(commands string) outcome {
	command := exec.Command(s.binary, "debug", pholdConfig, "--strict")
	command.Stdin = strings.NewReader(commands)
	return execute(command)
}

// back times that command alone, in a session that stands at event one million.
func (s *session) back() float64 {
	command := exec.Command(s.binary, "debug", pholdConfig, "--strict")
	commands, answers := must(command.StdinPipe()), bufio.NewReader(must(command.StdoutPipe()))
	must(0, command.Start())
	timed := func(line, wanted string) float64 {
		began := time.Now()
		must(fmt.Fprintln(commands, line))
		if answer := must(answers.ReadString('\n')); !strings.HasPrefix(answer, wanted) {
			log.Panicf("%s gave %s", line, answer)
		}
		return time.Since(began).Seconds()
	}
	timed("goto 1e6", "Event 1000000 ")
	seconds := timed("back", "Event 999999 ")
	must(0, commands.Close())
	must(0, command.Wait())
	return seconds
}
