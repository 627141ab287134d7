package platform

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

const labelNumber = `\d+(?:\.\d+)?`

var (
	// labelRate matches "45 Mbps", "2x10Gb/s", "10-34 Mb/s" and "300M-1Gb/s". Maps of
	// networks give bits, even where they write GB/s.
	labelRate = lazy.Regexp(`(?i)(?:(\d+)\s*[x*×]\s*)?(?:(` + labelNumber + `)\s*([kmgt]?)(?:b(?:it)?(?:ps|/s)?)?\s*(?:-|–|to)\s*)?(` + labelNumber + `)\s*` +
		`(?:([kmgt])b(?:its?)?(?:ps|/s|s)?|(?-i:([KMG]))|b(?:its?)?(?:ps|/s))\b`)
	// labelCarrier matches "OC-192c", "STM-64x2", "2x STM-1", "T3" and "10GbE".
	labelCarrier = lazy.Regexp(`(?i)\b(?:(\d+)\s*[x*×]\s*)?(?:(OC|STS|STM)[- ]?(\d+)c?|(DS|T|E)-?([0-4])|(\d*)\s*(GbE|GigE|(?-i:GE)|Gigabit Ethernet)|((?-i:FE)|Fast ?Ethernet))(?:\s*[x*×]\s*(\d+))?\b`)
	decimalComma = lazy.Regexp(`(\d),(\d{1,2}\b|\d{1,2}[^\d])`)
	groupComma   = lazy.Regexp(`(\d),(\d{3})`)

	ratePrefixes = map[string]float64{"": 1, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
	// carrierRates are line rates in bits a second; those of SONET and SDH are for level 1.
	carrierRates = map[string]float64{
		"OC": 51.84e6, "STS": 51.84e6, "STM": 155.52e6,
		"DS0": 64e3, "DS1": 1.544e6, "DS2": 6.312e6, "DS3": 44.736e6, "DS4": 274.176e6,
		"T1": 1.544e6, "T2": 6.312e6, "T3": 44.736e6, "T4": 274.176e6,
		"E0": 64e3, "E1": 2.048e6, "E2": 8.448e6, "E3": 34.368e6, "E4": 139.264e6,
	}
)

// labelSpeed reads the bits a second in a LinkLabel, or 0. Parts joined by + add up.
// It is vague where the label gives a bound, a range or several speeds, of which it
// takes the least.
func labelSpeed(label string) (bits float64, vague bool) {
	label = decimalComma().ReplaceAllString(label, "$1.$2")
	label = groupComma().ReplaceAllString(label, "$1$2")
	for part := range strings.SplitSeq(label, "+") {
		speeds := statedSpeeds(part)
		if speeds == nil {
			speeds = carrierSpeeds(part)
		}
		if speeds != nil {
			bits += slices.Min(speeds)
			vague = vague || slices.Min(speeds) != slices.Max(speeds) || strings.ContainsAny(part, "<>≤≥")
		}
	}
	return bits, vague
}

// numberOr1 takes digits that a pattern has matched, or none.
func numberOr1(digits string) float64 {
	value, _ := strconv.ParseFloat(cmp.Or(digits, "1"), 64) // too many digits give infinity, which the caller drops
	return value
}

func statedSpeeds(label string) (speeds []float64) {
	for _, match := range labelRate().FindAllStringSubmatch(label, -1) {
		lines := numberOr1(match[1])
		low, lowPrefix := match[2], strings.ToUpper(match[3])
		high, prefix := match[4], strings.ToUpper(match[5]+match[6])
		speeds = append(speeds, lines*numberOr1(high)*ratePrefixes[prefix])
		if low != "" && numberOr1(low) > 0 {
			speeds = append(speeds, lines*numberOr1(low)*ratePrefixes[cmp.Or(lowPrefix, prefix)])
		}
	}
	return speeds
}

func carrierSpeeds(label string) (speeds []float64) {
	for _, match := range labelCarrier().FindAllStringSubmatch(label, -1) {
		var speed float64
		switch {
		case match[2] != "":
			speed = carrierRates[strings.ToUpper(match[2])] * numberOr1(match[3])
		case match[4] != "":
			speed = carrierRates[strings.ToUpper(match[4])+match[5]]
		case match[7] != "":
			speed = 1e9 * numberOr1(match[6])
		default:
			speed = 100e6
		}
		if speed > 0 {
			speeds = append(speeds, speed*numberOr1(match[1])*numberOr1(match[9]))
		}
	}
	return speeds
}
