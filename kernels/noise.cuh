// The noise of a joint program, as in cpu/noise.go and cpu/jointbridge.go. gpu/joint.go lays these out as calls.

// The kinds of param.NoiseBlock.
enum { StepNormals, StepExponentials, FillNormals, FillExponentials, KnotNormals };

// DrawCall makes a block of Philox into normals or exponentials. A place of zero is not wanted.
struct DrawCall {
	u64 draw, block, together, places[4];

	DEVICE void run(Draws draws, u32 mirror, Parked slots) const {
		const u32 kind = block % 8;
		const bool fills = kind == FillNormals || kind == FillExponentials;
		u32 mirrored = threadIndex() & (kind == KnotNormals ? 1 : mirror), twin = threadIndex() ^ mirrored;
		if (together) mirrored = twin = 0;
		if (fills) {
			mirrored = threadIndex() / Warp % 2;
			twin = draw % 8 * Warp + threadIndex() % Warp;
		}
		double u[4];
		draws.uniforms<kernel>(fills ? draw / 8 : draw, twin, block, mirrored, u);
#pragma unroll 1
		for (u32 i = 0; i < 4; i++) {
			if (places[i] == 0) continue;
			const double own = i < 2 ? (i == 0 ? u[0] : u[1]) : (i == 2 ? u[2] : u[3]); // an index would put them in memory
			const bool isExponential = kind == StepExponentials || kind == FillExponentials;
			slots[places[i]] = isExponential ? applyTo<kernel::exponential>(own) : applyTo<kernel::normal>(own);
		}
	}
};

// BendCall turns a normal of the fill into that of a motion's step, and moves the motion.
struct BendCall {
	double fill[kernel::fillStep::Params];
	u64 draw, motion, knot, position, normal;

	DEVICE void run(Parked slots) const {
		const double in[] = {slots[knot], slots[position], withSignOfPair(slots[normal], draw, motion)};
		double out[2];
		kernel::fillStep::run(fill, 0, in, out);
		slots[normal] = out[0];
		slots[position] = out[1];
	}
};
