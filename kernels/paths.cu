// The device's walk through a program, which is that of cpu/tile.go. It does no arithmetic on a path:
// that is all in the kernels, which are generated from the Go source.
//
// A block is a chunk and a thread is a path, with its state in registers. A launch takes a range of steps,
// so that it stays short, and parks the state in the workspace for the next.

#include "device.cuh"
#include "gen_kernels.cuh"
#include "sum.cuh"

// These mirror internal/program, as gpu/layout.go writes it.
enum Watch { Ignore, Bridge, Observe };
enum Formula { AtExpiry, AtHit, Digital, Total };
enum EntryKind { AddBond, Cross, Accrue };

struct Step {
	u64 draw, side, watch;
	u64 firstEntry, endEntry, firstPayoff, endPayoff;
	u64 record; // one more than the output that the spot goes to, or zero
	u64 table;  // the word at which its table starts
	double floor, discount;
};

struct Clock {
	double lower, upper;
	u64 lastStep;
};

struct Payoff {
	u64 formula, word, output; // the word is its clock, or its ledger's total
	double terms[kernel::payAtExpiry::Params];
};

struct Entry {
	u64 kind, word; // the word is the ledger's total, and the next is its flag
	double params[kernel::accrue::Params];
};

// Parked is one thread's part of the workspace. Its words are a grid's width apart, so a warp's accesses coalesce.
struct Parked {
	double *first;
	u64 width;
	DEVICE double &operator[](u64 i) const { return first[i * width]; }
};

template <class Kernel> DEVICE double applyTo(double x) {
	double result;
	Kernel::run(0, 0, &x, &result);
	return result;
}

// Sight is what payoffs see of a path at the end of a step.
struct Sight {
	double spot, high, low, deflator;
};

DEVICE double valueOf(const Payoff &payoff, Sight at, Parked words) {
	double in[] = {at.spot, at.high, at.low, at.deflator, 0}, value;
	if (payoff.formula == AtExpiry) {
		kernel::payAtExpiry::run(payoff.terms, 0, in, &value);
	} else if (payoff.formula == AtHit) {
		in[4] = words[payoff.word];
		kernel::payAtHit::run(payoff.terms, 0, in, &value);
	} else if (payoff.formula == Total) {
		value = words[payoff.word];
	} else {
		in[1] = at.deflator;
		kernel::payDigital::run(payoff.terms, 0, in, &value);
	}
	return value;
}

// enter takes the step's start, end, variance and extreme shock as its path.
DEVICE void enter(const Entry *entries, u32 count, const double *path, Sight at, Parked words) {
	double sum = 0;
#pragma unroll 1
	for (u32 i = 0; i < count; i++) {
		const Entry &entry = entries[i];
		double &total = words[entry.word], &hit = words[entry.word + 1];
		if (entry.kind == AddBond) {
			const double in[] = {path[1], sum};
			kernel::addBond::run(entry.params, 0, in, &sum);
		} else if (entry.kind == Cross) {
			const double in[] = {path[0], path[1], path[2], path[3], hit};
			kernel::cross::run(entry.params, 0, in, &hit);
		} else {
			const double in[] = {at.spot, sum, hit, at.deflator, total};
			kernel::accrue::run(entry.params, 0, in, &total);
		}
	}
}

// pay takes as many payoffs at a time as the block has warps, so that each warp has one to sum.
DEVICE void pay(const Payoff *payoffs, u32 count, bool counts, Sight at, Parked words, Moments *totals) {
	SHARED double values[Warps][Chunk];
	const u32 warp = threadIndex() / Warp;
	for (u32 first = 0; first < count; first += Warps) {
#pragma unroll 1
		for (u32 i = 0; i < Warps && first + i < count; i++) {
			values[i][threadIndex()] = choose(counts, valueOf(payoffs[first + i], at, words), 0);
		}
		__syncthreads();
		if (first + warp < count) addChunk(&totals[payoffs[first + warp].output], values[warp]);
		__syncthreads();
	}
}

DEVICE void tickClocks(const Clock *clocks, u32 count, u32 step, double discount, Sight at, Parked discounts) {
#pragma unroll 1
	for (u32 i = 0; i < count; i++) {
		if (step < clocks[i].lastStep) {
			const double params[] = {clocks[i].lower, clocks[i].upper, discount}, in[] = {at.high, at.low, at.deflator, discounts[i]};
			kernel::tick::run(params, 0, in, &discounts[i]);
		}
	}
}

// drawShocks fills in the shocks of step.go. The compiler drops those that the model does not read.
template <class Model> DEVICE void drawShocks(u64 seed, u64 chunkStart, const Step &step, double *shocks) {
	const double address[] = {fromBits((u32)seed), fromBits(seed >> 32), fromBits((u32)chunkStart), fromBits(chunkStart >> 32), fromBits(step.draw)};
	const double lane = fromBits(threadIndex());
	double uniforms[4];
	kernel::draw::run(address, 0, &lane, uniforms);
	shocks[0] = applyTo<kernel::normal>(uniforms[0]);
	shocks[1] = applyTo<kernel::normal>(uniforms[1]);
	shocks[2] = uniforms[1];
	const bool extreme = Model::Reads >> (Model::State + 3) & 1 || step.watch == Bridge || step.endEntry > step.firstEntry;
	shocks[3] = extreme ? applyTo<kernel::exponential>(uniforms[2]) : 0;
	shocks[4] = applyTo<kernel::normal>(uniforms[3]);
	kernel::drawSpare::run(address, 0, &lane, &shocks[5]);
}

