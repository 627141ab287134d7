package platform

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
)

// profiles is what a platform says of change over time, while it is read.
type profiles struct {
	files, traces map[string]*topology.Series
	connections   []*element
	ofLinks       map[int32]topology.LinkProfile
}

// readProfileFile reads the file that the first present attribute names, beside the
// platform's. It returns nil if there is none.
func (s *simGrid) readProfileFile(e *element, attributes ...string) (*topology.Series, error) {
	path := e.get(attributes...)
	if path == "" {
		return nil, nil
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(e.file), path)
	}
	if series := s.files[path]; series != nil {
		return series, nil
	}
	file, err := textfile.ReadFile(path, textfile.MaxDataBytes)
	if err != nil {
		return nil, e.errorf("has a profile that cannot be read: %v", err)
	}
	s.Warnings = append(s.Warnings, file.Warnings...)
	s.files[path], err = parseProfile(path, 1, file.Text, 0)
	return s.files[path], err
}

// parseProfile reads lines of a time and a value. They repeat with a period, which a line
// PERIODICITY may give, or a line LOOPAFTER as the time that follows the last of them.
func parseProfile(file string, line int, text string, period float64) (*topology.Series, error) {
	series, loopAfter := new(topology.Series), -1.0
	var last float64
	for row := range strings.Lines(text) {
		at := line
		line++
		fields := strings.Fields(row)
		if len(fields) == 0 || fields[0][0] == '#' || fields[0][0] == '%' {
			continue
		}
		time, isTime := plainNumber(fields[0])
		value, isValue := plainNumber(fields[len(fields)-1])
		switch word := strings.ToUpper(fields[0]); {
		case word == "STOCHASTIC":
			return nil, input.AtLine(file, at, "stochastic profiles are not supported")
		case len(fields) != 2 || !isValue || (!isTime && word != "PERIODICITY" && word != "LOOPAFTER"):
			return nil, input.AtLine(file, at, "%s is not a time and a value; write two numbers that are not negative, with decimal points", input.Quote(strings.TrimSpace(row)))
		case word == "PERIODICITY":
			period = value
		case word == "LOOPAFTER":
			loopAfter = value
		case time < last:
			return nil, input.AtLine(file, at, "the time %g comes after %g; times must rise", time, last)
		case time == last && series.Steps != nil:
			series.Steps[len(series.Steps)-1].Value = value
		default:
			series.Steps, last = append(series.Steps, topology.Step{At: time, Value: value}), time
		}
	}
	switch {
	case series.Steps == nil:
		return nil, input.AtLine(file, 0, "a profile needs at least one time and value")
	case period > 0 && (period < last || loopAfter > 0):
		return nil, input.AtLine(file, 0, "a profile's period of %g must reach its last time, %g, and cannot go with LOOPAFTER", period, last)
	case period > 0:
		series.Period = period
	case loopAfter >= 0:
		series.Period = last + loopAfter
	}
	trimLoop(series)
	return series, nil
}

// trimLoop drops a last step that the next round replaces at once, and the period of a single step.
func trimLoop(series *topology.Series) {
	last := len(series.Steps) - 1
	if series.Period > 0 && last > 0 && series.Steps[last].At >= series.Steps[0].At+series.Period {
		series.Steps = series.Steps[:last]
	}
	if len(series.Steps) == 1 {
		series.Period = 0
	}
}

func plainNumber(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && (value == 0 || (value > 1e-100 && value < 1e100))
}

func (s *simGrid) addTrace(e *element) (err error) {
	id := e.get("id")
	period, ok := plainNumber(cmp.Or(e.get("periodicity"), "0"))
	switch {
	case id == "" || s.traces[id] != nil:
		return e.errorf("needs an id of its own")
	case e.get("file") != "":
		s.traces[id], err = s.readProfileFile(e, "file")
	case !ok && !strings.HasPrefix(e.get("periodicity"), "-"):
		return e.errorf("has periodicity=%s; it must be a number of seconds", input.Quote(e.get("periodicity")))
	default:
		s.traces[id], err = parseProfile(e.file, e.line, string(e.text), max(period, 0))
	}
	return err
}

// connectTraces comes last, when all hosts and links are known.
func (s *simGrid) connectTraces() error {
	hosts := map[*point]*topology.Host{}
	if len(s.connections) > 0 {
		for i, p := range s.hosts {
			hosts[p] = &s.Hosts[i]
		}
	}
	for _, e := range s.connections {
		err := s.connectTrace(e, hosts[s.points[e.get("element")]])
		if err != nil {
			return err
		}
	}
	for _, link := range slices.Sorted(maps.Keys(s.ofLinks)) {
		s.Profiles = append(s.Profiles, s.ofLinks[link])
	}
	return nil
}

func (s *simGrid) connectTrace(e *element, host *topology.Host) error {
	series := s.traces[e.get("trace")]
	c, isLink := s.cables[e.get("element")]
	kind := strings.ToLower(cmp.Or(e.get("kind"), "host_avail"))
	switch {
	case series == nil:
		return e.errorf("has trace=%s, which is no <trace> in this file", input.Quote(e.get("trace")))
	case host != nil && kind == "host_avail":
		host.State = series
	case host != nil && (kind == "speed" || kind == "power"):
		host.Load = series
	case isLink && (kind == "link_avail" || kind == "bandwidth" || kind == "latency"):
		return s.vary(e, c, kind, series)
	default:
		return e.errorf("must connect HOST_AVAIL or SPEED to a host, or LINK_AVAIL, BANDWIDTH or LATENCY to a link, and not %s to %s",
			input.Quote(e.get("kind")), input.Quote(e.get("element")))
	}
	return nil
}

// vary gives both links of a cable a profile of bandwidth, latency or else state.
func (s *simGrid) vary(e *element, c cable, kind string, series *topology.Series) error {
	if kind == "bandwidth" && slices.ContainsFunc(series.Steps, func(step topology.Step) bool { return step.Value == 0 }) {
		return e.errorf("has a bandwidth of 0 in its profile; a state profile takes a link down")
	}
	for _, link := range []int32{c.up, c.down} {
		p := s.ofLinks[link]
		p.Link, p.Cable = link, s.bankOf(link).name
		switch kind {
		case "bandwidth":
			p.Bandwidth = series
		case "latency":
			p.Latency = series
		default:
			p.State = series
		}
		s.ofLinks[link], s.Links[link].Varies = p, p.Bandwidth != nil || p.Latency != nil
	}
	return nil
}
