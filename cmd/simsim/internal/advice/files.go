package advice

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/configtext"
)

const (
	// listName is the file that names those of the last advice, which the next replaces.
	listName = ".advice-files"
	// PageName is that of the page in the folder.
	PageName = "advice.html"
)

// CheckFolder refuses a folder in which advice could replace files that are not its own.
func CheckFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if os.IsNotExist(err) {
		return nil
	}
	if err != nil {
		return input.AtLine(dir, 0, "this is no folder that can be read")
	}
	if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == listName }) {
		return nil
	}
	for _, entry := range entries {
		if entry.Name() == PageName || strings.Contains(entry.Name(), "-lps.") {
			return input.AtLine(filepath.Join(dir, entry.Name()), 0, "simsim advise did not write this file, and could replace it; give another --out")
		}
	}
	return nil
}

// Write fills a folder with the page, and for each option its partition, as a table
// and as the simulator takes it, and a config.
func (a *Advice) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	set := outdir.NewSet(dir, listName)
	for _, o := range a.predicted() {
		if err := a.writeOption(o, dir, set); err != nil {
			return err
		}
	}
	page, err := a.page()
	if err == nil {
		err = outdir.Replace(set.Add(strings.TrimSuffix(PageName, ".html"), ".html"), outdir.Bytes(page))
	}
	if err != nil {
		return err
	}
	return set.Close()
}

func (a *Advice) writeOption(o *Option, dir string, set *outdir.Set) error {
	write := func(ending string, text []byte) error {
		path := set.Add(fmt.Sprintf("%s-%d-lps", o.Engine, o.LPs), ending)
		o.Files = append(o.Files, path)
		return outdir.Replace(path, outdir.Bytes(text))
	}
	if err := write(".partition.csv", o.table()); err != nil {
		return err
	}
	cfg, err := withFile(o.config, "model.partition", o.Files[0])
	if err == nil && cfg.Root().Field("sweep") == nil {
		cfg, err = cfg.With("sweep", "{axes: [{path: hardware.network.startup, values: [0, 2us, 10us, 50us]}]}")
	}
	if err != nil {
		return err
	}
	text, err := configtext.YAML(cfg, a.parameters, dir, "One prediction of simsim advise, for simsim run or debug. simsim sweep tries slower networks.")
	if err == nil {
		err = write(".yaml", text)
	}
	for _, f := range toolFormats {
		if err != nil || (f.tool != tool(o.protocol) && f.tool != tool(a.Trace.Format)) {
			continue
		}
		if text := f.write(o); text != "" {
			err = write(f.ending, []byte(text))
		}
	}
	return err
}

// table is the partition as model.partition takes it.
func (o *Option) table() []byte {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	_ = w.Write([]string{"entity", "lp"}) // a buffer takes all
	for _, p := range o.Partition {
		name := outdir.Inert(p.Entity)
		if strings.HasPrefix(name, "#") { // or the row would be a comment
			name = " " + name
		}
		_ = w.Write([]string{name, strconv.Itoa(p.LP)})
	}
	w.Flush()
	return text.Bytes()
}

// toolFormats give a partition as a simulator takes it, or "" if its entities' names do not suit that.
var toolFormats = []struct {
	tool, ending string
	write        func(*Option) string
}{
	{"ns3", ".system-ids.h", (*Option).systemIDs},
	{"omnet", ".ini", (*Option).partitionIDs},
	{"ross", ".map.h", (*Option).rossMap},
}

var numbered = lazy.Regexp(`^(?i:node|lp)?(\d{1,8})$`)

// byNumber gives the LP of each entity's number, and LP 0 to the numbers that the trace
// lacks. It is nil unless every entity has a number of its own.
func (o *Option) byNumber() []int {
	var lps []int
	seen := map[int]bool{}
	for _, p := range o.Partition {
		match := numbered().FindStringSubmatch(p.Entity)
		if match == nil {
			return nil
		}
		n, _ := strconv.Atoi(match[1]) // it has at most eight digits
		if seen[n] || n > 1000+100*len(o.Partition) {
			return nil
		}
		lps = append(lps, make([]int, max(0, n+1-len(lps)))...)
		lps[n], seen[n] = p.LP, true
	}
	return lps
}

// array writes numbers as a C array.
func array(declaration string, values []int) string {
	const inLine = 24
	var text strings.Builder
	fmt.Fprintf(&text, "%s[%d] = {", declaration, len(values))
	for i, value := range values {
		if i%inLine == 0 {
			text.WriteString("\n ")
		}
		fmt.Fprintf(&text, " %d,", value)
	}
	return text.String() + "\n};\n"
}

func (o *Option) systemIDs() string {
	lps := o.byNumber()
	if lps == nil {
		return ""
	}
	return fmt.Sprintf(`// The ns-3 system id of each node, for mpirun -n %d. Create the nodes in the same order as before, each by
//   CreateObject<Node>(simsim_system_id[NodeList::GetNNodes()])
// and install an application only where node->GetSystemId() == MpiInterface::GetSystemId().
#pragma once

`, o.LPs) + array("static const unsigned simsim_system_id", lps)
}

func (o *Option) rossMap() string {
	ranks := o.byNumber()
	if ranks == nil {
		return ""
	}
	local, counts := make([]int, len(ranks)), make([]int, o.LPs)
	for gid, rank := range ranks {
		local[gid] = counts[rank]
		counts[rank]++
	}
	return fmt.Sprintf(`/* The rank of each ROSS LP, for mpirun -n %d. Include this after ross.h, make simsim_map each type's map_f,
   and set g_tw_mapping = CUSTOM. Each rank defines simsim_count[g_tw_mynode] LPs, and its mapping functions
   put the LP of a gid at the index simsim_local[gid]. The arrays end at the highest gid in the trace. */
#pragma once

`, o.LPs) + array("static const unsigned simsim_rank", ranks) + array("static const unsigned simsim_local", local) +
		array("static const unsigned simsim_count", counts) + "\nstatic inline tw_peid simsim_map(tw_lpid gid) { return simsim_rank[gid]; }\n"
}

var modulePath = lazy.Regexp(`^[\pL_][\pL\d_]*(?:\[\d+\])?(?:\.[\pL_][\pL\d_]*(?:\[\d+\])?)*$`)

// partitionIDs gives each module below the network its partitions: those of all that it contains.
func (o *Option) partitionIDs() string {
	var paths []string
	partitions := map[string][]int{}
	for _, p := range o.Partition {
		if !modulePath().MatchString(p.Entity) {
			return ""
		}
		steps := strings.Split(p.Entity, ".")
		for depth := min(2, len(steps)); depth <= len(steps); depth++ {
			path := strings.Join(steps[:depth], ".")
			if len(steps) == 1 {
				path = "*." + path
			}
			if partitions[path] == nil {
				paths = append(paths, path)
			}
			if !slices.Contains(partitions[path], p.LP) {
				partitions[path] = append(partitions[path], p.LP)
			}
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, `# The partition of each module, for mpirun -n %d. Include this in a section of omnetpp.ini.
parallel-simulation = true
parsim-communications-class = "omnetpp::cMPICommunications"
parsim-synchronization-class = "omnetpp::cNullMessageProtocol"

`, o.LPs)
	for _, path := range paths {
		var ids []string
		for _, lp := range slices.Sorted(slices.Values(partitions[path])) {
			ids = append(ids, strconv.Itoa(lp))
		}
		fmt.Fprintf(&text, "%s.partition-id = %s\n", path, strings.Join(ids, ","))
	}
	return text.String()
}
