package machine

import (
	"crypto/sha256"
	"fmt"
	"go/types"
	"io"
	"iter"
)

// Key identifies a type by its name and its structure, whichever cell checked it.
type Key [sha256.Size]byte

// Layout returns the key of a type without regard to methods. Types with the same layout can
// share a variable.
func Layout(t types.Type) Key { return fingerprint(t, false) }

func fingerprint(t types.Type, withMethods bool) (key Key) {
	hash := sha256.New()
	(&describer{out: hash, withMethods: withMethods, seen: map[namedID]int{}}).describe(t)
	return Key(hash.Sum(nil))
}

// namedID is the same for all copies of one instance of a generic type.
type namedID struct {
	origin *types.TypeName
	text   string
}

func idOf(t *types.Named) namedID {
	id := namedID{origin: t.Origin().Obj()}
	if t.TypeArgs().Len() > 0 {
		id.text = t.String()
		for argument := range t.TypeArgs().Types() {
			for inner := range NamedIn(argument) {
				id.text += fmt.Sprintf("%p", inner.Origin())
			}
		}
	}
	return id
}

type describer struct {
	out         io.Writer
	withMethods bool
	seen        map[namedID]int
}

func (d *describer) print(words ...any) { _, _ = fmt.Fprintln(d.out, words...) }

func (d *describer) describe(t types.Type) {
	t = types.Unalias(t)
	d.print(fmt.Sprintf("%T(", t))
	switch t := t.(type) {
	case *types.Named:
		d.describeNamed(t)
	case *types.Basic:
		d.print(t.Kind())
	case *types.Array:
		d.print(t.Len())
	case *types.Chan:
		d.print(t.Dir())
	case *types.Signature:
		d.print(t.Params().Len(), t.Variadic())
	case *types.TypeParam:
		d.print(t.Index())
	case *types.Struct:
		for i := range t.NumFields() {
			d.print(t.Field(i).Id(), t.Field(i).Embedded(), t.Tag(i))
		}
	case *types.Interface:
		for method := range t.Methods() {
			d.print(method.Id())
		}
	}
	for _, part := range components(t) {
		d.describe(part)
	}
	d.print(")")
}

func (d *describer) describeNamed(t *types.Named) {
	object := t.Origin().Obj()
	if !interpreted(object.Pkg()) {
		d.print(t)
		return
	}
	id := idOf(t)
	if number, ok := d.seen[id]; ok {
		d.print(number)
		return
	}
	d.seen[id] = len(d.seen)
	d.print(object.Pkg().Path(), object.Name())
	if object.Parent() != object.Pkg().Scope() {
		d.print(Files().Position(object.Pos()))
	}
	for _, argument := range enclosingArguments(t) {
		d.describe(argument)
	}
	d.describe(t.Underlying())
	if d.withMethods {
		// A method set is sorted, so the order of the declarations does not matter.
		for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
			if signature := selection.Obj().Type().(*types.Signature); len(selection.Index()) == 1 {
				_, onPointer := types.Unalias(signature.Recv().Type()).(*types.Pointer)
				d.print(selection.Obj().Id(), onPointer)
				d.describe(signature)
			}
		}
	}
}

// components returns the types that t is written with. For a named type, they are its type arguments.
func components(t types.Type) (parts []types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		for argument := range t.TypeArgs().Types() {
			parts = append(parts, argument)
		}
	case *types.Map:
		parts = append(parts, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, t.Elem())
	case *types.Signature:
		parts = append(components(t.Params()), components(t.Results())...)
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		for f := range t.Fields() {
			parts = append(parts, f.Type())
		}
	case *types.Interface:
		for method := range t.Methods() {
			parts = append(parts, method.Type())
		}
	}
	return parts
}

// NamedIn yields the named types that t is written with, itself included.
func NamedIn(t types.Type) iter.Seq[*types.Named] {
	return func(yield func(*types.Named) bool) {
		if named, ok := types.Unalias(t).(*types.Named); ok && !yield(named) {
			return
		}
		for _, part := range components(t) {
			for named := range NamedIn(part) {
				if !yield(named) {
					return
				}
			}
		}
	}
}

// retired reports whether t was declared by an earlier cell, and pkg has no code for it.
func retired(t *types.Named, pkg *types.Package) bool {
	from := t.Obj().Pkg()
	return from != nil && from != pkg && from.Path() == PackagePath
}

// mentionsOnly reports whether t is written without retired types.
func mentionsOnly(t types.Type, pkg *types.Package) bool {
	for named := range NamedIn(t) {
		if retired(named, pkg) {
			return false
		}
	}
	return true
}
