package machine

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/ssa"
)

// This file makes a nil pointer panic where it does in Go, and nowhere else.

// skipRangeOperands has a loop over an array's indices count to its length. Go does not evaluate
// the array unless that takes a call or a receive, but go/ssa always does.
func skipRangeOperands(source Source) {
	for _, file := range source.Files {
		for node := range ast.Preorder(file) {
			loop, ok := node.(*ast.RangeStmt)
			if !ok || loop.Value != nil {
				continue
			}
			if array := arrayOf(source.Info.TypeOf(loop.X)); array != nil && !callsOrReceives(loop.X, source.Info) {
				length := source.Info.Types[loop.X]
				length.Type, length.Value = types.Typ[types.Int], constant.MakeInt64(array.Len())
				source.Info.Types[loop.X], source.Info.Types[ast.Unparen(loop.X)] = length, length
			}
		}
	}
}

// arrayOf returns the array that t is, or points to.
func arrayOf(t types.Type) *types.Array {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	array, _ := t.Underlying().(*types.Array)
	return array
}

func callsOrReceives(e ast.Expr, info *types.Info) (found bool) {
	ast.Inspect(e, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			found = found || info.Types[n].Value == nil && !info.Types[n.Fun].IsType()
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		}
		return !found
	})
	return found
}

// starredReceivers finds each (*p).m that stands for (&*p).m, where go/ssa does not check p.
// It returns the positions that go/ssa gives to their calls and method values.
func starredReceivers(source Source) map[token.Pos]bool {
	isStarred := func(e ast.Expr) bool {
		selector, ok := ast.Unparen(e).(*ast.SelectorExpr)
		if !ok {
			return false
		}
		_, starred := ast.Unparen(selector.X).(*ast.StarExpr)
		selection := source.Info.Selections[selector]
		return starred && selection != nil && selection.Kind() == types.MethodVal && len(selection.Index()) == 1 &&
			!isPointer(selection.Recv()) && isPointer(selection.Obj().(*types.Func).Signature().Recv().Type())
	}
	positions := map[token.Pos]bool{}
	for _, file := range source.Files {
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && isStarred(call.Fun) {
				positions[call.Lparen] = true
			} else if selector, ok := node.(*ast.SelectorExpr); ok && isStarred(selector) {
				positions[selector.Sel.Pos()] = true
			}
		}
	}
	return positions
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

// checkReceiver emits the check of a starred receiver.
func (e *editor) checkReceiver(instruction ssa.Instruction) {
	switch in := instruction.(type) {
	case ssa.CallInstruction:
		if call := in.Common(); e.starred[call.Pos()] {
			e.hook("notNil", noValue, call.Args[0])
		}
	case *ssa.MakeClosure:
		if e.starred[in.Pos()] {
			e.hook("notNil", noValue, in.Bindings[0])
		}
	}
}

// checkedPointer returns p if the instruction loads *p only to panic on nil, as for &*p.
func checkedPointer(instruction ssa.Instruction) ssa.Value {
	if load, ok := instruction.(*ssa.UnOp); ok && load.Op == token.MUL && len(*load.Referrers()) == 0 {
		return load.X
	}
	return nil
}

func notNilHook(c hookCall) {
	if reflect.ValueOf(argument[any](c, 0)).IsNil() {
		panic(nilDereference)
	}
}
