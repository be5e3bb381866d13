package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars is a body of horizontal bars from zero, the first at the top.
type Bars struct {
	Names  []string
	Values []float64
	Spread []float64 // half the length of each whisker; 0 for none
}

func (b Bars) draw(c draw.Canvas, f Figure) {
	p := newPlot(f.XLabel, f.YLabel)
	var span extent
	span.add(0)
	for i, value := range b.Values {
		span.add(value-b.Spread[i], value+b.Spread[i])
	}
	low, high := span.padded()
	p.X.Min, p.X.Max = span.low, high+0.1*(high-low) // room for the figures
	nameTicks(&p.Y, b.Names, c.Size().Y-35, false)
	p.Y.Scale, p.Y.Tick.Length, p.Y.Padding, p.Y.Width = plot.InvertedScale{Normalizer: plot.LinearScale{}}, 0, 4, 0
	style := textStyle(9.5, ink)
	style.YAlign = draw.YCenter
	p.Add(gridLines(p, true, false), painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, value := range b.Values {
			y, spread := float64(i), b.Spread[i]
			fillBox(c, skyBlue, at(0, y-0.33), at(value, y+0.33))
			if spread > 0 {
				c.StrokeLines(draw.LineStyle{Color: ink, Width: 1.2}, []vg.Point{at(value-spread, y), at(value+spread, y)})
			}
			if c.Size().Y/vg.Length(len(b.Values)) >= style.Font.Size {
				c.FillText(style, at(max(0, value+spread), y).Add(vg.Point{X: 4, Y: 1}), number(value, 4))
			}
		}
	}))
	p.Draw(c)
}
