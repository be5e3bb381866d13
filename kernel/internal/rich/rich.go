// Package rich turns values into the MIME bundles that notebooks show.
package rich

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"maps"
	"reflect"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/disclose/disclose/internal/render"
)

// Plain is the MIME type that every bundle has.
const Plain = "text/plain"

// Bundle is one output: content by MIME type, and how to show it.
type Bundle struct {
	Data, Metadata map[string]any
}

// Bundler is a value that is already a bundle.
type Bundler interface{ Bundle() Bundle }

// Text returns a bundle of plain text.
func Text(text string) Bundle { return Bundle{Data: map[string]any{Plain: text}} }

// Of returns the richest form of a value.
func Of(value any) (Bundle, error) {
	if v := reflect.ValueOf(value); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return Text("<nil>"), nil
	}
	bundle, err := ownForm(value)
	if err != nil || bundle.Data[Plain] != nil {
		return bundle, err
	}
	switch value.(type) {
	case fmt.Stringer, error:
	default:
		if len(bundle.Data) > 0 {
			bundle.Data[Plain] = fmt.Sprintf("<%T>", value)
			return bundle, nil
		}
		if grid, ok := recordGrid(reflect.ValueOf(value)); ok {
			bundle.Data["text/html"] = grid.HTML()
		}
	}
	bundle.Data[Plain] = plainText(value)
	return bundle, nil
}

// ownForm asks a value how it looks, by the methods that gophernotes uses.
func ownForm(value any) (Bundle, error) {
	bundle := Bundle{Data: map[string]any{}}
	switch v := value.(type) {
	case Bundler:
		given := v.Bundle()
		maps.Copy(bundle.Data, given.Data)
		bundle.Metadata = given.Metadata
		return bundle, nil
	case interface{ SimpleRender() map[string]any }:
		maps.Copy(bundle.Data, v.SimpleRender())
		return bundle, nil
	case *plot.Plot:
		return plotBundle(v)
	case image.Image:
		return imageBundle(v, 1)
	case mat.Matrix:
		return Bundle{Data: matrixGrid(v).Bundle()}, nil
	}
	// `var c mat.Dense` is a matrix only by its address.
	pointer := reflect.New(reflect.TypeOf(value))
	if matrix, ok := pointer.Interface().(mat.Matrix); ok {
		pointer.Elem().Set(reflect.ValueOf(value))
		return ownForm(matrix)
	}
	if v, ok := value.(interface{ HTML() string }); ok {
		bundle.Data["text/html"] = v.HTML()
	}
	if v, ok := value.(interface{ Markdown() string }); ok {
		bundle.Data["text/markdown"] = v.Markdown()
	}
	if v, ok := value.(interface{ Latex() string }); ok {
		bundle.Data["text/latex"] = v.Latex()
	}
	if v, ok := value.(interface{ SVG() string }); ok {
		bundle.Data["image/svg+xml"] = v.SVG()
	}
	if v, ok := value.(interface{ PNG() []byte }); ok {
		bundle.Data["image/png"] = v.PNG()
	}
	if v, ok := value.(interface{ JPEG() []byte }); ok {
		bundle.Data["image/jpeg"] = v.JPEG()
	}
	return bundle, nil
}

// plotBundle draws on white, so that black labels are legible in a dark theme, and at twice
// the shown size, for dense screens.
func plotBundle(p *plot.Plot) (Bundle, error) {
	const density = 2
	canvas := vgimg.NewWith(vgimg.UseWH(6*vg.Inch, 4*vg.Inch), vgimg.UseDPI(density*vgimg.DefaultDPI))
	p.Draw(draw.New(canvas))
	return imageBundle(canvas.Image(), density)
}

func imageBundle(picture image.Image, density int) (Bundle, error) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return Bundle{}, err
	}
	size := picture.Bounds().Size().Div(density)
	return Bundle{
		Data:     map[string]any{"image/png": encoded.Bytes(), Plain: fmt.Sprintf("<image %d × %d>", size.X, size.Y)},
		Metadata: map[string]any{"image/png": map[string]int{"width": size.X, "height": size.Y}},
	}, nil
}

func matrixGrid(m mat.Matrix) render.Grid {
	rows, columns := m.Dims()
	grid := render.Grid{
		Title: fmt.Sprintf("%d × %d matrix", rows, columns), Header: []string{""}, Numeric: []bool{true}, Rows: rows,
		Cell: func(row, column int) string {
			if column == 0 {
				return strconv.Itoa(row)
			}
			return number(m.At(row, column-1))
		},
	}
	for c := range columns {
		grid.Header, grid.Numeric = append(grid.Header, strconv.Itoa(c)), append(grid.Numeric, true)
	}
	return grid
}

// recordGrid shows a slice of structs as a table, unless they print themselves.
func recordGrid(rows reflect.Value) (grid render.Grid, ok bool) {
	if rows.Kind() != reflect.Slice || rows.Len() == 0 {
		return grid, false
	}
	record := rows.Type().Elem()
	if record.Kind() != reflect.Struct || record.Implements(reflect.TypeFor[fmt.Stringer]()) || tooDeep(rows, 0) {
		return grid, false
	}
	for field := range record.Fields() {
		zero := reflect.Zero(field.Type)
		grid.Header = append(grid.Header, field.Name)
		grid.Numeric = append(grid.Numeric, zero.CanFloat() || zero.CanInt() || zero.CanUint())
	}
	grid.Rows = rows.Len()
	grid.Cell = func(row, column int) string {
		field := rows.Index(row).Field(column)
		if field.Type() == reflect.TypeFor[float64]() {
			return number(field.Float())
		}
		return fmt.Sprint(field)
	}
	return grid, len(grid.Header) > 0
}

// number spells out NaN, which in a matrix or a struct is a result and not a missing value.
func number(x float64) string {
	if text := render.Number(x); text != "" {
		return text
	}
	return "NaN"
}
