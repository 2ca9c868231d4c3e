package input_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// BenchmarkLimits sets each refusal beside the reading of 100,000 trades.
func BenchmarkLimits(b *testing.B) {
	book := []byte("id,type,option,barrier_type,strike,notional,expiry\n")
	for i := range 100_000 {
		book = fmt.Appendf(book, "t%d,barrier,call,up-out,1.%04d,1000000,2016-01-27\n", i, i%10_000)
	}
	table := func(data []byte) error {
		t, err := input.OpenTable("t.csv", data, columns)
		if err == nil {
			_, _, err = t.Records(input.Format{}, columns)
		}
		return err
	}
	job := func(data []byte) error {
		_, err := input.ParseYAML("job.yaml", data)
		return err
	}
	for i, c := range []struct {
		name string
		read func([]byte) error
		data []byte
	}{
		{"100,000 trades", table, book},
		{"too many rows", table, []byte("id\n" + strings.Repeat("1\n", 3_000_000))},
		{"open quote", table, []byte("id\n\"" + strings.Repeat("a\n", 30_000_000))},
		{"too many items", job, []byte("a: [" + strings.Repeat("1,", 30_000_000) + "]")},
		{"aliases", job, aliasBomb()},
		{"nesting", job, nested(1_000_000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.Equal(b, i > 0, c.read(c.data) != nil)
			}
		})
	}
}
