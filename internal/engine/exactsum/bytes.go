package exactsum

import (
	"encoding/binary"
	"errors"
)

// A total in bytes is a count of those of its magnitude, with the sign in the top bit; the number of zero bytes below
// them; and the magnitude, lowest byte first, in units of 2**-256. Zero and a broken total are one byte each.
// Shards hold this form, so it cannot change.
const (
	width        = limbs * limbBits / 8
	negativeBit  = 0x80
	brokenMarker = 0xff
)

// MostBytes is the most that [Sum.AppendTo] appends.
const MostBytes = 2 + width

// AppendTo appends the same bytes for equal totals.
func (s *Sum) AppendTo(data []byte) []byte {
	if s.broken > 0 {
		return append(data, brokenMarker)
	}
	digits, negative := s.digits(1)
	var sign byte
	if negative {
		digits, _ = s.digits(-1)
		sign = negativeBit
	}
	var magnitude [width]byte
	for i, digit := range digits[padding:][:limbs] {
		binary.LittleEndian.PutUint32(magnitude[4*i:], uint32(digit))
	}
	low, high := 0, width
	for high > 0 && magnitude[high-1] == 0 {
		high--
	}
	if high == 0 {
		return append(data, 0)
	}
	for magnitude[low] == 0 {
		low++
	}
	return append(append(data, sign|byte(high-low), byte(low)), magnitude[low:high]...)
}

var errBytes = errors.New("a sum is malformed")

// AddBytes adds the total at the start of data, which counts as one addend, and returns its length.
func (s *Sum) AddBytes(data []byte) (length int, err error) {
	switch {
	case len(data) == 0:
		return 0, errBytes
	case data[0] == 0:
		return 1, nil
	case data[0] == brokenMarker:
		s.broken++
		return 1, nil
	}
	count, sign := int(data[0]&^negativeBit), 1-2*int64(data[0]>>7)
	if len(data) < 2+count || int(data[1])+count > width {
		return 0, errBytes
	}
	for i, b := range data[2:][:count] {
		place := int(data[1]) + i
		s.limbs[place/4] += sign * int64(b) << (place % 4 * 8)
	}
	return 2 + count, nil
}
