package launch

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"
)

const traceback = "Traceback (most recent call last):"

// relay passes a plugin's output to the host's log, and keeps what an error
// message may need of it.
type relay struct {
	logger hclog.Logger

	mutex sync.Mutex
	crash string // the line that sums up a crash report
}

// line takes hclog's JSON lines as entries, and anything else as a print.
func (r *relay) line(text string) {
	if strings.TrimSpace(text) == "" {
		return
	}
	var entry map[string]any
	if text[0] == '{' && json.Unmarshal([]byte(text), &entry) == nil {
		if message, ok := entry["@message"].(string); ok {
			r.entry(message, entry)
			return
		}
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	switch {
	case r.crash == "" && (strings.HasPrefix(text, "panic: ") || strings.HasPrefix(text, "fatal error: ") || text == traceback):
		r.crash = text
	case r.crash == traceback && text[0] != ' ': // Python names the exception below the frames
		r.crash = text
	}
	if r.crash != "" {
		r.logger.Error(text)
	} else {
		r.logger.Info(text)
	}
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

// lastWords returns ": " and the first line of a crash report, or "".
func (r *relay) lastWords() string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.crash == "" {
		return ""
	}
	return ": " + r.crash
}

// Write takes the output that go-plugin relays for other SDKs.
func (r *relay) Write(data []byte) (int, error) {
	for line := range strings.Lines(string(data)) {
		r.line(strings.TrimRight(line, "\r\n"))
	}
	return len(data), nil
}
