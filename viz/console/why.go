package console

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/viz/internal/summary"
	"github.com/simsim-go/simsim/viz/text"
)

// slowest goes to the end of the slowest request, if the argument asks for that. Else it gives nil.
func (c *Console) slowest(ctx context.Context, argument string) (*trace.Stretch, error) {
	word, quantity := cutWord(argument)
	if !strings.EqualFold(word, "slowest") {
		return nil, nil
	}
	request, err := c.Session.Slowest(ctx, unquote(quantity))
	if err != nil {
		return nil, err
	}
	c.say("The greatest %s so far is %s. The session now stands at event %d, which observed it.",
		request.Quantity, units.Show(request.Duration, c.timeUnit()), request.Event)
	return &request, nil
}

func why(ctx context.Context, c *Console, argument string) (err error) {
	q := inspect.Question{Links: 30}
	q.Request, err = c.slowest(ctx, argument)
	if err == nil && q.Request == nil {
		q.Links, err = ordinal(argument, 10)
	}
	if err != nil {
		return err
	}
	whole, err := c.Session.Ask(ctx, q)
	if err != nil {
		return err
	}
	if whole.Length == 0 {
		c.say("No event has been handled yet.")
		return nil
	}
	chain, unit := cmp.Or(whole.Request, &whole), c.timeUnit()
	var rows [][]string
	sum := func(label string, split trace.Split) {
		rows = append(rows, append([]string{"", "", "", label}, summary.SplitCells(split, unit)...))
	}
	earlier := chain.Total
	for _, link := range chain.Links {
		rows = append(rows, append([]string{fmt.Sprint(link.Number), c.instant(link.Time), link.Kind.Name, route(&link.Event)}, summary.SplitCells(link.Split, unit)...))
		earlier = earlier.Minus(link.Split)
	}
	if hidden := chain.Length - uint64(len(rows)); hidden > 0 {
		sum(fmt.Sprintf("%d earlier", hidden), earlier)
	}
	if whole.Request == nil {
		c.say("Each event was caused by the one below it, and the first by an LP's start:")
	} else {
		c.say("This request began at time %s, and has taken %s. Each event was caused by the one below it:",
			c.instant(chain.Start), units.Show(chain.Total.Total()+chain.Untraced, unit))
		sum("this request", chain.Total)
		sum("before it", whole.Total.Minus(chain.Total))
	}
	sum("in all", whole.Total)
	c.write(terminal.Table(append([]string{"Event", "Time", "Kind", "Route"}, summary.SplitColumns...), rows))
	if chain.Untraced > 0 {
		c.say("The first %s of the time is not split: it lies further back than the history reaches.", units.Show(chain.Untraced, unit))
	}
	return nil
}

func critical(ctx context.Context, c *Console, argument string) error {
	request, err := c.slowest(ctx, argument)
	if err != nil {
		return err
	} else if request == nil && argument != "" {
		return errUsage
	}
	path, err := c.Session.Trace(ctx, trace.Request{CriticalPath: true, Only: request})
	if err == nil {
		c.write(text.CriticalPathIn(path, c.Session.Legend()))
	}
	return err
}

func record(ctx context.Context, c *Console, argument string) error {
	switch strings.ToLower(argument) {
	case "":
		return c.Session.RecallHistory(ctx)
	case "latest":
		return c.Session.RecallLatest(ctx)
	}
	return errUsage
}
