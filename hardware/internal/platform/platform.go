// Package platform reads the descriptions of machines that users already have:
// SimGrid platforms, Topology Zoo GraphML, and Flüs's routing matrices.
package platform

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
)

// Options supply what a file may lack.
type Options struct {
	// Routing is for a graph or matrix; a SimGrid platform has its own.
	Routing topology.Routing
	// Latency, Bandwidth and SignalSpeed, in km/s, are for GraphML.
	Latency, Bandwidth, SignalSpeed float64
	// Hosts name the rows of a matrix.
	Hosts []string
}

// Read reads a file, whose content shows its format.
func Read(path string, options Options) (*topology.Topology, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxDataBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, options)
}

// Parse is Read for a file's content.
func Parse(path string, data []byte, options Options) (*topology.Topology, error) {
	data = asDeclared(data)
	text, err := textfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	t, err := parseText(path, text, options)
	if err != nil {
		return nil, err
	}
	t.Warnings = append(t.Warnings, textfile.Warnings(path, data)...)
	return t, nil
}

func parseText(path, text string, options Options) (*topology.Topology, error) {
	if !strings.HasPrefix(strings.TrimSpace(text), "<") {
		return readMatrix(path, text, options)
	}
	root, err := parseXML(path, text)
	if err != nil {
		return nil, err
	}
	var t *topology.Topology
	switch root.name {
	case "platform":
		t, err = readSimGrid(root)
	case "graphml":
		t, err = readGraphML(root, options)
	default:
		err = root.errorf("is neither SimGrid's <platform> nor <graphml>")
	}
	switch {
	case err != nil:
		return nil, err
	case len(t.Hosts) == 0:
		return nil, root.errorf("holds no host")
	case options.Hosts != nil:
		return nil, input.AtPath("hosts", "this names the rows of a routing matrix, but %s names its own hosts", path)
	}
	return t, nil
}

var declaredEncoding = lazy.Regexp(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)["']`)

// asDeclared converts XML in a code page that it names. Editors often leave the
// declaration stale, so it counts only for bytes that are not UTF-8.
func asDeclared(data []byte) []byte {
	match := declaredEncoding().FindSubmatch(data)
	if match == nil || utf8.Valid(data) || strings.HasPrefix(strings.ToLower(string(match[1])), "utf") {
		return data
	}
	if encoding, err := htmlindex.Get(string(match[1])); err == nil {
		if decoded, err := encoding.NewDecoder().Bytes(data); err == nil {
			return decoded
		}
	}
	return data
}