// A launch can pass only 64-bit values, so the arguments are spelt out. Those of gpu/run.go are in the same order.
#define ARGUMENTS                                                                                                   \
	const double *__restrict__ start, const double *__restrict__ tables, const double *__restrict__ params,          \
	const Step *__restrict__ steps, const Payoff *__restrict__ payoffs, const Clock *__restrict__ clocks,            \
	const Entry *__restrict__ entries, u64 clockCount, u64 wordCount, u64 logLevel, u64 deflated,                    \
	u64 outputs, u64 seed, double *workspace, void *results,                                                         \
	u64 firstPath, u64 paths, u64 firstStep, u64 endStep

template <class Model> DEVICE void walk(ARGUMENTS) {
	enum { State = Model::State };
	const u64 chunk = (u64)blockIndex() * Chunk, path = chunk + threadIndex(), width = (u64)blockCount() * Chunk;
	const Parked parked = {workspace + path, width}, words = {&parked[State + 2], width}; // the clocks, then the ledgers
	double in[Model::Inputs], out[Model::Outputs], high, low;
	if (firstStep == 0) {
		for (int i = 0; i < State; i++) in[i] = start[i];
		low = fromBits(0x7ffull << 52);
		high = -low;
#pragma unroll 1
		for (u32 i = 0; i < (u32)wordCount; i++) words[i] = 0;
	} else {
		for (int i = 0; i < State; i++) in[i] = parked[i];
		high = parked[State];
		low = parked[State + 1];
	}

#pragma unroll 1
	for (u32 s = firstStep; s < (u32)endStep; s++) {
		const Step &step = steps[s];
		drawShocks<Model>(seed, firstPath + chunk, step, in + State);
		Model::run(params + (u64)s * Model::Params, tables + step.table, in, out);

		double seen[] = {high, low};
		if (step.watch == Bridge) {
			const double span[] = {in[0], out[0], out[State], out[State + 1], in[State + 3], high, low};
			kernel::bridge::run(&step.floor, 0, span, seen);
		} else if (step.watch == Observe) {
			const double end[] = {out[0], high, low};
			kernel::observe::run(0, 0, end, seen);
		}
		const bool pays = step.endEntry > step.firstEntry || step.endPayoff > step.firstPayoff || step.record;
		Sight at = {out[0], seen[0], seen[1], 1};
		if (deflated && (pays || clockCount > 0)) at.deflator = applyTo<kernel::spotFromLog>(out[State - 1]);
		if (step.watch != Ignore && !step.side) tickClocks(clocks, clockCount, s, step.discount, at, words);

		if (pays) {
			if (logLevel) at.spot = applyTo<kernel::spotFromLog>(out[0]);
			const double bridge[] = {in[0], out[0], out[State], in[State + 3]};
			enter(entries + step.firstEntry, step.endEntry - step.firstEntry, bridge, at, words);
			pay(payoffs + step.firstPayoff, step.endPayoff - step.firstPayoff, path < paths, at, words, (Moments *)results);
			if (step.record && path < paths) ((double *)results)[path * outputs + step.record - 1] = at.spot;
		}
		if (!step.side) {
			for (int i = 0; i < State; i++) in[i] = out[i];
			high = seen[0];
			low = seen[1];
		}
	}

	for (int i = 0; i < State; i++) parked[i] = in[i];
	parked[State] = high;
	parked[State + 1] = low;
}

struct Bin {
	u64 particles, totals[4];
};

// addToBins tallies the paths that a walk has parked. Integer atomics give the same totals in any order.
template <class Tally> DEVICE void addToBins(const double *params, double *workspace, u64 paths, Bin *bins) {
	const u64 path = (u64)blockIndex() * Chunk + threadIndex();
	if (path >= paths) return;
	const Parked parked = {workspace + path, (u64)blockCount() * Chunk};
	double in[Tally::Inputs], out[Tally::Outputs];
	for (int i = 0; i < Tally::Inputs; i++) in[i] = parked[1 + i];
	Tally::run(params, 0, in, out);
	Bin &bin = bins[bits(out[0])];
	addAtomically(&bin.particles, 1);
	for (int i = 1; i < Tally::Outputs; i++) addAtomically(&bin.totals[i - 1], bits(out[i]));
}

// applyToColumns runs one kernel by itself, as the host's targets do, so that each can be checked alone.
template <class Kernel> DEVICE void applyToColumns(const double *params, const double *table, double *columns, u64 paths) {
	const Parked column = {columns + (u64)blockIndex() * Chunk + threadIndex(), paths};
	double in[Kernel::Inputs], out[Kernel::Outputs];
	for (int i = 0; i < Kernel::Inputs; i++) in[i] = column[i];
	Kernel::run(params, table, in, out);
	for (int i = 0; i < Kernel::Outputs; i++) column[Kernel::Inputs + i] = out[i];
}

template <class Model> constexpr int blocksFor = Model::State > 7 ? 1 : 2;

#define WALK(name)                                                                                              \
	ENTRY(Chunk, blocksFor<kernel::name>) walk_##name(ARGUMENTS) {                                               \
		walk<kernel::name>(start, tables, params, steps, payoffs, clocks, entries, clockCount, wordCount,         \
			logLevel, deflated, outputs, seed, workspace, results, firstPath, paths, firstStep, endStep);          \
	}
#define APPLY(name)                                                                                             \
	ENTRY(Chunk, 1) apply_##name(const double *params, const double *table, double *columns, u64 paths) {        \
		applyToColumns<kernel::name>(params, table, columns, paths);                                              \
	}

EVERY_MODEL(WALK)
EVERY_KERNEL(APPLY)

#define BIN(name)                                                                                               \
	ENTRY(Chunk, 2) bin_##name(const double *params, double *workspace, u64 paths, Bin *bins) {                  \
		addToBins<kernel::name>(params, workspace, paths, bins);                                                  \
	}

BIN(tally)
BIN(hybridTally)
BIN(hybridChainTally)
