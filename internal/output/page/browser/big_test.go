package browser

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// deskCommands returns, by name, the command lines that give each big page of a book of barriers and vanillas.
func deskCommands(t testing.TB, trades int, expiries string) map[string][]string {
	t.Helper()
	var book, vols, moves strings.Builder
	book.WriteString("id,desk,type,barrier_type,barrier,option,strike,expiry,notional\n")
	tenors := strings.Fields(expiries)
	for i := range trades {
		kind := []string{"vanilla,,", fmt.Sprintf("barrier,up-out,%.2f", 101+float64(i%991)/200)}[i%2]
		fmt.Fprintf(&book, "t%d,d%d,%s,call,%.2f,%s,%d\n", i, i%5, kind, 98+float64(i%397)/100, tenors[i%len(tenors)], 1000*(i%13-6)+500)
	}
	for _, tenor := range tenors {
		fmt.Fprintf(&vols, "{expiry: %s, atm: 10%%, rr25: -1%%, bf25: 0.3%%, rr10: -1.9%%, bf10: 1%%}, ", tenor)
	}
	moves.WriteString("date,spot (%)\n")
	for i := range 100 {
		fmt.Fprintf(&moves, "%s,%.2f\n", time.Date(2019, 9, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), float64(i*37%101-50)/50)
	}
	table := file(t, "book.csv", book.String())
	job := func(date string, spot float64) string {
		return file(t, "job.yaml", fmt.Sprintf("valuation_date: %s\nmarket: {spot: %v, domestic: 1%%, vols: [%s]}\nmodel: sabr\n"+
			"trades: %q\ntotals: {by: [desk]}\nsimulation: {paths: 1024}", date, spot, &vols, table))
	}
	old, today := job("2020-01-06", 100), job("2020-01-07", 100.4)
	return map[string][]string{
		"price":     {"price", today, "--greeks", "--vega-by-quote", "--grid", "spot=-4%,-2%,0,2%,4%", "--grid", "vol=-1%,0,1%"},
		"explain":   {"explain", old, today},
		"var":       {"var", today, "--moves", file(t, "moves.csv", moves.String())},
		"cashflows": {"cashflows", today},
		"watch":     {"watch", today, "--days", "400", "--within", "5%"},
	}
}

// Opening costs the same for any book if the page has few elements, and reads none of its tables' data until it is asked to.
func TestABigDesksPageOpensWithoutReadingItsTables(t *testing.T) {
	const trades = 10_000
	path := write(t, 0, deskCommands(t, trades, "1W")["price"]...)
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Less(t, info.Size(), int64(250*trades))

	const countReads = `window.reads = 0; for (const [owner, name] of [[window, "atob"], [JSON, "parse"]]) {
		const read = owner[name];
		owner[name] = (text) => (window.reads++, read(text));
	}`
	p := open(t, path, chromedp.ActionFunc(func(ctx context.Context) error {
		_, err := page.AddScriptToEvaluateOnNewDocument(countReads).Do(ctx)
		return err
	}))
	assert.Zero(t, value[int](p, "reads"))
	assert.Less(t, value[int](p, `document.querySelectorAll("*").length`), 5000)

	const vegas = "#figures .table:nth-of-type(2) "
	assert.Equal(t, []string{"1–25 of 50,030"}, p.texts(vegas+"[role=status]"))
	first := p.texts(vegas + "td")
	p.click(vegas + `[aria-label="Last page"]`)
	assert.Equal(t, []string{"total, desk d4", "1W bf10"}, p.texts(vegas + "tr:last-child td")[:2])
	p.click(vegas + `[aria-label="First page"]`)
	assert.Equal(t, first, p.texts(vegas+"td"), "the packed rows are those of the markup")
	assert.Equal(t, 1, value[int](p, "reads"))
}

func TestEveryDeskPageOfManyTradesIsWholeAndSmall(t *testing.T) {
	const trades = 2000
	for name, args := range deskCommands(t, trades, "1W 2W 1M") {
		if name == "price" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			p := open(t, write(t, 0, args...))
			assert.NotEmpty(t, p.texts(".chart"))
			assert.NotEmpty(t, p.texts(".table template"), "a big table is packed")
			assert.Less(t, value[int](p, `document.querySelectorAll("*").length`), 3000)
			p.checkCharts()
		})
	}
}

const painted = `new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(true))))`

// BenchmarkDesk sets the time until each page of 10,000 trades is painted against that of 100, and times a first sort of its longest table.
func BenchmarkDesk(b *testing.B) {
	const expiries = "1W 2W 1M 2M 3M 6M 1Y"
	few := deskCommands(b, 100, expiries)
	for name, args := range deskCommands(b, 10_000, expiries) {
		b.Run(name, func(b *testing.B) {
			path := write(b, 0, args...)
			small, big, spent := open(b, write(b, 0, few[name]...)), open(b, path), stopwatch{}
			for b.Loop() {
				spent.time("open-100", small, func() { small.do(chromedp.Reload()) })
				spent.time("open", big, func() { big.do(chromedp.Reload()) })
				value[string](big, `[...document.querySelectorAll(".table")].sort((a, b) => b.dataset.rows - a.dataset.rows)[0].id = "longest"`)
				spent.time("sort", big, func() { big.click("#longest th:last-child") })
			}
			spent.report(b)
			info, err := os.Stat(path)
			require.NoError(b, err)
			b.ReportMetric(float64(info.Size())/1e6, "MB")
		})
	}
}

// stopwatch adds up, by name, the times until a page is painted.
type stopwatch map[string]time.Duration

func (s stopwatch) time(name string, p *tab, do func()) {
	p.do(page.BringToFront())
	start := time.Now()
	do()
	value[bool](p, painted)
	s[name] += time.Since(start)
}

func (s stopwatch) report(b *testing.B) {
	for name, total := range s {
		b.ReportMetric(total.Seconds()/float64(b.N), "s/"+name)
	}
	b.ReportMetric(float64(s["open"])/float64(s["open-100"]), "times")
}
