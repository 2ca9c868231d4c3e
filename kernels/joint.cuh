// A joint program is one list of calls, which draw its noise too. All that a path holds is in its slots, so a launch may
// take any range of them.

#define JOINT_NUMBER(name) Joint_##name,
enum { BeforeJoint = LoadTable, EVERY_JOINT_OP(JOINT_NUMBER) DrawNoise, DrawPoint, PlaceKnot, Bend };

#define JOINT_CASE(name) \
	case Joint_##name: return runDerived<kernel::name>(given, tables, tableStarts, slots);

struct JointRunner {
	const double *tables, *directions;
	const u64 *tableStarts;
	Draws draws;
	u32 mirror;

	DEVICE void run(u32 number, const double *given, Parked slots) const {
		switch (number) {
			EVERY_JOINT_OP(JOINT_CASE)
		case DrawNoise: return ((const DrawCall *)given)->run(draws, mirror, slots);
		case DrawPoint: slots[bits(given[1])] = sobolNormal<kernel>(directions, bits(given[0]), draws.seed, draws.chunkStart / Chunk); return;
		case PlaceKnot: return runOp<kernel::placeKnot>(given, slots);
		case Bend: return ((const BendCall *)given)->run(slots);
		default: return dispatch(number, given, slots);
		}
	}
};

// Those of gpu/joint.go are in the same order.
ENTRY(Chunk, 1) follow_joint(
	FOLLOW_ARGUMENTS, const double *__restrict__ start, u64 slotCount, const double *__restrict__ directions, u64 seed, u64 mirror,
	double *samples
) {
	const Parked slots = slotsIn(workspace, parkedState);
	const u32 chunk = blockIndex() * Chunk;
#pragma unroll 1
	for (u32 i = 0; first == 0 && i < (u32)slotCount; i++) slots[i] = start[i];
	const JointRunner runner = {tables, directions, tableStarts, {seed, firstPath + chunk}, (u32)mirror};
	followCalls(runner, calls, operands, slots, totals, samples, outputs, byBlock, firstPath, paths, step, first, end);
}
