// Package web is the debugger in the browser: one embedded page, and the calls
// behind it. The page moves the session by the console's commands.
package web

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/viz/console"
	"github.com/simsim-go/simsim/viz/view"
)

const maxRequestBytes = 1 << 20

type server struct {
	session *debugger.Session
	token   string
	port    string
	routes  *http.ServeMux
	views   view.Frames

	// turn is held by whoever uses the session. It is a channel since that is fair:
	// a move gives it up between slices, and each waiting frame then gets in.
	turn chan struct{}
	// moving is held for the whole of a command.
	moving sync.Mutex
	pause  atomic.Pointer[context.CancelFunc]
}

// Serve serves a session on a loopback port, or a free one for 0, until ctx ends.
// It first announces the address, which holds a secret. The session must Record.
func Serve(ctx context.Context, session *debugger.Session, port uint16, announce func(address string) error) error {
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return input.Errorf("cannot serve the page: %v", err)
	}
	defer listener.Close()
	s := &server{session: session, token: rand.Text(), port: strconv.Itoa(listener.Addr().(*net.TCPAddr).Port), turn: make(chan struct{}, 1)}
	s.route()
	if err := announce(fmt.Sprintf("http://%s/?token=%s", listener.Addr(), s.token)); err != nil {
		return err
	}
	httpServer := &http.Server{Handler: s, ReadHeaderTimeout: 10 * time.Second, BaseContext: func(net.Listener) context.Context { return ctx }}
	defer context.AfterFunc(ctx, func() { _ = httpServer.Close() })() // only the listener's error could come
	session.Between = func() { s.release(); s.acquire() }
	err = httpServer.Serve(listener)

	// The session is the caller's again once the last command has paused. Both locks
	// stay held, against any request that is still on its way.
	s.moving.Lock()
	s.acquire()
	session.Between = nil
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

func (s *server) acquire() { s.turn <- struct{}{} }
func (s *server) release() { <-s.turn }

// ServeHTTP lets in only this page: Host defeats a name that another site has
// pointed at loopback, Origin that site's own requests, and the token other users.
func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	switch origin := r.Header.Get("Origin"); {
	case r.Host != "127.0.0.1:"+s.port && r.Host != "localhost:"+s.port:
		http.Error(w, "The debugger answers only as 127.0.0.1:"+s.port+" or localhost:"+s.port+".", http.StatusForbidden)
	case origin != "" && origin != "http://"+r.Host:
		http.Error(w, "The debugger answers only its own page.", http.StatusForbidden)
	case subtle.ConstantTimeCompare([]byte(r.URL.Query().Get("token")), []byte(s.token)) != 1:
		http.Error(w, "Open the whole address that simsim debug printed, with its token.", http.StatusForbidden)
	default:
		s.routes.ServeHTTP(w, r)
	}
}

func (s *server) route() {
	s.routes = http.NewServeMux()
	s.routes.HandleFunc("GET /{$}", servePage)
	s.routes.Handle("POST /frame", call(looking(s, s.frame)))
	s.routes.Handle("POST /complete", call(looking(s, s.complete)))
	s.routes.Handle("POST /form", call(looking(s, s.form)))
	s.routes.Handle("POST /config", call(looking(s, s.download)))
	s.routes.Handle("POST /view", call(looking(s, s.wholeView)))
	s.routes.Handle("POST /command", call(moving(s, s.command)))
	s.routes.Handle("POST /apply", call(moving(s, s.apply)))
	s.routes.Handle("POST /pause", call(func(context.Context, none) (none, error) {
		if pause := s.pause.Load(); pause != nil {
			(*pause)()
		}
		return none{}, nil
	}))
}

type none struct{}

// call serves a function as JSON in and JSON out, with an error as plain text.
func call[In, Out any](handle func(context.Context, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in In
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequestBytes)).Decode(&in); err != nil {
			http.Error(w, "the request is malformed: "+err.Error(), http.StatusBadRequest)
			return
		}
		out, err := handle(r.Context(), in)
		var body []byte
		if err == nil {
			body, err = json.Marshal(out)
		}
		switch {
		case input.Is(err):
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		case err != nil:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		default:
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(body) // the page has gone
		}
	}
}

// looking gives a function the session, also in the course of a move.
func looking[In, Out any](s *server, look func(In) (Out, error)) func(context.Context, In) (Out, error) {
	return func(_ context.Context, in In) (Out, error) {
		s.acquire()
		defer s.release()
		return look(in)
	}
}

// moving gives a function the session to move, until it is paused or its page closes.
func moving[In, Out any](s *server, move func(context.Context, In) (Out, error)) func(context.Context, In) (Out, error) {
	return func(ctx context.Context, in In) (out Out, err error) {
		if !s.moving.TryLock() {
			return out, input.Errorf("the run is moving; pause it first")
		}
		defer s.moving.Unlock()
		ctx, pause := context.WithCancel(ctx)
		defer pause()
		s.pause.Store(&pause)
		s.acquire()
		defer s.release()
		return move(ctx, in)
	}
}

// answer is what a command did.
type answer struct {
	Output  string   `json:"output"`
	Notices []string `json:"notices"`
	// Halted says that playing should not go on.
	Halted bool `json:"halted"`
}

func (s *server) command(ctx context.Context, line string) (answer, error) {
	var output strings.Builder
	c := console.Console{Session: s.session, Out: &output}
	err := c.Execute(ctx, line)
	if errors.Is(err, console.ErrQuit) {
		err = input.Errorf("to end the session, press Ctrl-C where simsim debug runs")
	}
	status := s.session.Status()
	notices := console.Notices(c.Outcome, status)
	return answer{output.String(), notices, len(notices) > 0 || status.Fault != nil}, err
}

type completion struct {
	Head  string   `json:"head"`
	Words []string `json:"words"`
}

func (s *server) complete(line string) (completion, error) {
	head, words := (&console.Console{Session: s.session}).Complete(line)
	return completion{head, words}, nil
}
