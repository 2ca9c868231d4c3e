package quote

import "slices"

// Change is a move of a whole table. Its parts add up.
type Change struct {
	Level, RiskReversal, Strangle TermShift
}

// TermShift is what is added at each expiry. It is in order of expiry, straight between its points and flat beyond them.
type TermShift []ShiftAt

// ShiftAt is a point of a [TermShift].
type ShiftAt struct{ Expiry, Size float64 }

// Parallel returns what is added to every vol, if that is all that the change does.
func (c Change) Parallel() (level float64, is bool) {
	if len(c.Level) > 0 {
		level = c.Level[0].Size
	}
	return level, c.Level.isAll(level) && c.RiskReversal.isAll(0) && c.Strangle.isAll(0)
}

func (t TermShift) isAll(size float64) bool {
	return !slices.ContainsFunc(t, func(s ShiftAt) bool { return s.Size != size })
}
