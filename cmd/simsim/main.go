// Command simsim predicts how a distributed program will perform.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/simsim-go/simsim/cmd/simsim/internal/boot" // runs before the libraries are initialised
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/host/spare"
	"github.com/simsim-go/simsim/internal/sim/version"
	"github.com/simsim-go/simsim/plugins"
)

// The exit statuses.
const (
	done       = 0
	runFailed  = 1
	wrongInput = 2
)

// commands make the subcommands, each in a file of its name. Help lists them in these groups.
var commands = []struct {
	group  string
	makers []func(*app) *cobra.Command
}{
	{"Run a model", []func(*app) *cobra.Command{runCommand, debugCommand, solveCommand, examplesCommand}},
	{"Run many", []func(*app) *cobra.Command{sweepCommand, reportCommand, searchCommand, compareCommand}},
	{"Plan a parallel simulator", []func(*app) *cobra.Command{recordCommand, adviseCommand}},
	{"Check against reality", []func(*app) *cobra.Command{calibrateCommand, validateCommand}},
	{"Write a plugin", []func(*app) *cobra.Command{pluginsCommand, newCommand, checkCommand}},
}

func main() {
	spare.AwaitOrders()
	plugins.ServeIfAsked()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills
	status := execute(ctx, os.Args[1:])
	spare.Discard()
	os.Exit(status)
}

func execute(ctx context.Context, args []string) int {
	a := newApp()
	root := &cobra.Command{
		Use:   "simsim",
		Short: "SimSim predicts how a distributed program will perform before it is built or deployed",
		Long: "SimSim predicts how a distributed program will perform before it is built or deployed.\n\n" +
			"Exit status: 0 done, 1 the run failed or was interrupted, 2 the input is wrong.",
		Example:           "  simsim examples\n  simsim run pdevs\n  simsim run pdevs --set model.lps=4 --json",
		Version:           version.Summary(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: a.prepare,
	}
	root.PersistentFlags().StringVar(&a.logLevel, "log-level", "info", "least level of log lines: trace, debug, info, warn, error or off")
	for _, row := range commands {
		root.AddGroup(&cobra.Group{ID: row.group, Title: row.group + ":"})
		for _, newCommand := range row.makers {
			command := newCommand(a)
			command.GroupID = row.group
			root.AddCommand(command)
		}
	}
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	a.stderr.Clear()
	switch {
	case err == nil:
		return done
	case !a.prepared && !host.IsInputError(err):
		fmt.Fprintf(a.stderr, "simsim: %v\nUsage: %s\nSee %s --help.\n", err, command.UseLine(), command.CommandPath())
		return wrongInput
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "simsim: interrupted")
		return runFailed
	}
	fmt.Fprintf(a.stderr, "simsim: %v\n", err)
	if host.IsInputError(err) {
		return wrongInput
	}
	return runFailed
}
