// Package starter gives the examples as files to start from.
package starter

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/spec/schema"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// The names that a starter's job and its schema are written under.
const (
	JobFile    = "job.yaml"
	SchemaFile = "job.schema.json"
)

// Example is a job of the folder examples.
type Example struct{ Name, Job, Summary string }

// Examples has one for each family of models, after the default.
var Examples = []Example{
	{"starter", "starter/job.yaml", "a small FX book, with every line explained"},
	{"black-scholes", "equity/black-scholes.yaml", "a barrier, an Asian and a lookback on a share"},
	{"heston", "equity/heston.yaml", "an autocallable and a forward start on an index"},
	{"sabr", "eurusd/job.yaml", "six EURUSD barriers, from market quotes"},
	{"td-sabr", "eurusd/td-sabr.yaml", "the same under time-dependent SABR"},
	{"slv", "eurusd/slv.yaml", "the same under stochastic-local vol"},
	{"mixing", "eurusd/mixing.yaml", "the same with the mixing fitted to touches"},
	{"local-vol", "equity/job.yaml", "barriers on a share with a skew and dividends"},
	{"chain", "chain/job.yaml", "an autocallable on an index, from a raw option chain"},
	{"worst-of", "worst-of/job.yaml", "a Phoenix autocallable on the worst of three indices, in three currencies"},
	{"hull-white", "rates/hull-white.yaml", "a swaption, a cap, a floor and bond options"},
	{"rate-sabr", "rates/sabr.yaml", "a floorlet and a swaption at negative strikes"},
	{"two-curves", "rates/two-curves.yaml", "a euro book of swaps, caps and swaptions under the market's conventions"},
	{"hw-dupire", "long-dated/hybrid.yaml", "20-year FX trades with stochastic rates"},
	{"callable", "long-dated/callable.yaml", "a callable power reverse dual under the same model, as a script"},
	{"bond-dupire", "jgb/job.yaml", "puts on a bond future with a smile"},
	{"desk", "desk/job.yaml", "two underlyings, running trades, calendars and totals"},
	{"morning", "morning/job.yaml", "a mixed EURUSD book on market quotes, under stochastic-local vol"},
	{"structured", "structured/job.yaml", "KIKOs, target forwards, accumulators and variance swaps"},
	{"scripts", "scripts/job.yaml", "payoffs of your own, with the scripts that come with Lockstep to copy from"},
}

var examples fs.FS

// Register is called by package examples, which a program must import before it asks for any files.
func Register(files fs.FS) { examples = files }

// File is one to write. Its name has forward slashes.
type File struct {
	Name string
	Data []byte
}

// tableName matches in comments too, so that a line that is commented out has its table.
var tableName = regexp.MustCompile(`[\w./-]+\.(?:csv|star)\b`)

// Files returns the tables, the schema and last the job, all for one folder.
func (e Example) Files() ([]File, error) {
	job, err := fs.ReadFile(examples, e.Job)
	if err != nil {
		return nil, err
	}
	var files []File
	for _, name := range slices.Compact(slices.Sorted(slices.Values(tableName.FindAllString(string(job), -1)))) {
		data, err := fs.ReadFile(examples, path.Join(path.Dir(e.Job), name))
		if err != nil {
			return nil, err
		}
		files = append(files, File{path.Base(name), data})
	}
	if e.Name == "scripts" {
		files = append(files, shippedScripts())
	}
	job = []byte(tableName.ReplaceAllStringFunc(string(job), path.Base))
	description, err := schema.JSON()
	return append(files, File{SchemaFile, description}, jobFile(JobFile, job)), err
}

// shippedScripts puts them in one file, since they share helpers.
func shippedScripts() File {
	var texts []string
	for _, source := range trade.ShippedScripts() {
		texts = append(texts, source.Text)
	}
	return File{"shipped.star", []byte(strings.Join(texts, "\n"))}
}

// All returns every example, laid out as in the source, and the schema.
func All() ([]File, error) {
	description, err := schema.JSON()
	if err != nil {
		return nil, err
	}
	files := []File{{SchemaFile, description}}
	err = fs.WalkDir(examples, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(examples, name)
		if path.Ext(name) == ".yaml" {
			files = append(files, jobFile(name, data))
		} else {
			files = append(files, File{name, data})
		}
		return err
	})
	return files, err
}

// jobFile adds the line by which editors find the schema.
func jobFile(name string, job []byte) File {
	up := strings.Repeat("../", strings.Count(name, "/"))
	return File{name, fmt.Appendf(nil, "# yaml-language-server: $schema=%s%s\n%s", up, SchemaFile, job)}
}
