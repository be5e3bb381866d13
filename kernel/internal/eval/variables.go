package eval

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/disclose/disclose/kernel/internal/machine"
)

// binding is a variable that the cell declares at its top level.
type binding struct {
	*variable
	name      string
	ident     *ast.Ident
	statement ast.Stmt
	done      atomic.Bool // its declaration has run
}

func (d *draft) binding(name string) *binding {
	for _, b := range d.bindings {
		if b.name == name {
			return b
		}
	}
	return nil
}

// declared returns the names on the left of a var or := statement.
func declared(statement ast.Stmt) (idents []*ast.Ident) {
	switch s := statement.(type) {
	case *ast.DeclStmt:
		if spec, ok := s.Decl.(*ast.GenDecl).Specs[0].(*ast.ValueSpec); ok {
			idents = slices.Clone(spec.Names)
		}
	case *ast.AssignStmt:
		for _, left := range s.Lhs {
			if ident, ok := left.(*ast.Ident); ok && s.Tok == token.DEFINE {
				idents = append(idents, ident)
			}
		}
	}
	return slices.DeleteFunc(idents, func(ident *ast.Ident) bool { return ident.Name == "_" })
}

// findBindings decides which names each statement declares. As in Go, a := that has a new name
// assigns to the others. A name counts as new if this same list of names declared it, so that
// running a cell again does what it did before.
func (d *draft) findBindings() {
	for _, statement := range d.statements {
		idents := declared(statement)
		var written []string
		for _, ident := range idents {
			written = append(written, ident.Name)
		}
		list := strings.Join(written, ",")
		isNew := func(name string) bool {
			return d.binding(name) == nil && (d.variables[name] == nil || d.variables[name].declaredWith == list)
		}
		_, short := statement.(*ast.AssignStmt)
		assigns := short && slices.ContainsFunc(written, isNew)
		for _, ident := range idents {
			if d.binding(ident.Name) != nil || assigns && !isNew(ident.Name) {
				d.reused[ident] = true
			} else {
				d.bind(ident, statement, list)
			}
		}
	}
}

func (d *draft) bind(ident *ast.Ident, statement ast.Stmt, list string) {
	d.bindings = append(d.bindings, &binding{variable: &variable{declaredWith: list}, name: ident.Name, ident: ident, statement: statement})
}

// infer checks the statements with their variables as locals. An earlier variable that a :=
// cannot assign to is declared again.
func (d *draft) infer(bodies bool) *checked {
	for {
		var statements []ast.Stmt
		local, copies := nameSet{}, map[ast.Stmt][]*ast.Ident{}
		for _, statement := range d.statements {
			for _, ident := range declared(statement) {
				if d.reused[ident] && !local[ident.Name] {
					statements = append(statements, assign(ident.Name, token.DEFINE, ident.Name))
					copies[statement] = append(copies[statement], ident)
				}
				local[ident.Name] = true
			}
			statements = append(statements, statement)
		}
		c := d.check(plan{variables: d.earlierVariables(), statements: statements, bodies: bodies})
		if !d.redeclareFirstMisfit(c, copies) {
			return c
		}
	}
}

// inferForConstants learns early the types that a declaration like `const n = len(array)` needs.
func (d *draft) inferForConstants() {
	var needed []*binding
	for _, own := range d.own {
		if group, ok := own.node.(*ast.GenDecl); ok {
			for node := range ast.Preorder(group) {
				if call, ok := node.(*ast.CallExpr); ok {
					for name := range mentioned(nameSet{}, call) {
						needed = append(needed, d.binding(name))
					}
				}
			}
		}
	}
	if needed = slices.DeleteFunc(needed, func(b *binding) bool { return b == nil }); len(needed) == 0 {
		return
	}
	c := d.check(plan{variables: d.earlierVariables(), statements: d.statements})
	d.foreseen, d.layouts = map[string]types.Type{}, layoutsOf(c.pkg)
	for _, b := range needed {
		if object := c.info.Defs[b.ident]; object != nil && object.Type() != types.Typ[types.Invalid] {
			d.foreseen[b.name] = object.Type()
		}
	}
}

func (d *draft) redeclareFirstMisfit(c *checked, copies map[ast.Stmt][]*ast.Ident) bool {
	for _, statement := range d.statements {
		faulty := slices.ContainsFunc(c.errors, func(err types.Error) bool { return statement.Pos() <= err.Pos && err.Pos < statement.End() })
		if idents := copies[statement]; faulty && len(idents) > 0 {
			for _, ident := range idents {
				delete(d.reused, ident)
				d.bind(ident, statement, "")
			}
			return true
		}
	}
	return false
}

