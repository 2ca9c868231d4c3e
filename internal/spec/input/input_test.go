package input_test

import (
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestNumbersAndPercentagesHaveTheSameBits(t *testing.T) {
	for text, want := range map[string]float64{"10.38%": 0.1038, "1.1 %": 0.011, "−.5": -0.5, "+1e6": 1e6, "1.5E-1%": 0.0015, "7.": 7} {
		assert.Zero(t, check.Must(input.ParseNumber(text))-want, text)
	}
	for _, text := range []string{"", "NaN", ".inf", "0x10", "1_000", "1,250", "1e999", "5%%", "1 2"} {
		_, err := input.ParseNumber(text)
		require.Error(t, err, text)
	}
	check.Property(t, func(t *rapid.T) {
		x := rapid.Float64().Draw(t, "x")
		require.Equal(t, math.Float64bits(x), math.Float64bits(check.Must(input.ParseNumber(strconv.FormatFloat(x, 'g', -1, 64)))))
	})
}

func calendarOn(year int, month time.Month, day int) input.Calendar {
	return input.Calendar{Format: input.Format{Today: time.Date(year, month, day, 0, 0, 0, 0, time.UTC)}}
}

func TestTimes(t *testing.T) {
	calendar := calendarOn(2015, time.August, 31)
	for text, days := range map[string]float64{
		"ON": 1, "3d": 3, "2W": 14, "1M": 30, "6M": 182, "1Y": 366, "18m": 547, "2016-01-27": 149, "2015-08-30T00:00:00Z": -1, "2": 730,
		"O/N": 1, "t/n": 2, "SW": 7, "2 weeks": 14, "3 Days": 3, "6 Months": 182, "1 yr": 366, "1Y6M": 547, "1.5Y": 547,
		"27 Jan 2016": 149, "20160127": 149,
	} {
		assert.InDelta(t, days/365, check.Must(calendar.Years(text)), 1e-15, text)
	}
	for _, text := range []string{"03/08/15", "27/07/15", "2015-02-30", "2016-01-27 10:00", "1.1Y", "5%", ""} {
		_, err := calendar.Years(text)
		require.ErrorContains(t, err, "YYYY-MM-DD", text)
	}
	_, err := input.Calendar{}.Years("6M")
	require.ErrorContains(t, err, "valuation_date")
}

func FuzzYears(f *testing.F) {
	for _, text := range []string{"6M", "2016-02-29", "1.5e-3", "10%", "1Y6M", "Mon, 3rd Aug 15 12:00 AM", "03/08/2015"} {
		f.Add(text)
	}
	calendar := calendarOn(2016, time.January, 31)
	f.Fuzz(func(t *testing.T, text string) {
		years, _ := calendar.Years(text)
		require.False(t, math.IsNaN(years) || math.IsInf(years, 0))
	})
}
