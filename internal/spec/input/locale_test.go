package input_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// A case wants the first row as it is read, or a part of its error.
type spelling struct{ text, settings, want string }

func checkSpellings(t *testing.T, cases []spelling) {
	t.Helper()
	for _, c := range cases {
		rows, messages := read(c.text, c.settings, columns...)
		require.NotEmpty(t, rows, messages)
		if strings.Contains(c.want, "=") {
			assert.Equal(t, c.want, rows[0]+messages, c.text)
		} else {
			assert.Contains(t, rows[0]+messages, c.want, c.text)
		}
	}
}

func TestNumbersInEveryLocale(t *testing.T) {
	checkSpellings(t, []spelling{
		{"strike;notional\n1,15;1.000.000", "", "strike=1.15 notional=1000000"},
		{"strike;notional\n1,150;−2 500,5", "", "strike=1.150 notional=-2500.5"},
		{"strike;notional\n1,15;250.000", "", "strike=1.15 notional=250000"},
		{"strike,notional\n1.15,\"250,000\"", "", "strike=1.15 notional=250000"},
		{"strike,notional\n1.250,\"($12,34,567.50)\"", "", "strike=1.250 notional=-1234567.50"},
		{"strike\tnotional\n1'250\t1 000 €", "", "strike=1250 notional=1000"},
		{"strike\tnotional\n1,5E–2\t1000-", "", "strike=1.5E-2 notional=-1000"},
		{"strike;id\n1.250;a\n1.5;b", "", "id=a strike=1.250"},
		{"strike\tid\n1,250\t\n1,300.5\t", "", "strike=1250"},
		{"atm;id\n10,250 %;", "", "atm=10.250%"},
		{"ATM (%);id\n10,250;", "", "atm=10.250%"},
		{"strike;monitoring\n1,5;0,25 0,5", "", "strike=1.5 monitoring=[0.25 0.5]"},
		{"strike;monitoring\n1,5;1.460", "", "strike=1.5 monitoring=1460"},
		{"strike,trigger\n1.5,\"100,105\"", "", "strike=1.5 trigger=100,105"},
		{"strike,trigger\n1.5,\"4,100.5\"", "", "strike=1.5 trigger=4100.5"},
		{"strike;trigger\n1,5;105,5", "", "strike=1.5 trigger=105.5"},
		{"id;trigger\n;110 105 100", "", "trigger=110 105 100"},
		{"strike;trigger\n1,5;110 105 100", "", "strike=1.5 trigger=110 105 100"},
		{"trigger\n\"95,100,105\"", "", "trigger=95,100,105"},
		{"trigger\n98 102.5", "", "trigger=98 102.5"},
		{"trigger\n\"98,102.5\"", "", "trigger=98,102.5"},
		{"trigger\n100 %", "", "trigger=100%"},
		{"strike;trigger\n1,5;4.100,5 4.000,5", "", "strike=1.5 trigger=4100.5 4000.5"},
		{"strike;monitoring\n1,5;1,2,3", "", "strike=1.5 monitoring=1,2,3"},
		{"id;monitoring\n;[1,2]", "", "monitoring=[1,2]"},
		{"id;monitoring\n;0.5,1", "", "monitoring=0.5,1"},
		{"strike;id\n1,2,3;", "", "strike=1,2,3"},
		{"strike;id\n1 2;", "", "strike=1 2"},
		{"strike;id\n(-1);", "", "strike=(-1)"},
	})
}

