package result

// Spot is the level of an underlying, whose name is empty in a job that has only one.
type Spot struct {
	Underlying string
	Level      float64
}
