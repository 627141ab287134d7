package launch

import (
	"os"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/internal/host/spare"
	"github.com/simsim-go/simsim/sdk"
)

func TestMain(m *testing.M) {
	spare.AwaitOrders()
	idle := sdk.Define("idle", "", func(*sdk.World[int], struct{}) error { return nil })
	if !sdk.ServeBuiltin(idle) {
		os.Exit(m.Run())
	}
}

func TestCloseIsCleanUnlessThePluginHasDied(t *testing.T) {
	program, err := Find("idle", "", []string{"idle"})
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct{ isSpare, dies bool }{{false, false}, {false, true}, {true, false}, {true, true}} {
		if test.isSpare {
			spare.Start()
		}
		c, err := Start(t.Context(), program, hclog.NewNullLogger(), time.Minute)
		if err != nil {
			t.Fatal(err)
		}
		if test.dies {
			_ = c.process.Kill(t.Context())
		}
		clean := c.Close()
		if clean == test.dies || (c.process.lifeline != nil) != test.isSpare {
			t.Errorf("%+v: clean is %v, and the lifeline %v", test, clean, c.process.lifeline)
		}
		if _, err := os.Stat(c.process.socketDir); err == nil {
			t.Errorf("%+v: the socket's folder is left", test)
		}
	}
}
