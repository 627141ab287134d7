// Command apicheck fails if a program written against the last release could stop
// compiling. It compares the module with the export stored beside it, by apidiff. The
// internal types that public ones expose count too.
//
// At a release, run this with -write and its folder.
package main

import (
	"bytes"
	"compress/gzip"
	_ "embed" // for the export
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"

	"github.com/simsim-go/simsim/internal/dev/exposed"
)

//go:embed released.export.gz
var released []byte

func main() {
	log.SetFlags(0)
	release := flag.String("write", "", "store the API of the module in `DIR`")
	flag.Parse()
	current, err := load(*release)
	switch {
	case err != nil:
	case *release != "":
		err = store(current)
	default:
		err = check(current)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func load(dir string) (all []*types.Package, err error) {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.LoadTypes}, exposed.Module+"/...")
	if err != nil || len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, errors.Join(errors.New("the module does not load"), err)
	}
	for _, p := range loaded {
		if p.Name != "main" {
			all = append(all, p.Types)
		}
	}
	return all, nil
}

// store writes each package's export data, by its path.
func store(all []*types.Package) error {
	exports, exposing := map[string][]byte{}, map[*types.Package]bool{}
	for name := range exposed.Types(all) {
		exposing[name.Pkg()] = true
	}
	for _, p := range all {
		if exposed.IsInternal(p) && !exposing[p] {
			continue
		}
		var export bytes.Buffer
		if err := gcexportdata.Write(&export, token.NewFileSet(), p); err != nil {
			return err
		}
		exports[p.Path()] = export.Bytes()
	}
	var file bytes.Buffer
	zip := gzip.NewWriter(&file)
	err := gob.NewEncoder(zip).Encode(exports)
	return errors.Join(err, zip.Close(), os.WriteFile("internal/dev/apicheck/released.export.gz", file.Bytes(), 0o666))
}

func stored() (all []*types.Package, err error) {
	zip, err := gzip.NewReader(bytes.NewReader(released))
	if err != nil {
		return nil, err
	}
	var exports map[string][]byte
	if err := gob.NewDecoder(zip).Decode(&exports); err != nil {
		return nil, err
	}
	imports := map[string]*types.Package{}
	for _, path := range slices.Sorted(maps.Keys(exports)) {
		p, err := gcexportdata.Read(bytes.NewReader(exports[path]), token.NewFileSet(), imports, path)
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

// subject is the top-level name with which a message of apidiff begins.
var subject = regexp.MustCompile(`\w+`)

func check(current []*types.Package) error {
	old, err := stored()
	if err != nil {
		return err
	}
	return compare(old, current)
}

func compare(old, current []*types.Package) error {
	byPath := map[string]*types.Package{}
	for _, p := range current {
		byPath[p.Path()] = p
	}
	reachable := exposed.Types(old)
	var breaks []error
	for _, p := range old {
		now := byPath[p.Path()]
		if now == nil {
			now = types.NewPackage(p.Path(), p.Name())
		}
		for _, change := range apidiff.Changes(p, now).Changes {
			name, _ := p.Scope().Lookup(subject.FindString(change.Message)).(*types.TypeName)
			if !change.Compatible && (!exposed.IsInternal(p) || reachable[name]) {
				breaks = append(breaks, fmt.Errorf("%s: %s", strings.TrimPrefix(p.Path(), exposed.Module+"/"), change.Message))
			}
		}
	}
	return errors.Join(breaks...)
}
