package hardware

import "testing"

// Only where all messages on a route take the same time can none overtake another unaided.
func TestOnlyAConstantNetworkKeepsNoOrder(t *testing.T) {
	for text, want := range map[string]struct{ constant, plain bool }{
		"{}":                            {true, true},
		"{network: {startup: 0}}":       {true, true},
		"{topology: {type: ring}}":      {true, false},
		"{network: {send_overhead: 1}}": {true, false},

		"{processors: [{name: a}, {name: b, node: a}]}": {true, false},

		"{network: {per_byte: 1}}":                                               {},
		"{network: {bandwidth: 1, reorder: true}}":                               {},
		"{network: {jitter: exp(1)}}":                                            {},
		"{network: {nic: 1}}":                                                    {},
		"{network: {model: tcp}}":                                                {},
		"{network: {model: shared}}":                                             {},
		"{network: {plugin: ethernet}}":                                          {},
		"{network: {ranges: [{from: 9, startup: 5}]}}":                           {},
		"{links: [{from: a, to: b, per_byte: 1}]}":                               {},
		"{platform: testdata/fatpipes.xml}":                                      {},
		"{topology: {type: ring}, faults: {links: [{from: n0, to: n1, at: 1}]}}": {},
	} {
		m := machineOf(t, text, 2)
		_, plain := m.IsPlain()
		if m.network.constant != want.constant || plain != want.plain || m.network.ordered != (!want.constant && !m.spec.Network.Reorder) {
			t.Errorf("%s: constant %v, plain %v, ordered %v", text, m.network.constant, plain, m.network.ordered)
		}
	}
}
