package machine

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"
	"sort"

	"golang.org/x/tools/go/ssa"
)

// delayReads moves each statement's reads of variables after its calls, where it can. The
// language leaves this order open, and go/ssa reads first, but the Go compiler calls first:
// in fmt.Println(n, next()) and nodes[i].left = grow(), it sees what the call changed.
func delayReads(fn *ssa.Function) {
	if fn.Syntax() == nil {
		return
	}
	units := evaluationUnits(fn.Syntax())
	for _, block := range fn.Blocks {
		s := scheduler{}
		unit := -1
		for _, instruction := range block.Instrs {
			if pos := instruction.Pos(); pos.IsValid() {
				if next := unitAt(units, pos); next != unit || next < 0 {
					s.flush()
					unit = next
				}
			}
			s.add(instruction)
		}
		block.Instrs = s.done
	}
}

// evaluationUnits returns the simple statements of a function, and the conditions of the
// others, in order. None is inside another.
func evaluationUnits(function ast.Node) (units []ast.Node) {
	ast.Inspect(function, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.FuncType, *ast.FieldList:
			return false
		case ast.Expr, *ast.AssignStmt, *ast.ReturnStmt, *ast.SendStmt, *ast.ValueSpec:
			if node != function {
				if node.Pos().IsValid() {
					units = append(units, node)
				}
				return false
			}
		}
		return true
	})
	slices.SortFunc(units, func(a, b ast.Node) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return units
}

func unitAt(units []ast.Node, pos token.Pos) int {
	i := sort.Search(len(units), func(i int) bool { return units[i].Pos() > pos }) - 1
	if i >= 0 && pos >= units[i].End() {
		return -1
	}
	return i
}

// scheduler holds back instructions that only read, until something needs them.
type scheduler struct{ done, held []ssa.Instruction }

func (s *scheduler) flush() { s.done, s.held = append(s.done, s.held...), nil }

func (s *scheduler) add(instruction ssa.Instruction) {
	hold := false
	switch in := instruction.(type) {
	case *ssa.BinOp, *ssa.Field, *ssa.FieldAddr, *ssa.Index, *ssa.IndexAddr, *ssa.Lookup,
		*ssa.Convert, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface:
		hold = true
	case *ssa.UnOp:
		hold = in.Op != token.ARROW
	case *ssa.Slice:
		hold = literalOf(in.X) != nil
	case *ssa.Store:
		if hold = literalOf(in.Addr) != nil; !hold {
			s.flush()
		}
	case *ssa.Call, *ssa.Alloc, *ssa.Extract, *ssa.TypeAssert, *ssa.MakeClosure, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
	default:
		s.flush()
	}
	if hold {
		s.held = append(s.held, instruction)
		return
	}
	s.release(instruction)
	s.done = append(s.done, instruction)
}

// release emits the held instructions that user depends on.
func (s *scheduler) release(user ssa.Instruction) {
	if len(s.held) == 0 {
		return
	}
	needed := map[ssa.Value]bool{}
	need := func(instruction ssa.Instruction) {
		for _, operand := range instruction.Operands(nil) {
			needed[*operand] = true
		}
	}
	need(user)
	released := map[ssa.Instruction]bool{}
	for count := -1; count != len(released); {
		count = len(released)
		for _, held := range slices.Backward(s.held) {
			value, isValue := held.(ssa.Value)
			if !isValue {
				value = literalOf(held.(*ssa.Store).Addr)
			}
			// Nothing uses a nil check, yet it comes before a call that encloses it or takes its pointer.
			pointer := checkedPointer(held)
			due := pointer != nil && (needed[pointer] || user.Pos().IsValid() && user.Pos() < held.Pos())
			if (due || needed[value]) && !released[held] {
				released[held] = true
				need(held)
			}
		}
	}
	s.held = slices.DeleteFunc(s.held, func(held ssa.Instruction) bool {
		if released[held] {
			s.done = append(s.done, held)
		}
		return released[held]
	})
}

// literalOf returns the storage of the composite literal that an address lies in, if any.
func literalOf(address ssa.Value) *ssa.Alloc {
	switch a := address.(type) {
	case *ssa.FieldAddr:
		return literalOf(a.X)
	case *ssa.IndexAddr:
		return literalOf(a.X)
	case *ssa.Alloc:
		if a.Comment == "complit" || a.Comment == "slicelit" || a.Comment == "varargs" {
			return a
		}
	}
	return nil
}
