package sheets

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

func spaced(text string) string { return strings.Join(strings.Fields(text), " ") }

// readLoad starts a chart at a new name in the chart column, or at a row of type
// P. Rows of type C are comments, as in Mohamed's figure 28.
func (b *Book) readLoad(t *table) error {
	from, to, label, owner, kind := t.columns[0], t.columns[1], t.columns[2], t.columns[3], t.columns[7]
	charts, name := map[string]*chart.Chart{}, t.name
	for _, row := range t.Rows {
		switch strings.ToUpper(row.Cell(kind)) {
		case "C":
			continue
		case "P":
			name = cmp.Or(row.Cell(owner), row.Cell(label), name)
			continue
		case "", "I", "M":
			name = cmp.Or(row.Cell(owner), name)
		default:
			return t.Errorf(row, "unknown type %q; allowed: M or I (message), P (start of a chart), C (comment)", row.Cell(kind))
		}
		if len(row.Cells) == owner+1 && slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }) == owner {
			continue // a chart's name, above its messages
		}
		if row.Cell(to) == "" {
			return t.Errorf(row, "the message has no receiver")
		}
		c := charts[chart.Key(name)]
		if c == nil {
			c = &chart.Chart{Source: chart.Source{File: t.File}, Name: spaced(name), Body: &chart.Node{Line: row.Line}, Last: map[*chart.Node]bool{}}
			charts[chart.Key(name)], b.Charts = c, append(b.Charts, c)
		}
		message := &chart.Node{Kind: chart.Message, Line: row.Line, Label: spaced(row.Cell(label)), From: spaced(row.Cell(from)), To: spaced(row.Cell(to))}
		if err := t.describe(message, c, row); err != nil {
			return err
		}
		c.Body.Children = append(c.Body.Children, message)
	}
	return nil
}

func (t *table) describe(message *chart.Node, c *chart.Chart, row sdk.SheetRow) (err error) {
	class, size, service, last := t.columns[4], t.columns[5], t.columns[6], t.columns[8]
	message.Class = row.Cell(class)
	if number, err := t.Number(row, class); err == nil {
		message.Class = sdk.Format(number) // 1.0 is class 1
	}
	switch strings.ToLower(row.Cell(last)) {
	case "", "no", "false", "0":
	case "x", "yes", "true", "1":
		c.Last[message] = true
	default:
		return t.Errorf(row, "last must be yes, no or empty, not %q", row.Cell(last))
	}
	message.Size, err = t.amount(row, size)
	if err != nil {
		return err
	}
	message.Service, err = t.amount(row, service)
	return err
}

func (b *Book) readTraffic(t *table) error {
	for _, row := range t.Rows {
		rate, err := t.amount(row, t.columns[1])
		if err != nil {
			return err
		}
		if rate == nil || row.Cell(t.columns[0]) == "" {
			return t.Errorf(row, "a row of traffic needs a chart and a rate")
		}
		traffic := Traffic{Place: t.place(row), Chart: row.Cell(t.columns[0]), Rate: *rate}
		if text := row.Cell(t.columns[2]); text != "" {
			arrivals, err := dist.Parse(strings.ToLower(text))
			if err != nil {
				return t.Errorf(row, "%v", err)
			}
			if low, _ := arrivals.Range(); low < 0 || arrivals.Mean() <= 0 {
				return t.Errorf(row, "times between arrivals must not be negative, and their mean must be above 0")
			}
			traffic.Arrivals = &arrivals
		}
		b.Traffic = append(b.Traffic, traffic)
	}
	return nil
}

var (
	classHeading = sync.OnceValue(func() *regexp.Regexp { // costly, so not at the start
		return regexp.MustCompile(`(?i)^(?:(amount|rate)[\s_-]*(?:(?:class|cc)[\s_-]*)?|(?:class|cc|compl\.?)[\s_-]*)([\pL\pN].*)$`)
	})
	ratesTitle = regexp.MustCompile(`(?i)\brates?\b|capability|msg/s`)
	listMarks  = regexp.MustCompile(`\s*[,;\n]\s*`)
)

// classColumn is a column of amounts or rates for one class.
type classColumn struct {
	column int
	name   string
	isRate bool
}

func (t *table) classColumns() (classes []classColumn, err error) {
	for column, heading := range t.Heading.Cells {
		match := classHeading().FindStringSubmatch(spaced(heading))
		if match == nil {
			continue
		}
		name := match[2]
		if slices.ContainsFunc(classes, func(c classColumn) bool { return chart.Key(c.name) == chart.Key(name) }) {
			return nil, t.Errorf(t.Heading, "class %s has two columns; keep its amounts or its rates", name)
		}
		if match[1] == "" && slices.ContainsFunc(t.Title, func(r sdk.SheetRow) bool { return slices.ContainsFunc(r.Cells, ratesTitle.MatchString) }) {
			return nil, t.Errorf(t.Heading, "the title speaks of rates, so %q may hold rates or amounts; call it \"rate %s\" or \"amount %s\"", heading, name, name)
		}
		classes = append(classes, classColumn{column, name, strings.EqualFold(match[1], "rate")})
		t.columns = append(t.columns, column)
	}
	return classes, nil
}

func (b *Book) readResources(t *table) error {
	classes, err := t.classColumns()
	if err != nil {
		return err
	}
	for _, row := range t.Rows {
		r, err := t.resource(row)
		if err != nil {
			return err
		}
		for _, class := range classes {
			switch value, err := t.amount(row, class.column); {
			case err != nil:
				return err
			case value == nil:
			case !class.isRate:
				r.Classes = append(r.Classes, Class{Name: class.name, Amount: value})
			case *value == 0:
				return t.Errorf(row, "the rate of class %s must be above 0", class.name)
			default:
				r.Classes = append(r.Classes, Class{Name: class.name, Rate: value})
			}
		}
		if t.columns[2] >= 0 && r.Speed == 0 && len(r.Classes) > 0 {
			b.Warnings = append(b.Warnings, t.Errorf(row, "this row gives costs for %s, but no speed", r.Name).Error())
		}
		b.Resources = append(b.Resources, r)
	}
	return nil
}

func (t *table) resource(row sdk.SheetRow) (Resource, error) {
	r := Resource{Place: t.place(row), Name: spaced(row.Cell(t.columns[0])), Discipline: strings.ToLower(row.Cell(t.columns[4]))}
	if r.Name == "" {
		return r, t.Errorf(row, "the resource has no name")
	}
	r.Entities = slices.DeleteFunc(listMarks.Split(row.Cell(t.columns[1]), -1), func(name string) bool { return name == "" })
	switch speed, err := t.amount(row, t.columns[2]); {
	case err != nil:
		return r, err
	case speed != nil && *speed < 1e-300:
		return r, t.Errorf(row, "the speed must be above 0")
	case speed != nil:
		r.Speed = *speed
	}
	switch servers, err := t.amount(row, t.columns[3]); {
	case err != nil:
		return r, err
	case servers != nil && (*servers < 1 || *servers > 1e6 || *servers != math.Trunc(*servers)):
		return r, t.Errorf(row, "servers must be a whole number from 1 to 1,000,000")
	case servers != nil:
		r.Servers = int(*servers)
	}
	return r, nil
}
