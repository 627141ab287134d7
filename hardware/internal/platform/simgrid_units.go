package platform

import (
	"math"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// dimension is SimGrid's units for one kind of value. No unit means the base one.
type dimension struct {
	examples string
	units    map[string]float64
	positive bool
}

var (
	seconds = dimension{"ps, ns, us, ms, s, m, h, d or w", map[string]float64{
		"": 1, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800,
	}, false}
	flops          = dimension{"f, kf, Mf, Gf, flops or megaflops", map[string]float64{"": 1, "f": 1, "flops": 1}, true}
	bytesPerSecond = dimension{"Bps, MBps, MiBps, bps or Gbps", map[string]float64{"": 1, "Bps": 1, "bps": 0.125}, true}
)

func init() {
	for i, word := range []string{"kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta"} {
		decimal, binary := math.Pow10(3*(i+1)), math.Ldexp(1, 10*(i+1))
		capital := strings.ToUpper(word[:1])
		for _, prefix := range []string{capital, strings.Replace(capital, "K", "k", 1)} {
			flops.units[prefix+"f"] = decimal
			bytesPerSecond.units[prefix+"Bps"], bytesPerSecond.units[prefix+"bps"] = decimal, decimal/8
		}
		flops.units[word+"flops"] = decimal
		bytesPerSecond.units[capital+"iBps"], bytesPerSecond.units[capital+"ibps"] = binary, binary/8
	}
	flops.units["zetaflops"] = 1e21 // SimGrid's spelling
}

var numberAndUnit = lazy.Regexp(`^\s*\+?((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*$`)

func (d dimension) parse(text string) (float64, bool) {
	match := numberAndUnit().FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	value, err := strconv.ParseFloat(match[1], 64)
	factor, known := d.units[match[2]]
	value *= factor
	return value, err == nil && known && value < 1e100 && (value > 1e-100 || !d.positive)
}

// read parses the text of an attribute.
func (d dimension) read(e *element, attribute, text string) (float64, error) {
	value, ok := d.parse(text)
	if !ok {
		bound := "not below 0"
		if d.positive {
			bound = "above 0"
		}
		return 0, e.errorf("has %s=%s; it must be a number %s, with a unit such as %s", attribute, input.Quote(text), bound, d.examples)
	}
	return value, nil
}

// Speed reads a processor's speed as SimGrid writes it.
func Speed(text string) (flopsPerSecond float64, ok bool) { return flops.parse(text) }
