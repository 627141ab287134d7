package msc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/sheets"
	"github.com/simsim-go/simsim/sdk"
)

// entity is a lifeline, the same in all charts that name it.
type entity struct {
	chart.Entity
	resource *resource
}

func (e *entity) isCalled(p pattern) bool {
	return p.fits(chart.Key(e.Name)) || (e.Label != "" && p.fits(chart.Key(e.Label)))
}

// resource is a processor that the model asks for.
type resource struct {
	sdk.Processor
	// classes holds a table's costs, by chart.Key.
	classes map[string]sheets.Class
	// speed is the table's, at which its rates hold; 0 if it gives none.
	speed float64
}

var disciplines = []string{string(sdk.FIFO), string(sdk.RoundRobin), string(sdk.Sharing), string(sdk.Priority), string(sdk.Delay)}

// addEntities numbers the lifelines, those of the charts in use first.
func (m *model) addEntities() {
	numbers := map[string]int{}
	number := func(e chart.Entity) int {
		key := chart.Key(e.Name)
		if _, known := numbers[key]; !known {
			numbers[key], m.entities = len(m.entities), append(m.entities, &entity{Entity: e})
		}
		known := m.entities[numbers[key]]
		known.Label = cmp.Or(known.Label, e.Label)
		if e.Label != "" && chart.Key(e.Label) != chart.Key(known.Label) {
			m.warnings = append(m.warnings, fmt.Sprintf("%q and %q are taken as one entity, since both are named %s", known.Label, e.Label, e.Name))
		}
		return numbers[key]
	}
	for _, c := range m.named {
		for _, e := range c.Entities {
			number(e)
		}
		c.Body.Walk(func(n *chart.Node) {
			if n.Kind == chart.Message || n.Kind == chart.Ordering {
				n.Sender = number(chart.Entity{Name: cmp.Or(n.From, n.To)})
				n.Receiver = number(chart.Entity{Name: n.To})
			}
		})
	}
}

// addResources maps each entity onto the first resource that claims it: the
// config's, the tables', one of the entity's name, or a new one.
func (m *model) addResources(table []sheets.Resource) error {
	m.addEntities()
	byName := map[string]*resource{}
	called := func(name string) *resource {
		key := chart.Key(name)
		if byName[key] == nil {
			byName[key] = &resource{Processor: sdk.Processor{Name: name}, classes: map[string]sheets.Class{}}
		}
		return byName[key]
	}
	for _, row := range table {
		if err := called(row.Name).take(row); err != nil {
			return err
		}
	}
	for i, spec := range m.Resources {
		path, known := fmt.Sprintf("resources[%d]", i), byName[chart.Key(spec.Name)] != nil
		r := called(spec.Name)
		r.override(spec)
		if spec.Entities == nil && !known && !m.claim(r, spec.Name) {
			return sdk.Unknown(path+".name", "entity", spec.Name, m.entityNames())
		}
		for j, name := range spec.Entities {
			if !m.claim(r, name) {
				return sdk.Unknown(fmt.Sprintf("%s.entities[%d]", path, j), "entity", name, m.entityNames())
			}
		}
	}
	for _, row := range table {
		for _, name := range row.Entities {
			m.claim(called(row.Name), name) // a table may serve more charts than these
		}
	}
	var unclaimed []string
	declared := map[*resource]bool{}
	for _, e := range m.entities {
		e.resource = cmp.Or(e.resource, byName[chart.Key(e.Name)], byName[chart.Key(e.Label)])
		if e.resource == nil {
			e.resource, unclaimed = called(e.Name), append(unclaimed, e.Name)
		}
		if !declared[e.resource] {
			declared[e.resource], m.resources = true, append(m.resources, e.resource)
		}
	}
	if len(table) > 0 && len(unclaimed) > 0 {
		m.warnings = append(m.warnings, "no resource claims "+listed(unclaimed)+", so each has one of its own")
	}
	return nil
}

// claim reports whether any entity has that name.
func (m *model) claim(r *resource, name string) (found bool) {
	wanted := newPattern(name)
	for _, e := range m.entities {
		if e.isCalled(wanted) {
			e.resource, found = cmp.Or(e.resource, r), true
		}
	}
	return found
}

func (m *model) entityNames() (names []string) {
	for _, e := range m.entities {
		names = append(names, e.Name)
	}
	return names
}

// take adds a row to what earlier rows have said of the resource.
func (r *resource) take(row sheets.Resource) error {
	discipline := sdk.Discipline(strings.NewReplacer("fcfs", "fifo", " ", "_", "-", "_").Replace(row.Discipline))
	if discipline != "" && !slices.Contains(disciplines, string(discipline)) {
		return row.Blame("unknown discipline %q; allowed: %s", row.Discipline, strings.Join(disciplines, ", "))
	}
	agreed := merge(&r.speed, row.Speed) && merge(&r.Cores, row.Servers) && merge(&r.Discipline, discipline)
	for _, class := range row.Classes {
		earlier, known := r.classes[chart.Key(class.Name)]
		r.classes[chart.Key(class.Name)] = class
		agreed = agreed && (!known || r.work(earlier) == r.work(class))
	}
	if !agreed {
		return row.Blame("an earlier row gives %s other values", r.Name)
	}
	if r.speed > 0 {
		r.Factor = 1 / r.speed
	}
	return nil
}

// merge sets a value that is still zero, and reports whether the two agree.
func merge[T comparable](value *T, other T) bool {
	*value = cmp.Or(*value, other)
	return cmp.Or(other, *value) == *value
}

// work is the mean for a class.
func (r *resource) work(class sheets.Class) float64 {
	if class.Amount != nil {
		return *class.Amount
	}
	return cmp.Or(r.speed, 1) / *class.Rate
}

func (r *resource) override(spec resourceSpec) {
	if spec.Speed != nil {
		r.Factor = 1 / *spec.Speed
	}
	if spec.Servers != nil {
		r.Cores = *spec.Servers
	}
	if spec.Discipline != nil {
		r.Discipline = sdk.Discipline(*spec.Discipline)
	}
}
