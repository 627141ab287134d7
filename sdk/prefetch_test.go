package sdk_test

import (
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

type parcel struct {
	number int
	to     sdk.LP
}

// courier passes each parcel on under a new number, and sets a timer besides.
type courier struct {
	couriers int
	sent     *int
	arrive   func(parcel)
}

func (h courier) Start(c *sdk.Context[parcel]) {
	*h.sent++
	to := sdk.LP(c.Rand().IntN(h.couriers))
	c.SendAfter(1+c.Rand().Float64(), to, "parcel", 0, parcel{*h.sent, to})
	c.After(1, "tick", parcel{})
}

func (h courier) Handle(c *sdk.Context[parcel], m *sdk.Message[parcel]) {
	if m.Kind == "parcel" {
		h.arrive(m.Payload)
		h.Start(c)
	}
}

func TestBeforeMessagesShowsMostMessagesInTheirOrder(t *testing.T) {
	const couriers = 2000
	var sent, arrived, foreseen int
	var expected []parcel
	arrive := func(p parcel) {
		arrived++
		if len(expected) > 0 && expected[0] == p {
			foreseen++
			expected = expected[1:]
		}
	}
	plugin := sdk.Define("post", "", func(w *sdk.World[parcel], _ struct{}) error {
		w.AddMany("courier", couriers, func(int) sdk.Handler[parcel] { return courier{couriers, &sent, arrive} })
		w.BeforeMessages(func(coming []sdk.Coming[parcel]) {
			expected = nil
			for _, m := range coming {
				if m.Payload.number == 0 || m.Payload.to != m.To {
					t.Errorf("LP %d is to get %v", m.To, *m.Payload)
				}
				expected = append(expected, *m.Payload)
			}
		})
		return nil
	})
	sdktest.Run(t, plugin, "stop: {time: 10}")
	if foreseen <= arrived/2 {
		t.Errorf("%d of %d messages were foreseen", foreseen, arrived)
	}
}
