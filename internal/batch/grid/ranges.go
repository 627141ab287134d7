package grid

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// maxValues is the most that a range may have.
const maxValues = 200_000

func (r *axisReader) logarithmic() bool {
	return r.Scale == "log" || (r.Scale == "" && r.Factor != nil)
}

func (r *axisReader) whole() bool {
	return slices.ContainsFunc(r.targets, func(s *schema.Schema) bool { return s.Type == schema.Integer })
}

func (r *axisReader) number(n *tree.Node, key string) (float64, error) {
	if n == nil {
		return 0, r.errorf("a range needs %s", key)
	} else if !n.IsScalar() {
		return 0, n.Pos.Errorf(r.key+"."+key, "must be a number, not %s", n.Describe())
	}
	number, err := units.Parse(n.Text, r.targets[0].Unit)
	if err != nil {
		return 0, n.Pos.Errorf(r.key+"."+key, "%v", err)
	}
	return number, nil
}

func (r *axisReader) ends() (from, to float64, err error) {
	from, err = r.number(r.From, "from")
	if err == nil {
		to, err = r.number(r.To, "to")
	}
	switch {
	case err != nil:
	case (r.logarithmic() || r.Factor != nil) && min(from, to) <= 0:
		err = r.errorf("a logarithmic range needs from and to above 0")
	case math.IsInf(to-from, 0) || (r.logarithmic() && math.IsInf(math.Log(to/from), 0)):
		err = r.errorf("from and to lie too far apart")
	}
	return from, to, err
}

func (r *axisReader) numbers() ([]float64, error) {
	from, to, err := r.ends()
	switch {
	case err != nil:
		return nil, err
	case count(r.Step != nil, r.Factor != nil, r.Points != nil) != 1:
		return nil, r.errorf("a range needs one of step, factor and points")
	case r.Step != nil && r.logarithmic():
		return nil, r.errorf("a log scale takes factor or points, not step")
	case r.Step != nil:
		return r.stepped(from, to)
	case r.Points != nil:
		return r.list(float64(*r.Points), func(i int) float64 { return r.between(from, to, float64(i)/float64(*r.Points-1)) })
	}
	const slack = 1e-9 // for the rounding of logarithms
	steps := (math.Log(to) - math.Log(from)) / math.Log(*r.Factor)
	if *r.Factor == 1 || steps < 0 {
		return nil, r.errorf("a factor of %g never leads from %g to %g", *r.Factor, from, to)
	}
	return r.list(math.Floor(steps+slack)+1, func(i int) float64 { return r.tidy(from * math.Pow(*r.Factor, float64(i))) })
}

// stepped counts in exact decimals, in which 1 + 15 × 0.2 is 4.
func (r *axisReader) stepped(from, to float64) ([]float64, error) {
	step, err := r.number(r.Step, "step")
	if err != nil {
		return nil, err
	}
	if step == 0 || (step < 0 && to > from) || (step > 0 && to < from) {
		return nil, r.errorf("a step of %g never leads from %g to %g", step, from, to)
	}
	first, stride := decimal(from), decimal(step)
	span := new(big.Rat).Sub(decimal(to), first)
	steps, _ := span.Quo(span, stride).Float64()
	const slack = 1e-9 // for a step such as 1/min, which no decimal holds
	return r.list(math.Floor(steps+slack)+1, func(i int) float64 {
		x := big.NewRat(int64(i), 1)
		number, _ := x.Add(first, x.Mul(x, stride)).Float64()
		return number
	})
}

func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64)) // x is finite
	return exact
}

func (r *axisReader) list(length float64, at func(int) float64) ([]float64, error) {
	if length > maxValues {
		return nil, r.errorf("the range has %s values, above the limit of %d", units.Round(length), maxValues)
	}
	numbers := make([]float64, int(length))
	for i := range numbers {
		numbers[i] = at(i)
	}
	return slices.Compact(numbers), nil
}

// between is the number that lies a share of the way along the range.
func (r *axisReader) between(from, to, share float64) float64 {
	switch {
	case share == 0:
		return from
	case share == 1:
		return to
	case r.logarithmic():
		return r.tidy(from * math.Pow(to/from, share))
	}
	x := from + float64(share*(to-from))
	if math.Abs(x) < 1e-12*math.Abs(to-from) {
		return 0
	}
	return r.tidy(x)
}

// tidy rounds a computed number to a whole one where the key needs that, else to
// 12 digits, which hides the errors of binary arithmetic.
func (r *axisReader) tidy(x float64) float64 {
	if r.whole() {
		return math.Round(x) + 0
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64) // x is finite
	return x
}
