package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// Findings are what a check of a job found.
type Findings struct {
	Unusable          []error // that stop the whole job
	InTrades          []error // that fail one trade
	Warnings          []warning.Warning
	Cautions          []warning.Warning // warnings that name a trade in place of a column
	Trades, BadTrades int
	Plan              Plan
}

// Plan is the simulations that a book's prices take.
type Plan struct {
	Groups []PathGroup `json:"groups"`
	Apart  []*Apart    `json:"apart"`
}

// PathGroup is trades that share paths.
type PathGroup struct {
	Underlying string   `json:"underlying,omitempty"`
	Assets     []string `json:"assets,omitempty"` // that it moves together, if its trades are joint
	Grid       string   `json:"grid"`
	Watch      string   `json:"watched"`
	Trades     int      `json:"trades"`
	Until      float64  `json:"years"`
	Steps      int      `json:"steps"`
	Ops        int      `json:"operations"`
	Paths      int64    `json:"paths"`
	Cost       float64  `json:"cost"` // in steps of a path
}

// Apart is the trades that cannot share the book's paths, for one reason.
type Apart struct {
	Reason string   `json:"reason"`
	Trades []string `json:"trades"`
	Rows   []int    `json:"-"`
}

// Cost adds up the groups'.
func (p Plan) Cost() (total float64) {
	for _, g := range p.Groups {
		total += g.Cost
	}
	return total
}
