// Package gridtest holds what the tests of the grid's packages share.
package gridtest

import (
	"testing"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/lockstep-mc/lockstep/grid/internal/devserver"
)

// Server starts a real one for a test, and returns a client of it. It refuses the payloads and histories of which
// Temporal by default only warns, so every test shows that the grid stays below those.
func Server(t testing.TB) (*devserver.Server, client.Client) {
	t.Helper()
	temporal, err := devserver.Find(t.Context(), func(line string) { t.Log(line) })
	require.NoError(t, err)
	server, err := devserver.Start(t.Context(), temporal,
		"--dynamic-config-value", "limit.blobSize.warn=256000", "--dynamic-config-value", "limit.blobSize.error=256000",
		"--dynamic-config-value", "limit.historyCount.error=10240", "--dynamic-config-value", "limit.historySize.error=10000000")
	require.NoError(t, err)
	t.Cleanup(server.Stop)
	c, err := server.Dial(t.Context())
	require.NoError(t, err)
	t.Cleanup(c.Close)
	return server, c
}