func TestAmbiguousNumbersAreRefusedUntilASettingSettlesThem(t *testing.T) {
	const advice = `could be thousands, 1250, or the decimal 1.250; say which with formats: {decimal: point} or {decimal: comma}`
	checkSpellings(t, []spelling{
		{"notional\n\"1,250\"", "", `t.csv:2: notional: "1,250" ` + advice},
		{"strike;id\n1,250;", "", advice},
		{"strike;id\n1.250;", "", advice},
		{"strike\n\"1,250\"\n1.15", "", advice},
		{"strike;id\n1.250;\n1,15;", "", advice},
		{"notional;id\n1,250;\n1,5;\n1.5;", "", advice},
		{"monitoring;id\n0,5;", "", "could have decimal commas, or commas between its items"},
		{"strike\n\"1,25\"\n1.5\n1.6", "", `"1,25" is not a number with a decimal point, like 1.5 in row 3`},
		{"strike;id\n1.25;\n1,5;\n1,6;", "", "t.csv:3: the table has both decimal marks, as in 1.25 in row 2 and 1,5 in row 3"},
		{"strike;id\n1,250;", "decimal: point", "strike=1250"},
		{"strike;id\n1,250;", "decimal: comma", "strike=1.250"},
		{"strike;id\n1.250;", "decimal: comma", "strike=1250"},
		{"strike,id\n1.250,", "decimal: comma", "does not bear out the job's decimal setting"},
		{"notional;strike\n250.000;0.5", "decimal: comma", "does not bear out the job's decimal setting"},
		{"trigger\tid\n102,50\t", "", "could have decimal commas"},
		{"strike;monitoring\n1,5;[1,2]", "", "could be one item or two"},
		{"notional;id\n1,250;\n1,5;", "decimal: point", "the file does not bear out the job's decimal setting"},
		{"strike;id\n1,250;", "decimal: point, files: {t.csv: {decimal: comma}, at.csv: {decimal: point}}", "strike=1.250"},
		{"strike;id\n1.5;", "files: {./data/t.csv: {decimal: comma}}", "which the job's formats give this file"},
	})
}

// The numbers are written by x/text, from the Unicode locale data.
func TestAnyLocalesNumberIsReadRightOrRefused(t *testing.T) {
	locales := strings.Fields("en de fr de-CH en-IN sv it pt-BR")
	check.Property(t, func(t *rapid.T) {
		printer := message.NewPrinter(language.MustParse(rapid.SampledFrom(locales).Draw(t, "locale")))
		text, want := rapid.SampledFrom([]string{"strike", "notional"}).Draw(t, "column")+";id\n", []float64{}
		for range rapid.IntRange(1, 4).Draw(t, "rows") {
			decimals := rapid.IntRange(0, 4).Draw(t, "decimals")
			x := check.Must(strconv.ParseFloat(fmt.Sprintf("%de-%d", rapid.Int64Range(-1e10, 1e10).Draw(t, "digits"), decimals), 64))
			text, want = text+printer.Sprint(number.Decimal(x, number.Scale(decimals)))+";\n", append(want, x)
		}
		rows, _ := read(text, "", columns...)
		require.Len(t, rows, len(want))
		for i, row := range rows {
			if _, value, _ := strings.Cut(row, "="); !strings.Contains(row, "could be thousands") {
				require.Zero(t, check.Must(strconv.ParseFloat(value, 64))-want[i], text)
			}
		}
	})
}

func TestDateSpellings(t *testing.T) {
	for _, text := range []string{
		"2016/01/27", "2016.1.27", "20160127", "27/01/2016", "1/27/2016", "27.01.2016", "27-01-2016", "27-Jan-16", "27JAN2016", "27 January 2016",
		"Jan 27, 2016", "Wednesday, January 27th, 2016", "2016-Jan-27",
		"27. Januar 2016", "27 janv. 2016", "27 de enero de 2016", "2016年1月27日",
		"1/27/2016 12:00:00 AM", "27/01/2016 0:00", "2016-01-27 00:00:00+00:00", "42396", "42396.00",
	} {
		checkSpellings(t, []spelling{{"expiry;id\n" + text + ";", "", "expiry=2016-01-27"}})
	}
	checkSpellings(t, []spelling{
		{"expiry\n03.08.2015", "", "expiry=2015-08-03"},
		{"expiry\n03-Aug-65", "", "expiry=2065-08-03"},
		{"expiry\n03-Aug-99", "", "expiry=1999-08-03"},
		{"expiry\n08/08/2015", "", "expiry=2015-08-08"},
		{"expiry,monitoring\n1,03/08/2015 27/08/2015", "", "expiry=1 monitoring=[2015-08-03 2015-08-27]"},
		{"id;monitoring\n;27 Jan 2016, 27 Feb 2016", "", "monitoring=[2016-01-27 2016-02-27]"},
		{"id;monitoring\n;42396 42427", "", "monitoring=[2016-01-27 2016-02-27]"},
		{"id;monitoring\n;6 months, 1 year", "", "monitoring=[6M 1Y]"},
		{"id;monitoring\n;1 month", "", "monitoring=1M"},
		{"expiry,monitoring\n1,35040", "", "expiry=1 monitoring=35040"},
		{"expiry\n30/02/2016", "", "is not a real date"},
		{"expiry\n2016-01-27 10:00", "", "has a time of day"},
		{"expiry\n1/27/2016 12:00 PM", "", "has a time of day"},
	})
}

