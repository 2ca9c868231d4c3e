package input

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// kind is what a column holds, which says how its cells may be spelt.
type kind int

const (
	textKind   kind = iota // left as it is
	numberKind             // a level, such as a strike
	amountKind             // money, which is often in thousands
	rateKind               // a rate or a vol, which may be in basis points
	timeKind
	lengthKind   // a tenor that starts at no fixed date
	scheduleKind // a count, a word, or a list of times
	levelsKind   // one number or a list
	wordKind
	freeKind // a script's own: numbers, times or words, which may be listed
)

const wings = "rr35 bf35 rr25 bf25 rr15 bf15 rr10 bf10 rr5 bf5"

var kinds = func() map[string]kind {
	all := map[string]kind{}
	for k, names := range map[kind]string{
		numberKind: "spot discount cash",
		amountKind: "notional amount",
		rateKind: "rate deposit swap vol bid_vol ask_vol black_vol normal_vol sigma proportion domestic foreign " +
			"projection vols atm rr fly " + wings,
		timeKind:     "end date delivery ex_date",
		lengthKind:   "tenor",
		scheduleKind: "payment_date exercise",
		wordKind:     "type delta_convention atm_convention",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = k
		}
	}
	ofContent := map[trade.Content]kind{
		trade.Level: numberKind, trade.Levels: levelsKind, trade.Rate: rateKind, trade.Time: timeKind,
		trade.Schedule: scheduleKind, trade.WordOrTime: scheduleKind, trade.Word: wordKind,
	}
	for _, column := range trade.AllColumns() { // some of which other tables have too
		all[column.Name] = ofContent[column.Holds]
	}
	return all
}()

// synonym gives a column's other names, squashed, the likeliest first. They count only in a table that lacks the column.
type synonym struct {
	column, names string
	// In a table with one of these columns, a name that does not start with the column's own means something else.
	unless string
}

var synonyms = []synonym{
	{"scenario", "scenarioname scenarioid name", ""},
	{"id", "tradeid dealid tradeno dealno tradenumber dealnumber traderef dealref ticket trade deal ref name", ""},
	{"type", "producttype tradetype instrumenttype product instrument", ""},
	{"option", "optiontype callput putcall cp", ""},
	{"notional", "notionalamount", ""},
	{"underlying", "underlyingname", ""},
	{"delivery", "deliverydate valuedate settlementdate settledate maturitydate enddate date", ""}, // first, to leave a tenor the maturity
	{"maturity", "maturitydate enddate date tenor term expiry pillar time years", "id type"},
	{"maturity", "maturitydate", ""},
	{"expiry", "expirydate expirationdate expiration optiontenor optionexpiry maturitydate maturity tenor term", "maturity target trigger"},
	{"expiry", "date", "id type"},
	{"tenor", "swaptenor underlyingtenor", ""},
	{"start", "startdate", ""},
	{"day_count", "daycountconvention daycountbasis daycounter fixeddaycount dcc", ""},
	{"float_day_count", "floatingdaycount", ""},
	{"frequency", "fixedfrequency", ""},
	{"float_frequency", "floatingfrequency", ""},
	{"roll", "rollconvention businessdayconvention bdc", ""},
	{"calendar", "calendars holidaycalendar", ""},
	{"stub", "stubtype", ""},
	{"end_of_month", "eom", ""},
	{"atm", "atmvol atmmid atmvolatility atmdns atthemoney", "vol strike"},
	{"strike", "strikeprice strikerate strikelevel k", "atm"},
	{"vol", "volatility impliedvol impliedvolatility midvol iv", "atm scenario black_vol normal_vol"},
	{"bid_vol", "volbid bidiv ivbid bidvolatility bidimpliedvol", ""},
	{"ask_vol", "volask askiv ivask askvolatility askimpliedvol offervol", ""},
	{"rr", "riskreversal", ""},
	{"fly", "bf butterfly strangle", ""},
	{"barrier", "barrierlevel", ""},
	{"gearing", "leverage leveragefactor leverageratio gearingfactor", ""},
	{"lower", "lowerbarrier lowerlevel", ""},
	{"upper", "upperbarrier upperlevel", ""},
	{"discount", "discountfactor df", "rate deposit swap"},
	{"rate", "zerorate zero", "discount deposit swap"},
	{"rate", "fixing fixingrate", "maturity discount deposit swap"},
	{"ex_date", "exdividenddate exdivdate date", ""},
	{"date", "fixingdate paymentdate paydate holidaydate", ""},
	{"spot", "spotrate spotprice fixing close price", "scenario"},
	{"amount", "cashflow", ""},
	{"bid", "bidpoints pointsbid bidpips", ""},
	{"ask", "offer askpoints pointsask askpips offerpoints", ""},
	{"outright_bid", "bidoutright", ""},
	{"outright_ask", "askoutright outrightoffer", ""},
	{"points", "forwardpoints fwdpoints swappoints pips", ""},
	{"outright", "outrightrate forwardrate forward", ""},
	{"first", "asset1 underlying1 name1 ticker1 index1 firstasset firstunderlying", ""},
	{"second", "asset2 underlying2 name2 ticker2 index2 secondasset secondunderlying", ""},
	{"correlation", "correl corr rho", "scenario"},
	{"correlation", "correl corr", ""},
	{"with", "underlying2 secondunderlying asset2 second", ""},
}

