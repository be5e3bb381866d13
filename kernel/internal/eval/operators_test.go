package eval

import (
	"fmt"
	"strings"
)

var edgeValues = [][2]string{
	{"int", "0, 1, -7, 1<<53 + 1<<29 + 1, math.MinInt64, math.MaxInt64"},
	{"int8", "0, -1, 7, -128, 127"},
	{"int16", "0, -1, 300, -32768, 32767"},
	{"int32", "0, -1, 1<<24 + 1, math.MinInt32, math.MaxInt32"},
	{"int64", "0, -1, 1<<62 + 1<<38 + 1, math.MinInt64, math.MaxInt64"},
	{"uint", "0, 1, 65, 1<<63 + 1<<39 + 1, math.MaxUint64"},
	{"uint8", "0, 1, 9, 128, 255"},
	{"uint16", "0, 1, 17, 32768, 65535"},
	{"uint32", "0, 1, 33, 1<<31 + 129, math.MaxUint32"},
	{"uint64", "0, 1, 64, 1<<63 + 1<<39 + 1, math.MaxUint64"},
	{"uintptr", "0, 1, 5, 1 << 63, math.MaxUint64"},
	{"float32", "0, 0.1, -2.5, 100.7, 1e-45, 3e38"},
	{"float64", "0, 0.1, -2.5, 100.7, 5e-324, 1e308"},
	{"complex64", "0, 0.1 + 2i, -3i"},
	{"complex128", "0, 0.1 + 2i, -3i"},
}

// operatorSnippets applies every operator and conversion to each numeric type's edge values.
// The interpreter has separate code for named types, and for a constant on either side.
func operatorSnippets() (snippets []section) {
	for _, edge := range edgeValues {
		for _, declaration := range []string{"type T = ", "type T "} {
			snippets = append(snippets, section{"operators of " + declaration + edge[0], declaration + edge[0] + "\n" + operatorCode(edge[0], edge[1])})
		}
	}
	return snippets
}

func operatorCode(kind, values string) string {
	results := "a+b, a-b, a*b, a==b, a!=b, -a, +b"
	guarded := "fmt.Print(a/b)"
	targets := "complex64 complex128"
	convertible := "true"
	if !strings.HasPrefix(kind, "complex") {
		results += ", a<b, a<=b, a>b, a>=b, min(a,b), max(a,b)"
		targets = "int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr float32 float64"
	}
	if strings.HasPrefix(kind, "float") {
		convertible = "a >= 0 && a < 127" // past an integer's range, the result depends on the processor
	} else if strings.Contains(kind, "int") {
		results += ", a&b, a|b, a^b, a&^b, ^a"
		guarded = "if b != 0 { fmt.Print(a/b, a%b) }; if b >= 0 { fmt.Print(a<<b, a>>b) }"
	}
	binary := fmt.Sprintf("fmt.Print(%s, \" \"); %s; fmt.Println()", results, guarded)
	unary := "if " + convertible + " {"
	code := ""
	for _, target := range strings.Fields(targets) {
		code += fmt.Sprintf("+type my%s %[1]s\n", target)
		unary += fmt.Sprintf("fmt.Print(%s(a), my%[1]s(a), \" \"); ", target)
	}
	unary += "}; fmt.Printf(\"%T\\n\", a*a)"
	code += fmt.Sprintf("values := []T{%s}\nfor _, a := range values { %s; for _, b := range values { %s } }\n", values, unary, binary)
	list := strings.Split(values, ", ")
	for _, i := range []int{0, len(list) - 2} {
		code += fmt.Sprintf("{ a := T(%s); %s; for _, b := range values { %s } }\n", list[i], unary, binary)
		code += fmt.Sprintf("+{ b := T(%s); for _, a := range values { %s }; a := T(%s); %[2]s }\n", list[i], binary, list[len(list)-1])
	}
	return code
}
