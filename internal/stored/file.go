// Package stored is the file that holds a calibrated model: JSON, whose numbers read back to the same bits.
// Every version of it must open in every later release. testdata has a sample of each.
package stored

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/program"
)

const (
	format  = "lockstep-model"
	version = 1
)

// File is a model, and the market that it was calibrated on.
type File struct {
	header
	Engine string `json:"engine"`
	// Checksum is the SHA-256 of the file as compact JSON with an empty checksum.
	Checksum      string    `json:"checksum"`
	ValuationDate string    `json:"valuation_date,omitempty"`
	Forwards      []Forward `json:"forwards"` // today and at each quoted expiry
	FlatVol       bool      `json:"flat_vol,omitempty"`
	Model         Model     `json:"model"`
}

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Forward is the market at a time.
type Forward struct {
	Years   float64 `json:"years"`
	Forward float64 `json:"forward"`
	Floor   float64 `json:"floor,omitempty"`
}

func (f File) checksum() (string, error) {
	f.Checksum = ""
	data, err := json.Marshal(f)
	return fmt.Sprintf("%x", sha256.Sum256(data)), err
}

// Encode fills in the versions and the checksum.
func (f File) Encode() (data []byte, err error) {
	f.header, f.Engine = header{format, version}, program.Engine
	if f.Checksum, err = f.checksum(); err != nil {
		return nil, err
	}
	data, err = json.Marshal(f)
	return append(data, '\n'), err
}

// Decode takes the file's name for its errors.
func Decode(name string, data []byte) (*File, error) {
	data, err := input.Decode(name, data)
	if err != nil {
		return nil, err
	}
	f, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

func decode(data []byte) (*File, error) {
	var h header
	err := json.Unmarshal(data, &h)
	switch {
	case err != nil && bytes.Contains(data, []byte(format)):
		return nil, fmt.Errorf("the model is damaged or cut short: %w", err)
	case h.Format != format:
		return nil, errors.New("this is not a model that lockstep calibrate --out has saved")
	case h.Version > version:
		return nil, fmt.Errorf("version: %d is newer than this release, which reads up to %d", h.Version, version)
	}
	decoder, f := json.NewDecoder(bytes.NewReader(data)), &File{}
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(f); err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	if sum, err := f.checksum(); err != nil || sum != f.Checksum {
		return nil, errors.New("checksum: the model has been changed since it was saved; calibrate it again")
	}
	if len(f.Forwards) < 2 {
		return nil, errors.New("forwards: there must be today's and an expiry's")
	}
	return f, nil
}