// IsNameOf reports whether a heading or a key is one of a column's other names.
func IsNameOf(column, name string) bool {
	return slices.ContainsFunc(synonyms, func(s synonym) bool {
		return s.column == column && slices.Contains(strings.Fields(s.names), squash(fault.Excerpt(name)))
	})
}

// IsSize reports whether a heading or a key is one under which desks keep a trade's size.
func IsSize(name string) bool { return slices.Contains(sizes, squash(fault.Excerpt(name))) }

// sizes are the names under which desks keep what Lockstep reads only from the notional.
var sizes = strings.Fields("quantity qty nominal amount size units position face faceamount principal")

var wingPattern = regexp.MustCompile(`^(?:(\d{1,2})(?:d|δ|delta)?)?` +
	`(?:(rr|riskreversal)|bf|bfly|fly|butterfly|str|strangle)` +
	`(?:(\d{1,2})(?:d|δ|delta)?)?(?:vol|mid)?$`)

// wingName turns 25drr into rr25, and str25 into bf25. Any other name is returned as it is.
func wingName(squashed string) string {
	switch parts := wingPattern.FindStringSubmatch(squashed); {
	case parts == nil || (parts[1] == "") == (parts[3] == ""):
		return squashed
	case parts[2] != "":
		return "rr" + strings.TrimPrefix(parts[1]+parts[3], "0")
	default:
		return "bf" + strings.TrimPrefix(parts[1]+parts[3], "0")
	}
}

// squash leaves a name's letters and digits, in lower case.
func squash(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, text)
}

// words gives, for each column, the word that a squashed spelling stands for.
var words = func() map[string]map[string]string {
	const yesOrNo = "yes y; no n"
	all := map[string]map[string]string{}
	for column, groups := range map[string]string{
		"option": "call c ce; put p pe; payer pay; receiver rec receive",
		"barrier_type": "up-out uo uao uko upandout upknockout; up-in ui uai uki upandin upknockin; down-out do dao downandout downknockout; " +
			"down-in di dai downandin downknockin; out ko knockout; in ki knockin; up u; down d",
		"pay":              "hit athit; expiry atexpiry maturity atmaturity",
		"monitoring":       "continuous cont; expiry atexpiry",
		"fixings":          "yearly annual annually",
		"average":          "arithmetic arith; geometric geo geom",
		"memory":           yesOrNo,
		"barrier_hit":      yesOrNo,
		"delta_convention": "spot-pa; forward-pa fwdpa; forward fwd",
		"atm_convention":   "dns deltaneutral; forward fwd atmf",
	} {
		all[column] = map[string]string{}
		for group := range strings.SplitSeq(groups, ";") {
			spellings := strings.Fields(group)
			for _, spelling := range spellings {
				all[column][squash(spelling)] = spellings[0]
			}
		}
	}
	all["type"] = map[string]string{}
	for name, t := range trade.Types() {
		for _, spelling := range append([]string{name}, t.Aliases...) {
			all["type"][squash(spelling)] = name
		}
	}
	return all
}()

// plainWord returns the word that a cell stands for, or the cell as it is.
func plainWord(column, text string) string {
	if words[column][text] == text {
		return text
	}
	// A sign or a question mark beside a word is not mere spelling.
	if strings.ContainsAny(text, "?+") || strings.HasPrefix(text, "-") {
		return text
	}
	if word := words[column][squash(text)]; word != "" && !strings.EqualFold(word, text) {
		return word
	}
	return text
}
