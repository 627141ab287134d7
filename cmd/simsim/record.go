package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/cmd/simsim/internal/record"
	"github.com/simsim-go/simsim/internal/base/shell"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

func recordCommand(a *app) *cobra.Command {
	var request record.Request
	command := &cobra.Command{
		Use:   "record ns3 --out FILE -- PROGRAM [ARGUMENT]...",
		Short: "Run a sequential ns-3 program, and write the trace that simsim advise takes",
		Long: "Run a sequential ns-3 program, unchanged, and write each event's cause, node, model time and cost, with the\n" +
			"links between the nodes. The first use compiles a recorder against the program's ns-3, and needs a C++ compiler.\n" +
			"OMNeT++ and ROSS write traces of their own, which simsim advise reads as they are.",
		Example: "  simsim record ns3 --out ring.trace -- ./ring --seconds=2\n  simsim record ns3 --out ring.trace --ns3 . -- ./ns3 run --no-build ring",
		Args: func(_ *cobra.Command, args []string) error {
			switch {
			case len(args) == 0 || args[0] != "ns3":
				return errors.New("the simulator to record must be ns3; OMNeT++ and ROSS write traces of their own")
			case len(args) == 1:
				return errors.New("give the program to record, after --")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			request.Command = args[1:]
			return a.record(command.Context(), request)
		},
	}
	command.Flags().StringVar(&request.Out, "out", "ns3.trace", "write the trace to `FILE`")
	command.Flags().StringVar(&request.NS3, "ns3", "", "the `FOLDER` in which ns-3 is built or installed, if PROGRAM is a script")
	return command
}

func (a *app) record(ctx context.Context, request record.Request) error {
	if err := checkFolderOf(request.Out); err != nil {
		return err
	}
	request.Stdin = os.Stdin
	request.Stdout = a.stdout
	request.Stderr = os.Stderr
	request.Log = func(message string) { a.logger.Info(message) }
	recording, err := record.NS3(ctx, request)
	if recording == nil {
		return err
	}
	if recording.DiskFull {
		err = errors.Join(err, fmt.Errorf("the disk is full, so %s ends early", request.Out))
	}
	a.logger.Info(fmt.Sprintf("recorded %s in %s bytes; next: %s",
		terminal.Count(int(recording.Events), "event"), terminal.Number(float64(recording.Bytes)), shell.Join("simsim", "advise", request.Out)))
	return err
}
