package spec

// readExercise gives the product any right to exercise early that its row states.
func (r *tradeReader) readExercise(termsByName) {}
