package sobol

import "github.com/lockstep-mc/lockstep/internal/engine/program"

// Schedule places each knot of a program when a step first needs it, and drops it after its last use. So a motion is
// held at about ten points, however many knots it has. Holder 0 is today's zero throughout.
type Schedule struct {
	Holders  int
	Placings [][]Placing // before each step
	Targets  []int       // the holder of each step's Point
}

// Placing makes the point of a knot from those in two holders, and puts it in a third.
type Placing struct{ Knot, Left, Right, Own int }

// NewSchedule takes a program with knots.
func NewSchedule(p *program.Program) Schedule {
	s := Schedule{Holders: 1, Placings: make([][]Placing, len(p.Steps)), Targets: make([]int, len(p.Steps))}
	uses := make([]int, len(p.Knots)+1) // of each point, that are yet to come
	var use func(step, point int)
	use = func(step, point int) {
		if uses[point]++; uses[point] == 1 && point > 0 {
			use(step, p.Knots[point-1].Left)
			use(step, p.Knots[point-1].Right)
			s.Placings[step] = append(s.Placings[step], Placing{Knot: point - 1})
		}
	}
	for i := range p.Steps {
		use(i, p.Steps[i].Point)
	}
	holders, vacant := make([]int, len(uses)), []int(nil)
	read := func(point int) int {
		if uses[point]--; uses[point] == 0 && point > 0 {
			vacant = append(vacant, holders[point])
		}
		return holders[point]
	}
	for i, placings := range s.Placings {
		for k := range placings {
			placing := &placings[k]
			placing.Left, placing.Right = read(p.Knots[placing.Knot].Left), read(p.Knots[placing.Knot].Right)
			if last := len(vacant) - 1; last >= 0 {
				placing.Own, vacant = vacant[last], vacant[:last]
			} else {
				placing.Own = s.Holders
				s.Holders++
			}
			holders[placing.Knot+1] = placing.Own
		}
		s.Targets[i] = read(p.Steps[i].Point)
	}
	return s
}
