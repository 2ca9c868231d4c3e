package report

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/lockstep-mc/lockstep/pricing"
)

// Prices is the outcome of a run.
type Prices struct {
	Results []pricing.Result
	Hedges  map[int][]pricing.Holding // by the place of the result
	Backend string
	Paths   int64
	Seed    uint64
}

// Fingerprint hashes the bits of each price and standard error, in order. A failed trade counts as two words of ones,
// since its message holds a path that differs between machines.
func Fingerprint(results []pricing.Result) string {
	var words []byte
	for _, r := range results {
		price, stdErr := math.Float64bits(r.Price), math.Float64bits(r.StdErr)
		if r.Err != nil {
			price, stdErr = math.MaxUint64, math.MaxUint64
		}
		words = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(words, price), stdErr)
	}
	hash := sha256.Sum256(words)
	return hex.EncodeToString(hash[:8])
}

// JSON writes the form that scripts rely on.
func (p Prices) JSON(w io.Writer) error {
	type holding struct {
		Maturity float64 `json:"maturity"`
		Units    float64 `json:"units"`
		Strike   float64 `json:"strike"`
	}
	type result struct {
		ID     string    `json:"id"`
		Price  *float64  `json:"price,omitempty"`
		StdErr *float64  `json:"stderr,omitempty"`
		Hedge  []holding `json:"hedge,omitempty"`
		Error  string    `json:"error,omitempty"`
	}
	type run struct {
		Backend     string `json:"backend"`
		Paths       int64  `json:"paths"`
		Seed        uint64 `json:"seed"`
		Engine      string `json:"engine"`
		Fingerprint string `json:"fingerprint"`
	}
	results := make([]result, len(p.Results))
	for i, r := range p.Results {
		results[i] = result{ID: r.ID, Price: &r.Price, StdErr: &r.StdErr}
		for _, h := range p.Hedges[i] {
			results[i].Hedge = append(results[i].Hedge, holding(h))
		}
		if r.Err != nil {
			results[i] = result{ID: r.ID, Error: r.Err.Error()}
		}
	}
	return writeJSON(w, struct {
		Results []result `json:"results"`
		Run     run      `json:"run"`
	}{results, run{p.Backend, p.Paths, p.Seed, pricing.EngineVersion(), Fingerprint(p.Results)}})
}

// CSV writes a row for each trade.
func (p Prices) CSV(w io.Writer) error {
	rows := [][]string{{"id", "price", "stderr", "error", "engine"}}
	for _, r := range p.Results {
		price, stdErr, problem := exact(r.Price), exact(r.StdErr), ""
		if r.Err != nil {
			price, stdErr, problem = "", "", inert(r.Err.Error())
		}
		rows = append(rows, []string{inert(r.ID), price, stdErr, problem, pricing.EngineVersion()})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Table writes the form for people.
func (p Prices) Table(w io.Writer) error {
	rows := [][]string{{"id", "price", "stderr"}}
	for _, r := range p.Results {
		if r.Err != nil {
			rows = append(rows, []string{r.ID, "-", "-", r.Err.Error()})
			continue
		}
		price, stdErr := rounded(r.Price, r.StdErr)
		rows = append(rows, []string{r.ID, price, stdErr})
	}
	_, err := fmt.Fprintf(w, "%s\nbackend %s, %d paths, seed %d, engine %s, fingerprint %s\n",
		columns(rows), p.Backend, p.Paths, p.Seed, pricing.EngineVersion(), Fingerprint(p.Results))
	return err
}

// rounded keeps the decimals that the standard error leaves meaning in, and at least two.
func rounded(price, stdErr float64) (priceText, stdErrText string) {
	if stdErr == 0 {
		return strconv.FormatFloat(price, 'g', 12, 64), "0"
	}
	decimals := max(2, 1-int(math.Floor(math.Log10(stdErr))))
	return strconv.FormatFloat(price, 'f', decimals, 64), strconv.FormatFloat(stdErr, 'f', decimals, 64)
}
