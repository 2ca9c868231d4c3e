package input

import (
	"regexp"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Term is something that changes a deal, and that desks keep under many headings. A trade is never priced as though
// such a column were not there.
type Term int

// The terms.
const (
	NoTerm Term = iota
	BuyOrSell
	PerhapsSide // which may be the user's own, such as a side of the book
	Exercise
	PerhapsExercise
	ExerciseWindow
	BarrierStyle
	PastHit
	ExtraLevel
	Multiple
	NotionalCurrency
	SettlementCurrency
	Quanto
	QuantoRate
	Composite
)

// SideColumn is among the known columns of a table whose rows are deals.
const SideColumn = "side"

var termPatterns = func() map[Term]*regexp.Regexp {
	const (
		ccy   = `(?:ccy|cur|curr|currency)`
		knock = `(?:[ear]?k[io]|(?:european|american|reverse)?knock(?:in|out))`
		flag  = `(?:flag|ind|indicator)?`
		level = `(?:barrier|strike)`

		american, european = `am(?:er|erican)?`, `eu(?:r|ro|ropean)?`
	)
	all := map[Term]*regexp.Regexp{}
	for term, pattern := range map[Term]string{
		BuyOrSell:   `(?:(?:buy|bought)(?:or)?(?:sell|sold)|sellbuy|long(?:or)?short|shortlong|bs)` + flag,
		PerhapsSide: `(?:trade|deal|our)?(?:side|direction)|ls|position|action`,
		Exercise: `(?:early|opt|option)?(?:exercise(?:dates?|schedule)?|ex(?:er|ercise)?(?:style|type?|method|mode))|` +
			`(?:issuer)?callable|putt?able|cancell?able|(?:call|put|cancel|cancellation|bermudan)(?:dates?|schedule)|` +
			`(?:is)?(?:american|bermudan|european)` + flag + `|` + american + `(?:or)?` + european + `|` + european + `(?:or)?` + american,
		PerhapsExercise: `(?:option)?style|optiontype|ae|ea`,
		ExerciseWindow: `(?:first|earliest)(?:exercise|call)(?:date)?|exercise(?:start(?:date)?|from|window|period|frequency|freq)|` +
			`(?:lockout|noncall|nocall)(?:period|end|date)?`,
		BarrierStyle: `barrier(?:style|monitoring|observation)|(?:observation|monitoring)(?:style|type|frequency)`,
		PastHit:      `(?:is)?knocked(?:in|out)?` + flag + `|barrier(?:touched|breached|triggered|knocked)`,
		ExtraLevel: knock + `(?:barrier|level|barrierlevel|strike|price|rate|trigger)?|barrier` + knock +
			`|pivot(?:level|strike|rate|price)?|` + level + `(?:level)?[23]|(?:second|2nd)` + level +
			`|(?:up|down)barrier|(?:upper|lower|call|put)strike|(?:cap|floor)(?:level|strike|rate)?`,
		Multiple:           `(?:gearing|leverage|participation)(?:factor|ratio|rate)?|multiplier`,
		NotionalCurrency:   `(?:notional|notl|ntl|nominal|amount|amt|face)` + ccy + `|` + ccy + `(?:of)?notional`,
		SettlementCurrency: `(?:cash)?(?:settle|settlement|settl|payout|payoff|payment|pay|rebate|delivery)` + ccy,
		Quanto: `(?:is)?quanto(?:ed)?(?:` + ccy + `|` + flag + `)|` + ccy + `quanto|` +
			`quanto(?:settle|settlement|pay|payment|payout)` + ccy,
		QuantoRate: `(?:quanto(?:fx|exchange)?|guaranteed(?:fx|exchange))(?:rate|factor)|quantofx`,
		Composite:  `quanto(?:type|style)|(?:(?:is)?compo|iscomposite)(?:` + ccy + `|` + flag + `)|composite(?:flag|` + ccy + `)`,
	} {
		all[term] = regexp.MustCompile(`^(?:` + pattern + `)$`)
	}
	return all
}()

// TermOf returns the term that a heading or a key names. No name is that of two.
func TermOf(name string) Term {
	if strings.EqualFold(name, "bs") { // which, with no slash, is as likely to be a Black-Scholes price
		return PerhapsSide
	}
	squashed := squash(fault.Excerpt(name))
	for term, pattern := range termPatterns {
		if pattern.MatchString(squashed) {
			return term
		}
	}
	return NoTerm
}

// kindOfTerm says how the cells under such a heading are spelt.
func kindOfTerm(name string) kind {
	switch term := TermOf(name); {
	case term == ExtraLevel || term == Multiple || term == QuantoRate:
		return numberKind
	case (term == Exercise || term == ExerciseWindow) && strings.HasSuffix(squash(name), "date"):
		return timeKind
	case term == Exercise && (strings.HasSuffix(squash(name), "dates") || strings.HasSuffix(squash(name), "schedule")):
		return scheduleKind
	}
	return textKind
}

// keepTerms makes each heading that names one a column of its own, under its name as it is written.
func keepTerms(headings []heading) {
	for i, h := range headings {
		if h.column == "" && h.isNamed() && (TermOf(h.written) != NoTerm || TermOf(h.squashed) != NoTerm) {
			headings[i].column = h.written
			if TermOf(h.written) == NoTerm { // it has a unit
				headings[i].column = h.squashed
			}
			headings[i].termKind = kindOfTerm(headings[i].column)
		}
	}
}
