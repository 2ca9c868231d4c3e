package pricing

import "github.com/lockstep-mc/lockstep/internal/hook"

func init() {
	hook.WriteRecipe, hook.FollowRecipe, hook.BarrierAhead = writeRecipe, followRecipe, barrierAhead
}
