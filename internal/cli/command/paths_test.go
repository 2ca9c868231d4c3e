package command

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const sampled = 1 << 15

// paths returns each series at the last time, on independent paths.
func (c client) paths(flags string, files inMemory) map[string][]float64 {
	line := fmt.Sprint("paths job.yaml --sampler philox --paths ", sampled, " ", flags)
	a := c.ask("run", request{"args": words(line), "files": files, "binary": true})
	last := map[string][]float64{}
	for place, array := range a.Arrays {
		for path := range slices.Chunk(a.array(place), array.Shape[1]) {
			last[array.Name] = append(last[array.Name], path[len(path)-1])
		}
	}
	return last
}

func assertMean(t *testing.T, want float64, what string, of func(path int) float64) {
	values := make([]float64, sampled)
	for path := range values {
		values[path] = of(path)
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	assert.InDelta(t, want, mean, 4*deviation/math.Sqrt(sampled), what)
}

func blacksCall(forward, strike, deviation float64) float64 {
	d := math.Log(forward/strike)/deviation + deviation/2
	return forward*distuv.UnitNormal.CDF(d) - strike*distuv.UnitNormal.CDF(d-deviation)
}

func TestPathsGiveBackTheVanillasOfTheirModel(t *testing.T) {
	c := serveHere(t)
	spot := c.paths("--until 2 --steps 5", inMemory{"job.yaml": flatVolJob})["spot"]
	forward := 100 * math.Exp(0.08)
	assertMean(t, forward, "forward", func(i int) float64 { return spot[i] })
	assertMean(t, blacksCall(forward, 120, 0.2*math.Sqrt2), "call", func(i int) float64 { return max(spot[i]-120, 0) })

	files := smileFiles(100, "{type: slv, particles: 16384}")
	files["vols.csv"] = "expiry,strike,vol\n0.25,92,13%\n0.25,100,11%\n0.25,108,10.5%\n"
	spot = c.paths("--times 0.1,0.25", files)["spot"]
	for strike, vol := range map[float64]float64{92: 0.13, 100: 0.11, 108: 0.105} {
		assertMean(t, blacksCall(100*math.Exp(0.005), strike, vol/2), "slv", func(i int) float64 { return max(spot[i]-strike, 0) })
	}
}

func TestJointPathsHaveTheirCorrelationQuantoDriftAndBasket(t *testing.T) {
	c, files := serveHere(t), inMemory{"job.yaml": fmt.Sprintf(jointJob, 100, 100, 150)}
	at := c.paths("--underlying w,b,A --times 0.3,1", files)
	for i := range sampled {
		require.InDelta(t, min(at["A"][i], at["B"][i])/100, at["W"][i], 1e-12)
	}
	// In yen, the drift of a dollar share loses its covariance with the price of a dollar.
	at = c.paths("--underlying USDJPY,A --times 0.3,1", files)
	const covariance = 0.2 * 0.2 * 0.1
	assertMean(t, 147, "forward", func(i int) float64 { return at["USDJPY"][i] })
	assertMean(t, 100*math.Exp(0.02-covariance), "quanto", func(i int) float64 { return at["A"][i] })
	assertMean(t, covariance, "covariance", func(i int) float64 {
		return (math.Log(at["A"][i]/100) + covariance) * (math.Log(at["USDJPY"][i]/147) + 0.005)
	})
}

// The moments of the short rate are those of Brigo and Mercurio (2006), equations 3.36 and 3.37.
func TestPathsOfRatesHaveHullAndWhitesMoments(t *testing.T) {
	const rate, reversion, sigma, years = 0.03, 0.1, 0.015, 10.0
	job := "market: {domestic: 3%}\nmodel: {type: hull-white, mean_reversion: 0.1, sigma: 1.5%}"
	at := serveHere(t).paths("--until 10 --steps 4", inMemory{"job.yaml": job})
	require.Len(t, at, 2)
	mean := rate + numeric.Square(sigma*(1-math.Exp(-reversion*years))/reversion)/2
	variance := sigma * sigma * (1 - math.Exp(-2*reversion*years)) / (2 * reversion)
	assertMean(t, math.Exp(-rate*years), "bond", func(i int) float64 { return at["discount"][i] })
	assertMean(t, mean, "mean", func(i int) float64 { return at["short_rate"][i] })
	assertMean(t, variance, "variance", func(i int) float64 { return numeric.Square(at["short_rate"][i] - mean) })
	assertMean(t, rate*math.Exp(-rate*years), "forward rate", func(i int) float64 { return at["discount"][i] * at["short_rate"][i] })
}

func TestEveryFormatOfPathsHasTheSameBitsWhateverTheBackendAndTheCount(t *testing.T) {
	c, files := serveHere(t), inMemory{"job.yaml": fmt.Sprintf(jointJob, 100, 100, 150)}
	ask := func(flags string) answer {
		return c.ask("run", request{"args": words("paths job.yaml --steps 3 " + flags), "files": files, "binary": true, "text": true})
	}
	for _, names := range []string{"--underlying B", "--underlying B,A"} {
		a := ask(names + " --paths 300 --format csv")
		want, rows := a.array(0), check.Must(csv.NewReader(strings.NewReader(a.Output)).ReadAll())
		assert.Equal(t, []string{"series", "path", "0.3333333333333333", "0.6666666666666666", "1"}, rows[0])
		assert.Zero(t, want[3*299+1]-check.Must(strconv.ParseFloat(rows[300][3], 64)))
		var document struct{ Series map[string][][]float64 }
		require.NoError(t, json.Unmarshal([]byte(ask(names+" --paths 700 --format json --backend go").Output), &document))
		assert.Equal(t, want, slices.Concat(document.Series["B"][:300]...))
	}
	for flags, message := range map[string]string{
		"":                                   "--underlying: the job has several",
		"--underlying A,a":                   "given twice",
		"--underlying B,USDJPY":              "correlation",
		"--underlying A --times 1,0.5":       "--times: must rise",
		"--underlying A --times 1 --steps 2": "does not go with",
		"--underlying A --steps 0":           "--steps: must be from 1",
		"--underlying A --steps 10000 --until 1e-9": "too short",
		"--underlying A --steps 300 --paths 1e6":    "--paths: 1000000 of them at 300 times",
	} {
		a := c.try("run", request{"args": words("paths job.yaml " + flags), "files": files})
		assert.Contains(t, a.Error.Message, message)
		assert.Equal(t, 2, a.Status, message)
	}
}
