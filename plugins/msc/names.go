package msc

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// pattern is a name in which * stands for any text. Letter case and spacing do
// not matter.
type pattern []string

func newPattern(text string) pattern { return strings.Split(chart.Key(text), "*") }

// fits takes a chart.Key.
func (p pattern) fits(key string) bool {
	rest, ok := strings.CutPrefix(key, p[0])
	if len(p) == 1 || !ok {
		return ok && rest == ""
	}
	for _, part := range p[1 : len(p)-1] {
		_, rest, ok = strings.Cut(rest, part)
		if !ok {
			return false
		}
	}
	return strings.HasSuffix(rest, p[len(p)-1])
}

// fitsMessage also lets get stand for get(key).
func (p pattern) fitsMessage(key string) bool {
	bare, _, hasArguments := strings.Cut(key, "(")
	return p.fits(key) || (hasArguments && p.fits(strings.TrimSpace(bare)))
}

// slugs turns names into parts of metrics' names, each different.
type slugs map[string]int

func (s slugs) add(name string) string {
	parts := strings.FieldsFunc(chart.Key(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	stem := strings.Join(parts, "_")
	slug := stem
	for slug == "" || s[slug] > 0 {
		s[stem] = max(s[stem], 1) + 1
		slug = fmt.Sprintf("%s_%d", stem, s[stem])
	}
	s[slug] = 1
	return slug
}

// listed names the first few of many.
func listed(names []string) string {
	const most = 4
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
