// Package identity holds the known answers behind the promise of identical bits. One file serves every backend, thread
// count, compiler setting and architecture. It guards identity only: other tests show that the prices are right.
package identity

import (
	"context"
	"crypto/sha256"
	_ "embed" // for the known answers
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

//go:embed testdata/known-answers.txt
var knownAnswers string

// Known returns the lines of the file.
func Known() []string { return strings.Split(strings.TrimSpace(knownAnswers), "\n") }

// Answers returns a simulator's version of the lines. It prices the trades in books of the given size.
func Answers(ctx context.Context, simulator sim.Simulator, bookSize int) ([]string, error) {
	lines := []string{"engine " + pricing.EngineVersion()}
	calibrated, hashes, err := smileScenarios(ctx, simulator)
	if err != nil {
		return nil, err
	}
	double := append(scenarios(), calibrated...)
	for _, s := range append(double, inSingle(double)...) {
		for book := range slices.Chunk(s.trades(), bookSize) {
			results, err := pricing.Price(ctx, simulator, pricing.Book{Market: s.market, Model: s.model, Trades: book}, s.options)
			if err != nil {
				return nil, err
			}
			for _, r := range results {
				if r.Err != nil {
					return nil, r.Err
				}
				lines = append(lines, fmt.Sprintf("%s %s %x %x", s.name, r.ID, r.Price, r.StdErr))
			}
		}
	}
	for i, fit := range fits() {
		for _, expiry := range []float64{0.25, 0.4, 1} {
			m := must(fit.At(expiry))
			lines = append(lines, fmt.Sprintf("fit-%d %v %x %x %x", i, expiry, m.Alpha, m.Rho, m.Nu))
		}
	}
	risks, err := riskAnswers(ctx, simulator, bookSize)
	if err != nil {
		return nil, err
	}
	desk, err := deskAnswers(ctx, simulator, bookSize)
	if err != nil {
		return nil, err
	}
	derivatives, err := derivativeAnswers(ctx, simulator, bookSize)
	if err != nil {
		return nil, err
	}
	joints, err := jointAnswers(ctx, simulator, bookSize, double)
	return slices.Concat(lines, hashes, risks, desk, derivatives, joints), err
}

// digest names the fields that it takes, so that a new one changes no known answer.
func digest(f valuation.Figures) [sha256.Size]byte {
	text := fmt.Appendf(nil, "{%v %v %v %v %v %v}", f.Price, f.Greeks, f.VegaByQuote, f.ProfitAndLoss, f.RhoByTenor, f.ByParameter)
	for _, risk := range f.ByAsset {
		text = fmt.Append(text, risk.Name, risk.Asset, risk.With, risk.Estimate)
	}
	return sha256.Sum256(text)
}

// must is for the scenarios' constants, which the tests show to be sound.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
