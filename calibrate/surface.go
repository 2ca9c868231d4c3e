package calibrate

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// SmileShape says how the quotes of one expiry are joined.
type SmileShape int

// The shapes.
const (
	SplineSmile     SmileShape = iota // passes through every quote
	SABRSmile                         // Hagan's formula with beta 0.5, by least squares
	SVISmile                          // by least squares
	PolynomialSmile                   // in delta; passes through up to five quotes
)

// Notice is a warning about one quote: that it was moved, or that the fit misses it.
type Notice struct {
	Smile  int // the smile's place among those given
	Strike float64
	Text   string
	Code   string // as docs/warnings.md lists them
}

func noticesOf(internal []surface.Notice) (notices []Notice) {
	for _, n := range internal {
		notices = append(notices, Notice(n))
	}
	return notices
}

// SurfaceFit is an implied volatility for every strike and expiry. Make one with [Surface].
type SurfaceFit struct {
	Notices []Notice

	market  market.Market
	surface *surface.Surface
}

// Surface interpolates smiles, given in any order, in total variance at equal forward moneyness.
// Every shape gives back market strangles, and a lone quote takes its smile from the other expiries.
// A quote that admits butterfly arbitrage is moved, with a notice, or refused if that takes over a tenth of its vol.
func Surface(m market.Market, smiles []market.Smile, shape SmileShape) (*SurfaceFit, error) {
	shapes := []surface.Shape{SplineSmile: surface.Spline, SABRSmile: sabrShape, SVISmile: surface.SVI, PolynomialSmile: surface.Polynomial}
	if err := fault.Within("smile", float64(shape), 0, float64(PolynomialSmile)); err != nil {
		return nil, err
	}
	s, err := surface.New(m, smiles, shapes[shape])
	if err != nil {
		return nil, err
	}
	return &SurfaceFit{noticesOf(s.Notices), m, s}, nil
}

func (f *SurfaceFit) check() error {
	if f == nil || f.surface == nil {
		return fault.BadInput("the surface has no smiles")
	}
	return nil
}

// Vol returns the implied volatility, of the kind that is quoted.
func (f *SurfaceFit) Vol(strike, expiry float64) (float64, error) {
	if err := cmp.Or(f.check(), fault.Future("expiry", expiry)); err != nil {
		return 0, err
	}
	frame := surface.NewFrame(f.market, expiry, f.surface.Smiles[0].VolType)
	x, err := frame.X(strike)
	if err != nil {
		return 0, err
	}
	vol := frame.Vol(x, f.surface.Variance(expiry, x))
	if !(vol > 0) {
		return 0, fault.In("strike", "%v is too far from the money to convert its vol", strike)
	}
	return vol, nil
}

// unitMarket is that of the martingale which drives the spot.
var unitMarket = market.Market{Spot: 1}

func unitSmile(expiry float64, points []surface.Point) (market.Smile, error) {
	quotes := make([]market.Quote, len(points))
	for i, p := range points {
		quotes[i] = market.Quote{Strike: kernels.Exp(p.X), Vol: math.Sqrt(p.Variance / expiry)}
	}
	return unitMarket.SmileFromStrikes(expiry, market.VolType{}, quotes)
}

func sabrShape(expiry float64, points []surface.Point) (surface.Curve, error) {
	if len(points) < 3 {
		return surface.Curve{}, fault.In("expiry", "has %d quotes, and a SABR smile needs 3", len(points))
	}
	smile, err := unitSmile(expiry, points)
	if err != nil {
		return surface.Curve{}, err
	}
	model, err := SABROptions{Beta: 0.5}.fit(smile)
	return surface.Curve{Extends: true, Variance: func(x float64) float64 {
		vol, _ := model.ImpliedVol(market.VolType{}, 1, kernels.Exp(x), expiry) // zero where it fails, which ends its reach
		return numeric.Square(vol) * expiry
	}}, err
}
