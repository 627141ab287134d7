// Package notation reads sequence charts in ITU Z.120 text, mscgen, PlantUML and
// Mermaid. It skips what is only drawn, warns where it has to guess a meaning, and
// refuses what would change the timing but has none in the model.
package notation

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// MaxBytes is the size limit of a chart's text.
const MaxBytes = 16 << 20

var notations = []struct {
	mark func() *regexp.Regexp
	read func(chart.Source, string) ([]*chart.Chart, error)
}{
	{lazyRegexp(`(?im)^[ \t]*@startuml`), readPlantUML},
	{lazyRegexp(`(?im)^[ \t]*sequenceDiagram\b`), readMermaid},
	{lazyRegexp(`(?im)^[ \t]*(msc|xu)\s*\{`), readMscgen},
	{lazyRegexp(`(?im)(^|;|\*/)[ \t]*msc(document)?\s+[^\s:<=>-]`), readZ120},
	{lazyRegexp(`->|<-`), readPlantUML},
}

// Read returns the one or more charts of a text, whose notation it tells by content.
// Of several, one that cannot be read has a Fault.
func Read(source chart.Source, text string) ([]*chart.Chart, error) {
	if len(text) > MaxBytes {
		return nil, source.Errorf(0, "a chart's text may have %d MiB at most", MaxBytes>>20)
	}
	text = strings.ReplaceAll(text, "\u00a0", " ") // as pasted from a web page
	for _, notation := range notations {
		if notation.mark().MatchString(text) {
			charts, err := notation.read(source, text)
			if err == nil && len(charts) == 0 {
				break
			}
			if len(charts) == 1 && charts[0].Fault != nil {
				return nil, charts[0].Fault
			}
			return charts, err
		}
	}
	return nil, source.Errorf(0, "this is no sequence chart: expected msc NAME; (Z.120), msc { (mscgen), @startuml (PlantUML) or sequenceDiagram (Mermaid)")
}

func unsupported(source chart.Source, line int, construct string) error {
	return source.Errorf(line, "%s would change the timing, and is not supported", construct)
}

func unreadable(source chart.Source, line int, notation, text string) error {
	if runes := []rune(text); len(runes) > 60 {
		text = string(runes[:60]) + "…"
	}
	return source.Errorf(line, "cannot read %q as %s", text, notation)
}

func words(list string) []string { return strings.Fields(list) }

var lineBreaks = lazyRegexp(`(?i)\\n|<br\s*/?>`)

// tidy puts a label on one line.
func tidy(label string) string {
	return strings.Join(strings.Fields(lineBreaks().ReplaceAllString(label, " ")), " ")
}

// keyword splits off a line's first word, in lower case.
func keyword(line string) (word, rest string) {
	end := strings.IndexAny(line+" ", " \t:")
	return strings.ToLower(line[:end]), strings.TrimSpace(line[end:])
}

var (
	percentage  = lazyRegexp(`(?:^|[(\[])\s*(\d+(?:\.\d+)?)\s*%\s*(?:$|[)\]])`)
	probability = lazyRegexp(`(?i)\bp\s*=\s*(0?\.\d+)`)
	rounds      = lazyRegexp(`(?i)^[(\[]?\s*(\d{1,9})(?:\s*(?:\.\.|,|-|to)\s*(\d{1,9}))?\s*(?:times|x|×|iterations|rounds)?\s*[)\]]?$`)
)

// weightIn reads "90%", "hit (90%)" or "hit, p=0.9", but not "load > 90%".
func weightIn(label string) *float64 {
	if match := percentage().FindStringSubmatch(label); match != nil {
		if value, err := strconv.ParseFloat(match[1], 64); err == nil {
			return new(value / 100)
		}
	}
	if match := probability().FindStringSubmatch(label); match != nil {
		if value, err := strconv.ParseFloat(match[1], 64); err == nil {
			return &value
		}
	}
	return nil
}

// countIn reads "3", "3 times" or "1..5", but not "every 5 minutes".
func countIn(label string) *chart.Count {
	match := rounds().FindStringSubmatch(label)
	if match == nil {
		return nil
	}
	least, _ := strconv.Atoi(match[1]) // nine digits at most
	most := least
	if match[2] != "" {
		most, _ = strconv.Atoi(match[2])
	}
	return &chart.Count{Least: min(least, most), Most: max(least, most)}
}

// blockKinds are the blocks of all notations. The rest of them only frame.
var blockKinds = map[string]chart.Kind{
	"alt": chart.Choice, "opt": chart.Choice, "par": chart.Parallel, "loop": chart.Loop,
	"break": chart.Choice, "exc": chart.Choice,
}

func isBreak(word string) bool { return word == "break" || word == "exc" }

