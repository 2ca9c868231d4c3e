package browser

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// flaws lists the charts that are empty, small or cut off, or whose labels collide or whose images do not decode.
const flaws = `(async () => {
	const flaws = [];
	const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2;
	for (const svg of document.querySelectorAll(".chart svg")) {
		const shown = [...svg.closest("figure").querySelectorAll("svg")].filter((e) => e.checkVisibility());
		if (shown.length !== 1) flaws.push("a figure shows " + shown.length + " charts");
		if (svg !== shown[0]) continue;
		const flaw = (what) => flaws.push(svg.closest("figure").querySelector("b").textContent + ": " + what);
		const box = svg.getBoundingClientRect();
		if (box.width < 280 || box.height < 90) flaw("is small");
		if (![...svg.querySelectorAll("path")].some((p) => getComputedStyle(p).stroke !== "none")) flaw("has no line");
		const labels = [...svg.querySelectorAll("text")]
			.filter((e) => e.textContent.trim())
			.map((e) => [e.textContent, e.getBoundingClientRect()]);
		if (labels.length < 4) flaw("has few labels");
		if (labels.some(([, at]) => Math.max(at.height, at.width) < 9)) flaw("has a label too small to read");
		labels.forEach(([text, at], i) => {
			if (at.left < box.left - 1 || at.right > box.right + 1 || at.top < box.top - 1 || at.bottom > box.bottom + 1) flaw(text + " is cut off");
			if (labels.slice(0, i).some(([, other]) => overlap(at, other))) flaw(text + " covers another label");
		});
		for (const image of svg.querySelectorAll("image")) {
			await new Promise((onload, onerror) => Object.assign(new Image(), {onload, onerror, src: image.href.baseVal}))
				.catch(() => flaw("has a broken image"));
		}
	}
	if (document.documentElement.scrollWidth > innerWidth) flaws.push("the page scrolls sideways");
	for (const link of document.links) if (!document.querySelector(link.hash)) flaws.push(link.hash + " leads nowhere");
	return flaws;
})()`

func TestChartsAreWholeOnWideAndNarrowScreens(t *testing.T) {
	for args, charts := range map[string]map[string]int{
		"price examples/desk/job.yaml --paths 16384 --shocks examples/desk/shocks.csv": {
			"exposure": 3, "smiles": 9, "maps": 3, "paths": 8, "convergence": 8, "risk": 7,
		},
		"price examples/rates/hull-white.yaml --paths 16384": {
			"exposure": 2, "smiles": 8, "paths": 5, "convergence": 5, "risk": 2,
		},
		"price examples/chain/job.yaml --paths 2048 --desk-units --grid spot=-9%,-6%,-4%,-2%,-1%,0,1%,2%,4%,6%,9% --grid days=1,7": {
			"exposure": 2,
		},
		"explain examples/morning/yesterday.yaml examples/morning/job.yaml --paths 2048":         {"explain": 6},
		"morning examples/morning/job.yaml --since examples/morning/yesterday.yaml --paths 1024": {"explain": 6, "exposure": 2},
		"cashflows examples/desk/job.yaml --paths 1024":                                          {"cashflows": 2},
		"watch examples/desk/job.yaml --days 30 --within 5%":                                     {"watch": 1},
		"calibrate examples/jgb/job.yaml --paths 8192": {
			"smiles": 4, "maps": 1, "paths": 1,
		},
		"compare examples/eurusd/job.yaml --paths 8192 --models local-vol --methods vanna-volga,mc": {
			"opinions": 6, "smiles": 9, "maps": 1, "paths": 6,
		},
	} {
		t.Run(args, func(t *testing.T) {
			p := open(t, write(t, 0, strings.Fields(args)...))
			for section, want := range charts {
				assert.Len(t, p.texts("#"+section+" .chart:not(.compact) svg"), want, section)
			}
			assert.Equal(t, "sticky", value[string](p, `getComputedStyle(document.querySelector("nav")).position`), "the policy admits the style")
			p.checkCharts()
		})
	}
}