func assign(left string, operator token.Token, right string) ast.Stmt {
	return &ast.AssignStmt{Lhs: []ast.Expr{ast.NewIdent(left)}, Tok: operator, Rhs: []ast.Expr{ast.NewIdent(right)}}
}

// typeBindings gives each new variable its type, and the earlier one's slot if the type is the same.
func (d *draft) typeBindings(first *checked) {
	for _, b := range d.bindings {
		b.typ = first.info.Defs[b.ident].Type()
		if old := d.variables[b.name]; old != nil && machine.Layout(old.typ) == machine.Layout(b.typ) {
			b.slot = old.slot
		} else {
			b.slot = &machine.Slot{Name: b.name}
			if old != nil || d.declarations[b.name] != nil {
				d.changed[b.name] = true
			}
		}
	}
	for _, statement := range d.statements {
		d.noteFunctions(statement)
	}
}

// noteFunctions records what the function literals in a statement that sets a variable were compiled with.
func (d *draft) noteFunctions(statement ast.Stmt) {
	targets := declared(statement)
	if s, ok := statement.(*ast.AssignStmt); ok && s.Tok == token.ASSIGN {
		for _, left := range s.Lhs {
			targets = append(targets, firstName(left))
		}
	}
	for _, target := range targets {
		if target == nil {
			continue
		}
		var v *variable
		if b := d.binding(target.Name); b != nil {
			v = b.variable
		} else if old := d.variables[target.Name]; old != nil {
			v = new(*old)
			d.variables[target.Name] = v
		}
		if v != nil && (len(functionLiterals(statement)) > 0 || isFunction(v.typ)) && holdsFunction(v.typ) {
			v.code = d.withTypeNames(mentioned(nameSet{}, statement))
		}
	}
}

// withTypeNames adds the types of the variables among names, since their methods may be called.
func (d *draft) withTypeNames(names nameSet) nameSet {
	for _, name := range slices.Collect(maps.Keys(names)) {
		v := d.variables[name]
		if b := d.binding(name); b != nil {
			v = b.variable
		}
		if v == nil {
			continue
		}
		for named := range machine.NamedIn(v.typ) {
			if fromCell(named) {
				names[named.Obj().Name()] = true
			}
		}
	}
	return names
}

// holdsFunction looks one level into named types, which is enough for a note.
func holdsFunction(t types.Type) bool {
	text := t.String()
	for named := range machine.NamedIn(t) {
		text += named.Underlying().String()
	}
	return strings.Contains(text, "func(")
}

func isFunction(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

// packageVariables returns the variables of the final check. Where the cell reads a variable
// and then declares it with another type, the earlier one goes under a marked name.
func (d *draft) packageVariables(first *checked) (map[string]types.Type, map[string]*machine.Slot) {
	variables, slots := d.earlierVariables(), map[string]*machine.Slot{}
	for name := range variables {
		if v := d.variables[name]; v != nil {
			slots[name] = v.slot
		}
	}
	for _, b := range d.bindings {
		if old := d.variables[b.name]; old != nil && old.slot != b.slot {
			renamed, object := mark+b.name, first.pkg.Scope().Lookup(b.name)
			variables[renamed], slots[renamed] = old.typ, old.slot
			for ident, used := range first.info.Uses {
				if used == object && ident.Pos() >= d.statementsStart() {
					ident.Name = renamed
				}
			}
		}
		variables[b.name], slots[b.name] = b.typ, b.slot
	}
	return variables, slots
}

// statementsStart is a position after every declaration and before every statement.
func (d *draft) statementsStart() token.Pos { return d.cell.Statements[0].Pos() }

// publish rewrites `x, err := f()` so that it sets the package's variables:
//
//	{ err· := err; x·, err· := f(); bind(&x·); err = err· }
func (d *draft) publish(statement ast.Stmt) ast.Stmt {
	var before, after []ast.Stmt
	for _, ident := range declared(statement) {
		name, local := ident.Name, ident.Name+mark
		ident.Name = local
		if d.reused[ident] {
			before = append(before, assign(local, token.DEFINE, name))
			after = append(after, assign(name, token.ASSIGN, local))
			continue
		}
		b := d.binding(name)
		after = append(after, d.act(func(pointer ...any) {
			b.slot.Bind(pointer[0])
			b.done.Store(true)
		}, &ast.UnaryExpr{Op: token.AND, X: ast.NewIdent(local)}))
	}
	if len(after) == 0 {
		return statement
	}
	return &ast.BlockStmt{List: slices.Concat(before, []ast.Stmt{statement}, after)}
}
