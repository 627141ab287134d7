package platform

import (
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/dev/testkit"
)

var options = Options{Routing: topology.FewestHops, Latency: 0.005, Bandwidth: 1e6, SignalSpeed: 200000}

func parse(t *testing.T, text string) *topology.Topology {
	t.Helper()
	parsed, err := Parse("file", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func hostIndex(p *topology.Topology, name string) int32 {
	return int32(slices.IndexFunc(p.Hosts, func(h topology.Host) bool { return h.Name == name }))
}

func expectRoute(t *testing.T, p *topology.Topology, from, to string, latency, bandwidth float64) []int32 {
	t.Helper()
	if hostIndex(p, from) < 0 || hostIndex(p, to) < 0 {
		t.Fatalf("%s or %s is missing", from, to)
	}
	route, found := p.Router.Route(nil, hostIndex(p, from), hostIndex(p, to))
	var sum, slowest float64
	for _, id := range route {
		sum, slowest = sum+p.Links[id].Latency, max(slowest, p.Links[id].PerByte)
	}
	if !found || math.Abs(sum-latency) > 1e-12*latency || math.Abs(slowest*bandwidth-1) > 1e-12 {
		t.Errorf("%s to %s: %g s and %g B/s, want %g and %g", from, to, sum, 1/slowest, latency, bandwidth)
	}
	return route
}

func twoSites(t testing.TB) string {
	data, err := os.ReadFile("../../../configs/platforms/two_sites.xml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func shapes(t testing.TB) string {
	data, err := os.ReadFile("../../testdata/shapes.xml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestSimGridZonesInAnyEncoding(t *testing.T) {
	clean := twoSites(t)
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	declared := func(name string) string { return strings.Replace(clean, "?>", ` encoding="`+name+`"?>`, 1) }
	for _, text := range []string{
		clean, "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"), encode(charmap.Windows1252, clean), declared("ISO-8859-1"),
		encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), declared("UTF-16")), encode(charmap.Macintosh, declared("macintosh")),
	} {
		p := parse(t, text)
		expectRoute(t, p, "rack-1.example.org", "rack-8.example.org", 45e-6, 1.25e9)
		expectRoute(t, p, "laptop", "Köln", 2.1e-3, 5<<20)
		there := expectRoute(t, p, "Köln", "rack-7.example.org", 100e-6+8e-3+25e-6, 12.5e6)
		back := expectRoute(t, p, "rack-7.example.org", "Köln", 100e-6+8e-3+25e-6, 12.5e6)
		// Only the backbone and the wide-area link serve both directions.
		both := slices.DeleteFunc(there, func(id int32) bool { return !slices.Contains(back, id) })
		if len(both) != 2 || len(p.Hosts) != 8 || p.Hosts[0].Speed != 2e9 || p.Hosts[0].Cores != 2 {
			t.Errorf("shared links %v, hosts %v", both, p.Hosts)
		}
	}
}

func TestSimGridUnits(t *testing.T) {
	for _, c := range []struct {
		dimension
		text string
		want float64
	}{
		{flops, "98.095Mf", 98.095e6}, {flops, "2 gigaflops", 2e9}, {flops, "1.5E9", 1.5e9}, {flops, "1kf", 1e3}, {flops, "1Pf", 1e15},
		{bytesPerSecond, "1.25E9Bps", 1.25e9}, {bytesPerSecond, "8kbps", 1e3}, {bytesPerSecond, "1GiBps", 1 << 30}, {bytesPerSecond, "8Kibps", 1024},
		{seconds, "2m", 120}, {seconds, "1w", 604800}, {seconds, "50ns", 5e-8}, {seconds, "0", 0},
	} {
		if got, ok := c.parse(c.text); !ok || math.Abs(got-c.want) > 1e-15*c.want {
			t.Errorf("%s is %g, want %g", c.text, got, c.want)
		}
	}
}

func TestCorpusRoutesAreSimGrids(t *testing.T) {
	answers, err := textfile.ReadTable(testkit.Corpus(t, "platforms/routes.csv"))
	if err != nil || len(answers.Rows) < 2 {
		t.Fatal(err)
	}
	read := map[string]*topology.Topology{}
	for _, row := range answers.Rows[1:] {
		file := row.Cell(0)
		if read[file] == nil {
			if read[file], err = Read(testkit.Corpus(t, "platforms/"+file), options); err != nil {
				t.Fatal(err)
			}
		}
		for i, ends := range [][2]string{{row.Cell(1), row.Cell(2)}, {row.Cell(2), row.Cell(1)}} {
			latency, _ := answers.Number(row, 3+2*i)
			bandwidth, _ := answers.Number(row, 4+2*i)
			expectRoute(t, read[file], ends[0], ends[1], latency, bandwidth)
		}
	}
	if _, found := read["g5k.xml"].Router.Route(nil, 0, int32(len(read["g5k.xml"].Hosts)-1)); !found {
		t.Error("no route between two sites of g5k.xml")
	}
}

const zoo = `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="label"/><key id="b" for="node" attr.name="Latitude"/><key id="c" for="node" attr.name="Longitude"/>
<key id="d" for="edge" attr.name="LinkSpeedRaw"/><key id="e" for="edge" attr.name="LinkSpeed"/><key id="f" for="edge" attr.name="LinkSpeedUnits"/>
<graph edgedefault="undirected">
<node id="0"><data key="a">Pole</data><data key="b">90</data><data key="c">0</data></node>
<node id="1"><data key="a">Port</data><data key="b">0</data><data key="c">30</data></node>
<node id="2"><data key="a">Port</data></node>
<edge source="0" target="1"><data key="d">8e6</data></edge>
<edge source="1" target="0"><data key="e">10</data><data key="f">G</data></edge>
<edge source="1" target="2"/>
</graph></graphml>`

func TestGraphML(t *testing.T) {
	p := parse(t, zoo)
	quarter := math.Pi / 2 * earthRadius / 200000
	expectRoute(t, p, "Pole", "Port#1", quarter, 1.25e9)
	expectRoute(t, p, "Port#2", "Pole", quarter+0.005, 1e6)
	for _, want := range []string{"2 nodes share a label", "1 of 3 links lack the coordinates", "1 of 3 links have no speed"} {
		if !strings.Contains(strings.Join(p.Warnings, "\n"), want) {
			t.Errorf("%q is not among %q", want, p.Warnings)
		}
	}
}

// Of Kdl's nodes, 28 are junctions.
func TestCorpusTopologiesAreConnected(t *testing.T) {
	for name, nodes := range map[string]int{"Abilene": 11, "Geant2012": 40, "Kdl": 754 - 28} {
		p, err := Read(testkit.Corpus(t, "topologies/"+name+".graphml"), options)
		if err != nil || len(p.Hosts) != nodes {
			t.Fatalf("%s: %v", name, err)
		}
		for to := range int32(nodes) {
			if _, found := p.Router.Route(nil, 0, to); !found || hostIndex(p, p.Hosts[to].Name) != to {
				t.Errorf("%s: %s is unreachable, or its name is not its own", name, p.Hosts[to].Name)
			}
		}
	}
}

func TestRoutingMatrices(t *testing.T) {
	for _, text := range []string{
		"0 10 0\n10 0 2.5\n0 2.5 0\n",
		"Table 6\n\nFrom the laboratory\n0\t10\t0\r\n\r\n10\t0\t2,5\r\n0\t2,5\t0",
		"0;10;0\n10;0;2,5\n0;2,5;0\n;;\n",
		"0,10,0\n10,0,2.5\n0, 2.5, 0\n",
		",n0,n1,n2\nn0,0,10,0\nn1,10,0,2.5\nn2,0,2.5,0\n",
	} {
		expectRoute(t, parse(t, text), "n0", "n2", 0, 2.5e6/8)
	}
	for _, text := range []string{"0;0;0;0\t100;0.25;0.0001;500000\n10;0;0.002;0\t0;0;0;0\n", "0;0;0;0  100; 0,25; 0,0001; 500000\n10;0;0,002;0 0;0;0;0\n"} {
		p := parse(t, text)
		link := p.Links[expectRoute(t, p, "n0", "n1", 0.00005, 12.5e6)[0]]
		if expectRoute(t, p, "n1", "n0", 0.001, 1.25e6); p.Model != "tcp" || link.Background != 0.25 || link.RoundTrip != 0.0001 || link.NodeDelay != 2e-6 {
			t.Errorf("%+v", link)
		}
	}
}

func inZone(content string) string {
	return "<platform>\n<zone id='z' routing='Full'><host id='a' speed='1f'/><host id='b' speed='1f'/><link id='l' bandwidth='1'/>\n" + content + "</zone></platform>"
}

func TestWhatIsNotUnderstoodIsNamedWithItsLine(t *testing.T) {
	const route = "<route src='a' dst='b'><link_ctn id='l'/></route>"
	for text, want := range map[string]string{
		inZone("<bypassRoute src='a' dst='b'/>"):                                                                              "file:3: <bypassroute> holds no <link_ctn>",
		inZone("<host id='c' speed='1f' speed_file='load.txt'/>"):                                                             "file:3: <host id=\"c\"> has a profile that cannot be read",
		inZone("<host id='c' speed='1Gflop'/>"):                                                                               `speed="1Gflop"`,
		inZone("<host id='c' speed='1,5Gf'/>"):                                                                                "write decimals with a point",
		inZone("<host id='a' speed='1f'/>"):                                                                                   "needs a name of its own",
		inZone("<link id='m' bandwidth='0Bps'/>"):                                                                             "above 0",
		inZone("<link id='m' bandwidth='1' sharing_policy='WIFI'/>"):                                                          `"WIFI", which is not supported`,
		inZone("<zone id='v' routing='Wifi'/>"):                                                                               `routing="Wifi"`,
		inZone("<zone id='v' routing='Vivaldi'><host id='c' speed='1f' coordinates='1,5 2'/></zone>"):                         "needs three numbers",
		inZone("<peer id='c'/>"):                                                                                              `routing="Vivaldi"`,
		inZone("<trace id='t'>\n0 1\n1 0,5</trace>"):                                                                          "file:5: \"1 0,5\" is not a time and a value",
		inZone("<trace id='t'>2 1\n1 1</trace>"):                                                                              "times must rise",
		inZone("<trace id='t' periodicity='1'>2 1</trace>"):                                                                   "must reach its last time",
		inZone("<trace id='t'>0 0</trace><trace_connect trace='t' kind='BANDWIDTH' element='l'/>"):                            "bandwidth of 0",
		inZone("<trace id='t'>0 0</trace><trace_connect trace='t' kind='SPEED' element='l'/>"):                                "must connect",
		inZone("<cluster id='c' radical='0-3' speed='1f' bw='1' topology='TORUS' topo_parameters='2,3'/>"):                    "needs 6 hosts",
		inZone("<cluster id='c' radical='0-3' speed='1f' bw='1' topology='FAT_TREE' topo_parameters='2;2,2;9999,9999;1,1'/>"): "limit of 16777216 links",
		inZone("<cluster id='c' radical='0-3' speed='1f' bw='1' topology='TORUS'/>"):                                          "write the size of each dimension",
		inZone("<cluster id='c' radical='0-9223372036854775807' speed='1f' bw='1'/>"):                                         "limit of 2000000 hosts",
		inZone("<route src='a' dst='x'><link_ctn id='l'/></route>"):                                                           `dst="x"`,
		inZone("<route src='a' dst='b'><link_ctn id='x'/></route>"):                                                           "no <link_ctn> of a link",
		inZone(route + "\n" + route):                                                                                          "file:4: <route> repeats",
		inZone("<host id='c'"):                                                                                                "file:3: this is not well-formed",
		strings.Repeat("<a>", 100):                                                                                            "nested deeper",
		"<html/>":                                                                                                             "neither",
		strings.Replace(zoo, `target="2"`, `target="9"`, 1):                                                                   `file:10: <edge> has target="9"`,
		strings.Replace(zoo, ">90<", ">52,3<", 1):                                                                             "file:5: <data> for latitude",
		"0 1\n1 0 3\n":                      "file:2: 3 values",
		"0 1\n1 x\n":                        "file:2:",
		"0 -1\n1 0\n":                       "file:1: value 2",
		"0;0;0;0 1;20;0;0\n1;0;0;0 0;0;0;0": "share below 1",
		"":                                  "not a SimGrid platform",
	} {
		if _, err := Parse("file", []byte(text), options); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestNothingIsFetchedOrExpanded(t *testing.T) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	doctype := `<!DOCTYPE platform SYSTEM "http://ADDRESS/a.dtd" [<!ENTITY e SYSTEM "http://ADDRESS/e"><!ENTITY name "c">]>`
	doctype = strings.ReplaceAll(doctype, "ADDRESS", listener.Addr().String())
	parse(t, doctype+inZone(""))
	for _, use := range []string{"&e;", "<host id='&name;' speed='1f'/>"} {
		if _, err := Parse("file", []byte(doctype+inZone(use)), options); err == nil || !strings.Contains(err.Error(), "never expanded") {
			t.Errorf("%s: got %v", use, err)
		}
	}
	if err := listener.SetDeadline(time.Now().Add(50 * time.Millisecond)); err != nil {
		t.Fatal(err)
	}
	if _, err := listener.Accept(); err == nil {
		t.Error("the reader connected to an address in the file")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{twoSites(f), shapes(f), zoo, inZone(""), "0 10\n2,5 0\n", "0;0;0;0\t100;0;0.0001;500000\n10;0;0.002;0\t0;0;0;0\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse("file", data, options)
		if err != nil {
			if !input.Is(err) {
				t.Fatalf("%v does not blame the input", err)
			}
			return
		}
		last := int32(len(p.Hosts) - 1)
		route, found := p.Router.Route(nil, 0, last)
		for _, id := range route {
			_ = p.LinkName(id)
			if link := p.Links[id]; found && (!(link.Latency >= 0 && link.PerByte > 0) || math.IsInf(link.Latency+link.PerByte, 0)) {
				t.Fatalf("%+v", link)
			}
		}
	})
}
