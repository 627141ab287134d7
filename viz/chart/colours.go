package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func hex(rgb uint32) color.RGBA {
	return color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
}

var (
	white = hex(0xffffff)
	ink   = hex(0x1f2937)
	muted = hex(0x6b7280)
	rule  = hex(0xe5e7eb)
)

// distinct is Okabe and Ito's palette, with the colours that show least on white last.
var distinct = []uint32{0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x333333, 0xf0e442}

// category repeats the palette ever paler.
func category(i int) color.RGBA {
	rounds := float64(i / len(distinct))
	return ramp{distinct[i%len(distinct)], 0xffffff}.at(rounds / (rounds + 1))
}

// ramp is evenly spaced stops.
type ramp []uint32

var (
	// viridis (van der Walt and Smith) rises evenly in lightness.
	viridis = ramp{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	// orangeToBlue is white in the middle.
	orangeToBlue = ramp{0xa34a00, 0xe08214, 0xfdc686, 0xf7f7f7, 0xa6cee3, 0x4393c3, 0x17558f}
)

func (r ramp) at(share float64) color.RGBA {
	place := min(max(share, 0), 1) * float64(len(r)-1)
	i := min(int(place), len(r)-2)
	from, to := hex(r[i]), hex(r[i+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (place-float64(i))*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// legibleOn is the colour for text on a ground.
func legibleOn(ground color.RGBA) color.RGBA {
	if 0.299*float64(ground.R)+0.587*float64(ground.G)+0.114*float64(ground.B) < 135 {
		return white
	}
	return ink
}

func fill(c draw.Canvas, r vg.Rectangle, colour color.Color) {
	c.SetColor(colour)
	c.Fill(r.Path())
}
