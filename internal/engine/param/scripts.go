package param

// Affine reads a slot x as Scale x + Shift. That spares a script an op for each constant.
type Affine struct {
	Scale, Shift float64
}

// Operands read two slots.
type Operands struct {
	X, Y Affine
}

// Weights are those of a sum of two slots.
type Weights struct {
	X, Y float64
}

// Choice is Then where Test is above zero, and otherwise Else.
type Choice struct {
	Test, Then, Else Affine
}

// PaidChoice pays a Choice on a Share of the trade.
type PaidChoice struct {
	Share Affine
	Choice
}

// SumOfLarger weighs a slot, and the larger of two others.
type SumOfLarger struct {
	Weights
	Operands
}

// FourWeights are those of a longer sum.
type FourWeights struct {
	First, Second, Third, Fourth float64
}
