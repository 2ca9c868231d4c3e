// Package protocol is the conversation of lockstep serve: requests in, and progress and results out, as lines of JSON.
// docs/protocol.md is its manual. It knows nothing of what the methods do.
package protocol

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Version rises only with a change that would break a client. New methods and keys leave it as it is.
const Version = 1

// LongestLine has room for a table of the largest size, in base64.
const LongestLine = 512 << 20

// The methods that the server answers itself.
const (
	Cancel = "cancel"
	Quit   = "quit"
)

// Request is one line from the client.
type Request struct {
	ID     *int64 `json:"id"`
	Method string `json:"method"`

	Args   []string        `json:"args"`
	Folder string          `json:"folder"`
	Files  map[string]File `json:"files"`
	Disk   map[string]File `json:"disk"` // as a result gave it, to repeat its request

	Progress bool `json:"progress"`
	Binary   bool `json:"binary"`
	Text     bool `json:"text"`
	Record   bool `json:"record"`

	Session     string   `json:"session"`
	Moves       []Move   `json:"moves"`
	Recalibrate bool     `json:"recalibrate"`
	Trades      string   `json:"trades"`
	IDs         []string `json:"ids"`
}

// Move is a new level for an underlying's spot.
type Move struct {
	Underlying string   `json:"underlying"`
	Spot       *float64 `json:"spot"`
}

// File is the contents of one, which come as text or in base64.
type File []byte

// MarshalJSON writes base64.
func (f File) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string][]byte{"base64": append([]byte{}, f...)})
}

// UnmarshalJSON reads either form.
func (f *File) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		var text string
		err := json.Unmarshal(data, &text)
		*f = []byte(text)
		return err
	}
	var coded map[string]*string
	if err := json.Unmarshal(data, &coded); err != nil || len(coded) != 1 || coded["base64"] == nil {
		return errors.New(`files: each must be a string, or {"base64": "..."}`)
	}
	decoded, err := base64.StdEncoding.DecodeString(*coded["base64"])
	if *f = decoded; err != nil {
		return fmt.Errorf("files: %w", err)
	}
	return nil
}

// Parse reads a line. With an error the request has only its id, if that could be found.
func Parse(line []byte) (Request, error) {
	var r Request
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields() // so that a misspelt key cannot pass for a default
	err := decoder.Decode(&r)
	switch wrong, isOfType := errors.AsType[*json.UnmarshalTypeError](err); {
	case isOfType && wrong.Field == "":
		err = errors.New("a request must be a JSON object")
	case isOfType:
		err = fmt.Errorf("%s: cannot be a JSON %s", fault.Excerpt(wrong.Field), fault.Excerpt(wrong.Value))
	case err != nil:
		err = errors.New(fault.Excerpt(strings.TrimPrefix(err.Error(), "json: ")))
	case len(bytes.TrimSpace(line[decoder.InputOffset():])) > 0:
		err = errors.New("there is more on the line than one JSON object")
	case r.Method == "":
		err = errors.New("method: is missing")
	case r.ID == nil:
		err = errors.New("id: is missing")
	case r.strayKey() != "":
		err = fmt.Errorf("%s: has no meaning for the method %q", r.strayKey(), fault.Excerpt(r.Method))
	default:
		return r, nil
	}
	return Request{ID: idIn(line)}, Refusal("%v", err)
}

// strayKey names one whose value the method would pass over.
func (r *Request) strayKey() string {
	for _, key := range []struct {
		name    string
		isGiven bool
		methods string
	}{
		{"args", len(r.Args) > 0, "run open update value"}, {"moves", len(r.Moves) > 0, "move"}, {"recalibrate", r.Recalibrate, "move"},
		{"trades", r.Trades != "", "put"}, {"ids", len(r.IDs) > 0, "remove value"},
		{"session", r.Session != "", "open update move put remove value close cancel"},
	} {
		if key.isGiven && !slices.Contains(strings.Fields(key.methods), r.Method) {
			return key.name
		}
	}
	return ""
}

func idIn(line []byte) *int64 {
	var only struct {
		ID *int64 `json:"id"`
	}
	if json.Unmarshal(line, &only) != nil {
		return nil
	}
	return only.ID
}

var errTooLong = errors.New("the line is too long")

// readLine passes over the rest of a line that is too long. It returns io.EOF only with nothing left to read.
func readLine(r *bufio.Reader, longest int) (line []byte, err error) {
	for length := 0; ; {
		piece, err := r.ReadSlice('\n')
		if length += len(piece); length <= longest {
			line = append(line, piece...)
		} else {
			line = nil
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case err != nil && (length == 0 || !errors.Is(err, io.EOF)):
			return nil, err
		case length > longest:
			return nil, errTooLong
		default:
			return line, nil
		}
	}
}
