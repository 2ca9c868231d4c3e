package ops_test

import (
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ops"
)

func op(name, result string) *ir.Kernel {
	number := func(name string) *types.Var { return types.NewVar(token.NoPos, nil, name, types.Typ[types.Float64]) }
	seen := types.NewVar(token.NoPos, nil, "seen", types.NewStruct([]*types.Var{number("high"), number("low")}, nil))
	signature := types.NewSignatureType(nil, nil, nil, types.NewTuple(number("spot"), seen), types.NewTuple(number(result)), false)
	return &ir.Kernel{Func: ir.Func{Name: name}, Signature: signature, IsOp: true}
}

func TestSlotsAndNumbersFollowTheSource(t *testing.T) {
	kernels := []*ir.Kernel{op("first", "payment"), {Func: ir.Func{Name: "model"}}, op("second", "newMemory")}
	text, err := ops.Go(kernels)
	require.NoError(t, err)
	assert.Contains(t, text, "OpSecond OpKernel = 1")
	assert.Contains(t, text, `OpSecond: {"second", []Slot{Spot, High, Low}, []Slot{Memory}}`)
	assert.Contains(t, ops.CUDA(kernels), "case 1: return runOp<kernel::second>")
	assert.NotContains(t, text+ops.CUDA(kernels), "model")
}

func TestAResultWithNoNameIsRefused(t *testing.T) {
	_, err := ops.Go([]*ir.Kernel{op("first", "")})
	assert.ErrorContains(t, err, "op first")
}
