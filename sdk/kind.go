package sdk

// Kind is a kind of message together with the type of its payload. It lets a model
// whose World has payloads of type any use several, each checked by the compiler:
//
//	const vote sdk.Kind[Vote] = "vote"
//
//	vote.Send(c, leader, 64, Vote{Term: 3})
//	if v, ok := vote.Of(m); ok { ... }
type Kind[T any] string

// Sender is a *Context[any] or a *Process[any].
type Sender interface {
	SendAfter(delay float64, to LP, kind string, size float64, payload any)
	After(delay float64, kind string, payload any) Timer
}

// Send is Context.Send.
func (k Kind[T]) Send(c Sender, to LP, size float64, payload T) {
	c.SendAfter(0, to, string(k), size, payload)
}

// SendAfter is Context.SendAfter.
func (k Kind[T]) SendAfter(c Sender, delay float64, to LP, size float64, payload T) {
	c.SendAfter(delay, to, string(k), size, payload)
}

// After is Context.After.
func (k Kind[T]) After(c Sender, delay float64, payload T) Timer {
	return c.After(delay, string(k), payload)
}

// Of returns the payload of a message of this kind, and false for any other. It
// panics if the message was sent under this name with another type.
func (k Kind[T]) Of(m *Message[any]) (payload T, ok bool) {
	if m.Kind != string(k) {
		return payload, false
	}
	if m.Payload != nil {
		payload = m.Payload.(T)
	}
	return payload, true
}

// Receive is Process.Receive for this kind alone.
func (k Kind[T]) Receive(p *Process[any]) (payload T, from LP) {
	m := p.Receive(string(k))
	payload, _ = k.Of(&m)
	return payload, m.From
}
