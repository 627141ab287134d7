// Package advice answers whether a sequential simulator would gain from running in
// parallel, and how to split it. It replays a trace through the sync plugin, once
// for each engine and number of LPs, and reads only that plugin's results.
package advice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/configs"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// Request is the question about the trace in File.
type Request struct {
	File string
	// Engines are names of shipped engines, or files; if there are none, the trace's format decides.
	Engines []string
	LPs     []int
	// Settings are as for --set.
	Settings []string
	Host     host.Options
}

// Advice is the answer, with the fields of simsim advise --json.
type Advice struct {
	Trace    Trace     `json:"trace"`
	Options  []*Option `json:"options"`
	Best     *Option   `json:"best"`
	Parallel bool      `json:"parallel"`
	Verdict  string    `json:"verdict"`
	// Help is what would help most.
	Help     string   `json:"help"`
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings,omitempty"`

	parameters *schema.Schema
}

// Trace is what the trace holds.
type Trace struct {
	File     string `json:"file"`
	Format   string `json:"format"`
	Events   int    `json:"events"`
	Entities int    `json:"entities"`
	// SequentialTime is in seconds, and 0 if neither the trace nor the user gives it.
	SequentialTime float64 `json:"sequential_time,omitempty"`
}

// Option is the prediction for one engine on one number of LPs.
type Option struct {
	Engine string `json:"engine"`
	LPs    int    `json:"lps"`
	// Error says why there is no prediction.
	Error   string  `json:"error,omitempty"`
	Speedup float64 `json:"speedup"`
	// Checked says that the engine has a known error, from which Low and High come.
	Checked bool    `json:"checked"`
	Low     float64 `json:"speedup_low,omitempty"`
	High    float64 `json:"speedup_high,omitempty"`
	Shares  Shares  `json:"shares"`
	// UsedLPs have an entity. Imbalance is the busiest LP's work over the mean.
	UsedLPs   int     `json:"used_lps"`
	Imbalance float64 `json:"imbalance"`
	// Crossing is the event messages between LPs for each committed event.
	Crossing float64 `json:"crossing"`
	// Cut is the link that sets the lookahead, or nil if none is cut.
	Cut *Link `json:"lookahead,omitempty"`
	// Replayed is the share of the trace's events on which the prediction rests.
	Replayed  float64     `json:"replayed"`
	Help      string      `json:"help"`
	Partition []Placement `json:"partition"`
	Files     []string    `json:"files,omitempty"`

	config   *config.Config
	protocol string
	result   *host.Result
}

// Shares say where the LPs' time goes. They sum to 1.
type Shares struct {
	Work      float64 `json:"work"`
	Overhead  float64 `json:"overhead"`
	Imbalance float64 `json:"imbalance"`
	Waiting   float64 `json:"waiting"`
	Messages  float64 `json:"messages"`
	Rollbacks float64 `json:"rollbacks"`
}

// Link is a link between entities, with its delay in model time.
type Link struct {
	From  string  `json:"from"`
	To    string  `json:"to"`
	Delay float64 `json:"delay"`
}

// Placement is an entity's LP.
type Placement struct {
	Entity string `json:"entity"`
	LP     int    `json:"lp"`
}

// Engines lists the shipped engines.
func Engines() (names []string) {
	for _, name := range configs.Names() {
		if path.Dir(name) == "engines" {
			names = append(names, strings.TrimSuffix(path.Base(name), ".yaml"))
		}
	}
	return names
}

type engine struct {
	name   string
	config *config.Config
}

func loadEngine(name string) (engine, error) {
	if shipped := strings.ToLower(name); slices.Contains(Engines(), shipped) {
		file := "engines/" + shipped + ".yaml"
		text, _ := configs.Read(file) // it has just been listed
		cfg, err := config.Parse("configs/"+file, text)
		return engine{shipped, cfg}, err
	}
	if _, err := os.Stat(name); err != nil && filepath.Ext(name) == "" {
		return engine{}, input.Errorf("unknown engine %s; %s, or give a config's file", input.Quote(name), input.Choices(name, Engines()))
	}
	cfg, err := config.Load(name)
	if err != nil {
		return engine{}, err
	}
	plugin, err := cfg.Plugin()
	if err == nil && plugin.Name != "sync" {
		err = input.AtLine(name, 0, "an engine is a config of the sync plugin, and this one's plugin is %s", plugin.Name)
	}
	return engine{strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), cfg}, err
}

