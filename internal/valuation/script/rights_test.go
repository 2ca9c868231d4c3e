package script

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestARightThatIsUsedIsAPaymentAndAReturn(t *testing.T) {
	const note = `def f():
  owed = 0
  for t in range(1, 7):
    owed += 1
    if spot(t) > 100:
      pay(t, owed)
      owed = 0
    if spot(t) > 108:
      return
    if spot(t) < %v:
      %s
    pay(t, spot(t) / 7)
  pay(6, 50)
`
	check.Property(t, func(t *rapid.T) {
		level, from := rapid.IntRange(90, 115).Draw(t, "level"), rapid.IntRange(1, 7).Draw(t, "from")
		phase, name := rapid.Float64Range(0, 7).Draw(t, "phase"), rapid.SampledFrom([]string{"exercise", "call"}).Draw(t, "name")
		wave := func(t float64) float64 { return 100 + 9*math.Sin(2*t+phase) }
		offered := check.Must(build(fmt.Sprintf(note, level, name+"(t, owed + spot(t))")))
		paid := check.Must(build(fmt.Sprintf(note, level, fmt.Sprintf("if t >= %d:\n        pay(t, owed + spot(t))\n        return", from))))
		require.InDelta(t, worth(bind(paid, wave, nil), wave), worth(endingAt(float64(from), bind(offered, wave, nil)), wave), 1e-9)
	})
}
