//go:build linux

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

const slurmConf = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=%[3]d
SlurmUser=%[2]s
SlurmdUser=%[2]s
AuthInfo=socket=%[1]s/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=%[1]s
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/controller.pid
SlurmdPidFile=%[1]s/node.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 Port=%[4]d CPUs=4
PartitionName=all Nodes=ALL Default=YES
`

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// startSlurm gives the lab a cluster of its own on loopback, until the test ends.
func (l *lab) startSlurm() {
	daemon := func(name string) string { return testkit.Program(l, name, "/usr/sbin/"+name) }
	mungekey, munged, controller, node := daemon("mungekey"), daemon("munged"), daemon("slurmctld"), daemon("slurmd")
	testkit.Program(l, "sbatch")
	me, userErr := user.Current()
	dir, err := os.MkdirTemp("/tmp", "slurm") // a socket's path must be short, and open to all
	if err != nil || userErr != nil || os.Chmod(dir, 0o755) != nil {
		l.Fatal(err, userErr)
	}
	l.Cleanup(func() { os.RemoveAll(dir) })
	l.write("slurm.conf", fmt.Sprintf(slurmConf, dir, me.Username, freePort(l.T), freePort(l.T)))
	l.env = []string{"SLURM_CONF=" + l.path("slurm.conf")}
	start := func(program string, args ...string) {
		command, output := l.command(program, args...)
		command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
		command.WaitDelay = 1e9
		if err := command.Start(); err != nil {
			l.Fatal(err)
		}
		l.Cleanup(func() {
			_ = command.Process.Kill()
			if _ = command.Wait(); l.Failed() {
				l.Logf("%s:\n%s", program, output)
			}
		})
	}
	l.exits(0, mungekey, "-c", "-k", dir+"/key")
	start(munged, "-F", "--socket="+dir+"/munge.sock", "--key-file="+dir+"/key", "--pid-file="+dir+"/munge.pid", "--seed-file="+dir+"/seed")
	l.await("munge", func() bool {
		_, err := os.Stat(dir + "/munge.sock")
		return err == nil
	})
	start(controller, "-D", "-c")
	start(node, "-D", "-N", "node")
	l.await("an idle node", func() bool { return l.ask("sinfo", "-h", "-t", "idle", "-o", "%D") == "1" })
	l.Cleanup(func() {
		l.ask("scancel", "--partition=all")
		l.awaitEmptyQueue()
	})
}

func (l *lab) ask(program string, args ...string) string {
	command, output := l.command(program, args...)
	_ = command.Run() // the answer then holds the error
	return strings.TrimSpace(output.String())
}

func (l *lab) awaitEmptyQueue() {
	l.await("an empty queue", func() bool { return l.ask("squeue", "-h") == "" })
}

func TestSweepOnSlurm(t *testing.T) {
	const text = "--set=model.text=$(touch owned) 'x'"
	l := newLab(t, twelveRuns)
	l.startSlurm()
	l.sweep(0, "clean", text)
	l.started(12)
	const out = "100% $out"
	submit := func() (*exec.Cmd, fmt.Stringer) {
		command, output := l.background("sweep", "c.yaml", "--out", out, text, "--slurm", "--shards=2", "--sbatch=--job-name=mine")
		l.await("both tasks to hang", func() bool {
			log, _ := os.ReadFile(l.path("started"))
			return strings.Count(string(log), "x=4 ") == 2
		})
		return command, output
	}

	l.write("hang", "4")
	command, output := submit()
	l.mentions(l.ask("squeue", "-h", "-o", "%j"), "mine\nmine")
	if _ = command.Process.Signal(os.Interrupt); command.Wait() == nil {
		t.Fatalf("Ctrl-C is no failure:\n%s", output)
	}
	l.awaitEmptyQueue()
	l.started(9 + 2)

	// The cluster ends both tasks, as it does at a time limit.
	command, output = submit()
	l.write("hang", "")
	l.exits(0, "scancel", "--name=mine")
	if err := command.Wait(); err != nil || strings.Count(output.String(), "submitted") != 2 {
		t.Fatalf("%v\n%s", err, output)
	}
	l.started(2 + 3)
	l.sameTables("clean", out)
	if logs, _ := filepath.Glob(l.path("*/slurm/*.log")); len(logs) != 6 {
		t.Errorf("the logs are %v", logs)
	}
	l.mentions(l.sweep(1, "refused", "--slurm", "--sbatch=--partition=none"), "sbatch failed", "partition")
}
