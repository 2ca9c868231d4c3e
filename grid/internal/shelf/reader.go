package shelf

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"io"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"go.temporal.io/sdk/client"
)

// Open returns a file that is fetched a piece ahead of what is read. Its hash is checked at its end.
func (s Shelf) Open(ctx context.Context, c client.Client, name string) (io.Reader, error) {
	first, err := s.getPiece(ctx, c, name)
	if err != nil {
		return nil, err
	}
	r := &reader{seen: sha256.New(), damaged: fmt.Errorf("%s/%s is not what was stored", s.Name, name)}
	if len(first) < labelSize {
		return nil, r.damaged
	}
	r.hash, r.size = bytes.Clone(first[:sha256.Size]), int64(binary.LittleEndian.Uint64(first[sha256.Size:]))
	r.fetch = func(at int64) ([]byte, error) { return s.getPiece(ctx, c, pieceName(r.hash, at)) }
	r.take(piece{data: first[labelSize:]})
	return r, nil
}

type piece struct {
	data []byte
	err  error
}

type reader struct {
	fetch    func(at int64) ([]byte, error)
	hash     []byte
	size, at int64
	seen     hash.Hash
	damaged  error
	coming   chan piece
	unread   []byte
	err      error // follows what is unread
}

func (r *reader) take(p piece) {
	r.seen.Write(p.data)
	r.at, r.unread, r.err = r.at+PieceSize, p.data, p.err
	switch {
	case r.err != nil:
	case r.at < r.size:
		coming, at := make(chan piece, 1), r.at
		go func() {
			var next piece
			next.err = crew.Guard(func() (err error) {
				next.data, err = r.fetch(at)
				return err
			})
			coming <- next
		}()
		r.coming = coming
	case bytes.Equal(r.seen.Sum(nil), r.hash):
		r.err = io.EOF
	default:
		r.unread, r.err = nil, r.damaged
	}
}

func (r *reader) Read(into []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.take(<-r.coming)
	}
	n := copy(into, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