func loadEngines(names []string) (engines []engine, err error) {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		e, err := loadEngine(name)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(engines, func(other engine) bool { return strings.EqualFold(other.name, e.name) }) {
			return nil, input.Errorf("two engines are named %s; rename the file", input.Quote(e.name))
		}
		engines = append(engines, e)
	}
	return engines, nil
}

// tool is the simulator that a trace or a protocol belongs to, or "".
func tool(name string) string {
	name = strings.ToLower(strings.ReplaceAll(name, "-", ""))
	for _, tool := range []string{"ns3", "omnet", "ross"} {
		if strings.HasPrefix(name, tool) {
			return tool
		}
	}
	return ""
}

// checkSettings refuses those that advice makes itself.
func checkSettings(settings []string) error {
	instead := map[string]string{
		"model.lps":         "give --lps",
		"model.trace.file":  "give the trace as the argument",
		"model.application": "it is always trace",
		"stop.events":       "set model.end_time to replay a part of the trace",
	}
	for _, setting := range settings {
		path, _, _ := strings.Cut(setting, "=")
		if hint, reserved := instead[strings.ToLower(strings.TrimSpace(path))]; reserved {
			return input.Errorf("--set: simsim advise sets %s itself; %s", path, hint)
		}
	}
	return nil
}

type advisor struct {
	Request
	Advice
	plugin *host.Plugin
}

// Advise predicts every option, and judges them.
func Advise(ctx context.Context, r Request) (*Advice, error) {
	if err := checkSettings(r.Settings); err != nil {
		return nil, err
	}
	if info, err := os.Stat(r.File); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		return nil, input.AtLine(r.File, 0, "this is a pipe, and the trace is read once for each option; save it as a file")
	}
	engines, err := loadEngines(r.Engines)
	if err != nil {
		return nil, err
	}
	plugin, err := host.StartNamed(ctx, "sync", r.Host)
	if err != nil {
		return nil, err
	}
	defer plugin.Close()
	a := &advisor{Request: r, plugin: plugin}
	a.parameters = plugin.Description().Parameters
	if err := a.readTrace(ctx); err != nil {
		return nil, err
	}
	if engines == nil {
		own := cmp.Or(tool(a.Trace.Format), "ross")
		engines, err = loadEngines(slices.DeleteFunc(Engines(), func(name string) bool { return tool(name) != own }))
		if err != nil {
			return nil, err
		}
	}
	var refusal error
	for _, e := range engines {
		for _, lps := range slices.Compact(slices.Sorted(slices.Values(r.LPs))) {
			option, err := a.predict(ctx, e, lps)
			if ctx.Err() != nil || plugin.Broken() {
				return nil, errors.Join(ctx.Err(), err)
			}
			if err != nil {
				option.Error, refusal = err.Error(), cmp.Or(refusal, err)
			}
			a.Options = append(a.Options, option)
		}
	}
	if len(a.predicted()) == 0 {
		return nil, refusal
	}
	a.judge()
	return &a.Advice, nil
}

// predicted are the options that have a prediction.
func (a *Advice) predicted() []*Option {
	return slices.DeleteFunc(slices.Clone(a.Options), func(o *Option) bool { return o.Error != "" })
}

// withFile sets a path to a file's name, which YAML must not interpret.
func withFile(cfg *config.Config, path, file string) (*config.Config, error) {
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	return cfg.WithNode(path, &tree.Node{Kind: tree.String, Text: file, Pos: tree.Pos{File: "simsim advise", Line: tree.NoLines, Dir: dir}})
}

func (a *advisor) configure(e engine, lps int, settings []string) (*config.Config, error) {
	cfg, err := withFile(e.config, "model.trace.file", a.File)
	if err != nil {
		return nil, err
	}
	return cfg.WithAll(slices.Concat([]string{"model.application=trace", "model.partition=auto"}, settings, []string{"model.lps=" + strconv.Itoa(lps)})...)
}

