package launch

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

const traceback = "Traceback (most recent call last):"

// goStack opens the stacks of a Go crash. Only that tells it from a print of the word "panic".
var goStack = lazy.Regexp(`^(goroutine \d+ .*\]|runtime stack):$`)

// relay passes a plugin's output to the host's log, and keeps what an error
// message may need of it.
type relay struct {
	logger hclog.Logger

	mutex sync.Mutex
	// suspect is the last line that may have opened a Go crash report.
	suspect     string
	inGoCrash   bool
	inTraceback bool
	crash       string // the line that sums up a crash report
}

// output takes a line of standard output, where no crash is reported.
func (r *relay) output(text string) {
	if strings.TrimSpace(text) != "" && !r.takeEntry(text) {
		r.logger.Info(text)
	}
}

// errorOutput takes a line of standard error.
func (r *relay) errorOutput(text string) {
	if strings.TrimSpace(text) == "" || r.takeEntry(text) {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	level := hclog.Error
	switch {
	case r.inGoCrash:
	case r.suspect != "" && goStack().MatchString(text):
		r.inGoCrash, r.crash = true, r.suspect
	case text == traceback:
		r.inTraceback = true
	case r.inTraceback && text[0] == ' ':
	case r.inTraceback: // Python names the exception below the frames
		r.inTraceback, r.crash = false, text
	case strings.HasPrefix(text, "panic: ") || strings.HasPrefix(text, "fatal error: "):
		level, r.suspect = hclog.Info, text
	default:
		level = hclog.Info
	}
	r.logger.Log(level, text)
}

// takeEntry logs a line of hclog's JSON, and reports whether it was one.
func (r *relay) takeEntry(text string) bool {
	var fields map[string]any
	if text[0] != '{' || json.Unmarshal([]byte(text), &fields) != nil {
		return false
	}
	message, ok := fields["@message"].(string)
	if ok {
		r.entry(message, fields)
	}
	return ok
}

func (r *relay) entry(message string, fields map[string]any) {
	name, _ := fields["@level"].(string)
	level := hclog.LevelFromString(name)
	if level == hclog.NoLevel {
		level = hclog.Info
	}
	var pairs []any
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if !strings.HasPrefix(key, "@") {
			pairs = append(pairs, key, fields[key])
		}
	}
	r.logger.Log(level, message, pairs...)
}

// crashSummary returns ": " and the first line of a crash report, or "".
func (r *relay) crashSummary() string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.crash == "" {
		return ""
	}
	return ": " + r.crash
}

// lineWriter takes the output that go-plugin relays for other SDKs.
type lineWriter func(line string)

func (take lineWriter) Write(data []byte) (int, error) {
	for line := range strings.Lines(string(data)) {
		take(strings.TrimRight(line, "\r\n"))
	}
	return len(data), nil
}
