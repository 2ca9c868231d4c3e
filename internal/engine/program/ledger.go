package program

// Ledger is what a trade with several dates keeps for each path.
type Ledger struct {
	Total, Flag, Memory float64
}

// EntryKind is a kernel of kernels/ledger.go or kernels/fixings.go.
type EntryKind int

// The kinds of entry. From NoteSpot they take the spot and the memory, and return the memory.
// From NoteExtreme they take all that a path shows and the whole ledger, and return the ledger.
const (
	AddBond EntryKind = iota
	Cross
	Accrue
	NoteSpot
	NoteLogSpot
	NoteHighest
	NoteInRange
	NoteExtreme
	Settle
	AccrueToTarget
	Autocall
	Redeem
	EntryKinds // their number
)

// Kernel returns the name of the kind's kernel.
func (k EntryKind) Kernel() string {
	return [EntryKinds]string{
		"addBond", "cross", "accrue", "noteSpot", "noteLogSpot", "noteHighest", "noteInRange",
		"noteExtreme", "settle", "accrueToTarget", "autocall", "redeem",
	}[k]
}

// Entry changes a ledger, or the sum that a step's entries share.
// Entries follow the move, in order, and go before the payoffs. Those of a side step last too.
type Entry struct {
	Kind   EntryKind
	Ledger int
	Params []float64
}
