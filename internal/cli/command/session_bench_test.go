package command

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/sim"
)

// timedSession opens one on the example's quotes, and returns the time that its simulator has taken so far.
func timedSession(b *testing.B, model, flags string, trades int) (client, *time.Duration) {
	var spent time.Duration
	simulator := sim.Wrap(check.Must(cpu.New(cpu.Options{})), func(ctx context.Context, _ sim.Call, run func(context.Context) error) error {
		defer func(start time.Time) { spent += time.Since(start) }(time.Now())
		return run(ctx)
	})
	server := newServer()
	server.Methods = newSessions(map[backendFlags]sim.Simulator{{backend: "auto"}: simulator}).methods()
	var book strings.Builder
	for i := range trades {
		fmt.Fprintf(&book, "%d,barrier,call,%v,1,up-out,1.25\n", i, 1.1+float64(i)/1e6)
	}
	c := talkTo(b, server)
	c.ask("open", request{"args": words("warm.yaml " + flags), "folder": check.Must(filepath.Abs(filepath.Dir(example))), "files": inMemory{
		"warm.csv": smileHeader + book.String(),
		"warm.yaml": "valuation_date: 2015-07-27\ntrades: warm.csv\nmodel: " + model +
			"\nmarket: {spot: 1.0988, domestic: usd.csv, foreign: eur.csv, vols: quotes.csv, conventions: {strangle: smile}}",
	}})
	return c, &spent
}

// BenchmarkRepriceAfterAMove reports the overhead: the time of both requests, on both sides of the pipe, less the simulator's.
func BenchmarkRepriceAfterAMove(b *testing.B) {
	const rates = "{mean_reversion: 0.05, sigma: 0.5%}"
	for _, model := range [][2]string{
		{"black-scholes", "black-scholes"}, {"heston", "heston"}, {"sabr", "sabr"}, {"td-sabr", "td-sabr"}, {"local-vol", "local-vol"},
		{"slv", "slv"}, {"slv-heston", "{type: slv, base: heston}"},
		{"hw-dupire", "{type: hw-dupire, domestic: " + rates + ", foreign: " + rates + "}"},
	} {
		for _, trades := range []int{1, 10_000} {
			b.Run(fmt.Sprintf("%s/book=%d", model[0], trades), func(b *testing.B) {
				c, spent := timedSession(b, model[1], "--paths 8192", trades)
				c.value("", "0")
				*spent = 0
				for i := 0; b.Loop(); i++ {
					c.move("", 1.1+float64(i%1000)/1e5, false)
					if a := c.value("", "0"); a.Work.Simulated != 1 {
						b.Fatal("nothing was simulated: ", a.Error.Message)
					}
				}
				b.ReportMetric((b.Elapsed()-*spent).Seconds()*1000/float64(b.N), "overhead-ms/op")
			})
		}
	}
}

// BenchmarkPutValueRemove should take the same time whatever the size of the book.
func BenchmarkPutValueRemove(b *testing.B) {
	for _, trades := range []int{100, 10_000, 100_000} {
		b.Run(fmt.Sprint("book=", trades), func(b *testing.B) {
			c, _ := timedSession(b, "black-scholes", "--paths 512", trades)
			for b.Loop() {
				c.put(smileHeader, "new,barrier,call,1.1,1,up-out,1.3")
				c.ask("value", request{"ids": []string{"new"}})
				c.ask("remove", request{"ids": []string{"new"}})
			}
		})
	}
}
