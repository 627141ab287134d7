// Package exposed finds the internal types that a user can get hold of through public ones.
package exposed

import (
	"go/types"
	"slices"
	"strings"
)

// Module is SimSim's path.
const Module = "github.com/simsim-go/simsim"

// IsInternal reports whether a package is one of ours that users cannot import.
func IsInternal(p *types.Package) bool {
	return p != nil && strings.HasPrefix(p.Path(), Module) && slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

// Types are those that the public ones among some packages expose.
func Types(all []*types.Package) map[*types.TypeName]bool {
	w := walker{}
	for _, p := range all {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() && !IsInternal(p) {
				w.walk(object.Type())
			}
		}
	}
	for name := range w {
		if !IsInternal(name.Pkg()) {
			delete(w, name)
		}
	}
	return w
}

type walker map[*types.TypeName]bool

func (w walker) walk(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		w.walkNamed(t)
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() {
				w.walk(field.Type())
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			w.walk(method.Type())
		}
	case *types.Signature:
		for _, v := range slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables())) {
			w.walk(v.Type())
		}
	case *types.Map:
		w.walk(t.Key())
		w.walk(t.Elem())
	case interface{ Elem() types.Type }:
		w.walk(t.Elem())
	}
}

func (w walker) walkNamed(t *types.Named) {
	for argument := range t.TypeArgs().Types() {
		w.walk(argument)
	}
	name := t.Obj()
	if w[name] || name.Pkg() == nil || !strings.HasPrefix(name.Pkg().Path(), Module) {
		return
	}
	if name.Pkg().Path() == Module+"/internal/host/debugger" { // viz takes its sessions, but nothing public opens one
		return
	}
	w[name] = true
	w.walk(t.Underlying())
	for method := range t.Methods() {
		if method.Exported() {
			w.walk(method.Type())
		}
	}
}
