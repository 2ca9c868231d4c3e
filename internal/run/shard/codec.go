package shard

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
)

var errCutShort = errors.New("is cut short; run that shard again")

func damaged(format string, args ...any) error { return fmt.Errorf("is damaged: "+format, args...) }

// codec either writes or reads, so that each record's layout is stated once. After an error it reads zeros.
// It allocates only for what it has read, so a length that lies costs nothing.
type codec struct {
	in      *bufio.Reader // nil when it writes
	out     *bufio.Writer
	err     error
	version int
}

func (c *codec) fail(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCutShort
	}
	c.err = cmp.Or(c.err, err)
}

func (c *codec) write(data []byte) {
	_, err := c.out.Write(data)
	c.err = cmp.Or(c.err, err)
}

// word is eight bytes, lowest first.
func (c *codec) word(w *uint64) {
	if c.in == nil {
		c.write(binary.LittleEndian.AppendUint64(c.out.AvailableBuffer(), *w))
		return
	}
	data, err := c.in.Peek(8)
	c.fail(err)
	if c.err == nil {
		*w = binary.LittleEndian.Uint64(data)
		_, _ = c.in.Discard(8) // which have been peeked
	}
}

func (c *codec) number(x *float64) {
	bits := math.Float64bits(*x)
	c.word(&bits)
	*x = math.Float64frombits(bits)
}

// count is an unsigned varint.
func count[T ~int | ~int64](c *codec, n *T) {
	if c.in == nil {
		c.write(binary.AppendUvarint(c.out.AvailableBuffer(), uint64(*n)))
		return
	}
	read, err := binary.ReadUvarint(c.in)
	c.fail(err)
	if read > 1<<48 || uint64(T(read)) != read || T(read) < 0 {
		c.fail(damaged("it has a count of %d", read))
	}
	*n = 0
	if c.err == nil {
		*n = T(read)
	}
}

func (c *codec) integer(n *int) { count(c, n) }

func (c *codec) flag(on *bool) {
	n := 0
	if *on {
		n = 1
	}
	c.integer(&n)
	*on = n != 0
}

func (c *codec) text(s *string) {
	length := len(*s)
	switch c.integer(&length); {
	case length == 0:
	case c.in == nil:
		c.write([]byte(*s))
	default:
		var text strings.Builder
		text.Grow(min(length, c.in.Size()))
		for text.Len() < length && c.err == nil {
			data, err := c.in.Peek(min(length-text.Len(), c.in.Size()))
			c.fail(err)
			text.Write(data)
			_, _ = c.in.Discard(len(data))
		}
		*s = text.String()
	}
}

func list[T any](c *codec, items *[]T, each func(*T)) {
	length := len(*items)
	c.integer(&length)
	for i := 0; i < length && c.err == nil; i++ {
		if c.in != nil {
			*items = append(*items, *new(T))
		}
		each(&(*items)[i])
	}
}

// optional is a flag, and then any item.
func optional[T any](c *codec, item **T, whole func(*T)) {
	has := *item != nil
	if c.flag(&has); !has {
		return
	}
	if c.in != nil {
		*item = new(T)
	}
	whole(*item)
}

func (c *codec) writeSum(s *exactsum.Sum) { c.write(s.AppendTo(c.out.AvailableBuffer())) }

// addSum reads a sum, and adds it to another.
func (c *codec) addSum(to *exactsum.Sum) {
	data, early := c.in.Peek(exactsum.MostBytes) // the last sums may be nearer the end than that
	length, err := to.AddBytes(data)
	if err != nil {
		c.fail(cmp.Or(early, damaged("%w", err)))
	}
	_, _ = c.in.Discard(length)
}
