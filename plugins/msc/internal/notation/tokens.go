package notation

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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

// lexicon is what the tokens of a notation look like. All take /* */ as a comment.
type lexicon struct {
	lineComments []string
	quotes       string
	// backslash escapes a quote in a string; without it, a quote is doubled.
	backslash bool
	// signs are those of several characters, each before any that starts it.
	signs []string
	// dots may be part of any word, and not only of a number.
	dots bool
}

func (l *lexicon) split(source chart.Source, text string) (tokens []token, err error) {
	for line := 1; text != ""; {
		first, size := utf8.DecodeRuneInString(text)
		starts := func(prefix string) bool { return strings.HasPrefix(text, prefix) }
		switch {
		case unicode.IsSpace(first):
		case starts("/*"):
			size = strings.Index(text[2:], "*/") + 4
			if size < 4 {
				return nil, source.Errorf(line, "this /* is never closed")
			}
		case slices.ContainsFunc(l.lineComments, starts):
			size = strings.IndexByte(text, '\n')
			if size < 0 {
				size = len(text)
			}
		case strings.ContainsRune(l.quotes, first):
			size = l.stringSize(text)
			if size == 0 {
				return nil, source.Errorf(line, "this %c is never closed", first)
			}
			tokens = append(tokens, token{text[1 : size-1], line, true})
		default:
			size = max(size, l.wordSize(text))
			// An x is the cross of a lost message only where no name or arrow claims it.
			if i := slices.IndexFunc(l.signs, starts); i >= 0 && !starts("x->") && !starts("X->") {
				size = len(l.signs[i])
			}
			tokens = append(tokens, token{text: text[:size], line: line})
		}
		line, text = line+strings.Count(text[:size], "\n"), text[size:]
	}
	return tokens, nil
}

// stringSize includes the quotes, and is 0 if the second is missing.
func (l *lexicon) stringSize(text string) int {
	for i := 1; i < len(text); i++ {
		switch {
		case l.backslash && text[i] == '\\', !l.backslash && text[i] == text[0] && strings.HasPrefix(text[i+1:], text[:1]):
			i++
		case text[i] == text[0]:
			return i + 1
		}
	}
	return 0
}

func (l *lexicon) wordSize(text string) int {
	for i, r := range text {
		isPoint := r == '.' && (l.dots || (i > 0 && i+1 < len(text) && unicode.IsDigit(rune(text[i+1]))))
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && !isPoint {
			return i
		}
	}
	return len(text)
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
