package grid

import (
	"path"
	"slices"
	"strings"
)

// Matching lists the names that are a pattern, or match it. A * stands for any text.
func Matching(names []string, pattern string) []string {
	flat := strings.NewReplacer("/", "\x00") // so that * passes a slash too
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		matches, _ := path.Match(flat.Replace(pattern), flat.Replace(name)) // a malformed pattern matches nothing
		return !matches && name != pattern
	})
}
