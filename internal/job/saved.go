package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/stored"
)

// SavedModel returns the contents of a file from which a job gets this one's calibrated model.
func (j *Job) SavedModel() ([]byte, error) {
	model, err := calibrate.Store(j.Model)
	if err != nil {
		return nil, err
	}
	file := stored.File{ValuationDate: j.valuationDate(), FlatVol: j.fitted.flat, Model: model}
	for _, t := range slices.Concat([]float64{0}, j.fitted.expiries) {
		file.Forwards = append(file.Forwards, stored.Forward{Years: t, Forward: j.Market.Forward(t), Floor: j.Market.Floor(t)})
	}
	return file.Encode()
}

func (j *Job) valuationDate() string {
	if j.calendar.Today.IsZero() {
		return ""
	}
	return j.calendar.Today.Format(time.DateOnly)
}

func (j *Job) readSavedModel(path string, data []byte) error {
	file, err := stored.Decode(path, data)
	if err != nil {
		return err
	}
	if j.Model, err = calibrate.Restore(file.Model, j.Market); err == nil {
		err = j.Model.Check(j.Market)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	j.fitted = &fitted{flat: file.FlatVol}
	for _, f := range file.Forwards[1:] {
		j.fitted.expiries = append(j.fitted.expiries, f.Years)
	}
	if change := j.changeSince(file); change != "" {
		j.Warnings = append(j.Warnings, fmt.Sprintf("%s: the model was calibrated %s, so it may not give today's quotes back", path, change))
	}
	if file.Engine != program.Engine {
		j.Warnings = append(j.Warnings, fmt.Sprintf("%s: the model was saved by engine %s, and this is %s, so the last bits of a price may differ", path, input.Excerpt(file.Engine), program.Engine))
	}
	return nil
}

// changeSince describes the first difference between a saved model's market and the job's.
func (j *Job) changeSince(file *stored.File) string {
	if then, now := file.ValuationDate, j.valuationDate(); cmp.Or(then, now) != cmp.Or(now, then) {
		return fmt.Sprintf("on %s, not %s", input.Excerpt(then), now)
	}
	for _, then := range file.Forwards {
		now, tolerance := j.Market.Forward(then.Years), float64(1e-12*math.Abs(then.Forward))
		switch {
		case math.Abs(now-then.Forward) > tolerance && then.Years == 0:
			return fmt.Sprintf("at a spot of %v, not %v", then.Forward, now)
		case math.Abs(now-then.Forward) > tolerance:
			return fmt.Sprintf("at a forward to %.6g years of %.10g, not %.10g", then.Years, then.Forward, now)
		case math.Abs(j.Market.Floor(then.Years)-then.Floor) > tolerance:
			return "with other cash dividends"
		}
	}
	return ""
}
