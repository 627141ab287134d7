package advice

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

const (
	// worthwhile is the least speed-up that is told from none where the error is unknown.
	worthwhile = 1.15
	// asGood is how close to the best an option on fewer LPs must come to be preferred.
	asGood = 0.95
	// checkedLPs is the most on which any engine has been measured.
	checkedLPs = 2
	// enoughEvents is the least for which a trace is likely to show a model's steady state.
	enoughEvents = 1000
	// unsteadyRollbacks is the share of events undone from which real ROSS runs scatter widely.
	unsteadyRollbacks = 0.08
)

// largestGroup is the title of a table in the plugin's results.
const largestGroup = "Largest group that cannot be split"

// gains reports whether an option is clearly faster than the sequential run.
func (o *Option) gains() bool { return o.Speedup >= worthwhile && (!o.Checked || o.Low > 1) }

// choose takes the fewest LPs that come close to the fastest option. It looks only at
// those that gain, or else at those that are parallel, if there are any.
func choose(options []*Option) (best *Option) {
	for _, suits := range []func(*Option) bool{func(o *Option) bool { return o.LPs > 1 }, (*Option).gains} {
		if slices.ContainsFunc(options, suits) {
			options = slices.DeleteFunc(slices.Clone(options), func(o *Option) bool { return !suits(o) })
		}
	}
	fastest := 0.0
	for _, o := range options {
		fastest = max(fastest, o.Speedup)
	}
	for _, o := range options {
		if o.Speedup >= asGood*fastest && (best == nil || o.LPs < best.LPs || o.LPs == best.LPs && o.Speedup > best.Speedup) {
			best = o
		}
	}
	return best
}

func (a *Advice) judge() {
	options := a.predicted()
	for _, o := range options {
		o.Help = a.help(o)
	}
	best := choose(options)
	a.Best, a.Help = best, best.Help
	a.Parallel = best.gains()
	a.Trace.read(best.result)
	isWhole := !slices.ContainsFunc(options, func(o *Option) bool { return o.UsedLPs > 1 })
	group := table(best.result, largestGroup)
	option := fmt.Sprintf("%s on %s", best.Engine, terminal.Count(best.LPs, "LP"))
	switch {
	case a.Parallel:
		a.Verdict = fmt.Sprintf("Run it in parallel: %s should be %s as fast as the sequential run%s.", option, times(best.Speedup), a.outlook(best))
	case best.LPs == 1:
		a.Verdict = "Stay sequential: no option with more than one LP has a prediction."
	case isWhole && len(group) > 0 && int(number(group[0][1])) == a.Trace.Entities:
		a.Verdict = "Stay sequential: the model cannot be split."
	case isWhole:
		a.Verdict = "Stay sequential: no split that was tried does better than all entities on one LP."
	case best.Speedup > 1:
		a.Verdict = fmt.Sprintf("Stay sequential: the best option, %s, gives only %s%s, which is too close to no gain to count on.", option, times(best.Speedup), a.outlook(best))
	default:
		a.Verdict = fmt.Sprintf("Stay sequential: even the best option, %s, would be only %s as fast as the sequential run%s.", option, times(best.Speedup), a.outlook(best))
	}
	a.addNotes(options)
}

// outlook gives an option's range and run time, in brackets.
func (a *Advice) outlook(o *Option) string {
	outlook := o.Range()
	switch t := a.Trace.SequentialTime; {
	case t == 0:
		outlook += "; a guess, since the trace has no costs"
	case o.Speedup > 0:
		outlook += fmt.Sprintf("; %s in place of %s", duration(t/o.Speedup), duration(t))
	}
	return " (" + outlook + ")"
}

// Range words the speed-up's range.
func (o *Option) Range() string {
	if !o.Checked {
		return "unchecked"
	}
	return fmt.Sprintf("%.2f to %.2f", o.Low, o.High)
}

// help names the greatest loss that a change to the model could reduce.
func (a *Advice) help(o *Option) string {
	s, m := o.Shares, o.result.Metrics
	group := table(o.result, largestGroup)
	switch greatest := max(s.Imbalance, s.Waiting, s.Messages, s.Rollbacks); {
	case o.LPs == 1:
		return "One LP is the sequential run; ask for more with --lps."
	case len(group) > 0 && (s.Imbalance == greatest || o.UsedLPs == 1):
		return helpWithGroup(group[0])
	case s.Overhead > 2*greatest && s.Work < 0.7:
		return fmt.Sprintf("The engine's own overhead takes %s of the time, since the events are short. Fewer, longer events would help most.", percent(s.Overhead))
	case greatest < 0.05:
		return fmt.Sprintf("Little is lost: %s of the LPs' time goes into the model's own work. More LPs may help.", percent(s.Work))
	case s.Imbalance == greatest && o.hasUnequalSpeeds():
		return fmt.Sprintf("The LPs differ in speed, but the partition shares the work out evenly, which costs %s of the time. Moving entities to the faster ones would help most.", percent(s.Imbalance))
	case s.Imbalance == greatest:
		return fmt.Sprintf("The busiest LP has %s the mean work, which costs %s of the time; %s. More entities, or a number of LPs that divides them evenly, would help most.",
			times(o.Imbalance), percent(s.Imbalance), a.shortestCut(o, "a finer split would lower the lookahead that is now set by"))
	case s.Messages == greatest:
		return fmt.Sprintf("Of all events, %s cross between LPs, and sending them takes %s of the time. More local traffic, or fewer LPs, would help most.", percent(o.Crossing), percent(s.Messages))
	case s.Rollbacks == greatest:
		return fmt.Sprintf("For every 100 events, %.0f are undone, which takes %s of the time. More pending events on each LP, or a conservative engine, would help most.",
			100*m["rolled_back"]/max(1, m["committed"]), percent(s.Rollbacks))
	case m["parallelism"] < 0.6*float64(o.UsedLPs):
		return fmt.Sprintf("Most events wait for the one that causes them: even with a processor for each entity and free messages, the model would run only %s as fast. More simultaneous activity would help most.",
			times(m["parallelism"]))
	case o.Cut == nil || o.protocol == "ross_optimistic":
		return fmt.Sprintf("The LPs wait for each other for %s of the time, since they are not busy at the same model times. More simultaneous activity would help most.", percent(s.Waiting))
	}
	return fmt.Sprintf("The %s sets the lookahead, and the LPs wait for each other for %s of the time. Longer delays on the links that are cut would help most.", a.link(o.Cut), percent(s.Waiting))
}

