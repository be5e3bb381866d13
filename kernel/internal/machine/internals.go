package machine

import (
	"go/token"
	"go/types"
	"reflect"
	"unsafe"

	"github.com/goplus/ixgo"
)

// This file alone reaches unexported fields of ixgo, go/ssa, go/types and reflect. After an
// upgrade that renames or moves one, the tests fail.

// field returns a settable field of the struct that object points to.
func field(object any, name string) reflect.Value {
	f := reflect.ValueOf(object).Elem().FieldByName(name)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

func setField(object any, name string, value any) { field(object, name).Set(reflect.ValueOf(value)) }

// InsertAs puts an object in a scope under a name that is not its own.
func InsertAs(scope *types.Scope, name string, object types.Object) {
	scope.Insert(types.NewLabel(token.NoPos, nil, name)) // so that the map exists
	field(scope, "elems").Interface().(map[string]types.Object)[name] = object
}

func offset[T any](name string) uintptr {
	f, ok := reflect.TypeFor[T]().FieldByName(name)
	if !ok {
		panic("ixgo has no field " + name)
	}
	return f.Offset
}

var (
	callFrameOffset = offset[ixgo.DirectCallContext]("frame")
	callArgsOffset  = offset[ixgo.DirectCallContext]("args")
	functionOffset  = offset[ixgo.Frame]("pfn")
	callerOffset    = offset[ixgo.Frame]("caller")
	calleeOffset    = offset[ixgo.Frame]("callee")
	defersOffset    = offset[ixgo.Frame]("_defer")
)

// hookCall is a call of a hook.
type hookCall = ixgo.DirectCallContext

func argument[T any](c hookCall, i int) T { return ixgo.DirectCallArg[T](c, i) }

func argumentCount(c hookCall) int {
	return len(*(*[]int)(unsafe.Add(unsafe.Pointer(&c), callArgsOffset)))
}

// frame is one call of an interpreted function. A root frame has no function: it stands for
// the compiled code that made the call.
type frame ixgo.Frame

func frameOf(c hookCall) *frame { return *(**frame)(unsafe.Add(unsafe.Pointer(&c), callFrameOffset)) }

func (f *frame) link(offset uintptr) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(f), offset))
}

func (f *frame) isRoot() bool   { return *f.link(functionOffset) == nil }
func (f *frame) caller() *frame { return (*frame)(*f.link(callerOffset)) }
func (f *frame) callee() *frame { return (*frame)(*f.link(calleeOffset)) }
func (f *frame) dropDefers()    { *f.link(defersOffset) = nil }

// panicking returns the value that f is running its deferred calls for, and the flag that recover sets.
func (f *frame) panicking() (value any, recovered *bool) {
	state := field(f, "_panic")
	if state.IsNil() {
		return nil, nil
	}
	return field(state.Interface(), "arg").Interface(), field(state.Interface(), "recovered").Addr().Interface().(*bool)
}

// place returns the function's name and the last position that it reached.
func (f *frame) place() (place Place) {
	function := field(f, "pfn").Interface()
	place.Function = field(function, "Fn").Interface().(interface{ Name() string }).Name()
	code := function.(interface{ PositionForPC(int) token.Position })
	for pc := int(field(f, "ipc").Int()) - 1; pc >= 0 && !place.Position.IsValid(); pc-- {
		place.Position = code.PositionForPC(pc)
	}
	return place
}

// words is the layout of an empty interface.
type words struct{ typ, data unsafe.Pointer }

// pointerLike returns address as a pointer of the same type as example.
func pointerLike(example any, address unsafe.Pointer) any {
	(*words)(unsafe.Pointer(&example)).data = address
	return example
}

// reinterpret returns a value as another type with the same layout.
func reinterpret(value any, as reflect.Type) any {
	zero := reflect.Zero(as).Interface()
	(*words)(unsafe.Pointer(&value)).typ = (*words)(unsafe.Pointer(&zero)).typ
	return value
}

// typeHeader is how every run-time type begins.
type typeHeader struct {
	_     [2]uintptr
	_     uint32
	flags uint8
	_     [3]uint8
	_     [2]unsafe.Pointer
	text  int32
}

// renamePointer gives *t the name that t has now. reflectx makes the pointer type of a type with
// methods before the name is final, and stores the name with a star in front for this use.
func renamePointer(t reflect.Type) {
	const hidesStar = 1 << 1
	header := func(t reflect.Type) *typeHeader { return (*typeHeader)(reflect.ValueOf(t).UnsafePointer()) }
	if pointer := reflect.PointerTo(t); pointer.String() != "*"+t.String() && header(t).flags&hidesStar != 0 {
		header(pointer).text = header(t).text
		header(pointer).flags &^= hidesStar
	}
}
