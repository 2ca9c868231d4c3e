// The ceiling: the engine's own scheme and random numbers for one trade, the SABR barrier of internal/verify/workload, in AVX-512
// intrinsics. It keeps its paths in registers, and leaves out all that this trade does not need.
// Usage: sabr PATHS STEPS THREADS

#include <stdio.h>

#ifndef __AVX512F__
int main(void) {
	fputs("this processor has no AVX-512\n", stderr);
	return 3;
}
#else

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "steps.h"

static const double spot = 1.0988, strike = 1.10, barrier = 1.25, alpha = 0.1075, rho = -0.2206, nu = 0.5592;

#define VECTORS 4 // from 2 to 8 are equally fast on Zen 4
#define EACH _Pragma("GCC unroll 8") for (int v = 0; v < VECTORS; v++)
enum { Group = 8 * VECTORS, MostThreads = 256 };

typedef struct {
	double volDeviation, volDrift, rhoOverNu, rhoBar, trapezoid, meanStep, volLean;
} Step;

typedef struct {
	Step step;
	long steps, first, end;
	double sum, squares;
} Share;

INLINE Real payoffs(const Step p, long steps, long first, Real *squares) {
	Word paths[VECTORS];
	Draw ahead[VECTORS];
	Real forward[VECTORS], vol[VECTORS], sum = REAL(0);
	__mmask8 alive[VECTORS];
	EACH {
		paths[v] = _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0) + (first + 8 * v);
		ahead[v] = draw(0, paths[v]), forward[v] = REAL(spot), vol[v] = REAL(alpha), alive[v] = 0xff;
	}
	for (long step = 0; step < steps; step++) {
		Real own[VECTORS], change[VECTORS], u[VECTORS], root[VECTORS], variance[VECTORS], noise[VECTORS], next[VECTORS], span[VECTORS], halfSlope[VECTORS];
		EACH root[v] = _mm512_sqrt_pd(MAX(REAL(1e-100), forward[v])), change[v] = normal(ahead[v].vol);
		EACH own[v] = normal(ahead[v].spot), u[v] = ahead[v].extreme + 0.5;
		EACH change[v] = vol[v] * stepExpm1(FMA(REAL(p.volDeviation), change[v], REAL(p.volDrift)));
		EACH {
			Real nextVol = vol[v] + change[v];
			variance[v] = p.trapezoid * FMA(vol[v], vol[v], nextVol * nextVol);
			noise[v] = FMA(REAL(p.rhoOverNu), change[v], _mm512_sqrt_pd(variance[v]) * (p.rhoBar * own[v]));
			ahead[v] = draw(step + 1, paths[v]);
		}
		EACH {
			Real elasticity = 1 / root[v], square = elasticity * vol[v] * (elasticity * vol[v]);
			Real taylor = MIN(REAL(1), MAX(REAL(0), FMA(square, REAL(-32 * p.meanStep), REAL(2))));
			Real convexity = FMA(-p.meanStep / 16 * taylor, square, REAL(1));
			halfSlope[v] = 0.25 * elasticity * taylor;
			next[v] = FMA(root[v], FMA(halfSlope[v], FMA(noise[v], noise[v], -variance[v]), convexity * noise[v]), forward[v]);
			span[v] = forward[v] * variance[v] * MAX(REAL(0), FMA(halfSlope[v] + halfSlope[v], noise[v], REAL(1)));
		}
		EACH {
			Real room = MAX(REAL(0), barrier - MAX(forward[v], next[v]));
			__mmask8 near = AT_MOST(MIN(room * room, forward[v] * next[v]), span[v] * aboveTwiceMinusLog(u[v])) & alive[v];
			if (RARE(near)) {
				Real extreme = minusLog(u[v]), half = 0.5 * (next[v] - forward[v]), height = 0.5 * span[v] * extreme;
				Real reach = _mm512_sqrt_pd(FMA(half, half, height)), overshoot = reach - _mm512_abs_pd(half);
				Real lean = root[v] * FMA(0.5 * halfSlope[v], variance[v], p.volLean * vol[v]);
				Real high = forward[v] + half + MAX(-overshoot, MIN(overshoot, lean * extreme)) + reach;
				alive[v] &= BELOW(high, REAL(barrier)) & BELOW(height, forward[v] * next[v]); // a forward absorbed at zero pays nothing
			}
			forward[v] = next[v], vol[v] += change[v];
		}
	}
	EACH {
		Real payoff = _mm512_maskz_max_pd(alive[v], REAL(0), forward[v] - strike);
		sum += payoff, *squares += payoff * payoff;
	}
	return sum;
}

static void *simulate(void *argument) {
	Share *share = argument;
	Real sum = REAL(0), squares = REAL(0);
	for (long first = share->first; first < share->end; first += Group) sum += payoffs(share->step, share->steps, first, &squares);
	share->sum = _mm512_reduce_add_pd(sum), share->squares = _mm512_reduce_add_pd(squares);
	return NULL;
}

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int count, char **arguments) {
	long groups = count == 4 ? (atol(arguments[1]) + Group - 1) / Group : 0;
	long steps = groups > 0 ? atol(arguments[2]) : 0, threads = groups > 0 ? atol(arguments[3]) : 0;
	if (steps < 1 || threads < 1 || threads > MostThreads) {
		fputs("usage: sabr PATHS STEPS THREADS\n", stderr);
		return 2;
	}
	double start = now(), dt = 1.0 / steps, logVariance = nu * nu * dt, meanStep = expm1(logVariance) / (nu * nu);
	Step step = {sqrt(logVariance), -logVariance / 2, rho / nu, sqrt(1 - rho * rho), meanStep / (2 + meanStep * nu * nu), meanStep, rho * nu * dt / 4};
	Share shares[MostThreads];
	pthread_t workers[MostThreads];
	for (long i = 0; i < threads; i++) {
		shares[i] = (Share){step, steps, groups * i / threads * Group, groups * (i + 1) / threads * Group, 0, 0};
		if (pthread_create(&workers[i], NULL, simulate, &shares[i]) != 0) return 1;
	}
	double sum = 0, squares = 0, paths = groups * Group;
	for (long i = 0; i < threads; i++) {
		pthread_join(workers[i], NULL);
		sum += shares[i].sum, squares += shares[i].squares;
	}
	double mean = sum / paths;
	printf("{\"price\": %.12g, \"stderr\": %.6g, \"seconds\": %.6g}\n", mean, sqrt((squares / paths - mean * mean) / (paths - 1)), now() - start);
	return 0;
}

#endif
