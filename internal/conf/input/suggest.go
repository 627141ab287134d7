package input

import (
	"fmt"
	"strings"
)

const (
	maxListed   = 40
	maxCompared = 64 // longer words are no misspellings
	maxQuoted   = 80
)

// Choices ends a message about an unknown word: with the nearest allowed word,
// if one is near, and then with the list.
func Choices(word string, allowed []string) string {
	if len(allowed) == 0 {
		return "none is allowed here"
	}
	list := strings.Join(allowed[:min(len(allowed), maxListed)], ", ")
	if len(allowed) > maxListed {
		list += fmt.Sprintf(" and %d more", len(allowed)-maxListed)
	}
	if near := Nearest(word, allowed); near != "" {
		return fmt.Sprintf("did you mean %q? Allowed: %s", near, list)
	}
	return "allowed: " + list
}

// Nearest returns the allowed word that word most likely misspells, or "".
func Nearest(word string, allowed []string) string {
	if len(word) > maxCompared {
		return ""
	}
	best, least := "", len(word)/4+2
	for _, candidate := range allowed {
		if d := distance(strings.ToLower(word), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(text string) string {
	if runes := []rune(text); len(runes) > maxQuoted {
		text = string(runes[:maxQuoted]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
