package notation

import (
	"regexp"
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// token is a word, a sign or a string without its quotes. The zero token is the end.
type token struct {
	text   string
	line   int
	quoted bool
}

// is compares a token that is no string with keywords or signs.
func (t token) is(texts ...string) bool {
	for _, text := range texts {
		if !t.quoted && strings.EqualFold(t.text, text) {
			return true
		}
	}
	return false
}

// lexer makes the pattern for split from those of comments, strings and other tokens.
func lexer(comment, quoted, other string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:(\s+|\pZ+|(?s:/\*.*?\*/)` + comment + `)|(` + quoted + `)|(/\*|["'])|` + other + `|.)`)
}

func split(source chart.Source, text string, pattern *regexp.Regexp) (tokens []token, err error) {
	for line := 1; text != ""; {
		match := pattern.FindStringSubmatch(text)
		switch {
		case match[1] != "":
		case match[2] != "":
			tokens = append(tokens, token{match[2][1 : len(match[2])-1], line, true})
		case match[3] != "":
			return nil, source.Errorf(line, "this %s is never closed", match[3])
		default:
			tokens = append(tokens, token{text: match[0], line: line})
		}
		line, text = line+strings.Count(match[0], "\n"), text[len(match[0]):]
	}
	return tokens, nil
}

// stream is the tokens that are left.
type stream []token

func (s stream) at(i int) token {
	if i < len(s) {
		return s[i]
	}
	return token{}
}

func (s *stream) next() token {
	t := s.at(0)
	*s = (*s)[min(1, len(*s)):]
	return t
}

// accept takes the next token if it is one of these.
func (s *stream) accept(texts ...string) bool {
	found := s.at(0).is(texts...)
	if found {
		s.next()
	}
	return found
}

// until takes the tokens before the first of these, or all.
func (s *stream) until(texts ...string) stream {
	n := 0
	for n < len(*s) && !(*s)[n].is(texts...) {
		n++
	}
	taken := (*s)[:n]
	*s = (*s)[n:]
	return taken
}

func (s stream) String() string {
	texts := make([]string, len(s))
	for i, t := range s {
		texts[i] = t.text
	}
	return tidy(strings.Join(texts, " "))
}
