package record

import (
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
)

//go:embed ns3
var source embed.FS

// installation is the parts of one ns-3 that the recorder needs.
type installation struct{ core, network, include string }

var (
	// coreName matches libns3-core.so.37, libns3.42-core-optimized.so and libns3-dev-core-debug.so.
	coreName   = lazy.Regexp(`^libns3(?:\.[\d.]+|-dev)?-core(?:-\w+)?\.so[.\d]*$`)
	loadedFile = lazy.Regexp(`(?m)=> (/.*) \(0x`)
)

// findNS3 looks in a folder if one is given, and else among the libraries that the program loads.
func findNS3(ctx context.Context, program, folder string) (installation, error) {
	var libraries []string
	if folder == "" {
		listing, _ := exec.CommandContext(ctx, "ldd", program).Output() // a script or a static program has none
		for _, match := range loadedFile().FindAllSubmatch(listing, -1) {
			libraries = append(libraries, string(match[1]))
		}
	} else {
		libraries = librariesIn(folder)
	}
	for _, library := range libraries {
		if coreName().MatchString(filepath.Base(library)) {
			return installationOf(library)
		}
	}
	if folder != "" {
		return installation{}, input.AtLine(folder, 0, "it has no shared library of ns-3's core under lib or build/lib")
	}
	return installation{}, input.AtLine(program, 0, "it does not load ns-3's shared libraries; record the program itself, or if this is a script that starts it, give ns-3's folder with --ns3")
}

func librariesIn(folder string) (libraries []string) {
	for _, pattern := range []string{"build/lib/libns3*", "lib/libns3*", "lib64/libns3*", "lib/*/libns3*"} {
		matches, _ := fs.Glob(os.DirFS(folder), pattern) // the patterns are well-formed
		for _, match := range matches {
			libraries = append(libraries, filepath.Join(folder, match))
		}
	}
	return libraries
}

// installationOf finds the headers above a library: build/lib has build/include
// beside it, and /usr/lib/x86_64-linux-gnu has /usr/include.
func installationOf(core string) (installation, error) {
	core, err := filepath.Abs(core)
	if err != nil {
		return installation{}, err
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(core))
	if err != nil {
		return installation{}, err
	}
	name := filepath.Base(core)
	found := installation{core: filepath.Join(dir, name), network: filepath.Join(dir, strings.Replace(name, "-core", "-network", 1))}
	if _, err := os.Stat(found.network); err != nil {
		return found, input.AtLine(found.network, 0, "the recorder needs ns-3's network module too")
	}
	for _, include := range []string{"../include", "../../include", ".."} {
		found.include = filepath.Join(dir, include)
		if _, err := os.Stat(filepath.Join(found.include, "ns3", "scheduler.h")); err == nil {
			return found, nil
		}
	}
	return found, input.AtLine(found.core, 0, "the headers of this ns-3 are not in an include folder beside its libraries; on Debian, install libns3-dev")
}

// recorder returns the library for this ns-3, which it compiles the first time.
func (ns3 installation) recorder(ctx context.Context, log func(string)) (string, error) {
	compiler := strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CXX")), "c++"))
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder to keep the recorder in: %w", err)
	}
	library := filepath.Join(cache, "simsim", fmt.Sprintf("ns3-recorder-%x.so", ns3.key(compiler)))
	if _, err := os.Stat(library); err == nil {
		return library, nil
	}
	if _, err := exec.LookPath(compiler[0]); err != nil {
		return "", input.Errorf("the recorder needs a C++ compiler, and %s is not installed; CXX may name another", compiler[0])
	}
	log("compiling the recorder against " + ns3.core + "; this happens once")
	if err := os.MkdirAll(filepath.Dir(library), 0o700); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(filepath.Dir(library), "build")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	if err := os.CopyFS(dir, source); err != nil {
		return "", err
	}
	built, err := ns3.compile(ctx, compiler, dir)
	if err != nil {
		return "", err
	}
	return library, os.Rename(built, library)
}

// key changes with the source, the compiler and a rebuild of ns-3.
func (ns3 installation) key(compiler []string) []byte {
	hash := sha256.New()
	fmt.Fprintln(hash, ns3, compiler)
	for _, library := range []string{ns3.core, ns3.network} {
		if info, err := os.Stat(library); err == nil {
			fmt.Fprintln(hash, info.Size(), info.ModTime().UnixNano())
		}
	}
	names, _ := fs.Glob(source, "ns3/*") // embedded files cannot fail
	for _, name := range names {
		text, _ := source.ReadFile(name)
		hash.Write(text)
	}
	return hash.Sum(nil)[:12]
}

// compile tries one standard after another, since each ns-3's headers need their own.
func (ns3 installation) compile(ctx context.Context, compiler []string, dir string) (string, error) {
	const shownLines = 20
	built := filepath.Join(dir, "recorder.so")
	var failures []string
	for _, standard := range []string{"c++17", "c++20", "c++23"} {
		args := slices.Concat(compiler[1:], []string{
			"-std=" + standard, "-O2", "-shared", "-fPIC", "-Wfatal-errors", "-I", ns3.include, "-o", built, filepath.Join(dir, "ns3", "recorder.cc"),
			ns3.network, ns3.core, "-pthread", "-Xlinker", "-rpath", "-Xlinker", filepath.Dir(ns3.core),
		})
		output, err := exec.CommandContext(ctx, compiler[0], args...).CombinedOutput()
		if err == nil || ctx.Err() != nil {
			return built, ctx.Err()
		}
		lines := strings.Split(strings.TrimSpace(string(output)), "\n")
		failures = append(failures, fmt.Sprintf("as %s (%v):\n%s", standard, err, strings.Join(lines[max(0, len(lines)-shownLines):], "\n")))
	}
	return "", fmt.Errorf("the recorder does not compile against %s\n%s", ns3.core, strings.Join(failures, "\n"))
}
