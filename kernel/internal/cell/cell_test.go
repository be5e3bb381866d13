package cell

import (
	"errors"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"strings"
	"testing"
)

var cells = map[string]string{
	"":                                       "0 imports, 0 declarations, 0 statements, []",
	"x := 1; import \"os\"; type T int; x":   "1 imports, 1 declarations, 2 statements, []",
	"package main\nfunc main() {}":           "0 imports, 1 declarations, 0 statements, []",
	"func() {}()\nfunc(x int) T { f() }(1)":  "0 imports, 0 declarations, 2 statements, []",
	"func (t T) M() {}\nfunc (T[K]) N() {}":  "0 imports, 2 declarations, 0 statements, []",
	"for i := 0; i < 1; i++ { type L int }":  "0 imports, 0 declarations, 1 statements, []",
	"if f := func() {}; true { f() }":        "0 imports, 0 declarations, 1 statements, []",
	"type T int /* a\nb */ x := 1":           "0 imports, 1 declarations, 1 statements, []",
	"x := 1 /* a\nb */ type T int":           "0 imports, 1 declarations, 1 statements, []",
	"const a = 1 // note\r\nvar b = a\r\n":   "0 imports, 1 declarations, 1 statements, []",
	"$ echo `it's (\n  %cd a b\nx":           "0 imports, 0 declarations, 1 statements, [{$ echo `it's ( 1} {%cd a b 2}]",
	"%time x := f(\n1)":                      "0 imports, 0 declarations, 1 statements, [{%time x := f( 1}]",
	"s := `\n$ no\n`\n/*\n%no\n*/\n$ yes":    "0 imports, 0 declarations, 1 statements, [{$ yes 7}]",
	"s := \"`\\\"(\" + '`' // `\n%help":      "0 imports, 0 declarations, 1 statements, [{%help  2}]",
	"x := (1\n% 2)":                          "cell:1:8: expected ')', found newline",
	"f()\n} func g() {":                      "cell:2:1: unexpected closing bracket",
	"func f() {\n":                           "cell:1:11: unexpected end of the cell",
	"x := 1\n\ntype T struct { a b c }\ny +": "cell:3:21: expected ';', found c",
}

func TestParse(t *testing.T) {
	for text, want := range cells {
		c, err := Parse(token.NewFileSet(), "cell", text)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%d imports, %d declarations, %d statements, %v", len(c.Imports), len(c.Declarations), len(c.Statements), c.Magics)
		}
		if got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestLargeCellIsRefused(t *testing.T) {
	if _, err := Parse(token.NewFileSet(), "cell", strings.Repeat("x\n", MaxBytes)); err == nil || !strings.Contains(err.Error(), "4 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestCompleteness(t *testing.T) {
	for text, want := range map[string]string{
		"": "complete", "x := 1": "complete", "%help": "complete", "func f() {}\n": "complete", "// note": "complete",
		"for { f(": "incomplete\t\t", "x := 1 +": "incomplete", "s := `a": "incomplete", "/* a": "incomplete", "t.\n": "incomplete",
		"x := )": "invalid", "1 2": "invalid", "s := \"a": "invalid",
	} {
		if status, indent := Completeness(text); status+indent != want {
			t.Errorf("%q is %q, want %q", text, status+indent, want)
		}
	}
}

// FuzzParse checks that splitting loses nothing, and that every name keeps its place in the text.
func FuzzParse(f *testing.F) {
	for text := range cells {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Completeness(text)
		Closers(text)
		code, _ := cutMagics(text)
		p := split(code)
		for i, c := range code {
			copies := 0
			for _, part := range [][]byte{p.imports, p.declarations, p.statements} {
				if part[i] == c {
					copies++
				}
			}
			if c != ' ' && c != '\n' && copies != 1 && !strings.Contains(text, "package") {
				t.Fatalf("byte %d is in %d parts", i, copies)
			}
		}
		files := token.NewFileSet()
		c, err := Parse(files, "cell", text)
		if _, ok := errors.AsType[*scanner.Error](err); ok || strings.Contains(text, "line ") {
			return
		} else if err != nil {
			t.Fatalf("%T: %v", err, err)
		}
		nodes := []ast.Node{&ast.BlockStmt{List: c.Statements}, &ast.File{Name: ast.NewIdent(""), Decls: c.Declarations}}
		for _, root := range nodes {
			for node := range ast.Preorder(root) {
				if name, ok := node.(*ast.Ident); ok && name.Pos().IsValid() {
					at := files.Position(name.Pos())
					if line := strings.Split(text, "\n")[at.Line-1]; !strings.HasPrefix(line[at.Column-1:], name.Name) {
						t.Fatalf("%s is not at %v", name.Name, at)
					}
				}
			}
		}
	})
}
