package spec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/spec/correlation"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

func assetsNamed(names ...string) string {
	var job strings.Builder
	job.WriteString("underlyings:\n")
	for _, name := range names {
		fmt.Fprintf(&job, "  %s: {market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 20%%}}\n", name)
	}
	return job.String()
}

// withCorrelations reads a job of four assets, whose line 6 has the value. A table in it may be c.csv.
func withCorrelations(value, file string) (*Spec, error) {
	job := assetsNamed("A", "B", "C", "D") + "correlations: " + value + "\nbaskets: {W: {kind: sum, weights: {A: 1}}}\n"
	return Read("job.yaml", Overrides{Purpose: Smiles, Files: map[string][]byte{"job.yaml": []byte(job), "c.csv": []byte(file)}})
}

func TestEveryFormOfCorrelationsGivesTheSamePairs(t *testing.T) {
	want := []linkage.Correlation{
		{First: "A", Second: "B", Value: 0.55}, {First: "A", Second: "C", Value: -0.25}, {First: "B", Second: "C", Value: 0.1},
	}
	for _, value := range []string{
		"[{first: a, second: B, correlation: 55%}, {first: C, second: A, correlation: -0.25}, {first: B, second: C, correlation: 0.1}]",
		"{matrix: {A: [1], B: [0.55, 1], C: [-0.25, 0.1, 1]}}",
		"{matrix: {C: [1, 10%, -25%], B: [1, 55%], A: [1]}}",
		"{matrix: {A: [1, 0.55, -0.25], B: [0.55, 1, 0.1], C: [-0.25, 0.1, 1]}, repair: nearest}",
		"{matrix: {A: {B: 0.55, C: -0.25}, B: {C: 0.1}}}",
	} {
		s, err := withCorrelations(value, "")
		require.NoError(t, err, value)
		assert.Equal(t, want, s.Correlations, value)
	}
	for _, file := range []string{
		"first,second,correlation\nA,B,0.55\nA,C,-0.25\nC,B,0.1\nB,A,0.55\nA,A,1\n",
		"Asset 1;Asset 2;Correl (%)\nA;B;55,0\nA;C;-25\nB;C;10\n",
		",A,B,C\nA,1,0.55,-0.25\nB,0.55,1,0.1\nC,-0.25,0.1,1\n",
		"Closing marks\n\nCorrelation,c,a,b\nB,10%,55%,100%\nC,100%,-25%,10%\n",
		",A,B,C\nA,1\nB,0.55,1\nC,-0.25,0.1,1\n",
		"name;A;B;C;D\nA;1;0,55;-0,25;NA\nB;;1;0,1;-\nC;;;1;\n",
		"\"A\",\"B\",\"C\"\n\"A\",1,0.55,-0.25\n\"B\",0.55,1,0.1\n\"C\",-0.25,0.1,1\n",
		"A\tB\tC\n1\t0.55\t-0.25\n0.55\t1\t0.1\n-0.25\t0.1\t1\n",
		",A,B,C\nA,100,55,-25\nB,,100,10\nC,,,100\n",
	} {
		s, err := withCorrelations("c.csv", file)
		require.NoError(t, err, file)
		assert.Equal(t, want, s.Correlations, file)
		assert.Empty(t, s.Warnings, file)
	}
}

