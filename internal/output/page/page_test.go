package page

import (
	"compress/gzip"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func found(pattern, text string) (all []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, html.UnescapeString(match[1]))
	}
	return all
}

func labelsOf(f figure) string {
	return strings.Join(strings.Fields(strings.Join(found(`<text[^>]*>(.*?)</text>`, string(f.SVG)), " ")), " ")
}

func exactly(value float64) valuation.Estimate { return valuation.Estimate{Value: value} }

func changeOf(id, currency string, old, spot, cash float64) result.Change {
	return result.Change{
		ID: id, Currency: currency, Old: exactly(old), New: exactly(old + spot + cash), Change: exactly(spot + cash),
		Profit:    exactly(spot),
		Parts:     []result.Figure{{Name: "time"}, {Name: "spot", Estimate: exactly(spot)}, {Name: "cash", Estimate: exactly(cash)}},
		Predicted: []result.Figure{{Name: "delta", Estimate: exactly(0.75 * spot)}}, Unexplained: new(exactly(0.25 * spot)),
	}
}

func explained() Explanation {
	paid := changeOf("paid", "USD", 3, 0, -3)
	paid.Events = []result.Event{{Kind: "paid", Date: "2015-07-28", Amount: 3}}
	failed := result.Change{ID: "bad", Currency: "USD", Change: valuation.Estimate{Err: errors.New("it has no price")}}
	return Explanation{Fingerprint: "ab", Explanation: result.Explanation{
		Currency: "USD",
		Trades:   []result.Change{changeOf("small", "USD", 1, 2, 0), paid, failed, changeOf("yen", "JPY", 1e11, 600, 0)},
		Totals:   []result.Change{changeOf("", "", 1e9, 8, -3), changeOf("", "", 5, 0, 0)},
	}}
}

func TestAnExplanationShowsASmallChangeInALargeValue(t *testing.T) {
	e := explained()
	s := e.waterfalls(t.Context(), Run{})
	require.Len(t, s.Groups, 2, "a subtotal that did not move has no chart")
	whole, movers := s.Groups[0].Figures, s.Groups[1].Figures
	assert.Contains(t, labelsOf(whole[0]), "old value spot cash change new value 1,000,000,000.00 +8.00 −3.00 +5.00 1,000,000,005.00")
	assert.Contains(t, labelsOf(whole[1]), "delta left over market moves +6.00 +2.00 +8.00")
	assert.Contains(t, labelsOf(movers[0]), "paid small −3.00 2.00")
	assert.Contains(t, labelsOf(movers[2]), "change, JPY")

	sheets := report.ChangeSheets(e.Explanation)
	assert.Equal(t, [][]string{{"paid", "paid", "2015-07-28", "3", "USD"}}, sheets[0].Rows)
	assert.Equal(t, strings.Fields("id currency old new change spot cash profit remark"), sheets[2].Columns)
	assert.Equal(t, []string{"bad", "USD", "-", "-", "-", "", "", "-", "it has no price"}, sheets[2].Rows[2])
	assert.Equal(t, []string{"yen", "JPY", "100000000000.0", "100000000600.0", "600", "600.0", "0", "600", ""}, sheets[2].Rows[3])
}

func TestSeveralResultsMakeOnePageWhoseLinksDiffer(t *testing.T) {
	several := Several{"Morning", []Results{explained(), explained(), Explanation{}}}
	text := string(check.Must(Render(t.Context(), Run{Results: several, Progress: func(float64) {}})))
	assert.Equal(t, strings.Fields("explain changes explain-2 changes-3 repeat"), found(`<section id="(.*?)"`, text))
	assert.Equal(t, found(`<section id="(.*?)"`, text), found(`href="#(.*?)"`, text))
	facts := strings.Join(found(`<dt>(.*?)</dt>`, text)[:8], ", ")
	assert.Equal(t, "Profit, Change, Old value, New value, Trades, Profit, Trades, Simulation", facts)
}

func vegaMap(names []quote.Name, values ...float64) figure {
	var g group
	v := vegas{quotes: names}
	for _, value := range values {
		v.figures = append(v.figures, exactly(value))
	}
	g.addVegas(v)
	return g.Figures[0]
}

func TestVegasAreLaidOutAsTheirMarketQuotes(t *testing.T) {
	names := func(pairs ...string) (all []quote.Name) {
		for pair := range slices.Chunk(pairs, 2) {
			all = append(all, quote.Name{Expiry: pair[0], Quote: pair[1]})
		}
		return all
	}
	fx := vegaMap(names("1M", "atm", "1M", "rr25", "2M", "atm", "2M", "rr25", "1Y", "atm"), 1, 2, 3, 4, 0)
	assert.Equal(t, "quote expiry atm rr25 1M 1.00 2.00 2M 3.00 4.00 all 4.00 6.00", labelsOf(fx))
	assert.Equal(t, []string{"There is no vega after 2M."}, fx.Notes)
	assert.Equal(t, "tenor expiry 18M 10Y all 1 2.00 1.00 3.00 5 4.00 4.00 all 2.00 5.00 7.00",
		labelsOf(vegaMap(names("1 into 10Y", "atm", "1 into 18M", "atm", "5 into 10Y", "atm"), 1, 2, 4)))
	assert.Equal(t, "strike expiry -50bp atm 1% all 1 into 2Y 3.00 2.00 1.00 6.00",
		labelsOf(vegaMap(names("1 into 2Y", "1%", "1 into 2Y", "atm", "1 into 2Y", "-50bp"), 1, 2, 3)))

	var chain []quote.Name
	for i := range 60 * 14 {
		chain = append(chain, quote.Name{Expiry: fmt.Sprint(i/14, "W"), Quote: fmt.Sprint(5000 - 100*(i%14))})
	}
	labels := labelsOf(vegaMap(chain, slices.Repeat([]float64{1}, len(chain))...))
	assert.Contains(t, labels, "expiry 3700–3800 3900–4000 4100–4200 4300–4400 4500–4600 4700–4800 4900–5000 all 0W–1W 4.00 ")
	assert.True(t, strings.HasSuffix(labels, "all 120 120 120 120 120 120 120 840"), "every quote is in some range")
}

func TestABigTableIsPackedWithEveryCell(t *testing.T) {
	sheet := report.Sheet{Columns: []string{"id", "price", "remark"}}
	for i := range 4000 {
		sheet.Rows = append(sheet.Rows, []string{fmt.Sprint("a\tb\n", i), fmt.Sprint(i), ""})
	}
	table := newTable(sheet)
	text := check.Must(io.ReadAll(check.Must(gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(string(table.Packed)))))))
	columns := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
	require.Len(t, columns, 3)
	for i, want := range []string{`a\tb\n3999`, "3999", ""} {
		assert.Equal(t, []string{want}, strings.Split(columns[i], "\t")[3999:])
	}
	assert.Less(t, len(table.Packed), len(text)/2)
}

func TestOnlyAFiguresWholePartsAreGrouped(t *testing.T) {
	for text, want := range map[string]string{
		"-56278824 ±1585486": "−56,278,824 ±1,585,486", "123456.12345": "123,456.12345", "-123 ±0.00012": "−123 ±0.00012",
		"65536 paths": "65,536 paths", "2015-07-27": "2015-07-27", "1e-05": "1e-05",
	} {
		assert.Equal(t, want, grouped(text))
	}
}
