package command

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const progressSteps = 1000

// progressBar draws only on a terminal. A failure to draw is no reason to stop pricing, so its errors are dropped.
type progressBar struct {
	bar  *progressbar.ProgressBar
	show func(phase string, share float64) // in place of the bar, for a host
}

func newProgressBar(w io.Writer) progressBar {
	if h, is := w.(*host); is {
		return progressBar{show: h.progress}
	}
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return progressBar{}
	}
	return progressBar{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish())}
}

// phase returns the function that shows the share of some work that is done. The bar starts over at its first call.
func (p progressBar) phase(name string) func(share float64) {
	if p.show != nil {
		return func(share float64) { p.show(name, share) }
	}
	started := false
	return func(share float64) {
		if p.bar == nil {
			return
		}
		if !started {
			started = true
			p.bar.Reset()
			p.bar.Describe(name)
		}
		_ = p.bar.Set(int(share * progressSteps))
	}
}

func (p progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
