//go:build unix

package ring

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func pair(t *testing.T, token func(string) string) (host, plugin *End, err error) {
	host, offer, files, err := New()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(host.Close)
	inherit := func(file *os.File) int {
		defer file.Close()
		fd, _ := unix.Dup(int(file.Fd()))
		return fd
	}
	plugin, err = Accept(Offer{inherit(files[0]), inherit(files[1]), token(offer.Token)})
	return host, plugin, err
}

func TestMessagesOfAnySizeComeBackWhole(t *testing.T) {
	testkit.Slow(t)
	for _, way := range []func(*End){func(*End) {}, (*End).Yield, (*End).RingAlways} {
		host, plugin, err := pair(t, func(token string) string { return token })
		if err != nil {
			t.Fatal(err)
		}
		way(host)
		way(plugin)
		ended := make(chan error)
		go func() {
			defer plugin.Close()
			for {
				message, form, err := plugin.Receive()
				if len(message) == 7 {
					time.Sleep(2 * spinTime)
				}
				if err == nil {
					err = plugin.Send(message, form)
				}
				if err != nil {
					ended <- err
					return
				}
			}
		}()
		noise := make([]byte, 3*capacity+3000)
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		sizes := []int{capacity - 1, capacity, capacity + 1, 2 * capacity, 3 * capacity}
		for i := range 2000 {
			sizes = append(sizes, i%100)
		}
		for i, size := range sizes {
			want := noise[i : i+size]
			form := []Form{Protobuf, Packed, Crossings}[i%3]
			if err := host.Send(want, form); err != nil {
				t.Fatal(err)
			}
			if got, gotForm, err := host.Receive(); err != nil || !bytes.Equal(got, want) || gotForm != form {
				t.Fatalf("message %d of %d bytes came back with %d: %v", i, size, len(got), err)
			}
		}
		host.Shutdown()
		if err := <-ended; !errors.Is(err, io.EOF) {
			t.Error(err)
		}
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	if _, _, err := pair(t, func(string) string { return "another" }); err == nil {
		t.Error("it took files with another token")
	}
}

func TestSpinningStopsWhileItFails(t *testing.T) {
	policy, spins := spinPolicy{credit: firstCredit}, 0
	for range 100_000 {
		if policy.next(true) {
			spins++
			policy.record(2 * spinTime)
		}
	}
	if spins > 500 {
		t.Errorf("%d of 100,000 waits spun in vain", spins)
	}
}
