package shell

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestAShellReadsTheSameWords(t *testing.T) {
	words := []string{"plain", "", "a b", "it's", `"$(echo x)"`, "`echo x`", "a\nb", "*", "~", "a[0]=1", "#", `\`, "; echo x", "=x", "größe"}
	output, err := exec.Command(testkit.Program(t, "sh"), "-c", `printf '%s|' `+Join(words...)).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(output) != want {
		t.Errorf("got %q, %v; want %q", output, err, want)
	}
}
