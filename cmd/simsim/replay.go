package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/viz/runpage"
)

// replay finds what a run at full speed does not keep: the path of one request, and the timelines.
func replay(ctx context.Context, cfg *config.Config, options host.Options, request *requestChoice, timelines bool, page *runpage.Run) error {
	options.Logger, options.Progress = nil, nil // the run has logged all this once
	session, err := debugger.Open(ctx, cfg, debugger.Options{Host: options})
	if err != nil {
		return err
	}
	defer session.Close()
	detail := inspect.Window{Follow: true, Fit: true}
	if request != nil {
		page.Path, err = request.path(ctx, session, page.Result.Events)
		if err != nil {
			return err
		}
		stretch := page.Path.Request
		detail = inspect.Window{From: stretch.Start - 0.05*stretch.Duration, To: stretch.Start + 1.05*stretch.Duration, AllCauses: true}
	}
	if !timelines {
		return nil
	}
	if request == nil {
		err = session.RecordTo(ctx, page.Result.Events)
	} else {
		err = session.RecallHistory(ctx)
	}
	if err == nil {
		page.Detail, err = inspect.Chart.Call(session, detail)
	}
	if err == nil {
		err = session.RecordTo(ctx, page.Result.Events)
	}
	if err == nil {
		page.Whole, err = inspect.Chart.Call(session, inspect.Window{To: page.Result.Makespan})
	}
	if page.Whole.Heat != nil {
		page.Whole.Arrows = nil // the last few causes would be a blot at its end
	}
	return err
}

func makeRunFolder(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, "manifest.json")); err == nil {
		return input.AtLine(dir, 0, "this is a sweep's folder; give run --out another")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return input.AtLine(dir, 0, "cannot make this folder: %v", err)
	}
	return nil
}

// saveRun writes the page, and beside it what --json prints.
func (a *app) saveRun(dir string, page runpage.Run, report runReport) error {
	data, err := json.MarshalIndent(report, "", "  ")
	if err == nil {
		err = outdir.Replace(filepath.Join(dir, "result.json"), outdir.Bytes(append(data, '\n')))
	}
	path := filepath.Join(dir, "report.html")
	if err == nil {
		err = outdir.Replace(path, page.Write)
	}
	if err == nil {
		a.logger.Info("wrote " + path)
	}
	return err
}