func (p *tab) checkCharts() {
	p.Helper()
	for _, width := range []int64{1280, 800, 375} {
		p.do(chromedp.EmulateViewport(width, 900))
		assert.Empty(p, value[[]string](p, flaws), width)
	}
}

// bonds writes the report of zero bonds with no interest, so that each price is its notional. The last trade fails.
func bonds(t testing.TB, trades int) string {
	t.Helper()
	var book strings.Builder
	book.WriteString("id,type,expiry,notional\n")
	for i := range trades - 1 {
		fmt.Fprintf(&book, "t%d,zero-bond,1,%d\n", i, (i*7919+5)%(trades-1)-100)
	}
	book.WriteString("Bad one,zero-bond,soon,1\n")
	job := file(t, "job.yaml", "market: {spot: 1, domestic: 0}\nmodel: {type: black-scholes, vol: 0.2}")
	return write(t, 1, "price", job, "--trades", file(t, "book.csv", book.String()))
}

const (
	ids, prices = "#results td:first-child", "#results td:nth-child(2)"
	status      = "#results [role=status]"
)

func TestABigBookPagesSortsAndFilters(t *testing.T) {
	p := open(t, bonds(t, 10_000))
	assert.Equal(t, []string{"1–25 of 10,000"}, p.texts(status))
	assert.Less(t, value[int](p, `document.querySelectorAll("tr").length`), 50)
	turn := func(page string) { p.click(`[aria-label="` + page + ` page"]`) }
	turn("Next")
	assert.Equal(t, "t25", p.texts(ids)[0])
	turn("Last")
	assert.Equal(t, []string{"t9998", "Bad one"}, p.texts(ids)[23:])
	turn("Previous")
	assert.Equal(t, []string{"9,951–9,975 of 10,000"}, p.texts(status))
	turn("First")
	assert.Equal(t, 10_000, value[int](p, `{
		const seen = new Set(), next = document.querySelector('[aria-label="Next page"]');
		for (let more = true; more; more = !next.disabled, next.click()) document.querySelectorAll(%q).forEach((e) => seen.add(e.textContent));
		seen.size;
	}`, ids), "every trade is on some page")

	const byPrice = "#results th:nth-child(2)"
	p.click(byPrice)
	assert.Equal(t, []string{"-100", "-99", "-98"}, p.texts(prices)[:3])
	p.click(byPrice)
	assert.Equal(t, []string{"9898", "9897"}, p.texts(prices)[:2])
	turn("Last")
	assert.Equal(t, []string{"-100", "-"}, p.texts(prices)[23:], "a failed trade is last either way")
	p.click(byPrice)
	assert.Equal(t, []string{"t0", "t1"}, p.texts(ids)[:2])

	p.click("#results th")
	p.click("#results th")
	p.filter("ZERO t999")
	assert.Equal(t, strings.Fields("t9998 t9997 t9996 t9995 t9994 t9993 t9992 t9991 t9990 t999"), p.texts(ids))
	assert.Equal(t, []string{"1–10 of 10, out of 10,000"}, p.texts(status))
	p.filter("soon")
	assert.Equal(t, []string{"Bad one"}, p.texts(ids))
	p.filter("(.*")
	assert.Equal(t, []string{"None, out of 10,000"}, p.texts(status))
	p.filter("")
	assert.Equal(t, []string{"1–25 of 10,000"}, p.texts(status))
}

func TestWithoutScriptsThereIsTheFirstPage(t *testing.T) {
	p := open(t, bonds(t, 100), emulation.SetScriptExecutionDisabled(true))
	assert.Len(t, p.texts(ids), 25)
	assert.Contains(t, p.texts(status)[0], "of 100 rows")
	assert.False(t, value[bool](p, `document.querySelector("input").checkVisibility()`))
}

