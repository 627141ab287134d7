package console

import (
	"context"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

var crashArguments = lazy.Regexp(`^(.*?)(?:(?:^|\s+)for\s+(.+))?$`)

func crash(ctx context.Context, c *Console, argument string) error {
	parts := crashArguments().FindStringSubmatch(argument)
	if err := c.Session.Crash(ctx, unquote(parts[1]), parts[2]); err != nil {
		return err
	}
	c.say("The node crashes once all events of the present time are handled.")
	return set(ctx, c, "")
}
