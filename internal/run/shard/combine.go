package shard

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// Combine reads a recipe from the lead. For each run it asks for the streams that have the rest of the paths, in order.
// The results lack their backend.
func Combine(lead *Stream, others func() ([]*Stream, error)) (*result.Prices, error) {
	r := &reading{lead: lead, others: others}
	lead.book(&r.book)
	if r.book.SkipsSpotless = lead.version < 6; lead.err == nil {
		lead.fail(r.audit.start(&r.book, lead.version))
	}
	if lead.err != nil {
		return nil, lead.problem()
	}
	report, err := valuation.FollowRecipe(&r.book, r.feed)
	if err != nil {
		return nil, err
	}
	return resultsOf(&r.book, r.underlyings, report), nil
}

type reading struct {
	lead        *Stream
	others      func() ([]*Stream, error)
	book        recipe.Book
	underlyings []*recipe.Underlying
	audit       audit
}

func (r *reading) feed(to recipe.Combiner) error {
	lead := r.lead
	for len(r.underlyings) < r.book.Underlyings && lead.err == nil {
		switch tag := lead.tag(0); tag {
		case runTag:
			if err := r.feedRun(to); err != nil {
				return err
			}
		case rosterTag:
			roster := new(recipe.Roster)
			lead.roster(roster)
			lead.fail(r.audit.open(roster))
			if lead.err == nil {
				to.Roster(roster)
			}
		case sheetTag:
			sheet := new(recipe.Sheet)
			lead.sheet(sheet)
			lead.fail(r.audit.sheet(sheet))
			if lead.err == nil {
				to.Sheet(sheet)
			}
		case underlyingTag:
			u := new(recipe.Underlying)
			lead.underlying(u)
			lead.fail(r.audit.underlying(u))
			if lead.err == nil {
				to.Underlying(u)
				r.underlyings = append(r.underlyings, u)
			}
		default:
			lead.fail(damaged("it has a record of kind %d out of place", tag))
		}
	}
	lead.fail(r.audit.end())
	return lead.problem()
}

func unlike(lead *Stream) error {
	return fmt.Errorf("has not simulated what %s has; make all the shards from the same files with one release", lead.name)
}

// part is a stream that has some of a run's paths.
type part struct {
	*Stream
	blocks []int
}

// startRun checks that the streams have the same run, and between them each of its paths once.
func (r *reading) startRun() (whole run, parts []part, err error) {
	var own span
	r.lead.run(&whole, &own)
	if whole.Paths < 2 || whole.Paths > program.MostPaths {
		r.lead.fail(damaged("it has a run of %d paths", whole.Paths))
	}
	if r.lead.err != nil {
		return whole, nil, r.lead.problem()
	}
	others, err := r.others()
	if err != nil {
		return whole, nil, err
	}
	covered := int64(0)
	for i, s := range append([]*Stream{r.lead}, others...) {
		if i > 0 {
			var its run
			if s.tag(0) == runTag {
				s.run(&its, &own)
			}
			if its != whole {
				s.fail(unlike(r.lead))
			}
		}
		if own.First != covered || i == len(others) && covered+own.Count != whole.Paths {
			s.fail(damaged("its paths do not adjoin those of the other shards"))
		}
		if s.err != nil {
			return whole, nil, s.problem()
		}
		covered += own.Count
		if own.Count > 0 {
			parts = append(parts, part{s, blocksOf(own.First, own.Count)})
		}
	}
	return whole, parts, nil
}

func (r *reading) feedRun(to recipe.Combiner) error {
	whole, parts, err := r.startRun()
	if err != nil {
		return err
	}
	var exact [program.Blocks]exactsum.Sum
	var rounded *[program.Blocks]float64
	if whole.ByBlock {
		rounded = new([program.Blocks]float64)
	}
	var moments exactsum.Moments
	for range whole.Outputs {
		moments = exactsum.Moments{}
		for _, p := range parts {
			p.addSum(&moments.Squares)
			if !whole.ByBlock {
				p.addSum(&moments.Values)
			}
			for i := 0; whole.ByBlock && i < len(p.blocks); i++ {
				p.addSum(&exact[p.blocks[i]])
			}
			if p.err != nil {
				return p.problem()
			}
		}
		for b := 0; whole.ByBlock && b < program.Blocks; b++ {
			moments.Values.Merge(&exact[b])
			rounded[b], exact[b] = exact[b].Float(), exactsum.Sum{}
		}
		to.Output(whole.Paths, &moments, rounded)
	}
	r.audit.outputs += whole.Outputs
	return nil
}
