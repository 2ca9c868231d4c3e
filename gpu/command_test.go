//go:build cuda && linux && cgo

package gpu_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/kernels"
)

const price = "price ../examples/eurusd/job.yaml --paths 200"

// wrongConstant changes the last bit of one coefficient of the inverse normal.
var wrongConstant = fmt.Sprintf("0d%016X:0d%016X", math.Float64bits(1.253314138974292), math.Float64bits(1.253314138974292)^1)

func fingerprint(o outcome) string {
	_, after, _ := strings.Cut(o.stdout, "fingerprint")
	return after
}

func hostFingerprint(t *testing.T) string {
	t.Helper()
	o := lockstep(t, price+" --backend cpu", 0)
	require.Empty(t, o.calls, "the driver is left alone")
	require.NotEmpty(t, fingerprint(o))
	return fingerprint(o)
}

func TestAutoTakesTheDevice(t *testing.T) {
	o := lockstep(t, price, 0)
	assert.Contains(t, o.stdout, "backend gpu")
	assert.Equal(t, hostFingerprint(t), fingerprint(o))
	assert.Empty(t, o.stderr)
	assert.Contains(t, lockstep(t, "devices", 0).stdout, "(Emulated device 0, sm_80): available, and chosen by auto")
}

func TestAutoFallsBackInOneLineAndGPUFails(t *testing.T) {
	want, opening := hostFingerprint(t), lockstep(t, "devices", 0).calls
	midRun := func(function string, later, code int) string {
		return fmt.Sprintf("FAIL=%s:%d:%d", function, len(opening.to(function))+later, code)
	}
	for setting, reason := range map[string]string{
		"DEVICES=0":                         "found no device",
		"VERSION=10020":                     "too old: it is for CUDA 10.2",
		"CAPABILITY=35":                     "older than sm_50",
		"FAIL=cuInit:1:803":                 "did not start (CUDA error 803)",
		"FAIL=cuDevicePrimaryCtxRetain:1:2": "making a context: OutOfMemory",
		"FAIL=cuModuleLoadDataEx:1:222":     "too old for the PTX",
		"FAIL=cuModuleLoadDataEx:1:223":     "CUDA_DISABLE_PTX_JIT",
		"PATCH=sqrt.rn.f64:sqrt.approx.f64": "loading the kernels",
		"PATCH=" + wrongConstant:            "bits differ",
		"MEMORY=10000":                      "out of memory",
		midRun("cuLaunchKernel", 3, 701):    "launching walk_sabrRoot",
		midRun("cuCtxSynchronize", 20, 719): "running walk_sabrRoot",
		midRun("cuMemcpyHtoD", 2, 999):      "copying to it",
		midRun("cuMemcpyDtoH", 1, 700):      "copying from it",
	} {
		t.Run(reason, func(t *testing.T) {
			o := lockstep(t, price, 0, setting)
			assert.Equal(t, want, fingerprint(o))
			assert.NotContains(t, o.stdout, "backend gpu")
			assert.Regexp(t, `^using the CPU \(\w+\): .*\n$`, o.stderr)
			assert.Contains(t, o.stderr, reason)

			o = lockstep(t, price+" --backend gpu", 1, setting)
			assert.Empty(t, o.stdout)
			assert.Contains(t, o.stderr, reason)
		})
	}
}

// The book needs more memory than the checks on opening have left in the buffer.
func TestAutoFallsBackWhenMemoryRunsOutInMidRun(t *testing.T) {
	book := "id,type,option,strike,expiry\n"
	for i := range 3000 {
		book += fmt.Sprintf("%d,vanilla,call,%v,1D\n", i, 1+float64(i)/1e4)
	}
	path := filepath.Join(t.TempDir(), "book.csv")
	require.NoError(t, os.WriteFile(path, []byte(book), 0o600))
	command := price + " --trades " + path
	failure := fmt.Sprintf("FAIL=cuMemAlloc:%d:2", len(lockstep(t, "devices", 0).calls.to("cuMemAlloc"))+1)

	o := lockstep(t, command, 0, failure)
	assert.Equal(t, fingerprint(lockstep(t, command+" --backend cpu", 0)), fingerprint(o))
	assert.Regexp(t, `^using the CPU \(\w+\): .*out of memory`, o.stderr)
	assert.Contains(t, lockstep(t, command+" --backend gpu", 1, failure).stderr, "out of memory")
}

