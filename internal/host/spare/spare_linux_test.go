package spare

import (
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

// As a spare, the test binary prints what it was given, and stays while its standard input does.
func TestMain(m *testing.M) {
	if len(os.Args) != 2 || os.Args[1] != argument {
		os.Exit(m.Run())
	}
	AwaitOrders()
	third, _ := io.ReadAll(os.NewFile(3, ""))
	fourth, _ := io.ReadAll(os.NewFile(4, ""))
	fmt.Printf("%q %q %s %s", os.Args[1:], os.Getenv("ORDERED"), third, fourth)
	os.Stdout.Close()
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func fileWith(t *testing.T, text string) *os.File {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(writer, text)
	writer.Close()
	t.Cleanup(func() { reader.Close() })
	return reader
}

func TestSpareBecomesWhatItIsOrderedToBe(t *testing.T) {
	self, _ := os.Executable()
	Start()
	p := Take(self, []string{"a=b", ""}, []string{"ORDERED=no", "ORDERED=x=y"}, []*os.File{fileWith(t, "three"), fileWith(t, "four")})
	if p == nil || Take(self, nil, nil, nil) != nil {
		t.Fatal("a spare must be taken exactly once")
	}
	defer p.Close()
	output, _ := io.ReadAll(p.Stdout)
	if want := `["a=b" ""] "x=y" three four`; string(output) != want {
		t.Errorf("it got %s, want %s", output, want)
	}
	p.Stdin.Close()
	state, err := p.Wait()
	if err != nil || !state.Success() {
		t.Errorf("after its standard input has closed: %v, %v", state, err)
	}
}

func TestUnfitSpareIsEnded(t *testing.T) {
	self, _ := os.Executable()
	for name, refused := range map[string]func() bool{
		"another program":    func() bool { return Take("/another", nil, nil, nil) == nil },
		"a huge environment": func() bool { return Take(self, nil, []string{"A=" + strings.Repeat("x", mostBytes)}, nil) == nil },
		"never wanted":       func() bool { Discard(); return true },
	} {
		Start()
		id := waiting.Load().id
		if !refused() || syscall.Kill(id, 0) == nil {
			t.Errorf("%s: the spare was taken, or lives on", name)
		}
	}
}
