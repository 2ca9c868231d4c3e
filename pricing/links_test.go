package pricing_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAProgramThatPricesLinksNoReaderOfFiles(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".", "../calibrate", "../cpu", "../errkind").Output()
	require.NoError(t, err)
	packages := strings.Fields(string(out))
	require.Contains(t, packages, "github.com/lockstep-mc/lockstep/internal/valuation")
	for _, name := range packages {
		assert.NotRegexp(t, `yaml|archive/zip|encoding/xml|/internal/spec|cobra`, name)
	}
}
