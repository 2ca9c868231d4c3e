// The device's walk through a program, which is that of cpu/tile.go. It does no arithmetic on a path:
// that is all in the kernels, which are generated from the Go source.
//
// A block is a chunk and a thread is a path, with its state in registers. A launch takes a range of steps,
// so that it stays short, and parks the state in the workspace for the next.

#include "device.cuh"
#include "gen_kernels.cuh"
#include "gen_single.cuh"
#include "program.cuh"
#include "knots.cuh"
#include "shocks.cuh"
#include "sum.cuh"
#include "ops.cuh"
#include "follow.cuh"
#include "noise.cuh"
#include "joint.cuh"
#include "settle.cuh"
#include "pack.cuh"
#include "unpack.cuh"

// A launch can pass only 64-bit values, so the arguments are spelt out. Those of gpu/walk.go are in the same order.
#define ARGUMENTS                                                                                                   \
	const double *__restrict__ start, const double *__restrict__ tables, const double *__restrict__ params,          \
	const Step *__restrict__ steps, const u64 *__restrict__ ops, u64 opWidth,                                        \
	const Knot *__restrict__ knots, const double *__restrict__ directions,                                           \
	const Pace *__restrict__ paces, u64 paceCount,                                                                   \
	u64 watcherCount, u64 slotCount, u64 knotCount, u64 logLevel, u64 deflated, u64 outputs, u64 byBlock,            \
	u64 seed, u64 mirror, u64 oneScramble, u64 origin, double *workspace, void *results,                             \
	u64 firstPath, u64 paths, u64 firstStep, u64 endStep

DEVICE double shown(double level, u64) { return level; }
DEVICE double shown(float level, u64 origin) { return level + fromBits(origin); }

// K is the kernels of the model's precision.
template <class K, class Model> DEVICE void walk(ARGUMENTS) {
	typedef typename K::Real Real;
	enum { State = Model::State, ParamWords = (Model::Params * sizeof(Real) + 7) / 8 };
	// A launch has at most a few million paths. Counting them in 32 bits keeps slvHeston from spilling.
	const u32 chunk = blockIndex() * Chunk, path = chunk + threadIndex(), width = blockCount() * Chunk;
	const bool counts = path < paths;
	const ParkedAs<Real> parked = {(Real *)workspace + path, width};
	const Parked slots = {workspace + (u64)(State + 2) * width + path, width};
	const Motions<Real> motions = {{(Real *)(&slots[slotCount] - path) + path, width}, (u32)knotCount};
	const Real infinity = fromBits(0x7ffull << 52);
	Real in[Model::Inputs], out[Model::Outputs], high = -infinity, low = infinity;
	if (firstStep == 0) {
		constexpr u32 motionCount = reads<Model, SpotShock> + reads<Model, VolShock> + reads<Model, RateShock>;
		const u64 points = oneScramble ? (u64)blockIndex() * Blocks : (firstPath + chunk) / Chunk; // a swarm's are all in block 0
		if (knotCount > 0) placeKnots<K>(motions, motionCount, knots, paces, paceCount, as<Real>(directions), seed, points);
		for (int i = 0; i < State; i++) in[i] = as<Real>(start)[i];
#pragma unroll 1
		for (u32 i = 0; i < (u32)slotCount; i++) slots[i] = start[State + i];
	} else {
		for (int i = 0; i < State; i++) in[i] = parked[i];
		high = parked[State];
		low = parked[State + 1];
	}

#pragma unroll 1
	for (u32 s = firstStep; s < (u32)endStep; s++) {
		const Step &step = steps[s];
		drawShocks<K, Model>({seed, firstPath + chunk}, mirror, step, motions, in + State);
		const bool showsInside = sizeof(Real) == sizeof(double) && step.inside > 0;
		if (showsInside) {
			double *slot = &slots[step.inside + InsideCounts];
			*slot = counts ? 1.0 : 0.0;
			for (int i = 0; i < Model::Inputs; i++) *(slot += width) = in[(i + State) % Model::Inputs];
		}
		Model::run(as<Real>(params + (u64)s * ParamWords), as<Real>(tables + step.table), in, out);
		if (showsInside) {
			slots[step.inside + InsideLean] = out[State + 1];
			slots[step.inside + InsideLogDeflator] = out[State - 1];
		}

		Real seen[] = {high, low};
		if (step.watch == Bridge) {
			const Real span[] = {in[0], out[0], out[State], out[State + 1], in[State + 3], high, low};
			K::bridge::run(as<Real>(&step.floor), 0, span, seen);
		} else if (step.watch == Observe) {
			const Real end[] = {out[0], high, low};
			K::observe::run(0, 0, end, seen);
		}
		const u32 watchers = step.watch != Ignore && !step.side ? watcherCount : 0;
		const bool hasOps = step.endOp > step.firstOp || showsInside;
		if (hasOps || watchers > 0 || step.record) {
			const double level = shown(out[0], origin), spot = logLevel && (hasOps || step.record) ? applyTo<kernel::spotFromLog>(level) : level;
			if (step.record && counts) ((double *)results)[path * outputs + step.record - 1] = spot;
			if (hasOps || watchers > 0) {
				const double deflator = deflated ? applyTo<kernel::spotFromLog, double>(out[State - 1]) : 1;
				const double numbers[] = {spot, shown(seen[0], origin), shown(seen[1], origin), deflator, step.discount, level,
					shown(in[0], origin), out[State], in[State + ExtremeShock], out[State > 3 ? State - 3 : 0]};
				// The place comes from the step, or each slot's address would be kept in registers through the whole walk.
				double *slot = &slots[step.firstSlot];
				for (int i = 0; i < Shown; i++, slot += width) *slot = numbers[i];
				Sum *totals = (Sum *)results, *values = totals + (Values + (firstPath + chunk) / Chunk % Blocks * byBlock) * outputs;
				followStep({ops, (u32)opWidth}, watchers, step, s, counts, slots, values, totals + Squares * outputs);
			}
		}

		if (!step.side) {
			for (int i = 0; i < State; i++) in[i] = out[i];
			high = step.forget ? -infinity : seen[0];
			low = step.forget ? infinity : seen[1];
		}
	}

	for (int i = 0; i < State; i++) parked[i] = in[i];
	parked[State] = high;
	parked[State + 1] = low;
}

