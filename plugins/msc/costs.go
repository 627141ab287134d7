package msc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// priceList decides what each message costs.
type priceList struct {
	*model
	// entries holds the config's costs that fit each message, in their order.
	entries map[*chart.Node][]*costSpec
	// shape is that of the tables' costs, with mean 1.
	shape dist.Dist
}

// written is a message with the keys that patterns are held against.
type written struct {
	*chart.Node
	label, owner string
}

func (m *model) newPriceList() (*priceList, error) {
	l := &priceList{model: m, entries: map[*chart.Node][]*costSpec{}, shape: dist.Must("exp(1)")}
	if m.ServiceCV != 1 {
		var err error
		l.shape, err = dist.Parse(fmt.Sprintf("cv(1, %g)", m.ServiceCV))
		if err != nil {
			return nil, sdk.Invalid("service_cv", "%v", err)
		}
	}
	var messages []written
	for _, c := range m.named {
		c.Body.Walk(func(n *chart.Node) {
			if n.Kind == chart.Message {
				messages = append(messages, written{n, chart.Key(n.Label), chart.Key(c.Name)})
			}
		})
	}
	if err := classify(messages, m.Classes); err != nil {
		return nil, err
	}
	for i := range m.Costs {
		if err := l.enter(messages, &m.Costs[i], fmt.Sprintf("costs[%d]", i)); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// classify goes backwards, so that the first class that fits a message is its own.
func classify(messages []written, classes []classSpec) error {
	for i, class := range slices.Backward(classes) {
		for j, name := range class.Messages {
			wanted, found := newPattern(name), false
			for _, message := range messages {
				if wanted.fitsMessage(message.label) {
					message.Class, found = class.Name, true
				}
			}
			if !found {
				return sdk.Unknown(fmt.Sprintf("classes[%d].messages[%d]", i, j), "message", name, distinct(messages, labelOf))
			}
		}
	}
	return nil
}

func labelOf(m written) string { return m.Label }

func distinct(messages []written, name func(written) string) (names []string) {
	seen := map[string]bool{"": true}
	for _, message := range messages {
		if text := name(message); !seen[text] {
			seen[text], names = true, append(names, text)
		}
	}
	return names
}

// enter narrows the messages by each key of an entry, so that the key which
// leaves none can be blamed.
func (l *priceList) enter(messages []written, spec *costSpec, path string) error {
	if spec.Service == nil && spec.Size == nil && spec.Priority == nil {
		return sdk.Invalid(path, "needs a service, a size or a priority")
	}
	for _, key := range []struct {
		name, what, wanted string
		fits               func(pattern, written) bool
		shown              func(written) string
	}{
		{"chart", "chart with messages", spec.Chart, func(p pattern, m written) bool { return p.fits(m.owner) }, func(m written) string { return m.owner }},
		{"at", "receiver", spec.At, l.goesTo, func(m written) string { return m.To }},
		{"class", "class", spec.Class, func(p pattern, m written) bool { return p.fits(chart.Key(m.Class)) }, func(m written) string { return m.Class }},
		{"message", "message", spec.Message, func(p pattern, m written) bool { return p.fitsMessage(m.label) }, labelOf},
	} {
		if key.wanted == "" {
			continue
		}
		wanted := newPattern(key.wanted)
		left := slices.DeleteFunc(slices.Clone(messages), func(m written) bool { return !key.fits(wanted, m) })
		if len(left) == 0 {
			return sdk.Unknown(path+"."+key.name, key.what, key.wanted, distinct(messages, key.shown))
		}
		messages = left
	}
	for _, message := range messages {
		l.entries[message.Node] = append(l.entries[message.Node], spec)
	}
	return nil
}

func (l *priceList) goesTo(p pattern, m written) bool {
	receiver := l.entities[m.Receiver]
	return receiver.isCalled(p) || p.fits(chart.Key(receiver.resource.Name))
}

// price takes the config's costs, else the load table's, else the resource
// table's for the class, else the default.
func (l *priceList) price(v *visit) error {
	var chosen costSpec
	for _, spec := range l.entries[v.Node] {
		chosen.Service, chosen.Size = cmp.Or(chosen.Service, spec.Service), cmp.Or(chosen.Size, spec.Size)
		chosen.Priority = cmp.Or(chosen.Priority, spec.Priority)
	}
	v.size, v.priority = *cmp.Or(chosen.Size, v.Size, new(0.0)), *cmp.Or(chosen.Priority, &v.priority)
	at := l.entities[v.Receiver].resource
	switch class, listed := at.classes[chart.Key(v.Class)]; {
	case chosen.Service != nil:
		v.shape, v.scale = *chosen.Service, 1
	case v.Service != nil:
		v.shape, v.scale = l.shape, *v.Service
	case listed:
		v.shape, v.scale = l.shape, at.work(class)
	case l.Service != nil:
		v.shape, v.scale = *l.Service, 1
	case v.Class != "":
		return v.Owner.Errorf(v.Line, "the message %q has class %s, which has no cost at %s; give one in a resource table, model.costs or model.service", v.Label, v.Class, at.Name)
	default:
		return v.Owner.Errorf(v.Line, "the message %q to %s has no cost; give one in model.costs, or one for all as model.service", v.Label, v.To)
	}
	return nil
}
