// The ops of a program that has derivatives, as gpu/calls.go lays them out. There are too many kernels to put in every
// walk, so a walk shows one step in the slots, and launches of these entries follow it.

// If a kernel has a table, its last operand is the place of that among the starts.
template <class Kernel> DEVICE void runDerived(const double *operands, const double *tables, const u64 *tableStarts, Parked slots) {
	const double *places = operands + Kernel::Params;
	double in[Kernel::Inputs], out[Kernel::Outputs];
#pragma unroll
	for (int i = 0; i < Kernel::Inputs; i++) in[i] = slots[bits(places[i])];
	const double *table = Kernel::Table > 0 ? tables + tableStarts[bits(places[Kernel::Inputs + Kernel::Outputs])] : tables;
	Kernel::run(operands, table, in, out);
#pragma unroll
	for (int i = 0; i < Kernel::Outputs; i++) slots[bits(places[Kernel::Inputs + i])] = out[i];
}

#include "gen_derived.cuh"

struct Call {
	u64 packed;
	u64 detail; // of a payoff, its output less its own index; of a watcher, the first step that it does not follow

	enum Role { Watches = 1, Pays = 2, Squares = 4, WholeChunk = 8 };
	DEVICE u32 kernel() const { return packed & 0xfff; }
	DEVICE bool has(Role role) const { return packed >> 12 & role; }
	DEVICE u32 operands(u32 index) const { return (u32)(packed >> 32) + index * ((u32)packed >> 16); }
};

// scatter is that of cpu/scatter.go. Each thread is a node, and takes the paths in their order.
DEVICE void scatter(const double *places, Parked slots) {
	SHARED double rows[4][Chunk];
	for (int i = 0; i < 4; i++) rows[i][threadIndex()] = slots[bits(places[i])];
	__syncthreads();
	double node = slots[bits(places[4])];
#pragma unroll 1
	for (u32 path = 0; path < Chunk; path++) {
		const u32 entry = threadIndex() - (u32)bits(rows[0][path]);
		if (entry < 3) node += rows[1 + entry][path];
	}
	slots[bits(places[5])] = node;
	__syncthreads();
}

// Those of gpu/calls.go are in the same order.
#define FOLLOW_ARGUMENTS                                                                                              \
	const Call *__restrict__ calls, const double *__restrict__ operands, const double *__restrict__ tables,            \
	const u64 *__restrict__ tableStarts, double *workspace, u64 parkedState, Sum *totals, u64 outputs, u64 byBlock,    \
	u64 firstPath, u64 paths, u64 step, u64 first, u64 end

DEVICE Parked slotsIn(double *workspace, u64 parkedState) {
	const u64 width = (u64)blockCount() * Chunk;
	return {workspace + parkedState * width + blockIndex() * Chunk + threadIndex(), width};
}

// followCalls sums as many payoffs at a time as the block has warps, so that each warp has one. If there is room for samples,
// it records them in place of that.
template <class Runner> DEVICE void followCalls(
	const Runner &runner, const Call *calls, const double *operands, Parked slots, Sum *totals, double *samples, u64 outputs, u64 byBlock,
	u64 firstPath, u64 paths, u64 step, u64 first, u64 end
) {
	SHARED double payments[Warps][Chunk];
	const u32 chunk = blockIndex() * Chunk, warp = threadIndex() / Warp;
	Sum *values = totals + (Values + (firstPath + chunk) / Chunk % Blocks * byBlock) * outputs;
	u32 waiting = 0, own = 0;
#pragma unroll 1
	for (u32 i = first; i < (u32)end; i++) {
		const Call call = calls[i];
		if (call.has(Call::Watches) && step >= call.detail) continue;
		runner.run(call.kernel(), operands + call.operands(i), slots);

		if (call.has(Call::Pays) && samples) {
			samples[(blockIndex() * outputs + (i + (u32)call.detail)) * Chunk + threadIndex()] = slots[Payment];
		} else if (call.has(Call::Pays)) {
			if (warp == waiting) own = i;
			payments[waiting++][threadIndex()] = choose(call.has(Call::WholeChunk) || chunk + threadIndex() < paths, slots[Payment], 0);
		}
		if (waiting == 0 || waiting < Warps && i + 1 < (u32)end) continue;
		__syncthreads();
		if (warp < waiting) {
			const u32 output = own + (u32)calls[own].detail;
			addChunk(values + output, totals + Squares * outputs + output, payments[warp], calls[own].has(Call::Squares));
		}
		__syncthreads();
		waiting = 0;
	}
}

struct DerivedRunner {
	const double *tables;
	const u64 *tableStarts;

	DEVICE void run(u32 number, const double *given, Parked slots) const {
		if (number == Scatter) scatter(given, slots);
		else if (number == LoadTable) slots[bits(given[0])] = tables[tableStarts[bits(given[1])] + threadIndex()];
		dispatch(number, given, slots); // each passes over the kernels that it does not have
		dispatchDerived_ops(number, given, tables, tableStarts, slots);
	}
};

ENTRY(Chunk, 1) follow_ops(FOLLOW_ARGUMENTS) {
	const DerivedRunner runner = {tables, tableStarts};
	followCalls(runner, calls, operands, slotsIn(workspace, parkedState), totals, 0, outputs, byBlock, firstPath, paths, step, first, end);
}

#define FOLLOW(name)                                                                                                 \
	ENTRY(Chunk, 1) follow_##name(FOLLOW_ARGUMENTS) {                                                                 \
		const Parked slots = slotsIn(workspace, parkedState);                                                          \
		_Pragma("unroll 1") for (u32 i = first; i < (u32)end; i++)                                                     \
			dispatchDerived_##name(calls[i].kernel(), operands + calls[i].operands(i), tables, tableStarts, slots);     \
	}

EVERY_MODEL(FOLLOW)
