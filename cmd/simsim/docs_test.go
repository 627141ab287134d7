package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/accuracy"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/viz/text"
)

var update = flag.Bool("update", false, "rewrite the generated tables in docs/, and add missing fingerprints")

// documentedSchema is the section that <!-- keys: NAME --> names.
func documentedSchema(name string) *schema.Schema {
	for _, section := range append(batch.Schemas(), accuracy.FitSchema()) {
		if section.Key == name {
			return section
		}
	}
	return config.Schema(nil).Field(name)
}

func eachPage(t *testing.T, test func(t *testing.T, path, page string)) {
	paths := []string{filepath.Join(repository, "README.md"), filepath.Join(repository, "CONTRIBUTING.md")}
	for _, pattern := range []string{"docs/*.md", "docs/*/*.md"} {
		matches, _ := filepath.Glob(filepath.Join(repository, pattern))
		paths = append(paths, matches...)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			test(t, path, string(page))
		})
	}
}

var shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```$")

// The blocks marked sh of each page run in order, beside a copy of configs/.
// Those marked bash need more than that, and have tests of their own.
func TestDocumentedCommandsRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	shell := testkit.Program(t, "sh")
	eachPage(t, func(t *testing.T, _, page string) {
		dir := t.TempDir()
		if err := os.CopyFS(filepath.Join(dir, "configs"), os.DirFS(filepath.Join(repository, "configs"))); err != nil {
			t.Fatal(err)
		}
		for _, block := range shellBlock.FindAllStringSubmatch(page, -1) {
			command := exec.Command(shell, "-ec", strings.ReplaceAll(block[1], "go run ./cmd/simsim", "simsim"))
			command.Dir = dir
			if output, err := command.CombinedOutput(); err != nil {
				t.Fatalf("%s%v\n%s", block[1], err, output)
			}
		}
	})
}

var (
	relativeLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// hasAnchor reports whether a page has a heading to which GitHub gives that anchor.
func hasAnchor(page, anchor string) bool {
	return slices.ContainsFunc(heading.FindAllStringSubmatch(page, -1), func(match []string) bool {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		return strings.ReplaceAll(words, " ", "-") == anchor
	})
}

func TestDocumentedLinksLeadSomewhere(t *testing.T) {
	code := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	eachPage(t, func(t *testing.T, path, page string) {
		for _, link := range relativeLink.FindAllStringSubmatch(code.ReplaceAllString(page, ""), -1) {
			target, anchor := path, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Error(err)
				continue
			}
			if anchor == "" {
				continue
			}
			content, err := os.ReadFile(target)
			if err != nil || !hasAnchor(string(content), anchor) {
				t.Errorf("%s has no heading for #%s", target, anchor)
			}
		}
	})
}

func readPage(t *testing.T, name string) string {
	page, err := os.ReadFile(filepath.Join(repository, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestDocumentedPagesAreInTheREADME(t *testing.T) {
	readme := readPage(t, "README.md")
	eachPage(t, func(t *testing.T, path, _ string) {
		name, _ := filepath.Rel(repository, path)
		if name != "README.md" && !strings.Contains(readme, "]("+filepath.ToSlash(name)+")") {
			t.Errorf("README.md does not link to %s", name)
		}
	})
}

// The example needs ns-3, and TestRecordAndAdviseOnRealNS3 runs it from docs/advise.md.
func TestDocumentedFirstExampleIsTheTestedOne(t *testing.T) {
	example := regexp.MustCompile("(?ms)^```bash\n.*?^```$").FindString(readPage(t, "README.md"))
	if example == "" || !strings.Contains(readPage(t, "docs/advise.md"), example) {
		t.Errorf("docs/advise.md lacks the README's first example:\n%s", example)
	}
}

var generatedTable = regexp.MustCompile(`(?s)(<!-- (parameters|metrics|keys): (\S+) -->\n).*?(<!-- end -->)`)

// The tables between such markers come from the same source as simsim plugins.
func TestDocumentedTablesAreCurrent(t *testing.T) {
	t.Parallel()
	eachPage(t, func(t *testing.T, path, page string) {
		current := generatedTable.ReplaceAllStringFunc(page, func(block string) string {
			parts := generatedTable.FindStringSubmatch(block)
			return parts[1] + generate(t, parts[2], parts[3]) + parts[4]
		})
		switch {
		case current == page:
		case !*update:
			t.Errorf("a table is out of date; run go test ./cmd/simsim -run TestDocumentedTables -update")
		default:
			if err := os.WriteFile(path, []byte(current), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func generate(t *testing.T, what, name string) string {
	if what == "keys" {
		return markdown(text.ParameterColumns, text.Parameters(documentedSchema(name), ""))
	}
	p, err := host.StartNamed(t.Context(), name, host.Options{Builtins: plugins.Names()})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if what == "parameters" {
		return markdown(text.ParameterColumns, text.Parameters(p.Description().Parameters, ""))
	}
	metrics, err := p.Metrics()
	if err != nil {
		t.Fatal(err)
	}
	return markdown([]string{"Metric", "Meaning"}, text.MetricRows(metrics)[:len(metrics)])
}

func markdown(header []string, rows [][]string) string {
	table := "| " + strings.Join(header, " | ") + " |\n" + strings.Repeat("|---", len(header)) + "|\n"
	for _, row := range rows {
		row[0] = "`" + row[0] + "`"
		for _, cell := range row {
			table += "| " + strings.ReplaceAll(cell, "|", `\|`) + " "
		}
		table += "|\n"
	}
	return table
}