func TestNamesStayText(t *testing.T) {
	shown := map[string]string{"a\u202ecba\x1b": `a\u202ecba\x1b`}
	for _, name := range []string{
		"</script><script>x()", `"'><img onerror=x()>`, "</text></svg><b>&lt;", "<!--<script>{{.Job}}", "שלום 1",
	} {
		shown[name] = name
	}
	type object = map[string]any
	var trades, shocks []object
	var want []string
	rivals, underlyings := object{}, object{}
	for name, text := range shown {
		want, rivals[name] = append(want, text), "black-scholes"
		underlyings[name] = object{"currency": "<i>", "market": object{"spot": 1, "domestic": 0, "vols": 0.2}, "model": "black-scholes"}
		trades = append(trades, object{"id": name, "underlying": name, "type": "vanilla", "option": "call", "strike": 1, "expiry": 0.02})
		shocks = append(shocks, object{"scenario": name, "spot": "1%", "domestic": "1%"})
	}
	trades = append(trades, object{"id": "bad", "underlying": "שלום 1", "type": "<img onerror=x()>"})
	text, err := json.Marshal(object{"underlyings": underlyings, "trades": trades, "scenarios": object{"shocks": shocks}, "compare": rivals})
	require.NoError(t, err)
	job := file(t, "<img onerror=x()>.yaml", string(text))

	for _, args := range [][]string{{"price"}, {"compare", "--methods", "mc"}} {
		p := open(t, write(t, 1, append(args, job, "--paths", "2048")...))
		p.click("#results th") // so that the script has set the cells
		p.click("#results th")
		assert.Empty(t, p.texts("img, i, [onerror], body > b, svg b, script:not([type]):not(body > :last-child)"))
		assert.Equal(t, []string{"<img onerror=x()>.yaml"}, p.texts("h1 bdi"))
		assert.Subset(t, p.texts("#paths figcaption b"), want)
		assert.Subset(t, p.texts("#paths h3"), want)
		assert.NotContains(t, p.texts("html")[0], "\u202e")
		if args[0] == "price" {
			assert.Subset(t, p.texts(ids), want)
			assert.Subset(t, p.texts("#figures th"), want)
			assert.Subset(t, p.texts("#risk svg text"), want)
		} else {
			assert.Subset(t, p.texts("#smiles .legend bdi"), want)
			assert.Subset(t, p.texts("#results td:nth-child(3)"), want)
			assert.Contains(t, strings.Join(p.texts("#opinions svg text"), "\n"), "</text></svg><b>&lt;")
		}
		assert.Empty(t, value[[]string](p, flaws))
	}
}

// This also shows that a tab hears of what the other tests find none of.
func TestThePolicyRefusesWhatIsNotThePagesOwn(t *testing.T) {
	text, err := os.ReadFile(bonds(t, 2))
	require.NoError(t, err)
	const intruders = `<main><script>window.ran = true</script><img src="beside.png">`
	p := open(t, file(t, "edited.html", strings.Replace(string(text), "<main>", intruders, 1)))
	assert.False(t, value[bool](p, `"ran" in window`))
	problems := strings.Join(p.takeProblems(), "\n")
	assert.Contains(t, problems, "script-src")
	assert.Contains(t, problems, "img-src")
}

// BenchmarkOpen sets the time until a big book's page is painted against that of a small one's, and times its tools.
func BenchmarkOpen(b *testing.B) {
	small := open(b, bonds(b, 100))
	for _, trades := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(trades), func(b *testing.B) {
			big, spent := open(b, bonds(b, trades)), stopwatch{}
			for b.Loop() {
				spent.time("open-100", small, func() { small.do(chromedp.Reload()) })
				spent.time("open", big, func() { big.do(chromedp.Reload()) })
				spent.time("sort", big, func() { big.click("#results th:nth-child(2)") })
				spent.time("filter", big, func() { big.filter("7") })
			}
			spent.report(b)
		})
	}
}
