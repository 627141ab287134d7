package spare

import (
	"errors"
	"os"
	"syscall"
)

const (
	// firstFile and mostFiles are the descriptors that a spare keeps free for its orders.
	firstFile, mostFiles = 3, 2
	// mostBytes bounds the orders. With a larger environment, the plugin starts as any other does.
	mostBytes = 128 << 10
	// leastFiles is the limit on open files below which a spare could take those that Go itself needs.
	leastFiles = 32
)

// Start starts the spare, if it can. It must be called during initialisation, which runs on the
// main thread, since Linux signals a child when the thread that started it ends.
func Start() {
	path, err := os.Executable()
	var files syscall.Rlimit
	if err != nil || syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) != nil || files.Cur < leastFiles {
		return
	}
	pair, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_SEQPACKET|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return
	}
	p := &Process{path: path, Stdin: os.NewFile(uintptr(pair[0]), "orders")}
	stdin := os.NewFile(uintptr(pair[1]), "orders")
	var stdout, stderr *os.File
	var outErr, errErr error
	p.Stdout, stdout, outErr = os.Pipe()
	p.Stderr, stderr, errErr = os.Pipe()
	defer closeAll(stdin, stdout, stderr)
	if outErr == nil && errErr == nil {
		// os.StartProcess would first spend a fork on testing the system.
		p.id, _ = syscall.ForkExec(path, []string{path, argument}, &syscall.ProcAttr{
			Env:   os.Environ(),
			Files: []uintptr{stdin.Fd(), stdout.Fd(), stderr.Fd(), stdin.Fd(), stdin.Fd()}, // the last two hold places
			Sys:   &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL},
		})
	}
	if p.id == 0 {
		p.Close()
		return
	}
	waiting.Store(p)
}

// order sends one packet: a byte that counts the arguments, then they and the variables, each ended by a zero.
func (p *Process) order(args, env []string, files []*os.File) error {
	packet := []byte{byte(len(args))}
	for _, words := range [][]string{args, env} {
		for _, word := range words {
			packet = append(append(packet, word...), 0)
		}
	}
	if len(packet) > mostBytes || len(args) > 255 || len(files) > mostFiles {
		return errors.ErrUnsupported
	}
	var descriptors []int
	for _, file := range files {
		descriptors = append(descriptors, int(file.Fd()))
	}
	return syscall.Sendmsg(int(p.Stdin.Fd()), packet, syscall.UnixRights(descriptors...), nil, syscall.MSG_NOSIGNAL|syscall.MSG_DONTWAIT)
}

// AwaitOrders returns at once unless this process is a spare. That it leaves as if it had been
// started with the arguments, environment and files given to Take.
func AwaitOrders() {
	if len(os.Args) != 2 || os.Args[1] != argument {
		return
	}
	err := receiveOrders()
	if err != nil {
		_, _ = os.Stderr.WriteString("simsim: " + argument + " got no orders from a host: " + err.Error() + "\n")
		os.Exit(1)
	}
}

func receiveOrders() error {
	packet, control := make([]byte, mostBytes), make([]byte, syscall.CmsgSpace(4*mostFiles))
	var size, controlSize int
	err := error(syscall.EINTR)
	for errors.Is(err, syscall.EINTR) {
		size, controlSize, _, _, err = syscall.Recvmsg(syscall.Stdin, packet, control, 0)
	}
	if err != nil {
		return err
	} else if size == 0 {
		return syscall.EPIPE
	}
	os.Args = os.Args[:1]
	for rest := packet[1:size]; len(rest) > 0; {
		var word []byte
		word, rest = cut(rest, 0)
		if len(os.Args) <= int(packet[0]) {
			os.Args = append(os.Args, string(word))
		} else {
			name, value := cut(word, '=')
			_ = os.Setenv(string(name), string(value)) // refuses only one with no name
		}
	}
	return placeFiles(control[:controlSize])
}

func placeFiles(control []byte) error {
	messages, err := syscall.ParseSocketControlMessage(control)
	if err != nil || len(messages) == 0 {
		return err
	}
	descriptors, err := syscall.ParseUnixRights(&messages[0])
	for i, descriptor := range descriptors {
		err = errors.Join(err, syscall.Dup3(descriptor, firstFile+i, 0), syscall.Close(descriptor))
	}
	return err
}

// cut stands in for bytes.Cut, whose package would wait for the tables of package unicode.
func cut(text []byte, separator byte) (before, after []byte) {
	for i, b := range text {
		if b == separator {
			return text[:i], text[i+1:]
		}
	}
	return text, nil
}
