package main

import "github.com/simsim-go/simsim/batch"

func init() {
	for _, section := range batch.Schemas() {
		documentedSchemas[section.Key] = section
	}
}
