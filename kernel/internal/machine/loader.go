package machine

import (
	"errors"
	"go/token"
	"go/types"
	"reflect"
	"sync"

	"github.com/goplus/ixgo"
	"github.com/goplus/reflectx"
	_ "github.com/goplus/reflectx/icall/icall8192" // stubs through which compiled code calls cells' methods
	"golang.org/x/tools/go/ssa"
)

// spareStubs are kept for unnamed structs that embed types. ixgo ends the process when stubs run out.
const spareStubs = 256

var (
	typesMu sync.Mutex
	// runtimeTypes has the type made for each fingerprint. Declaring a type again unchanged
	// finds it here, and so takes no more memory or stubs.
	runtimeTypes = map[Key]reflect.Type{}
	// editions has the types of each layout. They differ in their methods.
	editions = map[Key][]reflect.Type{}
	// successors leads from an edition to the one in force: reflect.Type to reflect.Type.
	successors sync.Map
	// methods has the newest code of each method, by methodKey.
	methods sync.Map
)

type methodKey struct {
	receiver reflect.Type
	name     string
}

type compiledMethod struct {
	key      methodKey
	function any
}

// replaceReflection keeps a cell from reflect's own Type.Method, whose Func crashes for a cell's type.
func replaceReflection() {
	typeOfType := reflect.TypeOf(reflect.TypeOf(0))
	methods.Store(methodKey{typeOfType, "Method"}, reflectx.MethodByIndex)
	methods.Store(methodKey{typeOfType, "MethodByName"}, func(t reflect.Type, name string) (reflect.Method, bool) {
		if !token.IsExported(name) || t.Kind() == reflect.Interface {
			return t.MethodByName(name)
		}
		return reflectx.MethodByName(t, name)
	})
}

// findMethod returns a method as a function whose first parameter is the receiver.
func findMethod(key methodKey) any {
	if function, ok := methods.Load(key); ok {
		return function
	}
	found, ok := reflectx.MethodByName(key.receiver, key.name)
	if !ok || !found.Func.IsValid() {
		panic(ixgo.PlainError(key.receiver.String() + " no longer has the method " + key.name))
	}
	function, _ := methods.LoadOrStore(key, found.Func.Interface())
	return function
}

// loader gives one cell's interpreter the run-time types that all cells share.
type loader struct {
	ixgo.Loader
	maker    *typeMaker
	declared map[Key]reflect.Type // by layout
}

// typeMaker is the loader and the method finder under which a missing type is made.
type typeMaker struct {
	ixgo.Loader
	record *ixgo.TypesRecord
	keys   map[*types.Named]Key
	made   []*types.Named
}

func newLoader(ctx *ixgo.Context, prog *ssa.Program) *loader {
	maker := &typeMaker{Loader: ctx.Loader, keys: map[*types.Named]Key{}}
	reflection := reflectx.NewContext()
	reflection.SetHasImethod(func(_ reflect.Type, m reflectx.Method) bool {
		return token.IsExported(m.Name) || m.PkgPath != PackagePath // compiled code cannot call the rest
	})
	maker.record = ixgo.NewTypesRecord(ctx, reflection, prog, maker, maker, nil)
	return &loader{Loader: ctx.Loader, maker: maker, declared: map[Key]reflect.Type{}}
}

func (l *loader) LookupReflect(t types.Type) (reflect.Type, bool) {
	named, ok := t.(*types.Named)
	if !ok || !interpreted(named.Obj().Pkg()) {
		return l.Loader.LookupReflect(t)
	}
	return l.runtimeType(named), true
}

func (l *loader) runtimeType(t types.Type) reflect.Type {
	typesMu.Lock()
	defer typesMu.Unlock()
	m := l.maker
	m.made = nil
	result, _ := m.record.ToType(t)
	for _, made := range m.made {
		runtimeTypes[m.keys[made]], _ = m.record.ToType(made)
		mendName(made, runtimeTypes[m.keys[made]])
	}
	return result
}

func (m *typeMaker) LookupReflect(t types.Type) (reflect.Type, bool) {
	named, ok := t.(*types.Named)
	if !ok || !interpreted(named.Obj().Pkg()) {
		return m.Loader.LookupReflect(t)
	}
	key, ok := m.keys[named]
	if !ok {
		key = fingerprint(named, true)
		m.keys[named] = key
	}
	if known, ok := runtimeTypes[key]; ok {
		return known, true
	}
	m.made = append(m.made, named)
	needed := 0
	for _, made := range m.made {
		needed += 2 * types.NewMethodSet(types.NewPointer(made)).Len()
	}
	if _, _, free := reflectx.IcallStat(); needed > 0 && free < needed+spareStubs {
		panic(errors.New("the kernel has no room for more methods; restart it"))
	}
	return nil, false
}

// FindMethod makes a type's own method table lead to the newest code.
func (m *typeMaker) FindMethod(signature reflect.Type, method *types.Func) func([]reflect.Value) []reflect.Value {
	name := method.Name()
	return guarded(signature, func(args []reflect.Value) []reflect.Value {
		function, ok := methods.Load(methodKey{args[0].Type(), name})
		if !ok {
			panic(ixgo.PlainError("no code for the method " + name + " of " + args[0].Type().String()))
		}
		return call(reflect.ValueOf(function), args)
	})
}

// declare records that a type is in force once the cell is committed.
func (l *loader) declare(t *types.Named) { l.declared[Layout(t)] = l.runtimeType(t) }

// publish reports whether any type has replaced an edition with other methods.
func (l *loader) publish() (replaced bool) {
	for layout, current := range l.declared {
		known := false
		for _, edition := range editions[layout] {
			if edition == current {
				known = true
				successors.Delete(edition)
			} else if previous, _ := successors.Swap(edition, current); previous != current {
				replaced = true
			}
		}
		if !known {
			editions[layout] = append(editions[layout], current)
		}
	}
	return replaced
}

// newest returns t with each type in it replaced by the edition in force.
func newest(t reflect.Type) reflect.Type {
	if successor, ok := successors.Load(t); ok {
		return successor.(reflect.Type)
	}
	if t.Name() != "" {
		return t
	}
	switch t.Kind() {
	case reflect.Pointer:
		if element := newest(t.Elem()); element != t.Elem() {
			return reflect.PointerTo(element)
		}
	case reflect.Slice:
		return reflect.SliceOf(newest(t.Elem()))
	case reflect.Array:
		return reflect.ArrayOf(t.Len(), newest(t.Elem()))
	case reflect.Map:
		return reflect.MapOf(newest(t.Key()), newest(t.Elem()))
	case reflect.Chan:
		return reflect.ChanOf(t.ChanDir(), newest(t.Elem()))
	}
	return t
}
