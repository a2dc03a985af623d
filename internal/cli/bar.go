package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

const (
	// barDelay keeps short runs from flashing a bar.
	barDelay = 400 * time.Millisecond
	barTick  = 150 * time.Millisecond
	barSteps = 1000
	barWidth = 22
)

// A bar shows the current phase on standard error, if that is a terminal.
type bar struct {
	mu    sync.Mutex
	above io.Writer // for lines, while the bar shows
	close func()
}

func newBar(t *progress.Tracker, quiet bool) *bar {
	if quiet || !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" {
		return &bar{close: func() {}}
	}
	stop, done := make(chan struct{}), make(chan struct{})
	b := &bar{close: sync.OnceFunc(func() {
		close(stop)
		<-done
	})}
	go func() {
		defer close(done)
		select {
		case <-stop:
		case <-time.After(barDelay):
			b.show(t, stop)
		}
	}()
	return b
}

func (b *bar) show(t *progress.Tracker, stop <-chan struct{}) {
	text := func(of func(progress.Phase) string) decor.Decorator {
		return decor.Any(func(decor.Statistics) string { return of(t.Current()) })
	}
	screen := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithRefreshRate(barTick))
	// The bar never reaches its total, which would end it.
	line := screen.AddBar(barSteps+1, mpb.BarWidth(barWidth),
		mpb.PrependDecorators(text(func(p progress.Phase) string { return fmt.Sprintf("%-8s", p.Name) })),
		mpb.AppendDecorators(text(pace)))
	b.printAbove(screen)
	for tick := time.Tick(barTick); ; {
		p := t.Current()
		line.SetCurrent(int64(barSteps * min(1, ratio(min(p.Done, p.Total), p.Total))))
		select {
		case <-tick:
		case <-stop:
			b.printAbove(nil)
			line.Abort(true)
			screen.Wait()
			return
		}
	}
}

// pace words a phase's rate and the time that it has left.
func pace(p progress.Phase) string {
	rate := float64(p.Done) / max(p.Elapsed.Seconds(), 1e-3)
	text := fmt.Sprintf("%.0fM edges/s", rate/2e6)
	switch {
	case p.Done == 0:
		text = p.Elapsed.Round(time.Second).String()
	case p.Unit == progress.Bytes:
		text = units.Size(int64(rate)) + "/s"
	}
	if p.Done > 0 && p.Done < p.Total {
		text += fmt.Sprintf(", %v left", time.Duration(float64(p.Total-p.Done)/rate+1)*time.Second)
	}
	return text + "  " + p.Detail
}

func (b *bar) printAbove(w io.Writer) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.above = w
}

func (b *bar) println(text string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.above != nil {
		if _, err := fmt.Fprintln(b.above, text); err == nil {
			return
		}
	}
	fmt.Fprintln(os.Stderr, text)
}
