package console

import (
	"context"
	"strings"

	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/inspect"
)

type handler func(ctx context.Context, c *Console, argument string) error

type command struct {
	name    string
	aliases []string
	// arguments starts with [ if they may be left out.
	arguments, help string
	run             handler
	// words, if not nil, gives the completions of its last argument.
	words func(c *Console, before string) []string
	// repeats says that an empty line at the prompt does it again.
	repeats bool
}

func (c *command) usage() string { return strings.TrimSpace(c.name + " " + c.arguments) }

var commands []command

// The table is filled here since help reads it.
func init() {
	commands = []command{
		{name: "step", aliases: []string{"s", "next"}, arguments: "[N]", help: "handle the next event, or N", run: counted((*debugger.Session).Step, 1), repeats: true},
		{name: "back", arguments: "[N]", help: "go back one event, or N", run: counted((*debugger.Session).Back, 1), repeats: true},
		{name: "goto", arguments: "N", help: "go to event N; 0 is the start", run: counted((*debugger.Session).Goto, 0)},
		{name: "until", aliases: []string{"u"}, arguments: "TIME | lp LP | kind KIND", help: "go to the last event up to a time, or to the next of an LP or a kind", run: until, words: untilWords, repeats: true},
		{name: "continue", aliases: []string{"c"}, arguments: "[N]", help: "run until a breakpoint or watch is hit, or for N events at most", run: counted((*debugger.Session).Continue, debugger.Endless), repeats: true},
		{name: "reverse", aliases: []string{"rc"}, help: "go back to the previous hit, or else to the start", run: reverse, repeats: true},
		{name: "break", aliases: []string{"b"}, arguments: "EXPR [hit N]", help: "stop after each event for which EXPR is true, from its Nth hit on", run: addPoint(false), words: variables},
		{name: "watch", arguments: "EXPR [hit N]", help: "stop after each event that changes the value of EXPR", run: addPoint(true), words: variables},
		{name: "display", arguments: "EXPR", help: "show EXPR after every move", run: addDisplay, words: variables},
		{name: "points", aliases: []string{"breakpoints"}, help: "list breakpoints, watches and displays, with their hits", run: listPoints},
		{name: "delete", arguments: "N | all", help: "remove a breakpoint, watch or display", run: deletePoint},
		{name: "status", help: "print the event's number, the time and the fingerprint", run: status},
		{name: "payload", aliases: []string{"event"}, help: "show the present event and its payload", run: payload},
		{name: "print", aliases: []string{"p"}, arguments: "EXPR", help: "show the value of EXPR", run: printValue, words: variables},
		{name: "queue", arguments: "[PAGE]", help: "list the pending events, 20 to a page", run: queue},
		{name: "state", aliases: []string{"lp"}, arguments: "[LP]", help: "show the state of an LP, by name or number; else that of the present event", run: state, words: lpNames},
		{name: "backlog", arguments: "[PROCESSOR]", help: "show a processor's backlog and LPs; else that of the present event", run: backlog, words: processorNames},
		{name: "processors", arguments: "[PAGE]", help: "list the processors, 20 to a page", run: processors},
		{name: "metrics", help: "show the metrics so far", run: metrics},
		{name: "why", arguments: "[N | slowest [QUANTITY]]", help: "show the last 10 or N causes of the present event, or go to the slowest request so far and show its causes", run: why},
		{name: "critical", arguments: "[slowest [QUANTITY]]", help: "show the critical path of the run so far, or of its slowest request", run: critical},
		{name: "record", arguments: "[latest]", help: "replay the run, to draw all of it or its latest events on the browser's timeline", run: record},
		{name: "set", arguments: "[PATH VALUE]", help: "change a hardware cost from here on; alone, list the changes", run: set, words: costs},
		{name: "crash", arguments: "[NODE] [for TIME]", help: "crash a node, or that of a processor, an LP or the present event; restart it after TIME", run: crash, words: processorNames},
		{name: "unset", arguments: "N", help: "take back change N", run: unset},
		{name: "help", aliases: []string{"h", "?"}, arguments: "[COMMAND | expressions]", help: "explain the commands, or the names in an EXPR", run: help, words: topics},
		{name: "quit", aliases: []string{"q", "exit"}, help: "end the session", run: func(context.Context, *Console, string) error { return ErrQuit }},
	}
}

// CommandRows lists each command's usage, other names and help.
func CommandRows() [][]string {
	var rows [][]string
	for _, c := range commands {
		rows = append(rows, []string{c.usage(), strings.Join(c.aliases, ", "), c.help})
	}
	return rows
}

// VariableRows lists each name of an expression, with its help.
func VariableRows() [][]string {
	var rows [][]string
	for _, variable := range inspect.Variables {
		rows = append(rows, []string{variable.Name, variable.Help})
	}
	return rows
}

func help(_ context.Context, c *Console, topic string) error {
	command := find(topic)
	switch {
	case topic == "":
		var rows [][]string
		for _, c := range commands {
			rows = append(rows, []string{c.usage(), c.help})
		}
		c.write(terminal.Table(nil, rows))
		c.say("At the prompt, Tab completes, an empty line repeats a move, and Ctrl-C pauses one.")
		return nil
	case command != nil:
		c.say("%s: %s", command.usage(), command.help)
		if command.aliases != nil {
			c.say("Also: %s", strings.Join(command.aliases, ", "))
		}
		if !strings.Contains(command.arguments, "EXPR") {
			return nil
		}
	case !strings.HasPrefix(strings.ToLower(topic), "expr"):
		return unknownCommand(topic)
	}
	c.say(`An EXPR is written like kind == "x" && time > 500, with these names:`)
	c.write(terminal.Table(nil, VariableRows()))
	return nil
}