func TestAmbiguousDatesAreRefusedUntilTheFileOrASettingSettlesThem(t *testing.T) {
	checkSpellings(t, []spelling{
		{
			"expiry\n03/08/15", "",
			`t.csv:2: expiry: "03/08/15" could be 3 August 2015 or 8 March 2015 or 15 August 2003; ` +
				`say which with formats: {date_order: dmy or mdy or ymd}`,
		},
		{"expiry\n03/08/2015\n2015-08-27\n27 Aug 2015", "", "could be 3 August 2015 or 8 March 2015; say which"},
		{"expiry\n03/08/2015\n27/08/2015", "", "expiry=2015-08-03"},
		{"expiry\n03/08/2015\n08/27/2015", "", "expiry=2015-03-08"},
		{"expiry\n03.08.2015\n08.27.2015", "", "expiry=2015-03-08"},
		{"expiry\n03/08/2015\n08/27/2015\n27/08/2015", "", "no one order fits all the table's dates"},
		{"expiry\n03/08/15\n08/27/15", "", "expiry=2015-03-08"},
		{"expiry\n03/08/15\n27/08/15", "", "t.csv:2: expiry: 03/08/15 is read as 3 August 2015, though the year could come first"},
		{"expiry\n27-Jan-16", "date_order: ymd", "could be 27 January 2016 or 16 January 2027"},
		{"expiry\n16-Jan-27\n2016-Jan-28", "", "could be 16 January 2027 or 27 January 2016"},
		{"expiry\n16-Jan-27", "files: {t.csv: {date_order: ymd}}", "expiry=2016-01-27"},
		{"expiry\n27-Jan-16", "date_order: mdy", "expiry=2016-01-27"},
		{"expiry\n03/08/15", "date_order: dmy", "expiry=2015-08-03"},
		{"expiry\n03/08/15", "date_order: mdy", "expiry=2015-03-08"},
		{"expiry\n03/08/15", "date_order: ymd", "expiry=2003-08-15"},
		{"expiry\n03.08.2015", "date_order: mdy", "expiry=2015-03-08"},
		{"expiry\n2015-03-08", "files: {t.csv: {date_order: dmy}}", "expiry=2015-03-08"},
		{"expiry\n03/08/2015\n08/27/2015", "date_order: dmy", "does not bear out the job's date_order of dmy (see 08/27/2015 in row 3)"},
		{"expiry\n08/27/2015", "files: {t.csv: {date_order: dmy}}", "is not a date in the order dmy"},
	})
}

func TestAnyLayoutsDateIsReadRightOrRefused(t *testing.T) {
	layouts := []string{
		"02/01/2006", "1/2/2006", "01-02-2006", "2.1.2006", "02/01/06", "1/2/06", "2006/01/02",
		"02-Jan-06", "Jan 2, 2006", "Mon 2 January 2006", "20060102",
	}
	check.Property(t, func(t *rapid.T) {
		layout, text, want := rapid.SampledFrom(layouts).Draw(t, "layout"), "expiry;id\n", []string{}
		for range rapid.IntRange(1, 5).Draw(t, "rows") {
			date := time.Date(2000, time.January, rapid.IntRange(1, 25_000).Draw(t, "day"), 0, 0, 0, 0, time.UTC)
			text, want = text+date.Format(layout)+";\n", append(want, "expiry="+date.Format(time.DateOnly))
		}
		rows, _ := read(text, "", columns...)
		require.Len(t, rows, len(want))
		for i, row := range rows {
			if !strings.Contains(row, "say which with formats") {
				require.Equal(t, want[i], row, text)
			}
		}
	})
}
