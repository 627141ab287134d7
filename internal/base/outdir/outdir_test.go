package outdir

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSlugsAreSafeAndDistinct(t *testing.T) {
	long := strings.Repeat("x", 500)
	seen := map[string]bool{}
	for _, text := range []string{"rtt.mean", "../up", "..", "-rf", "a/b", "a b", "a_b", "größe", "a\x00b", long, long + "y"} {
		slug := Slug(text)
		if !regexp.MustCompile(`^\w[\w.=+-]{0,200}$`).MatchString(slug) || seen[slug] {
			t.Errorf("%q gives %q", text, slug)
		}
		seen[slug] = true
	}
	if !seen["rtt.mean"] {
		t.Error("a safe name was changed")
	}
}

func listing(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestAFileIsWholeOrAsItWas(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := Create(path, []byte("first")); err != nil {
		t.Fatal(err)
	}
	if err := Create(path, []byte("second")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("created twice: %v", err)
	}
	if err := Replace(path, func(w io.Writer) error { return errors.Join(Bytes(make([]byte, 1e5))(w), io.ErrShortWrite) }); err == nil {
		t.Error("the failure is lost")
	}
	if data, _ := os.ReadFile(path); string(data) != "first" || len(listing(t, filepath.Dir(path))) != 1 {
		t.Errorf("the file has %.20q, beside %v", data, listing(t, filepath.Dir(path)))
	}
}

func TestASetRemovesItsOwnStaleFilesAlone(t *testing.T) {
	dir := t.TempDir()
	litter := filepath.Join(dir, draftPrefix+rand.Text())
	if err := errors.Join(os.WriteFile(litter, nil, 0o666), os.Chtimes(litter, time.Time{}, time.Now().Add(-time.Hour))); err != nil {
		t.Fatal(err)
	}
	for list, sets := range map[string][][]string{".ours": {{"a", "old"}, {"a", "A"}}, ".theirs": {{"other"}}} {
		for _, stems := range sets {
			set := NewSet(dir, list)
			for _, stem := range stems {
				if err := Replace(set.Add(stem, ".csv"), Bytes(nil)); err != nil {
					t.Fatal(err)
				}
			}
			if err := set.Close(); err != nil {
				t.Fatal(err)
			}
		}
	}
	if got := listing(t, dir); !slices.Equal(got, []string{".ours", ".theirs", "A-2.csv", "a.csv", "other.csv"}) {
		t.Error(got)
	}
}
