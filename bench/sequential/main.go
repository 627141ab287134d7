// Command sequential is PHOLD in the sequential style, as a plugin for the benchmark.
package main

import "github.com/simsim-go/simsim/sdk"

type params struct {
	LPs        int `default:"1024" min:"1" help:"logical processes"`
	Population int `default:"1" min:"1" help:"messages that each LP starts with"`
}

type none = struct{}

func main() { sdk.Serve(sdk.Define("sequential", "PHOLD with a function for each LP", build)) }

func build(w *sdk.World[none], settings params) error {
	handled := make([]uint64, settings.LPs)
	hop := func(p *sdk.Process[none]) {
		r := p.Rand()
		for range settings.Population {
			p.SendAfter(1+r.ExpFloat64(), p.Self(), "hop", 0, none{})
		}
		for {
			p.Receive()
			handled[p.Self()]++
			p.SendAfter(1+r.ExpFloat64(), sdk.LP(r.IntN(settings.LPs)), "hop", 0, none{})
		}
	}
	w.AddMany("lp", settings.LPs, func(int) sdk.Handler[none] { return sdk.Sequential(hop) })
	w.Lookahead(1)
	return nil
}
