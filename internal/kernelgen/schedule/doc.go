// Package schedule holds the passes that put machine instructions in order.
// All that they know of a processor is its machine.Description.
package schedule
