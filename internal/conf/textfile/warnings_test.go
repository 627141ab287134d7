package textfile

import (
	"strings"
	"testing"
)

func TestAGuessedCodePageIsNamed(t *testing.T) {
	warnings := Warnings("f", []byte("a: 1\r\nname: Z\xfcrich, b\n"))
	if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "f:2: ") || !strings.Contains(warnings[0], `Windows-1252 is assumed, which gives "Zürich"`) {
		t.Errorf("got %q", warnings)
	}
	for _, text := range []string{"", "Zürich", "\xff\xfeZ\x00\xfc\x00"} {
		if warnings := Warnings("f", []byte(text)); warnings != nil {
			t.Errorf("%q: %q", text, warnings)
		}
	}
}
