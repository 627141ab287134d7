package text

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/base/shell"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Search words a search's trials, and then its answer.
func Search(a *batch.Answer) string {
	out := fmt.Sprintf("Tried %d of %s in %s", len(a.Trials), terminal.Count(a.Candidates, "setting"), terminal.Count(a.Runs, "run"))
	if a.Reused > 0 {
		out += fmt.Sprintf(", %s of them from the journal", terminal.Number(float64(a.Reused)))
	}
	out += ":\n\n" + trials("Setting", a.Trials, a.Units, a.Find == "crossing")
	if len(a.Stages) > 0 {
		out += "\n" + trials("Upgrades in turn", a.Stages, a.Units, false)
	}
	out += "\n" + terminal.Clean(a.Summary) + "\n"
	var args []string
	for _, setting := range a.Set {
		args = append(args, "--set", setting.String())
	}
	if args != nil {
		out += "  " + terminal.Clean(shell.Join(args...)) + "\n"
	}
	return out
}

func trials(heading string, list []batch.Trial, unitOf map[string]string, crossing bool) string {
	header := []string{heading, "Runs"}
	for _, j := range list[0].Goals {
		header = append(header, j.Goal.Text)
	}
	header = append(header, "Verdict")
	if slices.ContainsFunc(list, func(t batch.Trial) bool { return t.Busiest != "" }) {
		header = append(header, "Busiest")
	}
	var rows [][]string
	for _, trial := range list {
		row := []string{trial.Label, strconv.Itoa(trial.Replications)}
		verdict := string(trial.Verdict)
		if crossing {
			verdict = map[batch.Verdict]string{batch.Met: "yes", batch.Missed: "no", batch.Undecided: "undecided"}[trial.Verdict]
		}
		var note string
		for _, j := range trial.Goals {
			row = append(row, estimateOfSome(j.Estimate, unitOf[j.Goal.Metric], j.LeftOut))
			if j.Overloaded {
				note = ": " + j.Note
			}
		}
		rows = append(rows, append(row, verdict+note, trial.Busiest))
	}
	return terminal.Table(header, rows)
}
