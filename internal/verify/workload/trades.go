package workload

import (
	"strconv"

	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

// The single trade is a one-year up-and-out call, watched continuously, and its usual grid has a step a day.
const (
	Strike     = 1.10
	Level      = 1.25
	Expiry     = 1.0
	DailySteps = 365
)

// BookSize is the number of trades in the standard book.
const BookSize = 10_000

// Barrier is a continuous barrier option as plain data, so that another program can be given the same trade.
type Barrier struct {
	Days   int     `json:"days"`
	Strike float64 `json:"strike"`
	Level  float64 `json:"level"`
	Put    bool    `json:"put"`
	Down   bool    `json:"down"`
	In     bool    `json:"knock_in"`
}

// UpAndOut returns the single trade.
func UpAndOut() pricing.Product { return Barrier{Days: 365, Strike: Strike, Level: Level}.Product() }

// Product is the option as Lockstep takes it.
func (b Barrier) Product() pricing.Product {
	option := pricing.KnockOut{Option: market.Call, Strike: b.Strike, Expiry: float64(b.Days) / 365, Barrier: pricing.Up(b.Level)}
	if b.Put {
		option.Option = market.Put
	}
	if b.Down {
		option.Barrier = pricing.Down(b.Level)
	}
	if b.In {
		return pricing.KnockIn(option)
	}
	return option
}

// Book returns barriers that expire on every weekday for a year: calls and puts, up and down, and a quarter of them
// knock-ins. No two are alike.
func Book(count int) []Barrier {
	const weekdays = 52*5 + 1
	book := make([]Barrier, count)
	for i := range book {
		day := weekdays - i%weekdays
		b := Barrier{Days: day/5*7 + day%5, Strike: 1.02 + float64(i%97)/600, Put: i%2 == 1, Down: i/2%2 == 1, In: i/4%4 == 3}
		b.Level = 1.2 + float64(i%89)/500
		if b.Down {
			b.Level = 1.01 - float64(i%89)/500
		}
		book[i] = b
	}
	return book
}

// Positions holds one unit of each barrier.
func Positions(book []Barrier) []pricing.Position {
	positions := make([]pricing.Position, len(book))
	for i, b := range book {
		positions[i].Trade = pricing.Trade{ID: strconv.Itoa(i), Notional: 1, Product: b.Product()}
	}
	return positions
}
