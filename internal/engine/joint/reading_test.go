package joint

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/kernels"
)

// A model that these tables pass over would be priced wrongly in a basket or under early exercise, with no error.
func TestEveryModelSaysWhatMovesItBesidesTheSpot(t *testing.T) {
	spotAlone := []string{"blackScholes", "localVol", "bondDupire"}
	var models []string
	for name, kernel := range kernels.For(abi.Go) {
		if kernel.State > 0 {
			models = append(models, name)
		}
	}
	assert.ElementsMatch(t, models, slices.AppendSeq(spotAlone, maps.Keys(factors)),
		"add a new model to factors, and to couplingOf if its vol is correlated with its spot")
}
