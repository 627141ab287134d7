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
			object := p.Scope().Lookup(name)
			if !object.Exported() || IsInternal(p) {
				continue
			}
			w.walk(object.Type())
			if named, isNamed := object.Type().(*types.Named); isNamed && named.Obj() == object {
				w.walkMembers(named)
			}
		}
	}
	return w
}

// From are those that one type exposes.
func From(t types.Type) map[*types.TypeName]bool {
	w := walker{}
	w.walk(t)
	return w
}

// walker stops at a public type, whose own package answers for it.
type walker map[*types.TypeName]bool

func (w walker) walk(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		w.walkNamed(t)
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() {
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
	// The front ends take the debugger's sessions, but nothing public opens one.
	if !w[name] && IsInternal(name.Pkg()) && name.Pkg().Path() != Module+"/internal/host/debugger" {
		w[name] = true
		w.walkMembers(t)
	}
}

func (w walker) walkMembers(t *types.Named) {
	w.walk(t.Underlying())
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			w.walk(method.Type())
		}
	}
}