// Bins are in columns, so that the host need not fetch the totals that a tally leaves at zero.
struct Bins {
	u32 particles[Nodes];
	u64 totals[4][Nodes];
};

// addToBins tallies the paths that a walk has parked. Integer atomics give the same totals in any order.
template <class Tally> DEVICE void addToBins(const double *params, double *workspace, u64 paths, Bins *bins) {
	const u64 path = (u64)blockIndex() * Chunk + threadIndex();
	if (path >= paths) return;
	const Parked parked = {workspace + path, (u64)blockCount() * Chunk};
	double in[Tally::Inputs], out[Tally::Outputs];
	for (int i = 0; i < Tally::Inputs; i++) in[i] = parked[1 + i];
	Tally::run(params, 0, in, out);
	const u64 bin = bits(out[0]);
	addAtomically(&bins->particles[bin], 1);
	for (int i = 1; i < Tally::Outputs; i++) addAtomically(&bins->totals[i - 1][bin], bits(out[i]));
}

// applyToColumns runs one kernel by itself, as the host's targets do, so that each can be checked alone.
template <class Kernel> DEVICE void applyToColumns(const double *params, const double *table, double *columns, u64 paths) {
	const Parked column = {columns + (u64)blockIndex() * Chunk + threadIndex(), paths};
	double in[Kernel::Inputs], out[Kernel::Outputs];
	for (int i = 0; i < Kernel::Inputs; i++) in[i] = column[i];
	Kernel::run(params, table, in, out);
	for (int i = 0; i < Kernel::Outputs; i++) column[Kernel::Inputs + i] = out[i];
}

template <class Model> constexpr int blocksFor = Model::State > 4 ? 1 : 2;

#define WALK_AS(entry, K, name)                                                                                 \
	ENTRY(Chunk, blocksFor<kernel::name>) entry(ARGUMENTS) {                                                     \
		walk<K, K::name>(start, tables, params, steps, ops, opWidth, knots, directions,                           \
			paces, paceCount, watcherCount, slotCount, knotCount, logLevel, deflated, outputs, byBlock, seed,      \
			mirror, oneScramble, origin, workspace, results, firstPath, paths, firstStep, endStep);                \
	}
#define WALK(name) WALK_AS(walk_##name, kernel, name) WALK_AS(walkSingle_##name, single, name)
#define APPLY(name)                                                                                             \
	ENTRY(Chunk, 1) apply_##name(const double *params, const double *table, double *columns, u64 paths) {        \
		applyToColumns<kernel::name>(params, table, columns, paths);                                              \
	}

EVERY_MODEL(WALK)
EVERY_KERNEL(APPLY)

#define BIN(name)                                                                                               \
	ENTRY(Chunk, 2) bin_##name(const double *params, double *workspace, u64 paths, Bins *bins) {                 \
		addToBins<kernel::name>(params, workspace, paths, bins);                                                  \
	}

BIN(tally)
BIN(hybridTally)
BIN(hybridChainTally)