// readTrace has the plugin read the trace, and stops it at once. The user's settings
// stay out, since they need not suit a single LP.
func (a *advisor) readTrace(ctx context.Context) error {
	e, err := loadEngine(Engines()[0])
	if err != nil {
		return err
	}
	cfg, err := a.configure(e, 1, []string{"stop.events=1"})
	if err != nil {
		return err
	}
	result, err := a.plugin.Run(ctx, cfg)
	if err != nil {
		return err
	}
	a.Trace.File = a.File
	a.Trace.read(result)
	return nil
}

// read takes what a run says of its trace. The sequential time depends on that run's config.
func (t *Trace) read(r *host.Result) {
	for _, row := range table(r, "Trace") {
		*t = Trace{File: t.File, Format: row[0], Events: int(number(row[1])), Entities: int(number(row[2])), SequentialTime: number(row[3])}
	}
}

func table(r *host.Result, title string) [][]string {
	for _, t := range r.Tables {
		if t.Title == title {
			return t.Rows
		}
	}
	return nil
}

// number reads one that the plugin wrote, or 0 for an empty cell.
func number(cell string) float64 {
	x, _ := strconv.ParseFloat(cell, 64)
	return x
}

func (a *advisor) predict(ctx context.Context, e engine, lps int) (*Option, error) {
	o := &Option{Engine: e.name, LPs: lps}
	// A few idle LPs show that more are no use. Thousands would only take long to simulate.
	const fewLPs = 8
	if lps > max(fewLPs, a.Trace.Entities) {
		return o, input.Errorf("%d LPs are more than the trace has entities, which is %d", lps, a.Trace.Entities)
	}
	var err error
	o.config, err = a.configure(e, lps, a.Settings)
	if err != nil {
		return o, err
	}
	// With a tiny lookahead, null messages outnumber the events without bound. The
	// start of the trace then tells as much as the whole.
	const spareSteps, stepsForEachEvent = 10_000_000, 10
	cfg, err := o.config.WithAll("model.list_partition=true", fmt.Sprint("stop.events=", spareSteps+stepsForEachEvent*a.Trace.Events))
	if err != nil {
		return o, err
	}
	o.result, err = a.plugin.Run(ctx, cfg)
	if err != nil {
		return o, err
	}
	if protocol, given := cfg.Root().Find("model.protocol"); given {
		o.protocol = strings.ToLower(protocol.Text)
	}
	if m := o.result.Metrics; m["committed"] >= float64(a.Trace.Events) && m["share.work"] == 0 {
		return o, input.AtLine(a.File, 0, "its events cost nothing; give the sequential run's time with --total-time")
	}
	o.read(a.Trace)
	for _, warning := range o.result.Warnings {
		// The option's own fields say these two.
		said := o.isCutShort() && strings.Contains(warning, "has not reached its end") || strings.HasSuffix(warning, "LPs have an entity")
		if !said && !slices.Contains(a.Warnings, warning) {
			a.Warnings = append(a.Warnings, warning)
		}
	}
	return o, nil
}

// isCutShort reports whether the replay ran into its limit of steps.
func (o *Option) isCutShort() bool { return o.result.StopReason == "events" }

func (o *Option) read(trace Trace) {
	m := o.result.Metrics
	o.Speedup = m["speedup"]
	o.Low = m["speedup.low"]
	o.High = m["speedup.high"]
	o.Checked = o.High > 0
	o.Shares = Shares{m["share.work"], m["share.overhead"], m["share.imbalance"], m["share.waiting"], m["share.messages"], m["share.rollbacks"]}
	o.Imbalance, o.Crossing = m["imbalance"], m["messages.event"]/max(1, m["committed"])
	o.Replayed = m["committed"] / float64(trace.Events)
	if rows := table(o.result, "Shortest links between LPs"); len(rows) > 0 {
		o.Cut = &Link{From: rows[0][0], To: rows[0][1], Delay: number(rows[0][2])}
	}
	used := map[int]bool{}
	for _, row := range table(o.result, "Partition") {
		lp := int(number(row[1]))
		o.Partition, used[lp] = append(o.Partition, Placement{row[0], lp}), true
	}
	o.UsedLPs = len(used)
}
