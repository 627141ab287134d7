package units

import (
	"math"
	"testing"
)

func TestParse(t *testing.T) {
	for dimension, cases := range map[string]map[string]float64{
		Time:        {"50us": 0.00005, "2 ms": 0.002, "3µs": 3e-6, "1.5h": 5400, "1e3": 1000, "-.5": -0.5, "1_000": 1000, "2MIN": 120},
		Bytes:       {"150KB": 150000, "4KiB": 4096, "8Mbit": 1e6, "3 bytes": 3},
		Rate:        {"30/min": 0.5, "2kHz": 2000, "1/ms": 1000},
		Bandwidth:   {"10Mbit/s": 1.25e6, "1Gbps": 1.25e8, "125MBps": 1.25e8, "1MiB/s": 1 << 20, "8Mb/s": 1e6},
		TimePerByte: {"2ns": 2e-9, "1ms/kB": 1e-6},
	} {
		for text, want := range cases {
			if got, err := Parse(text, dimension); got != want || err != nil {
				t.Errorf("%s is %g, want %g; %v", text, got, want, err)
			}
		}
	}
	for text, dimension := range map[string]string{"5ms": Bytes, "5kB": Time, "1Mb": Bytes, "2m": Time, "1s": "", "1,5": "", "inf": "", "1e999": "", "0x10": "", "": Time, "3Hz": Bandwidth} {
		if got, err := Parse(text, dimension); err == nil {
			t.Errorf("%q was read as %g %s", text, got, dimension)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1.5e3 Mbit/s")
	f.Add("30/min")
	f.Fuzz(func(t *testing.T, text string) {
		value, err := Parse(text, Time, Bytes, Rate, Bandwidth, TimePerByte)
		if err != nil {
			return
		}
		if again, err := Parse(Format(value)); again != value || math.IsInf(value, 0) || err != nil {
			t.Errorf("%g comes back as %g; %v", value, again, err)
		}
	})
}
