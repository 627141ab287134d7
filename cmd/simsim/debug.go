package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/internal/sim/trace"
	"github.com/simsim-go/simsim/viz/console"
	"github.com/simsim-go/simsim/viz/text"
	"github.com/simsim-go/simsim/viz/web"
)

type debugFlags struct {
	configFlags
	traceFlags
	web, strict bool
	port        uint16
}

func debugCommand(a *app) *cobra.Command {
	var flags debugFlags
	command := &cobra.Command{
		Use:   "debug CONFIG",
		Short: "Step a run forward and backward, at a prompt or in the browser",
		Long: "Step a run forward and backward, at a prompt or in the browser. If standard input is no terminal, its lines\n" +
			"are the commands. --trace and --critical-path cover the run up to the event at which the session ends.",
		Example: "  simsim debug configs/pdevs.yaml --web\n  printf 'step 5\\nback\\nwhy\\n' | simsim debug configs/pingpong.yaml",
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("port") && !flags.web {
				return input.Errorf("--port needs --web")
			}
			return a.debug(command.Context(), args[0], &flags)
		},
	}
	flags.add(command)
	flags.addTo(command)
	command.Flags().BoolVar(&flags.web, "web", false, "serve the debugger to a browser on this machine, until Ctrl-C")
	command.Flags().Uint16Var(&flags.port, "port", 0, "serve --web on port `N` instead of a free one")
	command.Flags().BoolVar(&flags.strict, "strict", false, "end a script at the first command or plugin that fails, with status 2 or 1")
	command.MarkFlagsMutuallyExclusive("web", "strict")
	return command
}

func (a *app) debug(ctx context.Context, path string, flags *debugFlags) error {
	request, err := flags.request()
	if err != nil {
		return err
	}
	oneRequest, err := parseRequest(flags.oneRequest)
	if err != nil {
		return err
	}
	cfg, err := flags.load(path)
	if err != nil {
		return err
	}
	session, err := debugger.Open(ctx, cfg, debugger.Options{Host: a.options(flags.placement()), Record: flags.web})
	if err != nil {
		return err
	}
	defer session.Close()
	if flags.web {
		err = web.Serve(ctx, session, flags.port, func(address string) error { return a.print(address + "\n") })
	} else {
		err = a.converse(ctx, session, flags.strict)
	}
	var criticalPath *trace.Path
	ctx = context.WithoutCancel(ctx)
	if err == nil && flags.wanted() {
		criticalPath, err = session.Trace(ctx, request)
	}
	if err == nil && oneRequest != nil {
		criticalPath, err = oneRequest.path(ctx, session, session.Status().Event)
	}
	if err != nil || criticalPath == nil {
		return err
	}
	return a.print(text.CriticalPathIn(criticalPath, session.Legend()))
}

func (a *app) converse(ctx context.Context, session *debugger.Session, strict bool) error {
	signal.Reset(os.Interrupt, syscall.SIGTERM) // the console takes Ctrl-C while a command runs
	c := &console.Console{Session: session, Out: a.stdout}
	if terminal.Is(os.Stdin) && terminal.Is(os.Stdout) {
		return c.Prompt(ctx, a.stderr)
	}
	return c.Script(ctx, os.Stdin, a.stderr, strict)
}
