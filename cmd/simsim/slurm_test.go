//go:build linux

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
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
AuthInfo=socket=%[1]s/munge.sock,cred_expire=5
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
func (l *lab) startSlurm(settings ...string) {
	daemon := func(name string) string { return testkit.Program(l, name, "/usr/sbin/"+name) }
	mungekey, munged, controller, node := daemon("mungekey"), daemon("munged"), daemon("slurmctld"), daemon("slurmd")
	testkit.Program(l, "sbatch")
	me, userErr := user.Current()
	dir, err := os.MkdirTemp("/tmp", "slurm") // a socket's path must be short, and open to all
	if err != nil || userErr != nil || os.Chmod(dir, 0o755) != nil {
		l.Fatal(err, userErr)
	}
	l.Cleanup(func() { os.RemoveAll(dir) })
	l.write("slurm.conf", fmt.Sprintf(slurmConf, dir, me.Username, freePort(l.T), freePort(l.T))+strings.Join(settings, "\n")+"\n")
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
	testkit.Slow(t)
	const text = "--set=model.text=$(touch owned) 'x'"
	l := newLab(t, twelveRuns)
	l.startSlurm()
	l.sweep(0, "clean", text)
	l.started(12)
	const out = "100% $out"
	args := []string{"sweep", "c.yaml", "--out", out, text, "--slurm", "--shards=2", "--sbatch=--job-name=mine"}
	submit := func() (*exec.Cmd, fmt.Stringer) {
		plain := l.env
		l.env = append(l.env, "SQUEUE_PARTITION=other", "SQUEUE_STATES=PD", "SQUEUE_USERS=nobody", "SCANCEL_PARTITION=other", "SBATCH_WAIT=1")
		command, output := l.background(args...)
		l.env = plain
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

	// An array that someone cancels stays cancelled.
	command, output = submit()
	l.exits(0, "scancel", "--name=mine")
	if command.Wait() == nil || strings.Count(output.String(), "submitted to") != 1 {
		t.Fatalf("%s", output)
	}
	l.mentions(output.String(), "someone cancelled", "3 runs missing")
	l.started(2)

	// The same command attaches to the array of one that was killed. The tasks then
	// die, as at a time limit, and what they leave is submitted again.
	command, _ = submit()
	_ = command.Process.Kill()
	_ = command.Wait()
	command, output = l.background(args...)
	l.await("the attachment", func() bool { return strings.Contains(output.String(), "attached") })
	l.write("hang", "")
	l.exits(0, "scancel", "--name=mine", "--batch", "--signal=TERM")
	if err := command.Wait(); err != nil || strings.Count(output.String(), "submitted to") != 1 {
		t.Fatalf("%v\n%s", err, output)
	}
	l.sameTables("clean", out)

	command, output = l.background("sweep", "c.yaml", "--out=held", "--slurm", "--sbatch=--hold")
	l.await("the submission", func() bool { return strings.Contains(output.String(), "submitted to") })
	l.exits(0, "scancel", "--name=simsim")
	_ = command.Wait()
	l.mentions(output.String(), "someone cancelled", "12 runs missing")

	l.mentions(l.sweep(1, "refused", "--slurm", "--sbatch=--partition=none"), "sbatch failed", "partition")
}

// wrap puts a script in front of one of Slurm's programs, which it finds as $real.
func (l *lab) wrap(program, body string) {
	_ = os.Mkdir(l.path("bin"), 0o755)
	l.script("bin/"+program, fmt.Sprintf("#!/bin/sh\nreal=%s\n%s\n", testkit.Program(l, program), body))
	l.env = append(l.env, "PATH="+l.path("bin")+":"+os.Getenv("PATH"))
}

func TestSweepOutlastsABusySlurmAndAnEditedConfig(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, strings.Replace(twelveRuns, "noise: 1", "noise: 1, input: data.txt", 1))
	l.startSlurm("MaxArraySize=3")
	l.write("data.txt", "100")
	l.sweep(0, "clean")
	l.started(12)
	l.wrap("sbatch", `"$real" "$@" >/dev/null; echo >>"$LAB/submissions"; echo 'sbatch: error: Socket timed out on send/recv operation' >&2; exit 1`)
	l.wrap("squeue", `if [ -s "$LAB/busy" ]; then echo >>"$LAB/refusals"; echo 'Unable to contact slurm controller' >&2; exit 1; fi; exec "$real" "$@"`)
	command, output := l.background("sweep", "c.yaml", "--out=out", "--slurm", "--sbatch=--hold")
	l.await("the job to be found", func() bool { return strings.Contains(output.String(), "submitted to") })
	l.write("c.yaml", "changed while the tasks wait")
	l.write("data.txt", "200")
	l.write("refusals", "")
	l.write("busy", "yes")
	const refusals = 21
	l.await("squeue's failures", func() bool { return len(l.read("refusals")) >= refusals })
	l.write("busy", "")
	l.exits(0, "scontrol", "release", l.ask("squeue", "-h", "-o", "%F"))
	if err := command.Wait(); err != nil || l.read("submissions") != "\n" {
		t.Fatalf("%v\n%s", err, output)
	}
	l.mentions(output.String(), "Slurm does not answer", "MaxArraySize", "tasks=3")
	l.started(12)
	l.sameTables("clean", "out")
}

func TestSweepOutlastsARequeueAndATimeLimit(t *testing.T) {
	testkit.Slow(t) // Slurm looks at time limits only twice a minute
	l := newLab(t, twelveRuns)
	l.startSlurm()
	l.sweep(0, "clean")
	l.started(12)
	l.write("hang", "4")
	command, output := l.background("sweep", "c.yaml", "--out=out", "--slurm", "--shards=1", "--sbatch=--requeue", "--sbatch=--time=10")
	l.awaitStart("4")
	l.started(9 + 1)
	task := l.ask("squeue", "-h", "-o", "%i")
	l.exits(0, "scontrol", "requeue", task)
	l.awaitStart("4")
	l.started(1)
	if count := strings.Count(output.String(), "submitted to"); count != 1 {
		t.Fatalf("a requeued task is taken for ended:\n%s", output)
	}
	l.write("hang", "")
	l.exits(0, "scontrol", "update", "job="+task, "EndTime=now+2")
	if err := command.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	l.mentions(output.String(), "time limit")
	l.sameTables("clean", "out")
}
