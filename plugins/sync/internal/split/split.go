// Package split decides which LP gets which entity: by a user's table, or by
// partitioning the graph of a sequential run.
package split

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/plugins/sync/internal/traces"
	"github.com/simsim-go/simsim/plugins/sync/pdes"
	"github.com/simsim-go/simsim/sdk"
)

var tableColumns = []string{"entity|node|module|name|entity id", "lp|rank|partition|part|system id|partition id|pe"}

// ReadTable reads a table that gives each entity its LP. A table may name more
// entities than a short trace has; those bring a warning.
func ReadTable(path string, shape pdes.Shape, lps int) (owners []int32, warnings []string, err error) {
	sheet, err := sdk.ReadSheet(path)
	if err != nil {
		return nil, nil, err
	}
	at, err := sheet.Header(tableColumns)
	if err != nil {
		return nil, nil, err
	}
	find := finder(shape)
	owners = make([]int32, shape.Entities)
	lines := make([]int, shape.Entities)
	var unknown []sdk.SheetRow
	for _, row := range sheet.Rows {
		name := traces.Name(row, at[0])
		lp, err := sheet.Number(row, at[1])
		if err != nil {
			return nil, nil, err
		}
		entity, known := find(name)
		switch {
		case lp != math.Trunc(lp) || lp < 0 || lp >= float64(lps):
			return nil, nil, sheet.Errorf(row, "the LP is %g, but with lps: %d it must be a whole number from 0 to %d", lp, lps, lps-1)
		case !known:
			unknown = append(unknown, row)
		case lines[entity] > 0 && owners[entity] != int32(lp):
			return nil, nil, sheet.Errorf(row, "%.60q has another LP on line %d", name, lines[entity])
		default:
			owners[entity], lines[entity] = int32(lp), row.Line
		}
	}
	var surplus string
	if unknown != nil {
		surplus = fmt.Sprintf("%d rows name no entity of the model, the first being %.60q on line %d", len(unknown), unknown[0].Cell(at[0]), unknown[0].Line)
		warnings = []string{path + ": " + surplus}
		surplus = "; " + surplus
	}
	if missing := slices.Index(lines, 0); missing >= 0 {
		return nil, nil, sdk.InvalidFile(path, 0, "no row gives the LP of %.60q%s", shape.Name(missing), surplus)
	}
	return owners, warnings, nil
}

// finder looks an entity up by its name, or else regardless of letter case and of
// a leading "node", which one ns-3 trace has and another has not.
func finder(shape pdes.Shape) func(name string) (int, bool) {
	loosely := func(name string) string { return strings.TrimPrefix(strings.ToLower(name), "node") }
	if shape.Names == nil {
		return func(name string) (int, bool) {
			entity, err := strconv.Atoi(name)
			return entity, err == nil && entity >= 0 && entity < shape.Entities
		}
	}
	const ambiguous = -1
	exact, loose := make(map[string]int, shape.Entities), make(map[string]int, shape.Entities)
	for entity, name := range shape.Names {
		exact[name] = entity
		if _, taken := loose[loosely(name)]; taken {
			entity = ambiguous
		}
		loose[loosely(name)] = entity
	}
	return func(name string) (int, bool) {
		if entity, known := exact[name]; known {
			return entity, true
		}
		// SimSim puts an apostrophe before a name that a spreadsheet would take for a formula.
		entity, known := loose[loosely(strings.TrimPrefix(name, "'"))]
		return entity, known && entity != ambiguous
	}
}
