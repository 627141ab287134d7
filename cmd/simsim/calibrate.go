package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/configtext"
	"github.com/simsim-go/simsim/internal/sim/live"
	"github.com/simsim-go/simsim/viz/text"
)

const calibrationPort = "7419"

type calibrateFlags struct {
	configFlags
	listen, peer, from, out, measured string
	fit                               []string
	duration                          time.Duration
	json, oneLine                     bool
}

func calibrateCommand(a *app) *cobra.Command {
	var flags calibrateFlags
	command := &cobra.Command{
		Use:   "calibrate [CONFIG --measured FILE]",
		Short: "Measure what messages cost, or fit a config to measured results",
		Long: "With no config: measure what messages cost on loopback or to a second machine, or read that from a file, and\n" +
			"write a hardware file for configs to include. With a config: fit its parameters to measured results.",
		Example: "  simsim calibrate\n  simsim calibrate --listen 0.0.0.0      # on the second machine\n  simsim calibrate --peer node2\n" +
			"  simsim calibrate --from osu_latency.txt --out cluster.yaml\n  simsim calibrate my.yaml --measured runs.csv --fit hardware.network.startup",
		RunE: func(command *cobra.Command, args []string) error { return a.calibrate(command.Context(), args, &flags) },
	}
	flags.add(command)
	command.Args = cobra.MaximumNArgs(1)
	f := command.Flags()
	f.StringVar(&flags.listen, "listen", "", "answer another machine's measurement, on loopback unless given an `ADDRESS`")
	f.Lookup("listen").NoOptDefVal = "127.0.0.1"
	f.DurationVar(&flags.duration, "duration", 10*time.Minute, "how long to listen")
	f.StringVar(&flags.peer, "peer", "", "measure against a listener at `HOST[:PORT]`")
	f.StringVar(&flags.from, "from", "", "fit the output of osu_latency, or a table of sizes and one-way times, in `FILE`")
	f.StringVar(&flags.out, "out", "hardware.yaml", "write the hardware to `FILE`; with --measured and only if given, the fitted config")
	f.StringVar(&flags.measured, "measured", "", "fit the config to the table in `FILE`, whose columns are config paths and metrics")
	f.StringArrayVar(&flags.fit, "fit", nil, "fit the number at `PATH`; repeatable")
	f.BoolVar(&flags.oneLine, "one-line", false, "fit one line to all sizes, even where ranges of sizes would fit much better")
	f.BoolVar(&flags.json, "json", false, "print the result as one JSON object")
	command.MarkFlagsMutuallyExclusive("listen", "peer", "from", "measured")
	command.MarkFlagsMutuallyExclusive("listen", "out")
	return command
}

func (a *app) calibrate(ctx context.Context, args []string, flags *calibrateFlags) error {
	switch {
	case flags.listen != "":
		return a.listen(ctx, append(args, flags.listen)[0], flags.duration) // the address may follow a space
	case (len(args) == 1) != (flags.measured != ""), flags.measured == "" && len(flags.fit)+len(flags.overrides()) > 0:
		return input.Errorf("to fit a config, give both CONFIG and --measured FILE; for sizes and times alone, --from FILE")
	case len(args) == 1:
		return a.fitConfig(ctx, args[0], flags)
	}
	if err := checkOwnFile(flags.out); err != nil {
		return err
	}
	var network *accuracy.Network
	var err error
	if flags.from != "" {
		network, err = accuracy.ReadNetwork(flags.from)
	} else {
		network, err = accuracy.MeasureNetwork(ctx, withPort(flags.peer))
	}
	if err != nil {
		return err
	}
	if !flags.oneLine {
		network.FindRanges()
	}
	network.WarnOfPoorFit()
	a.warn(network.Warnings)
	err = outdir.Replace(flags.out, outdir.Bytes([]byte(network.File())))
	if err == nil {
		a.logger.Info("wrote " + flags.out + "; name it under include, in a config that sets no network costs itself")
	}
	if flags.json {
		return errors.Join(err, printJSON(a, network))
	}
	return errors.Join(err, a.print(text.Network(network)))
}

func checkOwnFile(path string) error {
	if old, err := os.ReadFile(path); err == nil && len(old) > 0 && !strings.HasPrefix(string(old), accuracy.FileMark) {
		return input.AtLine(path, 0, "simsim calibrate did not write this file, and will not replace it; give another --out")
	}
	return checkFolderOf(path)
}

// withPort adds the default port, and takes a bare port to be on loopback.
func withPort(address string) string {
	machine, port, err := net.SplitHostPort(address)
	switch {
	case address == "":
		return ""
	case err != nil:
		return net.JoinHostPort(strings.Trim(address, "[]"), calibrationPort)
	case machine == "":
		return net.JoinHostPort("127.0.0.1", port)
	}
	return address
}

func (a *app) listen(ctx context.Context, address string, duration time.Duration) error {
	listener, err := net.Listen("tcp", withPort(address))
	if err != nil {
		return input.Errorf("--listen: %v", err)
	}
	defer listener.Close()
	if err := a.print(fmt.Sprintf("Listening on %s for %s. Measure with: simsim calibrate --peer %[1]s\n", listener.Addr(), duration)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, duration)
	defer cancel()
	err = live.Echo(ctx, listener, func(peer net.Addr, err error) {
		if err != nil {
			a.logger.Warn("a measurement broke off", "peer", peer, "cause", err)
		} else {
			a.logger.Info("a measurement is done", "peer", peer)
		}
	})
	if ctx.Err() != nil {
		return nil // both the time limit and Ctrl-C are its normal end
	}
	return err
}

func (a *app) fitConfig(ctx context.Context, path string, flags *calibrateFlags) error {
	save := flags.command.Flags().Changed("out")
	if err := checkOwnFile(flags.out); save && err != nil {
		return err
	}
	cfg, plugin, err := a.start(ctx, path, &flags.configFlags)
	if err != nil {
		return err
	}
	defer plugin.Close()
	fit, err := accuracy.FitConfig(ctx, plugin, cfg, flags.measured, flags.fit)
	if err != nil {
		return err
	}
	a.warn(fit.Warnings)
	if save {
		err = saveFit(flags.out, fit, cfg, plugin)
	}
	if flags.json {
		return errors.Join(err, printJSON(a, fit))
	}
	return errors.Join(err, a.print(text.Fit(fit)))
}

func saveFit(path string, fit *accuracy.Fit, cfg *config.Config, plugin *host.Plugin) error {
	fitted, err := fit.Apply(cfg, units.Round)
	if err != nil {
		return err
	}
	comment := fmt.Sprintf("%s. The error on the points left out of the fit was %.1f%%.", accuracy.FileMark, 100*fit.HoldoutError)
	content, err := configtext.YAML(fitted, plugin.Description().Parameters, filepath.Dir(path), comment)
	if err != nil {
		return err
	}
	return outdir.Replace(path, outdir.Bytes(content))
}
