package agents

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Params is the model section of a config.
type Params struct {
	Servers     int          `default:"19" min:"1" max:"10000" help:"remote servers, besides home"`
	Names       []string     `help:"names of the servers, home first; the rest are home, server1, server2 and so on"`
	ServerType  string       `default:"file" choices:"file,compute" help:"file: first come, first served; compute: round robin"`
	Concatenate bool         `default:"false" help:"the same round trips from fewer events (CFS and CRRS)"`
	Arrival     arrival      `help:"users' requests"`
	Service     service      `help:"the service agents of each remote server"`
	Itinerary   itinerary    `help:"where the built-in mobile agent goes"`
	Gateway     *gatewayWork `help:"an agent at home that takes requests, creates the mobile agents and takes their results"`
	Migration   migration    `help:"what a migrating agent sends"`
	Overhead    overhead     `help:"the platform's own load on each server"`
	Sites       []site       `help:"servers that differ from the rest"`
	Analysis    sdk.Analysis `help:"output analysis"`
	Shrink      sdk.Shrink   `default:"1" min:"1e-6" max:"1" help:"SHRiNK: simulate this share of the requests, on servers slower by as much"`
	Observe     []string     `help:"servers that get metrics and time series of their own"`
	Histogram   histogram    `help:"of round-trip times"`
	Records     int          `default:"0" min:"0" max:"100000" help:"list the first so many round trips after the warm-up, one by one"`
}

type arrival struct {
	Rate     float64    `default:"0.05" min:"1e-12" max:"1e12" unit:"1/time" help:"requests of each user"`
	CV       float64    `default:"1" min:"0" max:"1000" help:"coefficient of variation of the time between them: constant, Erlang, exponential or Cox-2"`
	Interval *dist.Dist `min:"0" above:"0" help:"the time between them as a distribution or trace, in place of rate and cv"`
	Users    int        `default:"1" min:"0" max:"1000000" help:"users at the start"`
	Schedule []shift    `help:"changes in the number of users; needs analysis.horizon"`
}

type shift struct {
	At    float64 `required:"true" min:"0" unit:"time" help:"simulated time of the change"`
	Users int     `required:"true" min:"0" max:"1000000" help:"users from then on"`
}

type service struct {
	Means []float64   `default:"[1, 2, 4, 5]" min:"0" max:"1e12" unit:"time" help:"mean service time of each service agent"`
	CV    float64     `default:"1" min:"0" max:"1000" help:"coefficient of variation of each one's service time"`
	Times []dist.Dist `min:"0" help:"a distribution or trace for each service agent, in place of means and cv"`
}

type itinerary struct {
	Order  string   `default:"random" choices:"random,listed,star" help:"random: each stop once, shuffled; listed: in order; star: in order, by way of home each time"`
	Stops  []string `help:"servers to visit, which may repeat; all remote ones if absent"`
	Visits int      `default:"0" min:"0" help:"go home after this many stops; 0 for all"`
	Found  float64  `default:"0" min:"0" max:"1" help:"chance at each stop that the agent has what it came for, and goes home"`
	Growth float64  `default:"0" min:"0" unit:"bytes" help:"what each reply adds to the agent's state"`
}

type gatewayWork struct {
	Request dist.Dist `default:"0" min:"0" help:"work to turn a request into a mobile agent"`
	Result  dist.Dist `default:"0" min:"0" help:"work on a returning agent's result"`
}

type migration struct {
	State       float64 `default:"150KiB" min:"0" unit:"bytes" help:"size of a mobile agent without the classes listed"`
	Classes     []class `help:"its code, in up to 64 units"`
	Strategy    string  `default:"push_all_to_next" choices:"push_all_to_next,pull_per_unit,pull_all_units,push_all_to_all,pull_all_to_all" help:"how the classes travel; the last two are one"`
	Cache       float64 `default:"1GiB" min:"0" unit:"bytes" help:"size of each server's class cache (pull_per_unit); the class unused for longest goes first"`
	RequestSize float64 `default:"0" min:"0" unit:"bytes" help:"size of a request for classes"`
}

type class struct {
	Size float64 `required:"true" min:"0" unit:"bytes" help:"size of its code"`
	Use  float64 `default:"1" min:"0" max:"1" help:"chance that the built-in agent needs it at a stop"`
}

// overhead has no defaults, so that a site can override it key by key.
type overhead struct {
	System         *dist.Dist `min:"0" help:"work for each message sent"`
	Migration      *dist.Dist `min:"0" help:"work to start a mobile agent, and again to send it off"`
	Fixed          *float64   `min:"0" unit:"time" help:"delay before a mobile agent starts, which occupies nothing"`
	UserRates      []float64  `above:"0" help:"speed of user load with 1, 2, ... jobs present"`
	SystemRates    []float64  `above:"0" help:"the same for system overhead"`
	MigrationRates []float64  `above:"0" help:"the same for migration overhead"`
	Ghost          *ghost     `help:"phases in which departing agents are held up"`
}

type ghost struct {
	Delay float64 `required:"true" min:"0" unit:"time" help:"mean delay of an agent in such a phase"`
	On    float64 `default:"1" min:"0.01" help:"mean length of such a phase, in agents"`
	Off   float64 `default:"0" min:"0" help:"mean number of agents between phases"`
}