func TestBadCorrelationsAreRefusedWithTheirPlace(t *testing.T) {
	const pairs = "first,second,correlation\nA,B,0.5\n"
	for file, want := range map[string]string{
		pairs + "A,X,0.5\n":           `c.csv:3: second: "X" is not among the underlyings, which are A, B, C, D`,
		pairs + "W,A,0.5\n":           `c.csv:3: first: "W" is a basket`,
		pairs + "A,C,55\n":            "c.csv:3: correlation: 55 is not from -1 to 1; if it is a percentage, write 55%",
		pairs + "A,C,-101%\n":         "c.csv:3: correlation: -101% is not from -1 to 1",
		pairs + "A,C,\n":              "c.csv:3: correlation: is missing",
		pairs + "A,C,NaN\n":           `c.csv:3: correlation: "NaN" is not a number`,
		pairs + "B,a,0.6\n":           "c.csv:3: correlation: 0.6 differs from the 0.5 that row 2 gives for A and B",
		",A,B\nA,1,0.5\nB,0.4,1\n":    "c.csv:3: A: 0.4 differs from the 0.5 that row 2 gives for A and B",
		",A,B\nA,1,0.5\nB,0.5,0.04\n": "c.csv:3: B: that of B with itself must be 1, and not 0.04",
		",A,X\nA,1,0.5\n":             "c.csv:1: X: is not one of the underlyings",
		",A,B,A\nA,1,0.5\n":           "c.csv:1: A: the column is given twice",
		",A,B\nX,0.1,0.5\n":           `c.csv:2: row: "X" is not among`,
		",A,B\nA,1,0,5\n":             `c.csv:2: cell 4, "5", is under no name`,
		",A,B\nA,1\n,0.5,1\n":         "c.csv:3: the row has no name",
		"A,B\n1,0.5\n":                "c.csv:1: the rows have no names, and there are 1 of them for 2 columns",
		",A,B\n":                      "c.csv:1: the matrix has no rows",
		"A,B,0.5\nA,C,0.5\n":          "c.csv:1: 0.5: is not one of the underlyings; the header must name them",
		"x,y\n1,2\n":                  "c.csv:1: none of the first 50 rows names an underlying",
	} {
		_, err := withCorrelations("c.csv", file)
		require.ErrorContains(t, err, want)
	}
	for value, want := range map[string]string{
		"{matrix: {A: [1], B: [0.5]}}":    "job.yaml:6: B: must be a list of 2, for the columns from A to B",
		"{matrix: [[1], [0.5, 1]]}":       "job.yaml:6: matrix: must give each asset its row",
		"{matrix: {A: {B: [1]}}}":         "job.yaml:6: B: must be a single value",
		"{matrix: {A: [1], X: [0.5, 1]}}": `job.yaml:6: row: "X" is not among`,
		"{repair: nearest}":               "needs either table or matrix",
		"{table: c.csv, repair: clip}":    `job.yaml:6: repair: "clip" is not one of nearest, none`,
	} {
		_, err := withCorrelations(value, "")
		assert.ErrorContains(t, err, want)
	}
}

// The example and its answer, to four decimals, are from section 4 of Higham (2002).
func TestHighamsExampleIsRefusedOrRepaired(t *testing.T) {
	const matrix = "{matrix: {A: [1], B: [1, 1], C: [0, 1, 1], D: {A: 0.3}}"
	_, err := withCorrelations(strings.Replace(matrix, "D: {A: 0.3}", "", 1)+"}", "")
	require.ErrorContains(t, err, "job.yaml:6: correlations: are not positive semi-definite, since those of A, B, C cannot all hold")
	require.ErrorContains(t, err,
		"distance of 0.528, and moves A and B from 1 to 0.76069, B and C from 1 to 0.76069, A and C from 0 to 0.1572")

	s, err := withCorrelations(matrix+", repair: nearest}", "")
	require.NoError(t, err)
	require.Len(t, s.Warnings, 1)
	assert.Equal(t, warning.MendedCorrelations, s.Warnings[0].Code)
	require.Len(t, s.Correlations, 4)
	for i, want := range []float64{0.7607, 0.1573, 0.3, 0.7607} {
		assert.InDelta(t, want, s.Correlations[i].Value, 5e-5)
	}
	assert.Equal(t, linkage.Correlation{First: "A", Second: "D", Value: 0.3}, s.Correlations[2], "which has no part in the fault")
}

