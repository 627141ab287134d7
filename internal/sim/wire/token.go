package wire

import (
	"context"
	"crypto/subtle"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const (
	// TokenVariable holds the secret that every call to the plugin must carry. Any
	// user of the machine can connect to a loopback port, as Windows plugins serve.
	TokenVariable = "SIMSIM_TOKEN"
	tokenKey      = "simsim-token"
)

// Token is a secret, as the credentials of a host's calls.
type Token string

// GetRequestMetadata returns the header of each call.
func (t Token) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{tokenKey: string(t)}, nil
}

// RequireTransportSecurity is false, since the calls never leave the machine.
func (Token) RequireTransportSecurity() bool { return false }

// Required makes a server refuse calls without the token, unless that is empty.
func (t Token) Required() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
			if err := t.check(ctx); err != nil {
				return nil, err
			}
			return handle(ctx, request)
		}),
		grpc.ChainStreamInterceptor(func(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
			if err := t.check(stream.Context()); err != nil {
				return err
			}
			return handle(server, stream)
		}),
	}
}

func (t Token) check(ctx context.Context) error {
	given := metadata.ValueFromIncomingContext(ctx, tokenKey)
	if t == "" || (len(given) == 1 && subtle.ConstantTimeCompare([]byte(given[0]), []byte(t)) == 1) {
		return nil
	}
	return status.Error(codes.Unauthenticated, "this plugin belongs to another host")
}