type site struct {
	Name     string      `required:"true" help:"a server"`
	Type     *string     `choices:"file,compute" help:"in place of server_type"`
	Speed    float64     `default:"1" above:"0" help:"2 halves its user load, system and migration overhead"`
	Times    []dist.Dist `min:"0" help:"in place of service.times"`
	Overhead overhead    `help:"in place of the same keys of overhead"`
}

type histogram struct {
	Cells int     `default:"10" min:"1" max:"20000" help:"number of cells"`
	To    float64 `default:"0" min:"0" unit:"time" help:"end of the last cell, which also makes it a series; 0 to fit the run"`
}

const (
	maxClasses  = 64 // the bits of agent.loaded
	maxServices = 100
)

func (o overhead) over(base overhead) overhead {
	return overhead{
		System: cmp.Or(o.System, base.System), Migration: cmp.Or(o.Migration, base.Migration),
		Fixed: cmp.Or(o.Fixed, base.Fixed), Ghost: cmp.Or(o.Ghost, base.Ghost),
		UserRates: listOr(o.UserRates, base.UserRates), SystemRates: listOr(o.SystemRates, base.SystemRates),
		MigrationRates: listOr(o.MigrationRates, base.MigrationRates),
	}
}

func listOr[T any](list, fallback []T) []T {
	if len(list) == 0 {
		return fallback
	}
	return list
}

func (p *Params) check() error {
	for i, change := range p.Arrival.Schedule {
		if i > 0 && change.At <= p.Arrival.Schedule[i-1].At {
			return sdk.Invalid(fmt.Sprintf("arrival.schedule[%d].at", i), "must be later than the change before it")
		}
	}
	switch {
	case len(p.Arrival.Schedule) > 0 && p.Analysis.Horizon == 0:
		return sdk.Invalid("arrival.schedule", "a changing load has no steady state; set analysis.horizon")
	case len(p.Arrival.Schedule) == 0 && p.Arrival.Users == 0:
		return sdk.Invalid("arrival.users", "with no users and no schedule, nothing would happen")
	case len(p.Migration.Classes) > maxClasses:
		return sdk.Invalid("migration.classes", "lists more than %d classes", maxClasses)
	case len(p.Migration.Classes) == 0 && p.Migration.Strategy != pushAllToNext:
		return sdk.Invalid("migration.strategy", "%s needs migration.classes", p.Migration.Strategy)
	case max(len(p.Service.Means), len(p.Service.Times)) > maxServices:
		return sdk.Invalid("service", "lists more than %d service agents", maxServices)
	}
	return nil
}

func (p *Params) serviceTimes() []dist.Dist {
	if len(p.Service.Times) > 0 {
		return p.Service.Times
	}
	times := make([]dist.Dist, len(p.Service.Means))
	for i, mean := range p.Service.Means {
		times[i] = dist.Must("cv(%g, %g)", mean, p.Service.CV)
	}
	return times
}

// directory finds servers by name. It also knows those that names lists beyond
// the number of servers, so that this number can be swept.
type directory struct {
	names   []string
	numbers map[string]Server
}

func newDirectory(p *Params) (directory, error) {
	d := directory{slices.Clone(p.Names), map[string]Server{}}
	for i := len(d.names); i <= p.Servers; i++ {
		if i == 0 {
			d.names = append(d.names, "home")
		} else {
			d.names = append(d.names, fmt.Sprint("server", i))
		}
	}
	for i, name := range d.names {
		_, taken := d.numbers[name]
		if taken || name == "" || strings.HasSuffix(name, systemSuffix) || strings.HasSuffix(name, migrationSuffix) {
			return d, sdk.Invalid("names", "each server needs a name of its own that ends in neither %s nor %s, and %q is not",
				systemSuffix, migrationSuffix, name)
		}
		d.numbers[name] = Server(i)
	}
	return d, nil
}

// find looks up a name among the first n servers.
func (d directory) find(path, name string, n int) (Server, error) {
	if number, known := d.numbers[name]; known && int(number) < n {
		return number, nil
	}
	return 0, sdk.Unknown(path, "server", name, d.names[:n])
}

// sites describes every server in full.
func (p *Params) sites(d directory) ([]site, error) {
	all := make([]site, len(d.names))
	for i, listed := range p.Sites {
		path := fmt.Sprintf("sites[%d].name", i)
		number, err := d.find(path, listed.Name, len(d.names))
		if err != nil {
			return nil, err
		}
		if all[number].Name != "" {
			return nil, sdk.Invalid(path, "%q is listed twice", listed.Name)
		}
		all[number] = listed
	}
	times := p.serviceTimes()
	for i := range all {
		s := &all[i]
		s.Name, s.Type, s.Speed = d.names[i], cmp.Or(s.Type, &p.ServerType), cmp.Or(s.Speed, 1)
		s.Overhead = s.Overhead.over(p.Overhead)
		if Server(i) != Home {
			s.Times = listOr(s.Times, times)
		}
	}
	return all[:p.Servers+1], nil
}
