package sim_test

import (
	"context"
	"errors"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var host = check.Must(cpu.New(cpu.Options{}))

// fitAndPrice makes a call of each method.
func fitAndPrice(ctx context.Context, s sim.Simulator) (*pricing.Report, error) {
	m := market.Market{Spot: 100}
	smile := check.Must(m.SmileFromStrikes(0.1, market.VolType{}, []market.Quote{{Strike: 100, Vol: 0.2}}))
	local := check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, []market.Smile{smile}, 0)), 0))
	fit, err := calibrate.SLV(ctx, s, local, calibrate.SLVOptions{Base: models.ExpOU{Kappa: 1, Xi: 1}, Particles: 1000})
	if err != nil {
		return nil, err
	}
	pricer := check.Must(pricing.NewPricer(s, pricing.Options{Paths: 1024}))
	if err := pricer.SetUnderlying(pricing.Underlying{Market: m, Model: fit}); err != nil {
		return nil, err
	}
	pricer.Put(pricing.Position{Trade: pricing.Trade{Notional: 1, Product: pricing.NoTouch{Expiry: 0.1, Barrier: pricing.Up(105)}}})
	return pricer.Value(ctx, pricing.Request{Greeks: []pricing.Greek{pricing.Delta}})
}

func TestWorkThatIsRunAgainHasTheSameBits(t *testing.T) {
	methods := map[string]bool{}
	retried := sim.Wrap(host, func(ctx context.Context, call sim.Call, run func(context.Context) error) error {
		methods[call.Method] = true
		ended, end := context.WithCancel(ctx)
		end()
		require.ErrorIs(t, run(ended), context.Canceled)
		require.NoError(t, run(ctx))
		return run(ctx)
	})
	assert.Equal(t, check.Must(fitAndPrice(t.Context(), host)), check.Must(fitAndPrice(t.Context(), retried)))
	assert.Equal(t, map[string]bool{"Sum": true, "Sample": true, "Steer": true}, methods)
	assert.Equal(t, host.Name(), retried.Name())
}

func TestWorkThatIsNotDoneGivesNoFigure(t *testing.T) {
	refusal := errors.New("over budget")
	_, err := fitAndPrice(t.Context(), sim.Wrap(host, func(context.Context, sim.Call, func(context.Context) error) error { return refusal }))
	require.ErrorIs(t, err, refusal)

	_, err = fitAndPrice(t.Context(), sim.Wrap(host, func(context.Context, sim.Call, func(context.Context) error) error { return nil }))
	require.ErrorContains(t, err, "did not run")
}
