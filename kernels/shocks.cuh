// A step's random numbers, as in cpu/shocks.go.

// The blocks of random.go.
enum { StepBlock, SpareBlock, KeyBlock, FillBlock };

// The sign of a path's pair is that of param.Fill.SignedFor.
template <class Real> DEVICE Real withSignOfPair(Real fresh, u32 draw, u32 motion) {
	const u32 shared = (draw ^ (2 * motion + motion / 2)) & threadIndex() / (2 * Warp);
	return (shared ^ shared >> 1) & 1 ? -fresh : fresh;
}

template <class K, class Real> DEVICE Real bend(Motions<Real> motions, u32 index, const Step &step, Real fresh) {
	const ParkedAs<Real> motion = motions[index];
	const Real in[] = {motion[1 + step.point], motion[0], withSignOfPair(fresh, step.draw, index)};
	Real out[2];
	K::fillStep::run(as<Real>(step.fill), 0, in, out);
	if (!step.side) motion[0] = out[1];
	return out[0];
}

// Draws are those of a chunk.
struct Draws {
	u64 seed, chunkStart;

	template <class K, class Real> DEVICE void uniforms(u64 step, u32 twin, u32 block, u32 mirrored, Real *out) const {
		const double address[] = {
			fromBits((u32)seed), fromBits(seed >> 32), fromBits((u32)chunkStart), fromBits(chunkStart >> 32), fromBits(step), 0};
		const double in[] = {fromBits(twin), fromBits(block)};
		double words[4];
		kernel::drawWords::run(address, 0, in, words);
		for (int i = 0; i < 4; i++) out[i] = applyTo<typename K::uniform>(holding<Real>((u32)bits(words[i]) ^ -mirrored));
	}
};

// drawShocks fills in all the shocks. The compiler drops those that the model does not read.
template <class K, class Model, class Real> DEVICE void drawShocks(Draws draws, u32 mirror, const Step &step, Motions<Real> motions, Real *shocks) {
	const u32 mirrored = threadIndex() & mirror, twin = threadIndex() ^ mirrored;
	Real uniforms[4];
	draws.uniforms<K>(step.draw, twin, SpareBlock, mirrored, uniforms);
	shocks[SpareUniform] = uniforms[0];
	if (motions.knots == 0 || reads<Model, VolUniform> && !reads<Model, VolShock>) {
		draws.uniforms<K>(step.draw, twin, StepBlock, mirrored, uniforms);
	}
	shocks[VolUniform] = uniforms[1];

	// The motions take drawFill's uniforms in turn.
	constexpr u32 vol = reads<Model, SpotShock>, rate = vol + reads<Model, VolShock>;
	if (motions.knots > 0) {
		Real fill[4];
		draws.uniforms<K>(step.draw / 8, step.draw % 8 * Warp + threadIndex() % Warp, FillBlock, threadIndex() / Warp % 2, fill);
		uniforms[0] = fill[0];
		uniforms[1] = fill[vol];
		uniforms[2] = fill[3];
		uniforms[3] = fill[rate];
	}
	shocks[SpotShock] = applyTo<typename K::normal>(uniforms[0]);
	shocks[VolShock] = applyTo<typename K::normal>(uniforms[1]);
	const bool extreme = reads<Model, ExtremeShock> || step.watch == Bridge || step.firstPayoff > step.firstOp || step.inside > 0;
	shocks[ExtremeShock] = extreme ? applyTo<typename K::exponential>(uniforms[2]) : 0;
	shocks[RateShock] = applyTo<typename K::normal>(uniforms[3]);
	if (motions.knots == 0) return;

	if (reads<Model, SpotShock>) shocks[SpotShock] = bend<K>(motions, 0, step, shocks[SpotShock]);
	if (reads<Model, VolShock>) {
		shocks[VolShock] = bend<K>(motions, vol, step, shocks[VolShock]);
		shocks[VolUniform] = applyTo<typename K::normalShare>(shocks[VolShock]);
	}
	if (reads<Model, RateShock>) shocks[RateShock] = bend<K>(motions, rate, step, shocks[RateShock]);
}
