package console

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/text"
)

const pageLength = 20

func brief(text string) string {
	const most = 72
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}

// pretty indents a dump that does not fit on a line.
func pretty(dump []byte) string {
	var out bytes.Buffer
	if len(dump) <= 72 || json.Indent(&out, dump, "", "  ") != nil {
		return string(dump)
	}
	return out.String()
}

func route(e *inspect.Event) string {
	way := e.From.Name + " → " + e.To.Name
	switch {
	case e.OfNode:
		return "of " + e.To.Name
	case e.Timer:
		way = "timer of " + e.To.Name
	}
	if e.Fate != "" {
		way += ", " + e.Fate
	}
	return way
}

// timeUnit is "" where the config's times are plain numbers.
func (c *Console) timeUnit() string { return c.Session.Legend().Unit(units.Time) }

// instant words a time with enough digits to tell events apart.
func (c *Console) instant(time float64) string {
	if c.timeUnit() == "" {
		return units.Round(time)
	}
	return units.Instant(time, c.timeUnit())
}

func (c *Console) headline(e *inspect.Event) string {
	if e == nil {
		return "At the start, before event 1."
	}
	return fmt.Sprintf("Event %d at time %s: %q, %s", e.Number, c.instant(e.Time), e.Kind.Name, route(e))
}

func status(_ context.Context, c *Console, _ string) error {
	s := c.Session.Status()
	c.say("event=%d time=%s fingerprint=%s", s.Event, units.Format(s.Time), s.Fingerprint)
	return nil
}

func payload(ctx context.Context, c *Console, _ string) error {
	if err := c.Session.RecallPayload(ctx); err != nil {
		return err
	}
	event, err := inspect.Present.Call(c.Session, wire.None{})
	if err != nil {
		return err
	}
	c.say("%s", c.headline(event))
	if event != nil {
		c.say("%s", pretty(event.Payload))
	}
	return nil
}

func printValue(ctx context.Context, c *Console, expression string) error {
	value, err := c.Session.Evaluate(ctx, expression)
	if err != nil {
		return err
	} else if value.Problem != "" {
		return input.Errorf("%s", value.Problem)
	}
	c.say("%s", pretty([]byte(value.Text)))
	return nil
}

// paged prints one page of a list.
func paged[T any](c *Console, list engine.Method[inspect.Range, inspect.Page[T]], argument, what string, header []string, row func(place int, item *T) []string) error {
	number, err := ordinal(argument, 1)
	if err != nil {
		return err
	}
	page, err := list.Call(c.Session, inspect.Range{Skip: (number - 1) * pageLength, Count: pageLength})
	if err != nil {
		return err
	}
	pages := max(1, (page.Total+pageLength-1)/pageLength)
	if number > pages {
		return input.Errorf("the last page is %d", pages)
	}
	rows := make([][]string, len(page.Items))
	for i := range rows {
		rows[i] = row(page.Skipped+i, &page.Items[i])
	}
	if len(rows) > 0 {
		c.write(terminal.Table(header, rows))
	}
	c.say("%s: %s. Page %d of %d.", what, terminal.Number(float64(page.Total)), number, pages)
	return nil
}

func queue(_ context.Context, c *Console, argument string) error {
	return paged(c, inspect.Queue, argument, "Pending events", []string{"Place", "Time", "Kind", "Route", "Payload"}, func(place int, e *inspect.Event) []string {
		return []string{fmt.Sprint(place + 1), c.instant(e.Time), e.Kind.Name, route(e), brief(string(e.Payload))}
	})
}

var processorColumns = []string{"Processor", "LPs", "Backlog", "Jobs present", "Jobs so far", "Utilisation", "Sent", "Received"}

func (c *Console) processorRow(_ int, p *inspect.Processor) []string {
	present := "-"
	if p.Present >= 0 {
		present = fmt.Sprint(p.Present)
	}
	return []string{
		p.Name, fmt.Sprint(p.LPs), units.Show(p.Backlog, c.timeUnit()), present, fmt.Sprint(p.Jobs),
		fmt.Sprintf("%.1f%%", 100*p.Utilisation), fmt.Sprint(p.Sent), fmt.Sprint(p.Received),
	}
}

func processors(_ context.Context, c *Console, argument string) error {
	return paged(c, inspect.Processors, argument, "Processors", processorColumns, c.processorRow)
}

func backlog(_ context.Context, c *Console, name string) (err error) {
	var present inspect.State
	if name == "" {
		present, err = inspect.Inspect.Call(c.Session, "")
	} else {
		present.Processor, err = inspect.FindProcessor.Call(c.Session, unquote(name))
	}
	if err != nil {
		return err
	}
	p := &present.Processor
	var names []string
	for _, lp := range p.Hosted {
		names = append(names, lp.Name)
	}
	if hidden := p.LPs - len(names); hidden > 0 {
		names = append(names, fmt.Sprintf("and %d more", hidden))
	}
	c.write(terminal.Table(processorColumns, [][]string{c.processorRow(0, p)}))
	c.say("LPs: %s", strings.Join(names, ", "))
	if p.Down {
		c.say("Its node is down.")
	}
	return nil
}

func state(_ context.Context, c *Console, name string) error {
	state, err := inspect.Inspect.Call(c.Session, unquote(name))
	if err != nil {
		return err
	}
	c.say("LP %d (%s) on %s", state.Number, state.Name, state.Processor.Name)
	if string(state.Dump) == "null" {
		return errors.New("the plugin offers no state")
	}
	c.say("%s", pretty(state.Dump))
	return nil
}

func metrics(_ context.Context, c *Console, _ string) error {
	result, err := c.Session.Result()
	if err != nil {
		return err
	}
	c.write(text.MetricsSoFar(result))
	return nil
}
