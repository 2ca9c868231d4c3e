package script

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// mistakes are the bodies of a def, each under the start of its error.
var mistakes = map[string]string{
	"2:3: this amount is paid at 1 years, and reads the future":   "pay(1, spot(2))",
	"3:5: this payment at 1 years reads the future":               "if highest(0, 2) > 1:\n    pay(1, 1)",
	"4:3: this payment at 1 years reads the future":               "if spot(2) > 1:\n    return\n  pay(1, 1)",
	"2:12: the length of a loop may not depend on the path":       "for i in range(spot(1)):\n    pay(1, 1)",
	"4:7: this break depends on the path":                         "for t in [1]:\n    if spot(t) > 1:\n      break",
	"2:3: there is no while":                                      "while spot(1) > 1:\n    pass",
	"2:26: the length of a list may not depend on the path":       "pay(1, [t for t in [1] if spot(t) > 1][0])",
	"2:10: a time may not depend on the path":                     "pay(9, spot(spot(1)))",
	"3:5: f is called from within itself":                         "if False:\n    f()",
	"6:3: _g is called from within itself":                        "_g()\ndef _g():\n  _h()\ndef _h():\n  _g()",
	"3:12: spto is not defined; did you mean spot?":               "if False:\n    pay(1, spto(1))",
	"3:10: totl is not defined; did you mean total?":              "total = 1\n  pay(1, totl)",
	"2:3: open is not defined":                                    "open('book.csv')",
	"2:3: time is not defined":                                    "time.now()",
	"3:1: a script cannot load a file":                            "pass\nload('other.star', 'g')",
	"4:10: x has a value on only some paths":                      "if spot(1) > 1:\n    x = 1\n  pay(1, x)",
	"4:8: this list cannot be changed here":                       "xs = []\n  if spot(1) > 1:\n    xs.append(1)",
	"2:6: this list cannot be changed here":                       "XS.append(1)\nXS = [1]",
	"2:10: what _g returns would be of another kind":              "pay(1, _g())\ndef _g():\n  if spot(1) > 1:\n    return 1",
	"2:3: a trade returns no value":                               "return spot(1)",
	"2:18: this divides by zero":                                  "pay(1, spot(1) / 0)",
	"2:10: this has no finite value":                              "pay(1, log(-1))",
	`2:17: the word "call" cannot be compared with the number`:    "pay(1, 'call' == 1)",
	"2:3: this amount is paid at 0.5 years, and reads the future": "exercise(0.5, spot(1))",
	"2:10: the name of an underlying must be a word":              "pay(1, spot(1, 2.5))",
	"2:10: the second time, 1, is before the first, 2":            "pay(2, highest(2, 1))",
	"2:3: a time is in years from today, and 45000 is beyond":     "pay(45000, 1)",
	"2:3: this is written pay(time, amount)":                      "pay(1)",
	"2:20: there is no operator **":                               "pay(1, spot(1) ** 2)",
	"2:3: too high: 5":                                            "fail('too high:', 5)",
	"3:5: whether a trade fails may not depend on the path":       "if spot(1) > 1:\n    fail('no')",
	"2:12: a list may have at most":                               "for i in range(999999999):\n    pass",
	"3:10: this is nested more than":                              "xs = []; xs.append(xs)\n  x = xs == xs",
}

func TestAMistakeIsFoundAtItsLineAndColumn(t *testing.T) {
	for want, body := range mistakes {
		_, err := build("def f():\n  " + body + "\n")
		require.ErrorIs(t, err, fault.ErrBadInput, body)
		assert.ErrorContains(t, err, "p.star:"+want, body)
	}
}

func TestABrokenDefFailsOnlyItselfAndItsCallers(t *testing.T) {
	defs, err := Load(
		Source{Name: "a.star", Text: "def good():\n  pay(1, _two())\ndef bad():\n  pay(1, _wrong())\n"},
		Source{Name: "job.yaml", Text: "def _two():\n  return TWO\ndef _wrong():\n  return tow\nTWO = 2\n", Lines: 10, Columns: 4})
	require.NoError(t, err)
	require.Len(t, defs, 2)
	g := new(payoff.Graph)
	require.NoError(t, defs[0].Run(g, nil))
	assert.InDelta(t, 2*path(flat).Discount(1), bind(g, flat, nil).Certain, 0)
	assert.ErrorContains(t, defs[1].Run(g, nil), "job.yaml:14:14: tow is not defined")
}

