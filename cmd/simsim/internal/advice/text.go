package advice

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/host/terminal"
)

var shareNames = []string{"Work", "Overhead", "Imbalance", "Waiting", "Messages", "Rollbacks"}

func (s Shares) list() []float64 {
	return []float64{s.Work, s.Overhead, s.Imbalance, s.Waiting, s.Messages, s.Rollbacks}
}

// summary is one line on the trace.
func (a *Advice) summary() string {
	t := a.Trace
	entities := terminal.Number(float64(t.Entities)) + " entities"
	if t.Entities == 1 {
		entities = "1 entity"
	}
	summary := fmt.Sprintf("%s (%s): %s on %s", t.File, t.Format, terminal.Count(t.Events, "event"), entities)
	if t.SequentialTime > 0 {
		summary += fmt.Sprintf(", %s in all, %s each", duration(t.SequentialTime), duration(t.SequentialTime/float64(t.Events)))
	}
	return summary
}

// rows has one for each option that has a prediction.
func (a *Advice) rows() (header []string, rows [][]string) {
	for _, o := range a.predicted() {
		row := []string{o.Engine, strconv.Itoa(o.LPs), fmt.Sprintf("%.2f", o.Speedup), o.Range(), a.delay(o.Cut)}
		for _, share := range o.Shares.list() {
			row = append(row, fmt.Sprintf("%.0f%%", 100*share))
		}
		rows = append(rows, row)
	}
	return append([]string{"Engine", "LPs", "Speed-up", "Range", "Lookahead"}, shareNames...), rows
}

// remarks are the refusals and the notes.
func (a *Advice) remarks() (remarks []string) {
	for _, o := range a.Options {
		if o.Error != "" {
			remarks = append(remarks, fmt.Sprintf("There is no prediction for %s on %s: %s", o.Engine, terminal.Count(o.LPs, "LP"), o.Error))
		}
	}
	return append(remarks, a.Notes...)
}

// members lists each LP's entities, up to most of them.
func (o *Option) members(most int) []string {
	names := make([][]string, o.LPs)
	for _, p := range o.Partition {
		names[p.LP] = append(names[p.LP], p.Entity)
	}
	var lists []string
	for lp, own := range names {
		list := strings.Join(own[:min(len(own), most)], ", ")
		if len(own) > most {
			list += fmt.Sprintf(" and %s more", terminal.Number(float64(len(own)-most)))
		}
		if len(own) > 0 {
			lists = append(lists, fmt.Sprintf("LP %d: %s", lp, list))
		}
	}
	return lists
}

// Text is the advice for a terminal.
func (a *Advice) Text() string {
	const listedLPs, listedEntities = 8, 8
	var text strings.Builder
	paragraph := func(indent, words string) { text.WriteString(wrap(indent, terminal.Clean(words))) }
	paragraph("", a.summary())
	text.WriteString("\n" + terminal.Table(a.rows()) + "\n")
	paragraph("", a.Verdict)
	paragraph("", a.Help)
	fmt.Fprintf(&text, "\nThe partition for %s on %s:\n", terminal.Clean(a.Best.Engine), terminal.Count(a.Best.LPs, "LP"))
	lists := a.Best.members(listedEntities)
	for _, list := range lists[:min(len(lists), listedLPs)] {
		paragraph("  ", list)
	}
	if len(lists) > listedLPs {
		fmt.Fprintf(&text, "  and %s more\n", terminal.Count(len(lists)-listedLPs, "LP"))
	}
	text.WriteString("\n")
	for _, remark := range a.remarks() {
		paragraph("- ", remark)
	}
	return text.String()
}

// wrap breaks a paragraph into lines, of which the first begins with lead.
func wrap(lead, words string) string {
	const width = 110
	text, column := lead, len(lead)
	for i, word := range strings.Fields(words) {
		length := len([]rune(word))
		switch {
		case i == 0:
		case column+1+length > width:
			text, column = text+"\n"+strings.Repeat(" ", len(lead)), len(lead)
		default:
			text, column = text+" ", column+1
		}
		text, column = text+word, column+length
	}
	return text + "\n"
}
