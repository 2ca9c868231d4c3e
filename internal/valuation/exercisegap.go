package valuation

import "context"

// exerciseGap returns what the dual bound adds to a price that has been worked out.
func (e engine) exerciseGap(context.Context, *task) *Estimate { return nil }
