// Package hook holds what package pricing lends to the rest of this module, and would otherwise have to export for good.
// pricing sets each as it loads. Their types name its own, so a user asserts them.
package hook

// Each is the function of that name in package pricing.
var (
	WriteRecipe  any
	FollowRecipe any
	BarrierAhead any
)
