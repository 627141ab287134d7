package agents_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/agents"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// script is an agent made of two functions, either of which may be nil.
type script struct {
	start  func(p *agents.Platform)
	handle func(p *agents.Platform, m agents.Message)
}

func (s script) Start(p *agents.Platform) {
	if s.start != nil {
		s.start(p)
	}
}

func (s script) Handle(p *agents.Platform, m agents.Message) {
	if s.handle != nil {
		s.handle(p, m)
	}
}

// once makes one request, at time 100.
const once = "model: {servers: 1, arrival: {interval: 100}, analysis: {horizon: 199}}"

func try(setup func(*agents.Application), config string, settings ...string) (*sdktest.Result, error) {
	return sdktest.Try(agents.Define("own", "", func(app *agents.Application, _ agents.Params) error {
		setup(app)
		return nil
	}), config, settings...)
}

func TestAgentsActInOrder(t *testing.T) {
	for _, concatenate := range []bool{false, true} {
		var log []string
		note := func(p *agents.Platform, what any) {
			log = append(log, fmt.Sprint(p.Now(), " ", p.Name(p.Here()), " ", what))
		}
		child := script{start: func(p *agents.Platform) { note(p, p.Read("key")) }, handle: func(p *agents.Platform, m agents.Message) {
			note(p, m.Subject)
			p.Send(m.From, "too late", nil)
			p.Die()
		}}
		parent := script{start: func(p *agents.Platform) {
			if note(p, p.Read("key")); p.Here() != agents.Home {
				p.Die()
				return
			}
			p.Send(p.Self(), "never read", nil)
			p.Consume(2)
			p.Write("key", "written")
			p.Send(p.Create(child), "hello", nil)
			p.Go(1)
		}}
		gateway := script{handle: func(p *agents.Platform, m agents.Message) {
			note(p, m.Subject)
			p.Consume(3)
			p.Create(parent)
		}}
		r, err := try(func(app *agents.Application) { app.Gateway = gateway }, once, fmt.Sprint("model.concatenate=", concatenate))
		if err != nil {
			t.Fatal(err)
		}
		want := []string{"100 home request", "103 home <nil>", "105 home written", "105 home hello", "106 server1 <nil>"}
		if !slices.Equal(log, want) {
			t.Errorf("got %q, want %q", log, want)
		}
		if m := r.Metrics; m["rtt.count"] != 1 || m["rtt.mean"] != 3 || m["messages.lost"] != 2 || len(r.Warnings) != 1 {
			t.Errorf("%v %v", m, r.Warnings)
		}
	}
}

func TestMistakesInAgentCodeEndTheRun(t *testing.T) {
	again := func(p *agents.Platform) { p.Send(p.Self(), "again", nil) }
	for want, code := range map[string]script{
		"agent 1: it acts after Go or Die": {start: func(p *agents.Platform) { p.Go(1); p.Consume(1) }},
		"there is no server 2":             {start: func(p *agents.Platform) { p.Go(2) }},
		"must not be negative":             {start: func(p *agents.Platform) { p.Consume(-1) }},
		"it uses class 0":                  {start: func(p *agents.Platform) { p.Use(0) }},
		"limits.":                          {again, func(p *agents.Platform, _ agents.Message) { again(p) }},
	} {
		_, err := try(func(app *agents.Application) { app.Mobile = func() agents.Agent { return code } }, once, "model.concatenate=true", "limits.instant=100")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for want, gateway := range map[string]script{
		"only a mobile agent":     {start: func(p *agents.Platform) { p.Go(1) }},
		"created no mobile agent": {},
	} {
		if _, err := try(func(app *agents.Application) { app.Gateway = gateway }, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
