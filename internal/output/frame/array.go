package frame

// Array is numbers that are too many for the cells of a frame. The last index runs fastest.
type Array struct {
	Name   string
	Shape  []int
	Values []float64
}
