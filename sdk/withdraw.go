package sdk

import "github.com/simsim-go/simsim/internal/sim/kernel"

// Job names work and the messages behind it, to withdraw them. The zero value names none.
type Job struct{ name float64 }

// AllowWithdrawal lets handlers use BeginJob and Withdraw. Processors then cannot book work
// ahead, which makes a run slower, and may reorder events of the same time.
func (w *World[M]) AllowWithdrawal() { w.model.layout.Withdraws = true }

// BeginJob names all the work and messages that this handler lists from here on. In a
// Process, that is all up to its next wait.
func (a *actor) BeginJob() Job {
	a.jobs++
	a.out.Add(kernel.BeginJob).Value = a.jobs
	return Job{a.jobs}
}

// Withdraw takes what is left of a job off its processor, at Now: its remaining work is not
// done, and its messages that have not left are dropped. A Process that waits for that work
// goes on. Any LP may call it, and it does nothing to a job that has ended.
func (a *actor) Withdraw(job Job) {
	if job.name != 0 {
		a.out.Add(kernel.Withdraw).Value = job.name
	}
}
