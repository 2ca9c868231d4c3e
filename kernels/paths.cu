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
enum Formula { AtExpiry, AtHit, Digital };

struct Step {
	u64 draw, side, watch;
	u64 firstPayoff, endPayoff;
	u64 record; // one more than the output that the spot goes to, or zero
	u64 table;  // the word at which its table starts
	double floor, discount;
};

struct Clock {
	double lower, upper;
	u64 lastStep;
};

struct Payoff {
	u64 formula, clock, output;
	double terms[kernel::payAtExpiry::Params];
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

DEVICE double valueOf(const Payoff &payoff, double spot, const double *seen, Parked clocks) {
	double in[] = {spot, seen[0], seen[1], 0}, value;
	if (payoff.formula == AtExpiry) {
		kernel::payAtExpiry::run(payoff.terms, 0, in, &value);
	} else if (payoff.formula == AtHit) {
		in[3] = clocks[payoff.clock];
		kernel::payAtHit::run(payoff.terms, 0, in, &value);
	} else {
		kernel::payDigital::run(payoff.terms, 0, in, &value);
	}
	return value;
}

// pay takes as many payoffs at a time as the block has warps, so that each warp has one to sum.
DEVICE void pay(const Payoff *payoffs, u32 count, bool counts, double spot, const double *seen, Parked clocks, Moments *totals) {
	SHARED double values[Warps][Chunk];
	const u32 warp = threadIndex() / Warp;
	for (u32 first = 0; first < count; first += Warps) {
#pragma unroll 1
		for (u32 i = 0; i < Warps && first + i < count; i++) {
			values[i][threadIndex()] = choose(counts, valueOf(payoffs[first + i], spot, seen, clocks), 0);
		}
		__syncthreads();
		if (first + warp < count) addChunk(&totals[payoffs[first + warp].output], values[warp]);
		__syncthreads();
	}
}

DEVICE void tickClocks(const Clock *clocks, u32 count, u32 step, double discount, const double *seen, Parked discounts) {
#pragma unroll 1
	for (u32 i = 0; i < count; i++) {
		if (step < clocks[i].lastStep) {
			const double params[] = {clocks[i].lower, clocks[i].upper, discount}, in[] = {seen[0], seen[1], discounts[i]};
			kernel::tick::run(params, 0, in, &discounts[i]);
		}
	}
}

// drawShocks fills in the shocks of step.go. The compiler drops those that the model does not read.
template <class Model> DEVICE void drawShocks(u64 seed, u64 chunkStart, const Step &step, double *shocks) {
	const double address[] = {fromBits((u32)seed), fromBits(seed >> 32), fromBits((u32)chunkStart), fromBits(chunkStart >> 32), fromBits(step.draw)};
	const double lane = fromBits(threadIndex());
	double uniforms[3];
	kernel::draw::run(address, 0, &lane, uniforms);
	shocks[0] = applyTo<kernel::normal>(uniforms[0]);
	shocks[1] = applyTo<kernel::normal>(uniforms[1]);
	shocks[2] = uniforms[1];
	shocks[3] = Model::Reads >> (Model::State + 3) || step.watch == Bridge ? applyTo<kernel::exponential>(uniforms[2]) : 0;
}

// A launch can pass only 64-bit values, so the arguments are spelt out. Those of gpu/run.go are in the same order.
#define ARGUMENTS                                                                                                   \
	const double *__restrict__ start, const double *__restrict__ tables, const double *__restrict__ params,          \
	const Step *__restrict__ steps, const Payoff *__restrict__ payoffs, const Clock *__restrict__ clocks,            \
	u64 clockCount, u64 logLevel, u64 outputs, u64 seed, double *workspace, void *results,                           \
	u64 firstPath, u64 paths, u64 firstStep, u64 endStep

template <class Model> DEVICE void walk(ARGUMENTS) {
	enum { State = Model::State };
	const u64 chunk = (u64)blockIndex() * Chunk, path = chunk + threadIndex(), width = (u64)blockCount() * Chunk;
	const Parked parked = {workspace + path, width}, discounts = {&parked[State + 2], width};
	double in[Model::Inputs], out[Model::Outputs], high, low;
	if (firstStep == 0) {
		for (int i = 0; i < State; i++) in[i] = start[i];
		low = fromBits(0x7ffull << 52);
		high = -low;
#pragma unroll 1
		for (u32 i = 0; i < (u32)clockCount; i++) discounts[i] = 0;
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
		if (step.watch != Ignore && !step.side) tickClocks(clocks, clockCount, s, step.discount, seen, discounts);

		if (step.endPayoff > step.firstPayoff || step.record) {
			const double spot = logLevel ? applyTo<kernel::spotFromLog>(out[0]) : out[0];
			pay(payoffs + step.firstPayoff, step.endPayoff - step.firstPayoff, path < paths, spot, seen, discounts, (Moments *)results);
			if (step.record && path < paths) ((double *)results)[path * outputs + step.record - 1] = spot;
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
	u64 particles, weight;
};

// tallyParked adds the paths that a walk has parked to their bins. Integer atomics give the same totals in any order.
ENTRY(Chunk) tallyParked(const double *params, double *workspace, u64 paths, Bin *bins) {
	const u64 path = (u64)blockIndex() * Chunk + threadIndex();
	if (path >= paths) return;
	const Parked parked = {workspace + path, (u64)blockCount() * Chunk};
	const double in[] = {parked[1], parked[2]};
	double out[2];
	kernel::tally::run(params, 0, in, out);
	addAtomically(&bins[bits(out[0])].particles, 1);
	addAtomically(&bins[bits(out[0])].weight, bits(out[1]));
}

// applyToColumns runs one kernel by itself, as the host's targets do, so that each can be checked alone.
template <class Kernel> DEVICE void applyToColumns(const double *params, const double *table, double *columns, u64 paths) {
	const Parked column = {columns + (u64)blockIndex() * Chunk + threadIndex(), paths};
	double in[Kernel::Inputs], out[Kernel::Outputs];
	for (int i = 0; i < Kernel::Inputs; i++) in[i] = column[i];
	Kernel::run(params, table, in, out);
	for (int i = 0; i < Kernel::Outputs; i++) column[Kernel::Inputs + i] = out[i];
}

#define WALK(name)                                                                                              \
	ENTRY(Chunk) walk_##name(ARGUMENTS) {                                                                        \
		walk<kernel::name>(start, tables, params, steps, payoffs, clocks, clockCount, logLevel, outputs, seed,    \
			workspace, results, firstPath, paths, firstStep, endStep);                                             \
	}
#define APPLY(name)                                                                                             \
	ENTRY(Chunk) apply_##name(const double *params, const double *table, double *columns, u64 paths) {           \
		applyToColumns<kernel::name>(params, table, columns, paths);                                              \
	}

EVERY_MODEL(WALK)
EVERY_KERNEL(APPLY)
