package view

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// palette is light enough to carry dark text.
var palette = []string{
	"#6ea8fe", "#fdab55", "#62c993", "#f48189", "#b394f0", "#56c7d6", "#e6ca4c", "#f09bd0", "#b99678", "#a4cf5c",
	"#8793d8", "#e2836a", "#3fae9f", "#c5dcff", "#ffdcb0", "#b9ebcf", "#fbc9cd", "#ddcffb", "#b5a642", "#8ea3b0",
}

const (
	plainNode = "#dfe3ea"
	plainEdge = "#a3abb8"
)

// colours gives each group of a view a colour.
type colours struct {
	groups []string // with "LP 2" before "LP 10"
	of     map[string]string
}

func newColours(v wire.View) colours {
	c := colours{of: map[string]string{}}
	for _, node := range v.Nodes {
		c.of[node.Group] = ""
	}
	for _, edge := range v.Edges {
		c.of[edge.Group] = ""
	}
	delete(c.of, "")
	c.groups = slices.SortedFunc(maps.Keys(c.of), func(a, b string) int {
		stemA, numberA := splitNumber(a)
		stemB, numberB := splitNumber(b)
		return cmp.Or(cmp.Compare(stemA, stemB), cmp.Compare(numberA, numberB), cmp.Compare(a, b))
	})
	byNumber := areNumbered(c.groups)
	for i, group := range c.groups {
		if byNumber {
			_, i = splitNumber(group)
		}
		c.of[group] = colourAt(i)
	}
	return c
}

// colours gives a new group the first that no earlier one has. When the palette is spent, it starts afresh.
func (f *Frames) colours(v wire.View) colours {
	c := newColours(v)
	taken := slices.Collect(maps.Values(f.colourOf))
	free := slices.DeleteFunc(slices.Clone(palette), func(colour string) bool { return slices.Contains(taken, colour) })
	added := slices.DeleteFunc(slices.Clone(c.groups), func(group string) bool { return f.colourOf[group] != "" })
	if len(taken) == 0 || len(added) > len(free) || (len(c.groups) > 0 && areNumbered(c.groups)) {
		f.colourOf = c.of
		return c
	}
	for i, group := range added {
		f.colourOf[group] = free[i]
	}
	c.of = f.colourOf
	return c
}

// colourAt goes on beyond the palette by golden angles of hue, so that no colour comes twice.
func colourAt(i int) string {
	if i < len(palette) {
		return palette[i]
	}
	return fmt.Sprintf("hsl(%.1f, 55%%, %d%%)", math.Mod(137.508*float64(i), 360), 58+10*(i%3))
}

// areNumbered reports whether groups differ by a small number alone. Such a
// group keeps its colour while others come and go.
func areNumbered(groups []string) bool {
	return !slices.ContainsFunc(groups, func(group string) bool {
		first, _ := splitNumber(groups[0])
		stem, number := splitNumber(group)
		return stem != first || number < 0 || number >= len(palette)
	})
}

// splitNumber cuts "LP 3" or "lp[3]" before its number, which is -1 if absent.
func splitNumber(group string) (stem string, number int) {
	bare := strings.TrimSuffix(group, "]")
	stem = strings.TrimRight(bare, "0123456789")
	number, err := strconv.Atoi(bare[len(stem):])
	if err != nil {
		return group, -1
	}
	return stem, number
}
