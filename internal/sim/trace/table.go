package trace

import (
	"bufio"
	"os"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// table writes a row of CSV for each event.
type table struct {
	out *bufio.Writer
	names
}

func newTable(_ *os.File, out *bufio.Writer, k *kernel.Kernel) format {
	_, _ = out.WriteString("event,cause,type,kind,from,to,from_name,to_name,from_processor,to_processor,size,sent,received\n")
	return &table{out, newNames(k, cell)}
}

// cell quotes text, and keeps a spreadsheet from taking it for a formula.
func cell(text string) string {
	text = outdir.Inert(text)
	if strings.ContainsAny(text, "\",;\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func (t *table) event(h *Hop) {
	row := line(t.out.AvailableBuffer()).count(h.Number).text(",").count(h.Cause).
		text(",", h.Type(), ",", t.kinds.of(int32(h.Kind)), ",").count(uint64(h.From)).text(",").count(uint64(h.To)).
		text(",", t.lps.of(h.From), ",", t.lps.of(h.To), ",", t.processors.of(h.FromProcessor), ",", t.processors.of(h.ToProcessor), ",").
		number(h.Size).text(",").number(h.Departure).text(",").number(h.Time).text("\n")
	_, _ = t.out.Write(row)
}

func (t *table) work(*kernel.Work) {}
func (t *table) end() error        { return nil }

// line builds output with no allocation.
type line []byte

func (l line) text(parts ...string) line {
	for _, part := range parts {
		l = append(l, part...)
	}
	return l
}

func (l line) count(n uint64) line { return strconv.AppendUint(l, n, 10) }

func (l line) number(x float64) line {
	if x != 0 && (x < 1e-9 || x > 1e21) {
		return strconv.AppendFloat(l, x, 'g', -1, 64)
	}
	return strconv.AppendFloat(l, x, 'f', -1, 64)
}