// A walk starts by reloading what the launch before it parked. Each of those loads is spoilt in turn.
func TestAFaultInResumingAnyWalkIsFoundOnOpening(t *testing.T) {
	walks := strings.Split(kernels.PTX(), ".entry walk_")[1:]
	require.NotEmpty(t, walks)
	for _, walk := range walks {
		reloads := regexp.MustCompile(`(?s)ld\.global\.f64.*?\n(\$|//|\tbra)`).FindString(walk)
		loads := regexp.MustCompile(`ld\.global\.f64\s+(%fd\d+), \[.*\];`).FindAllStringSubmatch(reloads, -1)
		require.GreaterOrEqual(t, len(loads), 3, "a level and two extremes")
		for _, load := range loads {
			patch := fmt.Sprintf("PATCH=%s:%[1]s add.rn.f64 %s, %[2]s, 0d3FB0000000000000;", load[0], load[1])
			assert.Contains(t, lockstep(t, "devices", 0, patch).stdout, "bits differ", "%.20q %s", walk, load[0])
		}
	}
}

func TestOneOfTwoDevicesFailsInMidRun(t *testing.T) {
	opening := len(lockstep(t, "devices", 0).calls.to("cuCtxSynchronize"))
	const more = price + " --paths 600"
	o := lockstep(t, more, 0, "DEVICES=2", fmt.Sprintf("FAIL=cuCtxSynchronize:%d:719:1", opening+2))
	assert.Equal(t, fingerprint(lockstep(t, more+" --backend cpu", 0)), fingerprint(o))
	assert.Contains(t, o.stderr, "device 1")
}

func TestWithNoDriverOrAnAncientOne(t *testing.T) {
	want, empty, ancient := hostFingerprint(t), t.TempDir(), t.TempDir()
	build := exec.CommandContext(t.Context(), "cc", "-shared", "-x", "c", "-o", filepath.Join(ancient, "libcuda.so.1"), "-")
	build.Stdin = strings.NewReader("int cuInit(unsigned flags) { return 0; }")
	require.NoError(t, build.Run())

	for directory, reason := range map[string]string{empty: "no NVIDIA driver was found", ancient: "too old: it lacks"} {
		t.Run(reason, func(t *testing.T) {
			const findDriver = "PATH=$PATH:/sbin; ldconfig -p | grep -q libcuda.so.1"
			if directory == empty && exec.CommandContext(t.Context(), "sh", "-c", findDriver).Run() == nil {
				t.Skip("this machine has a real driver")
			}
			command := exec.CommandContext(t.Context(), filepath.Join(built, "lockstep"), strings.Fields(price)...)
			command.Env = []string{"LD_LIBRARY_PATH=" + directory}
			o := start(t, command, 0)
			assert.Equal(t, want, fingerprint(o))
			assert.Contains(t, o.stderr, reason)
		})
	}
}

func TestSelftestPassesOneDeviceAndFailsTheOther(t *testing.T) {
	o := lockstep(t, "selftest", 1, "DEVICES=2", "PATCH="+wrongConstant+":1")
	assert.Regexp(t, `gpu +device 0 .*: \d+ kernels and \d+ known answers agree; million path-steps a second`, o.stdout)
	assert.Regexp(t, `gpu +FAILED: device 1 .*bits differ`, o.stdout)
	assert.Regexp(t, `go +\d+ kernels`, o.stdout)
}

func TestSelftestTellsABrokenDriverFromNoDevice(t *testing.T) {
	assert.Regexp(t, `gpu +FAILED: .*CUDA error 803`, lockstep(t, "selftest", 1, "FAIL=cuInit:1:803").stdout)
	assert.Regexp(t, `gpu +not present: .*no device`, lockstep(t, "selftest", 0, "DEVICES=0").stdout)
}

func TestSLVCalibratesOnTheDeviceAndStartsOverOnTheCPU(t *testing.T) {
	job := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(job, []byte(`
market: {spot: 100, domestic: 0, vols: [{expiry: 0.02, atm: 20%, rr25: -1%, bf25: 0.4%}]}
model: {type: slv, particles: 1100}
trades: [{id: a, type: no-touch, barrier_type: up, barrier: 103, expiry: 0.02}]
simulation: {paths: 200}`), 0o600))
	want, opening := fingerprint(lockstep(t, "price --backend cpu "+job, 0)), lockstep(t, "devices", 0).calls

	o := lockstep(t, "price --backend gpu "+job, 0)
	assert.Equal(t, want, fingerprint(o))
	downloads := o.calls.to("cuMemcpyDtoH")[len(opening.to("cuMemcpyDtoH")):]
	assert.Greater(t, len(downloads), 24, "one for each step")
	for _, c := range downloads {
		assert.LessOrEqual(t, c.number(0), 256*40, "the particles stay on the device")
	}

	o = lockstep(t, "price "+job, 0, fmt.Sprintf("FAIL=cuCtxSynchronize:%d:719", len(opening.to("cuCtxSynchronize"))+20))
	assert.Equal(t, want, fingerprint(o))
	assert.Contains(t, o.stderr, "running bin_tally")
}