// hasUnequalSpeeds reports whether more is lost to imbalance than the LPs' work explains, which is at most 1 - mean/most.
func (o *Option) hasUnequalSpeeds() bool {
	const margin = 0.05
	return o.Shares.Imbalance > 1-1/o.Imbalance+margin
}

func helpWithGroup(group []string) string {
	entity, size, share, reason := group[0], int(number(group[1])), number(group[2]), group[3]
	if size == 1 {
		return fmt.Sprintf("The entity %s alone has %s of the work, so no split can give more than %s. Dividing it would help most.", entity, percent(share), times(1/share))
	}
	return fmt.Sprintf("A group of %d entities that cannot be split has %s of the work, so no partition can give more than %s: for example, %s. Links with a delay within that group would help most.",
		size, percent(share), times(1/share), reason)
}

func (a *Advice) shortestCut(o *Option, lead string) string {
	if o.Cut == nil {
		return "no link is cut"
	}
	return lead + " the " + a.link(o.Cut)
}

func (a *Advice) link(l *Link) string {
	if !a.inSeconds() {
		return fmt.Sprintf("delay of %s between %s and %s", a.delay(l), l.From, l.To)
	}
	return fmt.Sprintf("%s link between %s and %s", a.delay(l), l.From, l.To)
}

// inSeconds reports whether the trace's model time is known to be in seconds.
func (a *Advice) inSeconds() bool {
	return tool(a.Trace.Format) == "ns3" || tool(a.Trace.Format) == "omnet"
}

func (a *Advice) delay(l *Link) string {
	switch {
	case l == nil:
		return "none cut"
	case a.inSeconds():
		return duration(l.Delay)
	}
	return strconv.FormatFloat(l.Delay, 'g', 3, 64)
}

func (a *Advice) addNotes(options []*Option) {
	note := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(a.Notes, text) {
			a.Notes = append(a.Notes, text)
		}
	}
	if a.Trace.SequentialTime == 0 {
		note("The trace has no costs, so the engine's event_cost stands in for them and the speed-ups are guesses. Give the sequential run's time with --total-time.")
	}
	if a.Trace.Events < enoughEvents {
		note("With so few events, the start of the run decides the prediction. Trace a longer one.")
	}
	for _, o := range options {
		if o.LPs > checkedLPs {
			note("Predictions for more than two ranks are unchecked: the engines were measured on two, and the ranges come from there.")
		}
		if !o.Checked {
			note("The engine %s is unchecked: it has no known error from real runs.", o.Engine)
		}
		if o.UsedLPs < o.LPs && o.UsedLPs > 1 {
			note("The best partition for %s on %d LPs uses only %d of them.", o.Engine, o.LPs, o.UsedLPs)
		}
		if o.isCutShort() {
			note("The prediction for %s on %d LPs rests on the first %s of the events, since its protocol sends so many messages.", o.Engine, o.LPs, percent(o.Replayed))
		}
		if o.protocol == "ross_optimistic" && o.result.Metrics["rolled_back"] > unsteadyRollbacks*o.result.Metrics["committed"] {
			note("With so many events undone, ROSS's optimistic scheduler switches between a fast and a slow way of running. Real runs then differ by up to a factor of two, and so may this prediction.")
		}
		if o.protocol == "ross_conservative" {
			note("ROSS's conservative scheduler refuses any event within the lookahead, even one that stays on its rank. If the model has shorter delays than the lookahead here, set model.lookahead to the least of them.")
		}
	}
	if slices.ContainsFunc(options, func(o *Option) bool { return slices.Contains(Engines(), o.Engine) }) {
		note("The costs and ranges are those of MPI within one 2 GHz Xeon. On a much faster machine the predictions were a third too low; simsim calibrate fits an engine to yours.")
	}
}

func times(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }

func percent(share float64) string {
	if share > 0 && share < 0.005 {
		return "<1%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func duration(seconds float64) string { return units.Brief(seconds, units.Second) }
