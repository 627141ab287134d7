package main

import (
	"context"
	_ "embed" // for the profile
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	root "github.com/simsim-go/simsim"
	"github.com/simsim-go/simsim/cmd/simsim/internal/scaffold"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/sdk/python"
)

func newCommand(a *app) *cobra.Command {
	languages := []string{"go", "python"}
	var clone, language string
	command := &cobra.Command{
		Use:   "new NAME",
		Short: "Start a plugin: write a folder with a working model, its tests and a config",
		Long: "Start a plugin: write the folder NAME, with a working model, its tests and a config with a sweep.\n\n" +
			"The folder gets a copy of the SDK, so it can be moved to another machine. With --sdk or " + scaffold.CloneVariable + ",\n" +
			"a Go plugin builds against that clone of SimSim instead.",
		Example:           "  simsim new quorum\n  simsim new quorum --lang python",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			name, err := scaffold.NameOf(args[0])
			if err != nil {
				return err
			}
			switch strings.ToLower(language) {
			case "go":
				return a.newGo(args[0], name, clone)
			case "python":
				return a.newPython(command.Context(), args[0], name, clone)
			}
			return input.Errorf("--lang: unknown language %s; %s", input.Quote(language), input.Choices(language, languages))
		},
	}
	command.Flags().StringVar(&clone, "sdk", "", "take the SDK from the clone of SimSim in `DIR`")
	command.Flags().StringVar(&language, "lang", "go", "the `LANGUAGE`: go or python")
	// Both flags exist.
	_ = command.MarkFlagDirname("sdk")
	_ = command.RegisterFlagCompletionFunc("lang", cobra.FixedCompletions(languages, cobra.ShellCompDirectiveNoFileComp))
	return command
}

// compilerProfile makes a new plugin as fast as the built-in ones, and lets its build
// use the libraries that were compiled for simsim.
//
//go:embed default.pgo
var compilerProfile []byte

func (a *app) newGo(dir, name, clone string) error {
	clone, err := scaffold.Clone(clone)
	if err != nil {
		return err
	}
	var project scaffold.Project
	if clone == "" {
		project, err = scaffold.GoWithCopy(name, root.SDKSources())
	} else {
		project, err = scaffold.GoWithClone(name, clone)
	}
	if err != nil {
		return err
	}
	project["default.pgo"] = compilerProfile
	return a.writeProject(project, dir, "main.go", "./"+name, "go build", "go test")
}

func (a *app) newPython(ctx context.Context, dir, name, clone string) error {
	var sdk fs.FS = python.Files
	if clone != "" {
		folder, err := scaffold.Clone(clone)
		if err != nil {
			return err
		}
		sdk = os.DirFS(filepath.Join(folder, "sdk", "python"))
	}
	steps := []string{"python3 -m unittest"}
	interpreter, ready := scaffold.Interpreter(ctx)
	if !ready {
		steps = append([]string{"python3 -m pip install grpcio protobuf"}, steps...)
	}
	project, err := scaffold.Python(name, interpreter, sdk)
	if err != nil {
		return err
	}
	return a.writeProject(project, dir, "model.py", "./model.py", steps...)
}

func (a *app) writeProject(project scaffold.Project, dir, source, executable string, steps ...string) error {
	if err := project.Write(dir); err != nil {
		return err
	}
	steps = append(steps, "simsim run config.yaml", "simsim check "+executable, "simsim debug config.yaml", "simsim sweep config.yaml --out results")
	return a.print(fmt.Sprintf("Wrote %s; the model is in %s. In that folder, run:\n\n  %s\n", dir, source, strings.Join(steps, "\n  ")))
}
