package scaffold

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestLinkedModulesAreThoseThatTheSDKLinks(t *testing.T) {
	testkit.Slow(t)
	var want []string
	for _, system := range []string{"linux", "darwin", "windows"} {
		command := exec.Command(testkit.Program(t, "go"), "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}",
			sdkModule+"/sdk", sdkModule+"/sdk/sdktest")
		command.Env = append(command.Environ(), "GOOS="+system)
		output, err := command.Output()
		if err != nil {
			t.Fatal(err)
		}
		want = append(want, strings.Fields(string(output))...)
	}
	slices.Sort(want)
	want = slices.Compact(want)
	if !slices.Equal(linkedModules, want) {
		t.Errorf("linkedModules must be %q", want)
	}
}
