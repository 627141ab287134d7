package ring

import (
	"errors"
	"os"
)

// New fails on Windows, where a plugin inherits no files.
func New() (*End, Offer, []*os.File, error) { return nil, Offer{}, nil, errors.ErrUnsupported }

// Accept fails, as New does.
func Accept(Offer) (*End, error) { return nil, errors.ErrUnsupported }

// Shutdown has no end to act on.
func (e *End) Shutdown() {}

// Close has no end to act on.
func (e *End) Close() {}
