package trade

// These name the events whose chances are reported. A script may name others.
const (
	KnockOut = "knock-out"
	KnockIn  = "knock-in"
	Touched  = "touch"
	Target   = "target"
	Autocall = "autocall"
	Call     = "call"     // by the issuer
	Exercise = "exercise" // by the holder, or an expiry in the money
	EarlyEnd = "early-end"
)

// Trip is a barrier, with the event that its hit is.
type Trip struct {
	Event string
	Contract
}

// Trips returns the barriers of a contract that is no strip. There are two if one level starts it and the other ends it.
func (c Contract) Trips() []Trip {
	switch {
	case !c.Barrier.Exists():
		return nil
	case c.Ends != NeitherEnds:
		in, out := c.Legs()
		return []Trip{{KnockIn, in}, {KnockOut, out}}
	case c.Path != nil || c.Terms.OptionIfHit != 0:
		return []Trip{{KnockIn, c}}
	case c.Terms.Sign == 0:
		return []Trip{{Touched, c}}
	}
	return []Trip{{KnockOut, c}}
}

// Event is what a hit is.
func (k Knock) Event() string {
	if k.In {
		return KnockIn
	}
	return KnockOut
}
