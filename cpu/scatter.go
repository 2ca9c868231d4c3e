package cpu

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// These are the ops that work across the paths of a chunk, which no kernel can.
var (
	scatterKernel   = &abi.Kernel{Inputs: 5, Outputs: 1, Func: scatter}
	loadTableKernel = &abi.Kernel{Table: param.Nodes, Outputs: 1, Func: loadTable}
)

type wholeColumn = [program.Chunk]float64

func scatter(_, _ []float64, columns [][]float64, _ int) {
	copy(columns[5], columns[4])
	nodes := (*[param.Nodes]float64)(columns[5])
	first, second, third := (*wholeColumn)(columns[1]), (*wholeColumn)(columns[2]), (*wholeColumn)(columns[3])
	for path, index := range (*wholeColumn)(columns[0]) {
		node := uint8(math.Float64bits(index))
		nodes[node] += first[path]
		nodes[node+1] += second[path]
		nodes[node+2] += third[path]
	}
}

func loadTable(_, table []float64, columns [][]float64, _ int) { copy(columns[0], table) }
