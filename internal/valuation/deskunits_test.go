package valuation

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func TestWhatAPricerRemembersChangesNoFigureInEitherUnits(t *testing.T) {
	u := Underlying{Name: "EURUSD", Base: "EUR", Currency: "USD", Market: check.Market(1.1, 0.02, 0), Model: models.BlackScholes{Vol: 0.1}}
	plain := Request{Greeks: []Greek{Delta}}
	desk := plain
	desk.Desk = &recipe.Desk{Exposures: true, Assets: []recipe.Asset{{Pair: u.pair(), HasSpot: true, VolPoint: Percent}}}
	after := func(requests ...Request) (last Figures) {
		p := check.Must(NewPricer(check.Must(cpu.New(cpu.Options{})), Options{Paths: 1024}))
		require.NoError(t, p.SetUnderlying(u))
		call := trade.Vanilla{Option: market.Call, Strike: 1.1, Expiry: 1}
		p.Put(Position{Underlying: u.Name, Trade: Trade{ID: "a", Notional: 1, Product: call}})
		for _, r := range requests {
			last = check.Must(p.Value(t.Context(), r)).Trades[0].Figures
		}
		return last
	}
	require.Len(t, after(desk).Amounts, 3)
	assert.Equal(t, after(desk), after(plain, desk))
	assert.Equal(t, after(desk), after(desk, desk))
	assert.Equal(t, after(plain), after(desk, plain))
}
