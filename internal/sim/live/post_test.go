package live

import (
	"testing"

	"github.com/simsim-go/simsim/internal/sim/kernel"
)

func TestAPostLeavesFromTheNodeOfItsSender(t *testing.T) {
	r := &run{}
	handler, sender := &worker{run: r, index: 0}, &worker{run: r, index: 1}
	r.workers = []*worker{handler, sender}
	handler.Post(&kernel.Outgoing{From: 1, Source: 1, To: 0, Target: 0, Size: 100, Remote: true})
	if posts := sender.relayed.moveTo(nil); len(posts) != 1 || posts[0].processor != 0 || posts[0].size != 100 {
		t.Errorf("the sender's thread has %+v", posts)
	}
	if posts := handler.posts; len(posts) != 1 || posts[0].event.To != wakeUp || posts[0].processor != 1 || posts[0].size != 0 {
		t.Errorf("the handler's thread has %+v", posts)
	}
}
