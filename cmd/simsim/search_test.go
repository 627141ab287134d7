package main

import (
	"testing"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// The runs are cut short, so the answer is not the whole search's.
func TestShippedSearchesRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	eachShipped(t, "search", func(t *testing.T, cfg *config.Config) {
		answer, err := batch.Search(t.Context(), mustSet(t, cfg, "search.replications=1", "stop.events=100000"), "", builtIn)
		if err != nil || answer.Runs == 0 || answer.Summary == "" {
			t.Fatalf("%+v, %v", answer, err)
		}
	})
}