func TestAMissingPairIsNotAZero(t *testing.T) {
	s, err := withCorrelations("{matrix: {B: {A: 0.99, C: 0.99, D: 0.99}}}", "")
	require.NoError(t, err)
	assert.Len(t, s.Correlations, 3)
}

func denseOf(table correlation.Table, assets []int) (rows [][]float64, complete bool) {
	for _, i := range assets {
		var row []float64
		for _, k := range assets {
			row = append(row, table.At(i, k))
		}
		if rows = append(rows, row); slices.ContainsFunc(row, math.IsNaN) {
			return nil, false
		}
	}
	return rows, true
}

func leastEigenvalue(rows [][]float64) float64 {
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(len(rows), slices.Concat(rows...)), false)
	return eigen.Values(nil)[0]
}

// eachSet gives the matrix of every set of assets whose pairs are all given.
func eachSet(table correlation.Table, visit func(rows [][]float64)) {
	for set := 1; set < 1<<len(table); set++ {
		var assets []int
		for i := range table {
			if set>>i&1 == 1 {
				assets = append(assets, i)
			}
		}
		if rows, complete := denseOf(table, assets); complete {
			visit(rows)
		}
	}
}

func randomTable(seed uint64, assets int, size, missing float64) correlation.Table {
	random, table := rand.New(rand.NewPCG(seed, 0)), correlation.New(assets)
	for i := range table {
		for k := range i {
			if value := size * (2*random.Float64() - 1); random.Float64() >= missing {
				table.Set(i, k, value)
			}
		}
	}
	return table
}

func TestAFaultIsFoundJustIfSomeSetHasOneAndARepairLeavesNone(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		table := randomTable(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(4, 8).Draw(t, "assets"),
			rapid.SampledFrom([]float64{0.5, 0.65, 1}).Draw(t, "size"), rapid.SampledFrom([]float64{0, 0.15, 0.3}).Draw(t, "missing"))
		least := 1.0
		eachSet(table, func(rows [][]float64) { least = min(least, leastEigenvalue(rows)) })
		faulty := table.Fault()
		require.Equal(t, least < 0, faulty != nil)
		if faulty == nil {
			return
		}
		rows, complete := denseOf(table, faulty)
		require.True(t, complete)
		require.Negative(t, leastEigenvalue(rows))
		nearest := table.Nearest()
		require.Nil(t, nearest.Fault())
		eachSet(nearest, func(rows [][]float64) {
			_, sound := joint.Factorise(rows)
			require.True(t, sound)
		})
		for i := range table {
			for k := range i {
				require.Equal(t, table.Has(i, k), nearest.Has(i, k))
			}
		}
	})
}

// X is the nearest to A just if X - A, with the diagonal that makes its product with X vanish there, is semi-definite and
// its whole product with X vanishes (Higham 2002, theorem 2.4).
func TestTheRepairMeetsTheConditionsOfTheNearest(t *testing.T) {
	for _, assets := range []int{5, 12, 60} {
		table, all := randomTable(1, assets, 1, 0), make([]int, assets)
		for i := range all {
			all[i] = i
		}
		x, _ := denseOf(table.Nearest(), all)
		change, _ := denseOf(table, all)
		for i, row := range change {
			diagonal := 0.0
			for k := range row {
				row[k] = x[i][k] - row[k]
				diagonal -= row[k] * x[i][k]
			}
			row[i] = diagonal
		}
		var product mat.Dense
		product.Mul(mat.NewDense(assets, assets, slices.Concat(change...)), mat.NewDense(assets, assets, slices.Concat(x...)))
		assert.Less(t, mat.Norm(&product, 2), 1e-5)
		assert.Greater(t, leastEigenvalue(change), -1e-6)
		assert.Positive(t, leastEigenvalue(x))
	}
}

