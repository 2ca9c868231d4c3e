// Package sweep is tests alone. They price random trades on random markets, over all the ranges that a desk meets,
// at the default settings, and hold the results to invariances and to other methods. docs/validation.md has the ranges.
//
// A slice of it runs with the other tests. The long sweep lists every miss:
//
//	go test ./internal/testkit/sweep -timeout 0 -cases 1000
package sweep
