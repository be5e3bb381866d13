package eval

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/disclose/disclose/kernel/internal/machine"
	"github.com/disclose/disclose/kernel/internal/symbols"
)

// mark is in every name that the kernel makes up. No identifier can have it.
const mark = "·"

var marks = regexp.MustCompile(mark + `\d*`)

func unmark(text string) string { return marks.ReplaceAllString(text, "") }

// markedPaths has the package behind each number in a marked name.
var markedPaths []string

// packageName returns a name that means one package for good, whatever later cells declare or import.
func packageName(name, path string) string {
	if !slices.Contains(markedPaths, path) {
		markedPaths = append(markedPaths, path)
	}
	return name + mark + strconv.Itoa(slices.Index(markedPaths, path))
}

// importsOf returns the import declaration that a file needs.
func importsOf(nodes []ast.Decl, dots []string) *ast.GenDecl {
	imports := &ast.GenDecl{Tok: token.IMPORT}
	add := func(name, path string) {
		imports.Specs = append(imports.Specs, &ast.ImportSpec{Name: ast.NewIdent(name), Path: stringLiteral(path)})
	}
	used := nameSet{}
	for _, node := range nodes {
		mentioned(used, node)
	}
	for name := range used {
		if before, number, _ := strings.Cut(name, mark); before != "" && number != "" {
			i, _ := strconv.Atoi(number)
			add(name, markedPaths[i])
		}
	}
	for _, path := range dots {
		add(".", path)
	}
	return imports
}

func stringLiteral(text string) *ast.BasicLit {
	return &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(text)}
}

func (d *draft) addImport(spec *ast.ImportSpec) error {
	written, _ := strconv.Unquote(spec.Path.Value)
	path, ok := symbols.Resolve(written)
	if !ok {
		return &diagnostics{list: []types.Error{{Pos: spec.Path.Pos(), Msg: fmt.Sprintf("the package %q is not compiled into this kernel", written)}}, hints: []string{
			"These are: " + strings.Join(symbols.Importable(), ", ") + ".",
			"To add one, in a copy of the source: `go get` it, add its path to kernel/internal/symbols/packages.txt, and run `go generate ./kernel/... && make kernel`.",
		}}
	}
	name := symbols.Name(path)
	if spec.Name != nil {
		name = spec.Name.Name
	}
	switch {
	case name == "." && !slices.Contains(d.dotImports, path):
		d.dotImports = append(slices.Clone(d.dotImports), path)
	case name != "." && name != "_":
		d.imports[name] = path
		delete(d.variables, name)
		delete(d.declarations, name)
	}
	return nil
}

// findPackage returns the package that a name stands for, or nil. Of several with that name, it
// takes the one that has most of the members that the cell uses, and then the last one taken.
func (d *draft) findPackage(name string) (best *types.Package) {
	paths := symbols.Named(name)
	if path, ok := d.imports[name]; ok {
		paths = []string{path}
	} else if path, ok := d.guesses[name]; ok {
		paths = append([]string{path}, paths...)
	}
	most := -1
	for _, path := range paths {
		pkg, err := machine.Importer().Import(path)
		if err != nil {
			continue
		}
		found := 0
		for _, selector := range d.selectors {
			if unmark(selector.X.(*ast.Ident).Name) == name && pkg.Scope().Lookup(selector.Sel.Name) != nil {
				found++
			}
		}
		if found > most {
			best, most = pkg, found
		}
	}
	if best != nil && len(paths) > 1 {
		d.guesses[name] = best.Path()
	}
	return best
}

// repairPackages makes x.Y refer to the package x, where x is undefined, or is something at the
// top level that has no Y. So a variable named plot does not hide plot.New.
func (d *draft) repairPackages(c *checked) (repaired bool) {
	faults := map[token.Pos]string{}
	for _, err := range c.errors {
		faults[err.Pos] = err.Msg
	}
	for _, selector := range d.selectors {
		x := selector.X.(*ast.Ident)
		undefined := strings.HasPrefix(faults[x.Pos()], "undefined: "+x.Name)
		object := c.info.Uses[x]
		hidden := object != nil && (object.Parent() == c.pkg.Scope() || object.Parent() == c.topScope()) &&
			faults[x.Pos()]+faults[selector.Sel.Pos()] != "" && c.info.Selections[selector] == nil
		if strings.Contains(x.Name, mark) || !undefined && !hidden {
			continue
		}
		if pkg := d.findPackage(x.Name); pkg != nil && (undefined || pkg.Scope().Lookup(selector.Sel.Name) != nil) {
			x.Name, repaired = packageName(x.Name, pkg.Path()), true
		}
	}
	return repaired
}
