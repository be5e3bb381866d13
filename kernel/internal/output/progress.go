package output

import (
	"fmt"
	"html"
	"sync"
	"time"

	"github.com/disclose/disclose/internal/progress"
	"github.com/disclose/disclose/internal/render"
	"github.com/disclose/disclose/kernel/internal/rich"
)

// Bars shows each task as a live progress bar. A bar is emptied when its task ends, and then
// serves the cell's next task, so that a loop of solves leaves no trail.
type Bars struct {
	Screen rich.Screen

	mu   sync.Mutex
	ids  map[*progress.Task]string
	free []string
}

// Reset makes later tasks show in the next cell.
func (b *Bars) Reset() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ids, b.free = map[*progress.Task]string{}, nil
}

// Show is a progress.Display.
func (b *Bars) Show(u progress.Update) {
	b.mu.Lock()
	defer b.mu.Unlock()
	id, shown := b.ids[u.Task]
	switch {
	case u.Final && shown:
		delete(b.ids, u.Task)
		b.free = append(b.free, id)
		b.Screen.Update(rich.Bundle{Data: map[string]any{rich.Plain: "", "text/html": ""}}, id)
	case u.Final:
	case shown:
		b.Screen.Update(bar(u), id)
	case len(b.free) > 0:
		b.ids[u.Task], b.free = b.free[0], b.free[1:]
		b.Screen.Update(bar(u), b.ids[u.Task])
	default:
		b.ids[u.Task] = rich.NewID()
		b.Screen.Show(bar(u), b.ids[u.Task])
	}
}

func bar(u progress.Update) rich.Bundle {
	element, state := "<progress></progress>", u.Elapsed.Truncate(100*time.Millisecond).String()
	if u.Total > 0 {
		percent := 100 * min(u.Done/u.Total, 1)
		element = fmt.Sprintf(`<progress max="100" value="%.1f"></progress>`, percent)
		state = fmt.Sprintf("%.0f%%, %s", percent, state)
	}
	if u.Detail != "" {
		state += ", " + u.Detail
	}
	text := render.Printable(u.Label + ": " + state)
	return rich.Bundle{Data: map[string]any{
		rich.Plain:  text,
		"text/html": `<div class="tex2jax_ignore mathjax_ignore">` + element + " " + html.EscapeString(text) + "</div>",
	}}
}
