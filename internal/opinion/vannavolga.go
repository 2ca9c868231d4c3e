package opinion

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pivots"
	"github.com/lockstep-mc/lockstep/internal/opinion/vannavolga"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// VannaVolgaOptions give the smile that the method takes in place of a model.
type VannaVolgaOptions struct {
	// Vol returns a plain lognormal vol, as that of a calibrate.SurfaceFit does. Several threads may call it at once.
	Vol func(strike, expiry float64) (float64, error)
	// Conventions place an expiry's three options: the 25-delta put and call, and the one at the money. Nil is the default ones.
	Conventions func(expiry float64) market.Conventions
	Threads     int // every core if zero
}

// VannaVolga prices vanillas, digitals, barriers and touches by Black-Scholes, plus what the smile charges for hedging
// their vega, vanna and volga (Xiong 2024, chapter 4). It is a trader's rule and no model, so a price may admit
// arbitrage, and then has a note. The error of any other trade matches [errors.ErrUnsupported], as does that of an
// option whose barrier is last watched well before its expiry.
func VannaVolga(ctx context.Context, m market.Market, trades []valuation.Trade, o VannaVolgaOptions) ([]valuation.Result, error) {
	if o.Vol == nil {
		return nil, fault.BadInput("a smile is needed")
	}
	// Any vol serves to check the market and the trades.
	book := valuation.Book{Market: m, Model: models.BlackScholes{Vol: 0.1}, Trades: trades}
	return valuation.Appraise(ctx, book, o.Threads, func(u valuation.Unit) (opinion, error) {
		if !u.Contract().IsOption() {
			return opinion{}, fault.Unsupported("type", "vanna-volga prices only vanillas, digitals, barriers and touches")
		}
		return asClaim(u, func(c claim.Option, _ models.Model) (opinion, error) { return o.price(ctx, m, c.Shortened()) })
	})
}

// leastWatched is the share of its life until which a claim's barrier must be watched. The hedge is of one expiry, and
// the chance of an earlier hit depends on another's smile.
const leastWatched = 0.9

func (o VannaVolgaOptions) price(ctx context.Context, m market.Market, c claim.Option) (opinion, error) {
	if _, last := c.Barrier.Watch(); c.Barrier.Exists() && last < leastWatched*c.Expiry {
		field := "window_end"
		if c.Barrier.Observations != nil {
			field = "monitoring"
		}
		return opinion{}, fault.Unsupported(field, "vanna-volga reads the smile of one expiry, "+
			"and this option's barrier is last watched at %.3g of its %.3g years", last, c.Expiry)
	}
	var conventions market.Conventions
	if o.Conventions != nil {
		conventions = o.Conventions(c.Expiry)
	}
	hedge, err := pivots.Find(m, conventions, c.Expiry, o.Vol)
	if err != nil {
		return opinion{}, err
	}
	r, err := vannavolga.Price(ctx, m, hedge, c)
	return opinion{Value: r.Price, Note: r.Warning}, err
}
