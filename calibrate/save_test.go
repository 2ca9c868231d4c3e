package calibrate_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestASavedFitOpensInGoAndInAJob(t *testing.T) {
	m := check.Market(100, 0.03, 0.01)
	frown := []market.Quote{{Strike: 90, Vol: 0.15}, {Strike: 100, Vol: 0.2}, {Strike: 110, Vol: 0.15}}
	smiles := []market.Smile{check.Must(m.SmileFromStrikes(1, market.VolType{}, frown))}
	fit := check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 0.5}))
	var file bytes.Buffer
	require.NoError(t, calibrate.Save(&file, fit, m, smiles))

	loaded, notices, err := calibrate.Load(bytes.NewReader(file.Bytes()), m)
	require.NoError(t, err)
	assert.Equal(t, check.Must(fit.At(0.7)), check.Must(loaded.(*calibrate.SABRFit).At(0.7)))
	require.Len(t, notices, 1)
	assert.Equal(t, warning.PoorFit, notices[0].Code, "the fit's own notice is kept")

	files := map[string][]byte{"m.json": file.Bytes(), "job.yaml": []byte("market: {spot: 100, domestic: 3%, foreign: 1%}\nmodel: m.json")}
	s := check.Must(spec.Read("job.yaml", spec.Overrides{Purpose: spec.Smiles, Files: files}))
	assert.Equal(t, loaded, s.Underlyings[0].Model.Given)
	assert.Len(t, s.Warnings, 1, "the job's market is the one that it was fitted on")

	_, _, err = calibrate.Load(strings.NewReader(strings.Replace(file.String(), `"beta":0.5`, `"beta":0.6`, 1)), m)
	require.ErrorIs(t, err, errkind.ErrBadInput)
	require.ErrorIs(t, calibrate.Save(&file, models.BlackScholes{Vol: 0.2}, m, smiles), errkind.ErrBadInput)
	require.ErrorIs(t, calibrate.Save(&file, new(calibrate.SABRFit), m, smiles), errkind.ErrBadInput)
}
