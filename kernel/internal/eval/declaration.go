package eval

import (
	"cmp"
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/disclose/disclose/kernel/internal/machine"
)

type nameSet = map[string]bool

// declaration is a type, a function, a method or a group of constants. It is compiled again by
// each cell that needs it, and so sees the newest meaning of every name in it.
type declaration struct {
	node     ast.Decl
	keys     []string // its entries in names.declarations
	receiver string
	mentions nameSet
	dots     []string // the dot imports that it was written under
	cell     int
}

func newDeclarations(node ast.Decl) (declarations []*declaration) {
	switch node := node.(type) {
	case *ast.FuncDecl:
		d := &declaration{node: node, keys: []string{node.Name.Name}}
		if node.Recv != nil && len(node.Recv.List) > 0 {
			if base := firstName(node.Recv.List[0].Type); base != nil {
				d.receiver = base.Name
			}
			d.keys[0] = d.receiver + "." + node.Name.Name
		}
		return []*declaration{d}
	case *ast.GenDecl:
		if node.Tok == token.CONST {
			d := &declaration{node: node}
			for _, spec := range node.Specs {
				for _, name := range spec.(*ast.ValueSpec).Names {
					d.keys = append(d.keys, name.Name)
				}
			}
			return []*declaration{d}
		}
		for _, spec := range node.Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok {
				single := &ast.GenDecl{Doc: cmp.Or(spec.Doc, node.Doc), TokPos: spec.Pos(), Tok: token.TYPE, Specs: []ast.Spec{spec}}
				declarations = append(declarations, &declaration{node: single, keys: []string{spec.Name.Name}})
			}
		}
	}
	return declarations
}

func firstName(node ast.Node) (first *ast.Ident) {
	for n := range ast.Preorder(node) {
		if name, ok := n.(*ast.Ident); ok {
			return name
		}
	}
	return nil
}

// mentioned adds every name in node that could refer to something at the top level.
func mentioned(into nameSet, node ast.Node) nameSet {
	ast.Inspect(node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			mentioned(into, n.X)
			return false
		case *ast.Ident:
			into[n.Name] = true
		}
		return true
	})
	return into
}

// text tells whether a declaration has changed, whatever its doc comment.
func (d *declaration) text() string {
	var out strings.Builder
	node := d.node
	if function, ok := node.(*ast.FuncDecl); ok {
		node = withBody(function, function.Body)
	} else {
		node = &ast.GenDecl{Tok: token.CONST, Specs: node.(*ast.GenDecl).Specs}
	}
	_ = printer.Fprint(&out, machine.Files(), node) // a Builder does not fail
	return unmark(out.String())
}

func withBody(function *ast.FuncDecl, body *ast.BlockStmt) *ast.FuncDecl {
	return &ast.FuncDecl{Recv: function.Recv, Name: function.Name, Type: function.Type, Body: body}
}

// declare adds the cell's declarations to the draft's names.
func (d *draft) declare(nodes []ast.Decl) {
	for _, node := range nodes {
		d.own = append(d.own, newDeclarations(node)...)
	}
	for _, own := range d.own {
		own.cell, own.dots, own.mentions = d.serial, d.dotImports, mentioned(nameSet{}, own.node)
		for _, key := range own.keys {
			if key == "_" {
				continue
			}
			old := d.declarations[key]
			if old != nil && old.text() != own.text() || d.variables[key] != nil {
				d.changed[key] = true
			}
			if old != nil && old.cell != d.serial {
				// A type takes with it the methods from its own cell, so that deleting one works.
				maps.DeleteFunc(d.declarations, func(_ string, m *declaration) bool { return m.receiver == key && m.cell == old.cell })
			}
			d.declarations[key] = own
			delete(d.variables, key)
			delete(d.imports, key)
		}
	}
}

// gather finds the earlier declarations and the variables that the given names lead to.
func (d *draft) gather(roots nameSet) {
	methods := map[string][]*declaration{}
	for _, m := range d.declarations {
		if m.receiver != "" {
			methods[m.receiver] = append(methods[m.receiver], m)
		}
	}
	var visit func(name string)
	include := func(found *declaration) {
		if found.cell != d.serial && !slices.Contains(d.earlier, found) {
			d.earlier = append(d.earlier, found)
		}
		for name := range found.mentions {
			visit(name)
		}
	}
	visit = func(name string) {
		if d.gathered[name] {
			return
		}
		d.gathered[name] = true
		if v := d.variables[name]; v != nil {
			for named := range machine.NamedIn(v.typ) {
				if fromCell(named) {
					visit(named.Obj().Name())
				}
			}
		} else if found := d.declarations[name]; found != nil {
			include(found)
			for _, m := range methods[name] {
				include(m)
			}
		}
	}
	for name := range roots {
		visit(name)
	}
	slices.SortFunc(d.earlier, func(a, b *declaration) int { return cmp.Compare(a.node.Pos(), b.node.Pos()) })
}

// affected returns the names that the cell has changed, and those whose declarations lead to one.
func (d *draft) affected() nameSet {
	affected := nameSet{}
	if len(d.changed) == 0 {
		return affected
	}
	users := map[string][]string{}
	for key, user := range d.declarations {
		for name := range user.mentions {
			users[name] = append(users[name], cmp.Or(user.receiver, key))
		}
	}
	var visit func(name string)
	visit = func(name string) {
		if !affected[name] {
			affected[name] = true
			for _, user := range users[name] {
				visit(user)
			}
		}
	}
	for key := range d.changed {
		name, _, _ := strings.Cut(key, ".")
		visit(name)
	}
	return affected
}

// affectedTypes returns the types whose methods must be compiled again, since compiled code
// can call them from a cell that never names them.
func (d *draft) affectedTypes() nameSet {
	affected, withMethods := d.affected(), nameSet{}
	for _, m := range d.declarations {
		if affected[m.receiver] {
			withMethods[m.receiver] = true
		}
	}
	return withMethods
}

// instancesOf returns the known instances of generic types, and adds their arguments' names to names.
func (d *draft) instancesOf(names nameSet) (instances []types.Type) {
	for _, instance := range d.session.instances {
		if names[instance.Obj().Name()] {
			instances = append(instances, instance)
		}
	}
	for _, instance := range instances {
		for named := range machine.NamedIn(instance) {
			if fromCell(named) {
				names[named.Obj().Name()] = true
			}
		}
	}
	return instances
}

// staleFunctions returns a note for each variable whose function keeps code that the cell replaces.
func (d *draft) staleFunctions() (notes []string) {
	affected := d.affected()
	if len(affected) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(d.variables)) {
		if d.binding(name) != nil {
			continue
		}
		for _, used := range slices.Sorted(maps.Keys(d.variables[name].code)) {
			if affected[used] {
				notes = append(notes, "note: the function in "+name+" still uses the earlier "+used+"; run its cell again to use the new one")
				break
			}
		}
	}
	return notes
}
