package quote

// Change is a move of a whole table. Its parts add up.
type Change struct {
	Level, RiskReversal, Strangle TermShift
}

// TermShift is what is added at each expiry. It is in order of expiry, straight between its points and flat beyond them.
type TermShift []ShiftAt

// ShiftAt is a point of a [TermShift].
type ShiftAt struct{ Expiry, Size float64 }
