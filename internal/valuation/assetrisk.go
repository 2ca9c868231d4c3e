package valuation

import "github.com/lockstep-mc/lockstep/internal/valuation/recipe"

// AssetRisk is a figure in one asset, or in two.
type AssetRisk struct {
	recipe.Risk
	Estimate
}