// Equal correlations among n assets can be no lower than -1 / (n - 1).
func TestAFaultThatNoThreeAssetsShowIsNarrowed(t *testing.T) {
	table := correlation.New(30)
	for i := range table {
		for k := range i {
			if table.Set(i, k, 0); i%4 == 1 && k%4 == 1 {
				table.Set(i, k, -0.3)
			}
		}
	}
	assert.Equal(t, []int{1, 5, 9, 13, 17}, table.Fault())
	assert.InDelta(t, -1.0/7, table.Nearest().At(1, 29), 1e-7)
}

func FuzzCorrelations(f *testing.F) {
	f.Add("c.csv", "first,second,correlation\nA,B,0.9\nA,C,-0.9\nC,B,0.9\n")
	f.Add("{table: c.csv, repair: nearest}", "x;A;B;C\nA;100;90,5;-90\nB;;100;90\nC;;;100\n")
	f.Add("c.csv", "A,B\n1,0.5\n0.5,1\n")
	f.Add("{matrix: {A: [1], B: [1, 1], C: [0, 1, 1], D: {A: 0.3}}, repair: nearest}", "")
	f.Fuzz(func(t *testing.T, value, file string) {
		s, err := withCorrelations(value, file)
		if err != nil {
			require.Regexp(t, `^(job\.yaml|c\.csv)`, err.Error())
			return
		}
		table := correlation.New(len(s.Underlyings))
		for _, c := range s.Correlations {
			require.LessOrEqual(t, math.Abs(c.Value), 1.0)
			table.Set(s.placeOf(c.First), s.placeOf(c.Second), c.Value)
		}
		eachSet(table, func(rows [][]float64) { require.Greater(t, leastEigenvalue(rows), -1e-10) })
	})
}

// BenchmarkCorrelations reads a matrix of 500 assets on one factor: as it is, with a slip in it, and with noise in every pair.
func BenchmarkCorrelations(b *testing.B) {
	var names []string
	for i := range 500 {
		names = append(names, fmt.Sprint("A", i))
	}
	for _, c := range []struct {
		name                 string
		slip, noise, missing float64
	}{{"valid", 0, 0, 0}, {"gaps", 0, 0, 0.01}, {"slip", -1, 0, 0}, {"noise", 0, 0.1, 0}} {
		noise, file := randomTable(1, len(names), c.noise, c.missing), []byte(","+strings.Join(names, ",")+"\n")
		noise.Set(1, 0, c.slip)
		for i, name := range names {
			file = append(file, name...)
			for k := range i {
				file = fmt.Appendf(file, ",%.4f", (0.5+float64(i%5)/10)*(0.5+float64(k%5)/10)+noise.At(i, k))
			}
			file = append(file, ",1\n"...)
		}
		files := map[string][]byte{"job.yaml": []byte(assetsNamed(names...) + "correlations: c.csv"), "c.csv": file}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				check.Must(Read("job.yaml", Overrides{Purpose: Correlations, Files: files}))
			}
		})
	}
}

func TestEachNoteOfABigBookMayHaveItsOwnBasket(t *testing.T) {
	read := func(count int, more string) (*Spec, error) {
		var job strings.Builder
		job.WriteString(assetsNamed("A") + "baskets:\n")
		for i := range count {
			fmt.Fprintf(&job, "  W%d: {kind: worst, initial: {A: %d}}\n", i, i+1)
		}
		return Read("job.yaml", Overrides{Purpose: Smiles, Files: map[string][]byte{"job.yaml": []byte(job.String() + more)}})
	}
	s, err := read(2500, "")
	require.NoError(t, err)
	require.Len(t, s.Baskets, 2500)
	assert.Equal(t, []linkage.Part{{Asset: "A", Weight: 1.0 / 2500}}, s.Baskets[2499].Parts)
	_, err = read(2500, "  W0: {kind: sum, weights: {A: 1}}\n")
	require.ErrorContains(t, err, "job.yaml:2504: W0: needs a name that differs")
	_, err = read(mostBaskets+1, "")
	require.ErrorContains(t, err, "baskets: there are 100001, and the limit is 100000")
}
