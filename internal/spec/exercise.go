package spec

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// exerciseStyle is what a column says of when a trade may be exercised.
type exerciseStyle int

const (
	unstated exerciseStyle = iota
	atExpiry
	atAnyMoment
	onDates
	somehowEarly // as a yes under Early Exercise says
)

var (
	americanWord = regexp.MustCompile(`(?i)^(?:a|am|amer|american)(?:[ -]style)?$`)
	bermudanWord = regexp.MustCompile(`(?i)^(?:b|berm|bermuda|bermudan)(?:[ -]style)?$`)
	nearlyAStyle = regexp.MustCompile(`(?i)^(?:amer|berm)`)
)

// exerciseTerms is what a row's columns say, taken together.
type exerciseTerms struct {
	style  exerciseStyle
	times  []float64
	column string // that gave the style
}

// readExercise gives the product any right to exercise early that its row states.
func (r *tradeReader) readExercise(terms termsByName) {
	if r.product == nil || r.Err() != nil {
		return
	}
	var stated exerciseTerms
	for _, name := range r.Unread() {
		if term := terms.of(name).ofDeal; term == input.Exercise || term == input.PerhapsExercise {
			r.addExercise(&stated, name, r.exerciseIn(name, term))
		}
	}
	if stated.style == unstated || r.Err() != nil {
		return
	}
	if reason := r.exercised(stated); reason != "" {
		r.Refuse(fault.Excerpt(stated.column), "%q %s", fault.Excerpt(r.cell(stated.column)), reason)
	}
}

func (r *tradeReader) exerciseIn(name string, term input.Term) exerciseTerms {
	text, heading := r.cell(name), input.Squash(name)
	style := func(s exerciseStyle) exerciseTerms { return exerciseTerms{style: s, column: name} }
	switch isYes := isOneOf(text, "yes y true x") || text == "1" && !strings.Contains(heading, "date") && heading != "exercise"; {
	case isFlagOfEuropean(heading) && isOneOf(text, "no n false 0"):
		return style(somehowEarly)
	case isFlagOfEuropean(heading) && isYes && r.Has("barrier"):
		r.warnOfColumn(warning.UnknownColumn, name, "is taken to be about exercise; how a barrier is watched goes under monitoring")
	case isOneOf(text, blank), text == "0" && !strings.Contains(heading, "date") && heading != "exercise":
	case european.MatchString(text), isYes && isFlagOfEuropean(heading):
		return style(atExpiry)
	case americanWord.MatchString(text), isYes && strings.Contains(heading, "american"):
		return style(atAnyMoment)
	case bermudanWord.MatchString(text), isYes && strings.Contains(heading, "bermudan"):
		return style(onDates)
	case term == input.PerhapsExercise && !nearlyAStyle.MatchString(text):
		if !r.isExpiry(text) {
			r.warnOfColumn(warning.UnknownColumn, name, "a value that is no style of exercise is taken for a note, and ignored")
		}
	case isYes:
		return style(somehowEarly)
	case r.isExpiry(text):
		return style(atExpiry)
	case r.Nested(name) || strings.HasPrefix(text, "[") || len(r.List(name)) > 1 && strings.ContainsAny(text, "0123456789"):
		return exerciseTerms{onDates, r.Times(name), name}
	default: // a lone 3M could mean quarterly, or once in three months' time
		r.Refuse(fault.Excerpt(name), "%q must be european, american, or a list of times such as [3M, 6M]", fault.Excerpt(text))
	}
	return exerciseTerms{}
}

func isFlagOfEuropean(heading string) bool {
	return strings.Contains(heading, "european") && !strings.Contains(heading, "am")
}

// objectionToWindow is for a column that says when exercise starts, or how often it comes.
func (r *tradeReader) objectionToWindow(name, text string) string {
	const reason = "would change when the trade may be exercised; list those times under exercise"
	switch r.product.(type) {
	case trade.American:
		if years, err := r.job.Calendar.Years(text); err != nil && !isOneOf(text, "daily continuous") || years > 0 {
			return reason
		}
	case trade.Vanilla, trade.Swaption:
		if text != "0" && !r.isExpiry(text) && !isOneOf(text, "once expiry european") {
			return reason
		}
	default:
		r.warnOfColumn(warning.UnknownColumn, name, "is ignored, and the dates come from the trade's own columns alone")
	}
	return ""
}

// addExercise lets one column give the style, and another the dates.
func (r *tradeReader) addExercise(all *exerciseTerms, name string, more exerciseTerms) {
	isExpiry := func(e exerciseTerms) bool { return e.style == atExpiry && !european.MatchString(r.cell(e.column)) }
	switch {
	case more.style == unstated, more.style == somehowEarly && all.style > atExpiry, all.style == atAnyMoment && isExpiry(more):
	case all.style == unstated, all.style == somehowEarly && more.style > atExpiry, more.style == atAnyMoment && isExpiry(*all):
		*all = more
	case all.style != more.style || all.times != nil && more.times != nil && !slices.Equal(all.times, more.times):
		r.Refuse(fault.Excerpt(name), "%q contradicts the exercise under %s", fault.Excerpt(r.cell(name)), fault.Excerpt(all.column))
	case more.times != nil:
		*all = more
	}
}

// exercised puts the terms into the product, or says why it cannot.
func (r *tradeReader) exercised(e exerciseTerms) (objection string) {
	c, _ := r.product.Contract() // whose errors the valuation gives
	if c.Path != nil && c.Path.Script != nil && c.Path.Script.HasExercise {
		if e.times != nil || e.style == atExpiry {
			return "does not apply to " + r.describe("") + ", whose script says when it may be ended"
		}
		return ""
	}
	vanilla, isVanilla := r.product.(trade.Vanilla)
	swaption, isSwaption := r.product.(trade.Swaption)
	switch onlyExpiry := len(e.times) == 1 && math.Abs(e.times[0]-r.product.Summary().Expiry) < 1e-9; {
	case e.style == atExpiry || onlyExpiry:
		return ""
	case strings.Contains(input.Squash(e.column), "call"), strings.Contains(input.Squash(e.column), "cancel"):
		return "cannot be priced: an issuer's call is written in a script, with call(time, amount), and a holder's dates go under exercise"
	case !isVanilla && !isSwaption:
		return "cannot be priced: " + r.whyNotEarly(c)
	case e.style == atAnyMoment && isSwaption:
		return "cannot be priced: list a swaption's dates, since each enters whole periods of its swap"
	case e.style != atAnyMoment && e.times == nil:
		return "needs its dates: write american, or a list of times, under exercise"
	case r.Has("payment_date"):
		return "cannot be priced with a payment_date, since the trade pays whenever it is exercised"
	case isSwaption:
		r.product = trade.BermudanSwaption{Swaption: swaption, Times: e.times}
	case e.style == atAnyMoment:
		r.product = trade.American{Vanilla: vanilla}
	default:
		r.product = trade.Bermudan{Vanilla: vanilla, Times: e.times}
	}
	return ""
}

func (r *tradeReader) whyNotEarly(c trade.Contract) string {
	reason := "only a vanilla or a swaption takes early exercise, and a script may have exercise(time, amount)"
	switch {
	case c.Barrier.Exists():
		reason += "; how a barrier is watched goes under monitoring"
	case c.IsOption() && c.Formula == trade.Binary:
		reason += "; an American digital is a one-touch that pays at the hit"
	}
	return reason
}
