package spec

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"path/filepath"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// Digest is the same for two parts of jobs only if they were read from the same words and the same files.
type Digest [sha256.Size]byte

// digest adds some of a record's fields to a hash, with the contents of each file that they name.
func (f *files) digest(h hash.Hash, r *input.Record, names ...string) {
	r.Digest(h, func(text string) {
		f.digestFile(h, beside(r, strings.TrimSpace(text)))
	}, names...)
}

func (f *files) digestFile(h hash.Hash, path string) {
	path, _ = input.SplitSheet(path)
	key := filepath.ToSlash(path)
	data, read := f.contents[key]
	if !read {
		return
	}
	if f.digests == nil {
		f.digests = map[string]Digest{}
	}
	sum, known := f.digests[key]
	if !known { // since every trade may name the same
		sum = sha256.Sum256(data)
		f.digests[key] = sum
	}
	h.Write(sum[:])
}

func (j *jobReader) newDigest() hash.Hash {
	h := sha256.New()
	j.top.Digest(h, func(string) {}, "valuation_date", "valuation_time", "formats")
	return h
}

// DigestOf covers all that an underlying's market and model are made from.
func (job *Job) DigestOf(u *Underlying) Digest {
	j := job.reader
	h := j.newDigest()
	j.files.digest(h, u.at, "market", "model", "currency", "base")
	j.files.digestFile(h, j.with.Model)
	h.Write(fmt.Appendf(nil, "%q %q %x", u.Name, j.with.Model, u.Market.Spot))
	return Digest(h.Sum(nil))
}

// digestOfTypes covers what a row's meaning depends on, besides its underlying.
func (j *jobReader) digestOfTypes() Digest {
	h := j.newDigest()
	j.files.digest(h, j.top, "scripts")
	for i := 0; j.top.Has("scripts") && i < len(j.Underlyings); i++ { // since a script's cell is a word if it is the name of one
		h.Write(fmt.Appendf(nil, "%q", j.Underlyings[i].Name))
	}
	return Digest(h.Sum(nil))
}

// DigestOfTrade covers a row that was read from a table. Its underlying's is needed too.
func (job *Job) DigestOfTrade(from *Table, t *Trade) Digest {
	h := sha256.New()
	h.Write(job.types[:])
	from.files.digest(h, t.row)
	return Digest(h.Sum(nil))
}
