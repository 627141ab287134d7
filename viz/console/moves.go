package console

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// counted makes the command for a move that takes a number.
func counted(move func(*debugger.Session, context.Context, uint64) (debugger.Outcome, error), absent uint64) handler {
	return func(ctx context.Context, c *Console, argument string) error {
		n, err := count(argument, absent)
		if err != nil {
			return err
		}
		return c.arrive(move(c.Session, ctx, n))
	}
}

func until(ctx context.Context, c *Console, argument string) error {
	what, rest := cutWord(argument)
	what = strings.ToLower(what)
	switch {
	case rest == "" && (what == "lp" || what == "kind" || what == "time"):
		return errUsage
	case what == "lp":
		return c.arrive(c.Session.UntilLP(ctx, unquote(rest)))
	case what == "kind":
		return c.arrive(c.Session.UntilKind(ctx, unquote(rest)))
	case what == "time":
		argument = rest
	}
	time, err := units.Parse(argument, units.Time)
	if err != nil || time < 0 {
		return input.Errorf("%s is no time; write until 500, until 2ms, until lp LP or until kind KIND", input.Quote(argument))
	}
	return c.arrive(c.Session.UntilTime(ctx, time))
}

func reverse(ctx context.Context, c *Console, _ string) error {
	return c.arrive(c.Session.Reverse(ctx))
}

// Notices words what a move has met, besides a fault.
func Notices(outcome debugger.Outcome, status debugger.Status) []string {
	var notices []string
	if outcome.Divergence != nil {
		notices = append(notices, "Warning: "+outcome.Divergence.String()+".")
	}
	for _, point := range outcome.Doubted {
		notices = append(notices, fmt.Sprintf("Warning: %s %d may be wrong, since %s.", noun(point), point.ID, point.Doubt))
	}
	if hit := outcome.Hit; hit != nil && hit.Point.Watch {
		notices = append(notices, fmt.Sprintf("Hit %d of watch %d: %s went from %s to %s", hit.Point.Hits, hit.Point.ID, hit.Point.Expression, brief(hit.Old), brief(hit.New)))
	} else if hit != nil {
		notices = append(notices, fmt.Sprintf("Hit %d of breakpoint %d: %s", hit.Point.Hits, hit.Point.ID, hit.Point.Expression))
	}
	if outcome.Paused {
		notices = append(notices, "Paused.")
	}
	if status.Stopped != "" {
		notices = append(notices, fmt.Sprintf("The run has ended (%s).", status.Stopped))
	}
	return notices
}

func noun(point inspect.Point) string {
	if point.Watch {
		return "watch"
	}
	return "breakpoint"
}

// arrive tells where a move has led.
func (c *Console) arrive(outcome debugger.Outcome, err error) error {
	c.Outcome = outcome
	if err != nil {
		return err
	}
	status := c.Session.Status()
	for _, notice := range Notices(outcome, status) {
		c.say("%s", notice)
	}
	c.showFault()
	event, err := inspect.Present.Call(c.Session, wire.None{})
	if err != nil {
		return err
	}
	c.say("%s", c.headline(event))
	for _, display := range c.Session.Displays() {
		value, err := inspect.Evaluate.Call(c.Session, display.Expression)
		if err != nil {
			return err
		}
		c.say("  %d: %s = %s", display.ID, display.Expression, shown(value))
	}
	return nil
}

func (c *Console) showFault() {
	fault := c.Session.Status().Fault
	if fault == nil {
		return
	}
	c.say("The plugin failed: %s", fault.Message)
	if fault.Event > 0 {
		c.say("The session stands just before event %d; queue shows what is due.", fault.Event)
	}
}

func shown(value inspect.Value) string {
	if value.Problem != "" {
		return "(" + value.Problem + ")"
	}
	return value.Text
}

var hitClause = lazy.Regexp(`(?i)^(.*\S)\s+hits?\s+(\S*[^\s"'\x60)])$`)

func addPoint(watch bool) handler {
	return func(_ context.Context, c *Console, argument string) (err error) {
		point := inspect.Point{Expression: argument, Watch: watch}
		if parts := hitClause().FindStringSubmatch(argument); parts != nil {
			point.From, err = count(parts[2], 0)
			if err != nil {
				return err
			}
			point.Expression = parts[1]
		}
		id, err := c.Session.AddPoint(point)
		if err == nil {
			c.say("Set %s %d: %s", noun(point), id, argument)
		}
		return err
	}
}

func addDisplay(_ context.Context, c *Console, expression string) error {
	id, err := c.Session.AddDisplay(expression)
	if err == nil {
		c.say("Set display %d: %s", id, expression)
	}
	return err
}

func listPoints(_ context.Context, c *Console, _ string) error {
	var rows [][]string
	for _, point := range c.Session.Points() {
		rows = append(rows, []string{strconv.Itoa(point.ID), noun(point), fmt.Sprint(point.Hits), fmt.Sprint(max(point.From, 1)), point.Expression})
	}
	for _, display := range c.Session.Displays() {
		rows = append(rows, []string{strconv.Itoa(display.ID), "display", "", "", display.Expression})
	}
	if rows == nil {
		c.say("No breakpoint, watch or display is set.")
	} else {
		c.write(terminal.Table([]string{"N", "Type", "Hits", "From hit", "Expression"}, rows))
	}
	return nil
}

func deletePoint(_ context.Context, c *Console, argument string) error {
	if strings.EqualFold(argument, "all") {
		c.Session.DeleteAll()
		return nil
	}
	id, err := ordinal(argument, 0)
	if err != nil {
		return err
	}
	return c.Session.Delete(id)
}

var assignment = lazy.Regexp(`^((?:[^\s=\[]|\[[^\]]*\])+)(?:\s*=\s*|\s+)([^\s=].*)$`)

func set(ctx context.Context, c *Console, argument string) error {
	if argument != "" {
		parts := assignment().FindStringSubmatch(argument)
		if parts == nil {
			return input.Errorf("write set PATH VALUE, as in set hardware.network.startup 5")
		}
		if err := c.Session.Set(ctx, debugger.Setting{Path: parts[1], Value: parts[2]}); err != nil {
			return err
		}
	}
	var rows [][]string
	for i, change := range c.Session.Changes() {
		rows = append(rows, []string{strconv.Itoa(i + 1), fmt.Sprint(change.Event), change.Path, change.Value})
	}
	if rows == nil {
		c.say("The hardware is as in the config.")
	} else {
		c.write(terminal.Table([]string{"Change", "After event", "Path", "Value"}, rows))
	}
	return nil
}

func unset(ctx context.Context, c *Console, argument string) error {
	number, err := ordinal(argument, 0)
	if err != nil {
		return err
	}
	return c.arrive(c.Session.Unset(ctx, number))
}
