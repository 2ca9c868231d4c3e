package spec

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// seriesKey is one thing that a history moves. An empty underlying stands for all.
type seriesKey struct{ underlying, shock, tenor, with string }

func (k seriesKey) String() string {
	return strings.Join(strings.Fields(k.underlying+" "+k.shock+" "+k.tenor+" "+k.with), " ")
}

// series is its values, in the order of the days.
type series struct {
	seriesKey
	name   string // as it was written
	at     fault.Place
	values []float64
	days   map[string]bool // that it has in a table of shocks
}

var shockAliases = map[string]string{
	"atm": "vol", "rr25": "rr", "25rr": "rr", "bf": "fly", "bf25": "fly", "25bf": "fly", "corr": correlationShock,
}

func shockNamed(word string) string {
	if word = strings.ToLower(word); slices.Contains(shockNames, word) {
		return word
	}
	return shockAliases[word]
}

// underlyingCalled matches by letters and digits, so that EUR/USD is EURUSD. It is empty if there is none.
func (h *historyReader) underlyingCalled(words []string) string {
	if h.squashed == nil {
		h.squashed = map[string]string{}
		for _, u := range h.Underlyings {
			if _, taken := h.squashed[input.Squashed(u.Name)]; taken {
				h.squashed[input.Squashed(u.Name)] = ""
			} else {
				h.squashed[input.Squashed(u.Name)] = u.Name
			}
		}
	}
	name := strings.Join(words, " ")
	for _, exact := range []string{name, strings.Join(words, "_")} {
		if i := h.placeOf(exact); i >= 0 {
			return h.Underlyings[i].Name
		}
	}
	return h.squashed[input.Squashed(name)]
}

// seriesOf reads a heading such as "EURUSD vol 1M". It returns nil for one that is about nothing in the job, and an error
// for one that starts with an underlying's name and cannot be read, since to pass over that would hide a risk.
func (h *historyReader) seriesOf(heading string) (*series, error) {
	const mostWords = 12
	words := strings.FieldsFunc(heading, func(c rune) bool { return strings.ContainsRune(" _:|", c) })
	if len(words) == 0 || len(words) > mostWords {
		return nil, nil //nolint:nilnil // it is no series
	}
	for length := len(words); length >= 0; length-- {
		underlying := h.underlyingCalled(words[:length])
		if underlying == "" && length > 0 {
			continue
		}
		if key, is := h.keyOf(underlying, words[length:]); is {
			return &series{seriesKey: key, name: heading}, nil
		}
		if length > 0 {
			return nil, fault.In(fault.Excerpt(heading), "after the underlying must come one of %s, and then any tenor, as in %s vol 1M",
				strings.Join(shockNames, ", "), underlying)
		}
	}
	return nil, nil //nolint:nilnil // as above
}

// keyOf takes the words after the underlying, where none stands for its spot. A tenor may come first.
func (h *historyReader) keyOf(underlying string, words []string) (key seriesKey, is bool) {
	if len(words) == 0 {
		return seriesKey{underlying: underlying, shock: "spot"}, true
	}
	if len(words) == 2 && shockNamed(words[0]) == "" && isTenorLike(words[0]) {
		words = []string{words[1], words[0]}
	}
	key, rest := seriesKey{underlying: underlying, shock: shockNamed(words[0])}, words[1:]
	switch {
	case key.shock == "" || key.shock == "days" && underlying != "":
		return key, false
	case len(rest) == 0:
		return key, true
	case key.shock == correlationShock:
		other := h.underlyingCalled(rest)
		key.underlying, key.with = min(underlying, other), max(underlying, other)
		return key, key.underlying != "" && other != underlying
	}
	key.tenor = rest[0]
	return key, len(rest) == 1 && isTenorLike(rest[0]) && key.shock != "spot" && key.shock != "days"
}

func isTenorLike(word string) bool {
	return word[0] >= '0' && word[0] <= '9' || slices.Contains([]string{"on", "o/n", "tn", "t/n", "sn", "s/n", "sw"}, strings.ToLower(word))
}
