package sdk

import "github.com/simsim-go/simsim/internal/sim/wire"

// These methods let sdktest play the kernel's part. No plugin can reach them.

// Keep holds a message as Send would, and returns its kind's number and its handle.
func (m *model[M]) Keep(kind string, payload M) (uint16, uint32) {
	handle := m.payloads.Take()
	m.payloads.Slots[handle] = payload
	return m.kind(kind), handle
}

// Peek returns the payload of a pending message or timer.
func (m *model[M]) Peek(p wire.Payload) (payload M) {
	if kept, err := m.payload(p); err == nil {
		payload = *kept.(*M)
	}
	return payload
}

// HandlerOf returns an LP's handler, or nil if there is no such LP.
func (m *model[M]) HandlerOf(lp LP) Handler[M] {
	if lp < 0 || int(lp) >= len(m.lps) {
		return nil
	}
	return m.lps[lp].handler
}
