package eval

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/disclose/disclose/kernel/internal/machine"
)

func fromCell(t *types.Named) bool {
	return t.Obj().Pkg() != nil && t.Obj().Pkg().Path() == machine.PackagePath
}

// layoutsOf returns the layout of each type that a package declares.
func layoutsOf(pkg *types.Package) map[string]machine.Key {
	layouts := map[string]machine.Key{}
	for _, name := range pkg.Scope().Names() {
		if object, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && object.Pkg() == pkg && !object.IsAlias() {
			layouts[name] = machine.Layout(object.Type())
		}
	}
	return layouts
}

// typeWriter writes a type from an earlier check as an expression for the next one.
type typeWriter struct {
	scope   *types.Scope
	current map[string]machine.Key
}

var outside = types.NewPackage("outside", "outside")

// isCurrent reports whether the name of a cell's type still means the same, but for methods.
func (w typeWriter) isCurrent(t *types.Named) bool {
	return fromCell(t) && w.current[t.Obj().Name()] == machine.Layout(t.Origin())
}

// refer names a type as it is. That also serves unexported types, and those that were redeclared.
func (w typeWriter) refer(t types.Type) ast.Expr {
	name := mark + strconv.Itoa(w.scope.Len())
	w.scope.Insert(types.NewTypeName(token.NoPos, outside, name, t))
	return ast.NewIdent(name)
}

func (w typeWriter) write(t types.Type) ast.Expr {
	if !slices.ContainsFunc(slices.Collect(machine.NamedIn(t)), w.isCurrent) {
		return w.refer(t)
	}
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return &ast.StarExpr{X: w.write(t.Elem())}
	case *types.Slice:
		return &ast.ArrayType{Elt: w.write(t.Elem())}
	case *types.Array:
		return &ast.ArrayType{Len: intLiteral(t.Len()), Elt: w.write(t.Elem())}
	case *types.Map:
		return &ast.MapType{Key: w.write(t.Key()), Value: w.write(t.Elem())}
	case *types.Chan:
		directions := map[types.ChanDir]ast.ChanDir{types.SendRecv: ast.SEND | ast.RECV, types.SendOnly: ast.SEND, types.RecvOnly: ast.RECV}
		return &ast.ChanType{Dir: directions[t.Dir()], Value: w.write(t.Elem())}
	case *types.Signature:
		return &ast.FuncType{Params: w.fields(t.Params(), t.Variadic()), Results: w.fields(t.Results(), false)}
	case *types.Struct:
		return w.writeStruct(t)
	case *types.Interface:
		methods := &ast.FieldList{}
		for m := range t.Methods() {
			signature := &ast.FuncType{Params: w.fields(m.Signature().Params(), m.Signature().Variadic()), Results: w.fields(m.Signature().Results(), false)}
			methods.List = append(methods.List, &ast.Field{Names: []*ast.Ident{ast.NewIdent(m.Name())}, Type: signature})
		}
		return &ast.InterfaceType{Methods: methods}
	case *types.Named:
		return w.writeNamed(t)
	}
	return w.refer(t)
}

func (w typeWriter) writeNamed(t *types.Named) ast.Expr {
	var name ast.Expr
	switch {
	case w.isCurrent(t):
		name = ast.NewIdent(t.Obj().Name())
	case fromCell(t):
		return w.refer(t)
	default:
		name = w.refer(t.Origin())
	}
	if t.TypeArgs().Len() == 0 {
		return name
	}
	instance := &ast.IndexListExpr{X: name}
	for argument := range t.TypeArgs().Types() {
		instance.Indices = append(instance.Indices, w.write(argument))
	}
	return instance
}

func (w typeWriter) writeStruct(t *types.Struct) ast.Expr {
	fields := &ast.FieldList{}
	for i := range t.NumFields() {
		f := t.Field(i)
		field := &ast.Field{Type: w.write(f.Type()), Tag: stringLiteral(t.Tag(i))}
		if !f.Embedded() {
			field.Names = []*ast.Ident{ast.NewIdent(f.Name())}
		} else if firstName(field.Type).Name != f.Name() {
			// An embedded field takes its name from the expression.
			if w.scope.Insert(types.NewTypeName(token.NoPos, outside, f.Name(), f.Type())) != nil && w.scope.Lookup(f.Name()).Type() != f.Type() {
				return w.refer(t)
			}
			field.Type = ast.NewIdent(f.Name())
		}
		fields.List = append(fields.List, field)
	}
	return &ast.StructType{Fields: fields}
}

func (w typeWriter) fields(tuple *types.Tuple, variadic bool) *ast.FieldList {
	list := &ast.FieldList{}
	for i := range tuple.Len() {
		field := &ast.Field{}
		if t := tuple.At(i).Type(); variadic && i == tuple.Len()-1 {
			field.Type = &ast.Ellipsis{Elt: w.write(t.(*types.Slice).Elem())}
		} else {
			field.Type = w.write(t)
		}
		list.List = append(list.List, field)
	}
	return list
}

func intLiteral(n int64) *ast.BasicLit {
	return &ast.BasicLit{Kind: token.INT, Value: strconv.FormatInt(n, 10)}
}
