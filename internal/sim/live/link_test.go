//go:build unix

package live

import (
	"context"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

func TestFramesCrossWithAllTheirBytes(t *testing.T) {
	near, far, err := loopback()
	if err != nil {
		t.Fatal(err)
	}
	defer near.socket.close()
	defer far.socket.close()
	var sent, got []frame
	var out, in wires
	var bytes, want uint64
	drain := func() error {
		n, err := far.socket.read(in.in[:7777])
		if bytes += uint64(n); err == nil {
			got, err = far.parse(in.in[:n], got)
		}
		return err
	}
	for i, size := range []uint64{0, 1, 0, 7777 - headerBytes, 9 << 20, 5} {
		f := frame{kernel.Event{From: int32(i), To: 7, Kind: 300, Handle: 1 << 31}, size, 0.25}
		if sent, want = append(sent, f), want+headerBytes+size; near.send(f, &out, drain) != nil {
			t.Fatal("the send failed")
		}
	}
	for deadline := time.Now().Add(time.Minute); len(got) < len(sent) && time.Now().Before(deadline); {
		if err := drain(); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(got, sent) || bytes != want {
		t.Errorf("got %v in %d bytes\nwant %v in %d", got, bytes, sent, want)
	}
}

func TestAListenerDropsWhatIsTooLargeAndServesTheNext(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	outcomes := make(chan error, 2)
	go func() { _ = Echo(ctx, listener, func(_ net.Addr, err error) { outcomes <- err }) }()
	if _, err := Measure(ctx, listener.Addr().String(), []float64{MaxProbeBytes + 1}, 0); err == nil {
		t.Error("a message over the limit came back")
	}
	if err := <-outcomes; err == nil || !strings.Contains(err.Error(), "at most") {
		t.Errorf("the listener says %v", err)
	}
	costs, err := Measure(ctx, listener.Addr().String(), []float64{0, 100}, 0)
	if err != nil || len(costs) != 2 || costs[1].Size != 100 || costs[1].Time <= 0 || <-outcomes != nil {
		t.Errorf("%v, %v", costs, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(append([]byte{0x53, 0x51}, make([]byte, 70)...), 5)
	f.Fuzz(func(t *testing.T, data []byte, cut int) {
		cut = int(uint(cut) % uint(len(data)+1))
		whole, wholeErr := (&link{limit: 100}).parse(data, nil)
		l := &link{limit: 100}
		parts, err := l.parse(data[:cut], nil)
		if err == nil {
			parts, err = l.parse(data[cut:], parts)
		}
		if len(parts) != len(whole) || (err == nil) != (wholeErr == nil) {
			t.Errorf("%d frames in two parts, and %d in one", len(parts), len(whole))
		}
	})
}
