package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// blackScholes is exact for any step.
//
//lockstep:kernel
func blackScholes(p *param.BlackScholes, level float64, w shocks) (float64, span) {
	return fma(p.Deviation, w.spot, level+p.Drift), span{p.Variance, 0}
}
