package engine

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// checkDeclared holds a model's processors to the bounds of a config's.
func checkDeclared(processors []hardware.Processor) error {
	if len(processors) == 0 {
		return nil
	}
	var node tree.Node
	text, err := json.Marshal(declared{processors})
	if err == nil {
		err = json.Unmarshal(text, &node)
	}
	if err == nil {
		_, err = declaredSchema().Resolve(&node, "", tree.Pos{})
	}
	if err != nil {
		return errors.New("the model declares a wrong processor: " + err.Error()) // the plugin's fault, not the input's
	}
	return nil
}

// oracle answers a plugin's questions about the hardware. It stays silent once
// events have run, since under batching it would then lag behind the handlers.
type oracle struct {
	kernel *kernel.Kernel
	// lps counts those of the build. Whether the kernel has seen a spawn yet depends on the batches.
	lps int
}

func (o oracle) Call(method string, argument []byte) ([]byte, error) {
	m := o.kernel.Machine()
	switch method {
	case string(wire.AskProcessor):
		return wire.AskProcessor.Serve(argument, func(lp int32) (hardware.Processor, error) {
			if err := o.check(lp); err != nil {
				return hardware.Processor{}, err
			}
			return m.Processor(m.ProcessorOf(lp)), nil
		})
	case string(wire.AskCaveats):
		return wire.AskCaveats.Serve(argument, func(wire.None) ([]string, error) {
			return m.Caveats(), nil
		})
	case string(wire.AskTransfer):
		return wire.AskTransfer.Serve(argument, func(t wire.Transfer) (float64, error) {
			if err := errors.Join(o.check(t.From), o.check(t.To)); err != nil {
				return 0, err
			}
			return m.Quote(m.ProcessorOf(t.From), m.ProcessorOf(t.To), t.Size)
		})
	}
	return nil, wire.ErrUnknownMethod
}

func (o oracle) check(lp int32) error {
	if lp < 0 || int(lp) >= o.lps {
		return fmt.Errorf("it asks about LP %d, which does not exist as the run begins", lp)
	}
	return nil
}