const dailyNote = `
def f():
    owed = 0
    for day in range(1, 30 * 365 + 1):
        t = day / 365
        owed += 0.0002
        if spot(t) >= 130 - t:
            pay(t, 1 + owed)
            return
        if spot(t) >= 80 and spot(t) <= 120:
            pay(t, owed)
            owed = 0
    pay(30, min(1, spot(30) / 100) if lowest(0, 30) <= 60 else 1)
`

func TestADailyNoteOfThirtyYearsIsWellWithinTheLimits(t *testing.T) {
	g, err := build(dailyNote)
	require.NoError(t, err)
	nodes, times := g.Size()
	assert.Less(t, 5*nodes, MostNodes)
	assert.Less(t, 5*times, MostTimes)
	assert.Less(t, bind(g, flat, nil).Lower(true).Slots, 8, "it holds no fixing past its date")
}

func TestAScriptPastALimitIsRefused(t *testing.T) {
	check.Heavy(t)
	for want, body := range map[string]string{
		"steps, which is the limit":      "for i in range(9999):\n    for k in range(9999):\n      pass",
		"operations, which is the limit": "x = spot(1)\n  for i in range(99999):\n    x = sum([x * spot(i / 1000)] * 2 + [x, spot(2)] * 9)",
		"times, which is the limit":      "for i in range(200000):\n    x = spot(i / 2000)",
		"deep, which is the limit":       "pay(1, 1" + strings.Repeat("+1", 100_000) + ")",
		"KiB, which is the limit":        strings.Repeat("pass;", LongestSource/5),
	} {
		_, err := build("def f():\n  " + body + "\n")
		assert.ErrorContains(t, err, want)
	}
}

func BenchmarkCompilingADailyNoteOfThirtyYears(b *testing.B) {
	for b.Loop() {
		bind(check.Must(build(dailyNote)), flat, nil).Lower(true)
	}
}

func TestASharesCodeIsAName(t *testing.T) {
	g := check.Must(build("def f():\n  pay(1, spot(1, 7203) + lowest(0, 1, '7203') + spot(1, 12345678))\n"))
	require.Equal(t, []string{"7203", "12345678"}, g.Names())
}

// Whatever the text, it is refused at a place, or goes through every stage.
func FuzzScript(f *testing.F) {
	for _, body := range mistakes {
		f.Add("def f():\n  " + body + "\n")
	}
	for _, text := range smoothed {
		f.Add("def f(ts, a, b = 'w'):\n  " + text.body + "\n")
	}
	f.Add("def f(ts):\n  for t in ts:\n    if lowest(0, 2) < 9 or t < 2:\n      call(2, bond(2, 3))\n    exercise(2, spot(t))\n")
	f.Add((&author{choices: []int{1, 3, 5, 2, 4, 11, 7, 3, 1, 4, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9}}).script(-1))
	f.Fuzz(func(t *testing.T, text string) {
		defs, err := Load(Source{Name: "p.star", Text: text})
		for _, d := range defs[:min(3, len(defs))] {
			g, arguments := new(payoff.Graph), make([]any, len(d.Params))
			for i, p := range d.Params {
				if !p.Optional {
					arguments[i] = []any{[]float64{-1, 0, 1, 2}, 2.0, "call"}[i%3]
				}
			}
			if err = d.Run(g, arguments); err != nil {
				break
			}
			if b := bind(g, flat, nil); b.Outline().PastBond == 0 {
				b.Kinks(0)
				worth(endingAt(1, bind(g, flat, g.Ramps(b, law, 1, 0.05))), flat)
			}
		}
		if _, placed := errors.AsType[*Error](err); err != nil && len(text) <= LongestSource {
			require.True(t, placed, err)
		}
	})
}
