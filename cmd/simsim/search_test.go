package main

import (
	"testing"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host/config"
)

func TestShippedSearchesFindAnAnswer(t *testing.T) {
	eachShipped(t, "search", func(t *testing.T, cfg *config.Config) {
		answer, err := batch.Search(t.Context(), mustSet(t, cfg, "search.replications=1"), "", builtIn)
		if err != nil || !answer.Found {
			t.Fatalf("%+v, %v", answer, err)
		}
	})
}
