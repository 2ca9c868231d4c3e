package starter

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	all := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		require.NoError(t, err)
		all[entry.Name()] = string(data)
	}
	return all
}

func TestAFileThatAppearsAfterTheCheckIsKeptAndTheRestUndone(t *testing.T) {
	folder, files := t.TempDir(), []File{{"a.csv", []byte("ours")}, {"job.yaml", []byte("ours")}}
	require.NoError(t, CheckRoom(folder, files))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "job.yaml"), []byte("theirs"), 0o600))
	require.ErrorIs(t, Write(folder, files), fs.ErrExist)
	assert.Equal(t, map[string]string{"job.yaml": "theirs"}, contents(t, folder))
}

func TestAFileIsPlacedWithoutALink(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "draft"), []byte("ours"), 0o600))
	require.NoError(t, claimAndRename(filepath.Join(folder, "draft"), filepath.Join(folder, "job.yaml")))
	assert.Equal(t, map[string]string{"job.yaml": "ours"}, contents(t, folder))
}
