// These mirror internal/engine/program, as gpu/layout.go writes it.

enum { Chunk = 256, Warp = 32, Warps = Chunk / Warp, Blocks = 32, Nodes = 256 };
enum Watch { Ignore, Bridge, Observe };
enum Slot { Shown = 10, Payment = 11 }; // so many slots show the step, in the order of program.Slot

enum Inside { InsideLean, InsideLogDeflator, InsideCounts }; // and then the shocks and the state

struct Step {
	u64 draw, side, watch, forget;
	u64 firstOp, firstPayoff, endOp; // its payoffs are the last of its ops
	u64 record; // one more than the output that the spot goes to, or zero
	u64 table;  // the word at which its table starts
	double floor, discount;
	u64 point;
	u64 firstSlot; // always zero
	u64 inside;    // the first slot that shows the move, if the ops are left to follow.cuh
	double fill[kernel::fillStep::Params];
};

// An op's operands follow it.
struct Op {
	u64 kernel;
	u64 endStep;    // the first step that it does not follow
	u64 outputLead; // its output less its own index, which neighbours have in common
	u64 noSquares;
	DEVICE const double *operands() const { return (const double *)(this + 1); }
};

// Ops has a row for each watcher, and then for the ops of each step.
struct Ops {
	const u64 *words;
	u32 width;
	DEVICE const Op &operator[](u32 i) const { return *(const Op *)(words + mul32(i, width)); }
};

struct Knot {
	double params[kernel::placeKnot::Params];
	u64 left, right, rank;
};

struct Pace {
	double params[kernel::advanceClock::Params];
	u64 from, to;
};

// ParkedAs is one thread's part of the workspace. Its numbers are a grid's width apart, so a warp's accesses coalesce.
template <class Real> struct ParkedAs {
	Real *first;
	u64 width;
	DEVICE Real &operator[](u64 i) const { return first[i * width]; }
};
typedef ParkedAs<double> Parked;

// In single precision the numbers of a move, a floor, a fill, a knot and a pace are at the start of their words.
template <class Real> DEVICE const Real *as(const double *words) { return (const Real *)words; }

template <class Kernel, class Real> DEVICE Real applyTo(Real x) {
	Real result;
	Kernel::run(0, 0, &x, &result);
	return result;
}
