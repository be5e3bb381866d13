package rich

import (
	"fmt"
	"reflect"
	"strings"
)

const (
	maxElements  = 1000
	edgeElements = 10
	maxTextBytes = 100_000
	maxDepth     = 200
)

// plainText is fmt's %v, cut where that would flood the notebook.
func plainText(value any) string {
	v := reflect.ValueOf(value)
	switch value.(type) {
	case fmt.Stringer, fmt.Formatter, error:
	default:
		if v.Kind() == reflect.Func {
			return v.Type().String()
		}
		if tooDeep(v, 0) {
			return fmt.Sprintf("<%T that contains itself>", value)
		}
		if v.Kind() == reflect.Slice && v.Len() > maxElements {
			head, tail := fmt.Sprint(v.Slice(0, edgeElements)), fmt.Sprint(v.Slice(v.Len()-edgeElements, v.Len()))
			return fmt.Sprintf("%s … %s (%d elements)", head[:len(head)-1], tail[1:], v.Len())
		}
	}
	text := fmt.Sprint(value)
	if len(text) > maxTextBytes {
		text = fmt.Sprintf("%s… (%d bytes)", strings.ToValidUTF8(text[:maxTextBytes], ""), len(text))
	}
	return text
}

// tooDeep finds the maps and slices that contain themselves, on which fmt overflows the stack.
func tooDeep(v reflect.Value, depth int) bool {
	if depth > maxDepth {
		return true
	}
	switch v.Kind() {
	case reflect.Pointer:
		return depth == 0 && tooDeep(v.Elem(), 1) // fmt follows only the outermost pointer
	case reflect.Interface:
		return tooDeep(v.Elem(), depth+1)
	case reflect.Struct:
		for i := range v.NumField() {
			if tooDeep(v.Field(i), depth+1) {
				return true
			}
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		if v.Type().Elem().Kind() <= reflect.Complex128 {
			return false
		}
		for _, element := range v.Seq2() {
			if tooDeep(element, depth+1) {
				return true
			}
		}
	}
	return false
}
