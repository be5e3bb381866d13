package machine

import (
	"fmt"
	"reflect"
	"runtime"

	"github.com/goplus/ixgo"
)

const hookPath = "internal/hook"

// registerHooks tells ixgo of the functions that rewritten code calls. They are called
// directly; the table's entries only have to exist.
func registerHooks() {
	hooks := map[string]ixgo.DirectCallAdapter{
		"address": addressHook, "method": methodHook, "assert": assertHook, "recover": recoverHook,
		"enter": enterHook, "loop": loopHook, "resume": resumeHook, "patience": patienceHook,
		"spawn": spawnHook, "guard": guardHook,
		"send": sendHook, "receive": receiveHook, "stopSignal": stopSignalHook, "selected": selectedHook,
		"allocate": allocateHook, "openMap": openMapHook, "closeMap": closeMapHook,
	}
	table := &ixgo.Package{Name: "hook", Path: hookPath, Funcs: map[string]reflect.Value{}}
	for name := range hooks {
		table.Funcs[name] = reflect.ValueOf(func() {})
	}
	ixgo.RegisterPackage(table)
	ixgo.RegisterDirectCalls(hookPath, hooks)
}

const nilDereference = ixgo.RuntimeError("invalid memory address or nil pointer dereference")

// methodHook takes a receiver and a method's name, and returns its code.
func methodHook(c hookCall) {
	receiver := argument[any](c, 0)
	if receiver == nil {
		panic(nilDereference)
	}
	c.SetResult(findMethod(methodKey{reflect.TypeOf(receiver), argument[string](c, 1)}))
}

// assertHook takes a value, examples of its static and asserted types, and whether the
// assertion has a second result.
func assertHook(c hookCall) {
	value, target := argument[any](c, 0), reflect.TypeOf(argument[any](c, 2)).Elem()
	result, ok := assert(value, target)
	switch {
	case argument[bool](c, 3):
		if !ok {
			result = reflect.Zero(target).Interface()
		}
		c.SetResult(ixgo.Tuple{result, ok})
	case ok:
		c.SetResult(result)
	default:
		panic(ixgo.PlainError("interface conversion: " + mismatch(reflect.TypeOf(argument[any](c, 1)).Elem(), reflect.TypeOf(value), target)))
	}
}

// assert treats the editions of a type as one.
func assert(value any, target reflect.Type) (result any, ok bool) {
	actual := reflect.TypeOf(value)
	switch {
	case actual == nil:
		return nil, false
	case actual == target:
		return value, true
	case target.Kind() == reflect.Interface:
		if current := newest(actual); current != actual && current.Implements(newest(target)) {
			return reinterpret(value, current), true
		}
		return value, actual.Implements(target)
	case actual.Kind() == target.Kind() && newest(actual) == newest(target):
		return reinterpret(value, target), true
	}
	return nil, false
}

// mismatch words a failed assertion as Go does.
func mismatch(static, actual, target reflect.Type) string {
	switch {
	case actual == nil && target.Kind() == reflect.Interface:
		return fmt.Sprintf("interface is nil, not %v", target)
	case actual == nil:
		return fmt.Sprintf("%v is nil, not %v", static, target)
	case target.Kind() == reflect.Interface:
		for method := range target.Methods() {
			if _, ok := actual.MethodByName(method.Name); !ok {
				return fmt.Sprintf("%v is not %v: missing method %s", actual, target, method.Name)
			}
		}
		return fmt.Sprintf("%v is not %v", actual, target)
	case actual.String() == target.String():
		return fmt.Sprintf("%v is %v, not %v (types from different declarations)", static, actual, target)
	}
	return fmt.Sprintf("%v is %v, not %v", static, actual, target)
}

// recoverHook is the built-in recover. It cannot stop an interrupt.
func recoverHook(c hookCall) {
	c.SetResult(nil)
	deferrer := frameOf(c).caller()
	t := self()
	if deferrer.isRoot() && t != nil {
		deferrer = t.deferrerBelow(deferrer) // the deferred function is from another cell
	}
	if deferrer == nil {
		return
	}
	value, recovered := deferrer.panicking()
	if _, stopping := value.(unwinding); recovered == nil || *recovered || stopping {
		return
	}
	*recovered = true
	if t != nil {
		t.forgetAbove(deferrer)
	}
	c.SetResult(panicValue(value))
}

// panicValue returns what compiled code would have panicked with.
func panicValue(value any) any {
	switch cause := value.(type) {
	case ixgo.PanicError:
		if cause.Value == nil {
			return new(runtime.PanicNilError)
		}
		return cause.Value
	case *reflect.ValueError:
		if cause.Kind == reflect.Invalid { // ixgo loads and stores through reflection
			return nilDereference
		}
	case string:
		if cause == "reflect.Value.Call: call of nil function" {
			return nilDereference
		}
	}
	return value
}

// valueFor returns an interpreter register as a value of type t.
func valueFor(register any, t reflect.Type) reflect.Value {
	if register == nil {
		return reflect.Zero(t)
	}
	return reflect.ValueOf(register)
}

// call takes variadic arguments as a slice.
func call(function reflect.Value, args []reflect.Value) []reflect.Value {
	if function.Type().IsVariadic() {
		return function.CallSlice(args)
	}
	return function.Call(args)
}
