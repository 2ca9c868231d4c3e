package cpu

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/verify/identity"
	"github.com/lockstep-mc/lockstep/kernels"
)

func TestTheSeparateKernelsGiveTheBitsOfTheStrides(t *testing.T) {
	name := Backends()[0]
	withNoStrides := check.Must(New(Options{Threads: 2})).(*simulator)
	withNoStrides.kernels = kernels.For(abi.Target(name))
	require.Equal(t, identity.Known(), check.Must(identity.Answers(t.Context(), withNoStrides, 1)))
}