// newBlock makes a block with its first operand.
func newBlock(word, label string, line int) *chart.Node {
	block := &chart.Node{Kind: blockKinds[word], Line: line, Label: label}
	if block.Kind == chart.Loop {
		block.Times = countIn(label)
	}
	addOperand(block, label, line)
	block.Children[0].Exceptional = isBreak(word)
	return block
}

func addOperand(block *chart.Node, label string, line int) {
	operand := &chart.Node{Line: line, Label: label}
	if block.Kind == chart.Choice {
		operand.Weight = weightIn(label)
	}
	block.Children = append(block.Children, operand)
}

// drawing builds a chart whose messages come from top to bottom.
type drawing struct {
	*chart.Chart
	open     []openBlock
	declared map[string]bool
}

type openBlock struct {
	word string
	*chart.Node
}

func newDrawing(source chart.Source, name string) *drawing {
	return &drawing{Chart: &chart.Chart{Source: source, Name: name, Body: &chart.Node{}}, declared: map[string]bool{}}
}

func (d *drawing) declare(name, label string) {
	if name != "" && !d.declared[name] {
		d.declared[name], d.Entities = true, append(d.Entities, chart.Entity{Name: name, Label: tidy(label)})
	}
}

// operand is the sequence that is being drawn.
func (d *drawing) operand() *chart.Node {
	if len(d.open) == 0 {
		return d.Body
	}
	operands := d.open[len(d.open)-1].Children
	return operands[len(operands)-1]
}

func (d *drawing) add(n *chart.Node) {
	parent := d.operand()
	parent.Children = append(parent.Children, n)
}

// message adds one, unless it is lost or leaves the system, and so loads nothing.
func (d *drawing) message(line int, from, to, label string) {
	d.declare(from, "")
	d.declare(to, "")
	if to != "" {
		d.add(&chart.Node{Kind: chart.Message, Line: line, From: from, To: to, Label: tidy(label)})
	}
}

// exchange adds an arrow with two heads.
func (d *drawing) exchange(line int, left, right, label string) {
	d.message(line, left, right, label)
	if left != right {
		d.message(line, right, left, label)
		d.WarnOncef("two heads", line, "an arrow with two heads is taken as a message from %s to %s, and then one back", cmp.Or(left, "outside"), cmp.Or(right, "outside"))
	}
}

func (d *drawing) begin(line int, word, label string) error {
	if len(d.open) == chart.MaxDepth {
		return d.Errorf(line, "blocks are nested more than %d deep", chart.MaxDepth)
	}
	if word == "critical" {
		d.WarnOncef(word, line, "a critical region takes no lock: its messages queue with all others")
	}
	block := newBlock(word, tidy(label), line)
	d.add(block)
	d.open = append(d.open, openBlock{word, block})
	return nil
}

// divide starts the next operand of the open block, which must be one of these.
func (d *drawing) divide(line int, word, label string, blocks ...string) error {
	if len(d.open) == 0 || !slices.Contains(blocks, d.open[len(d.open)-1].word) {
		return d.Errorf(line, "%s belongs in %s", word, strings.Join(blocks, " or "))
	}
	block := d.open[len(d.open)-1]
	if block.word == "critical" { // its further operands are what may happen instead
		block.Kind = chart.Choice
		block.Children[0].Weight = weightIn(block.Label)
	}
	if block.Kind == chart.Weak || block.Kind == chart.Loop {
		d.WarnOncef("divided frame", line, "%s only divides this %s, so the messages of all its parts are sent; for a choice, write alt", word, block.word)
	}
	addOperand(block.Node, tidy(label), line)
	d.operand().Exceptional = block.word == "critical"
	return nil
}

func (d *drawing) end(line int) error {
	if len(d.open) == 0 {
		return d.Errorf(line, "there is no block to end here")
	}
	block := d.open[len(d.open)-1]
	d.open = d.open[:len(d.open)-1]
	if isBreak(block.word) {
		endInBreak(block.Node)
	}
	return nil
}

func endInBreak(block *chart.Node) {
	taken := block.Children[0]
	taken.Children = append(taken.Children, &chart.Node{Kind: chart.Break, Line: block.Line})
}

func (d *drawing) finish() error {
	if len(d.open) > 0 {
		block := d.open[len(d.open)-1]
		return d.Errorf(block.Line, "this %s has no end", block.word)
	}
	return nil
}

var duration = lazyRegexp(`(?i)\d\s*(ms|s|sec|second|min|minute|h|hour|day)s?\b`)

// gap passes over a break in the lifelines, but not in silence if it names a time.
func (d *drawing) gap(line int, label string) {
	if duration().MatchString(label) {
		d.Warnf(line, "the gap %q takes no time; for a delay, send a message to a resource with the discipline delay", tidy(label))
	}
}

// lazyRegexp compiles a pattern when it is first used, so that programs start quickly.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
