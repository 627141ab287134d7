package check

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// judgeDescription finds what the host lets through, but users would trip over.
func judgeDescription(d wire.Description, metrics []wire.Metric) (string, error) {
	var faults []error
	if d.Name == "" {
		faults = append(faults, errors.New("the plugin has no name"))
	}
	var parameters int
	var unexplained []string
	walk(d.Parameters, "model", func(s *schema.Schema, path string) {
		if strings.ContainsAny(s.Key, ".[]= ") {
			faults = append(faults, fmt.Errorf("%s: --set and sweeps cannot reach a key with a dot, bracket, = or space", path))
		}
		if admitsNothing(s) {
			faults = append(faults, fmt.Errorf("%s: no value is %s", path, s.Allowed()))
		}
		if s.Required && s.Default != "" {
			faults = append(faults, fmt.Errorf("%s: it is required, so its default is never used", path))
		}
		if s.Key != "" && s.Type != schema.Object {
			parameters++
			if s.Help == "" {
				unexplained = append(unexplained, path)
			}
		}
	})
	seen := map[string]bool{}
	for _, metric := range metrics {
		if metric.Name == "" || seen[metric.Name] {
			faults = append(faults, fmt.Errorf("each metric needs a name of its own, and %q is not", metric.Name))
		}
		seen[metric.Name] = true
	}
	summary := fmt.Sprintf("%d parameters, %d metrics", parameters, len(metrics))
	if unexplained != nil {
		summary += "; no help for " + strings.Join(unexplained, ", ")
	}
	return summary, errors.Join(faults...)
}

func walk(s *schema.Schema, path string, visit func(*schema.Schema, string)) {
	for _, field := range s.Fields {
		visit(field, input.Join(path, field.Key))
		walk(field, input.Join(path, field.Key), visit)
	}
	if s.Item != nil {
		visit(s.Item, path+"[]")
		walk(s.Item, path+"[]", visit)
	}
}

// admitsNothing tries the least value that the lower bounds allow.
func admitsNothing(s *schema.Schema) bool {
	least := -math.MaxFloat64
	if s.Min != nil {
		least = *s.Min
	}
	if s.Above != nil {
		least = max(least, math.Nextafter(*s.Above, math.Inf(1)))
	}
	if s.Type == schema.Integer {
		least = math.Ceil(least)
	}
	return !s.Admits(least)
}
