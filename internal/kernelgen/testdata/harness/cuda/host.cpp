// Runs one kernel of the CUDA C on the host: host NAME PATHS. It reads the parameters, the table and each path's
// inputs, and writes each path's outputs.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned long long u64;
#define DEVICE inline

double fused(double a, double b, double c) { return __builtin_fma(a, b, c); }
double squareRoot(double x) { return __builtin_sqrt(x); }
double absolute(double x) { return __builtin_fabs(x); }
u64 bits(double x) { return __builtin_bit_cast(u64, x); }
double fromBits(u64 b) { return __builtin_bit_cast(double, b); }
u64 mul32(u64 a, u64 b) { return (u64)(unsigned)a * (unsigned)b; }
double choose(bool condition, double then, double otherwise) { return condition ? then : otherwise; }
double minimum(double a, double b) { return choose(a < b, a, b); }
double maximum(double a, double b) { return choose(a > b, a, b); }

#include "gen_kernels.cuh"

static double params[256], table[256], in[256], out[256];

static void take(double *words, size_t count) {
	if (fread(words, sizeof(double), count, stdin) != count) exit(1);
}

#define RUN(name) \
	if (strcmp(argv[1], #name) == 0) { \
		typedef kernel::name K; \
		take(params, K::Params); \
		take(table, K::Table); \
		for (int path = atoi(argv[2]); path > 0; path--) { \
			take(in, K::Inputs); \
			K::run(params, table, in, out); \
			fwrite(out, sizeof(double), K::Outputs, stdout); \
		} \
	}

int main(int, char **argv) { EVERY_KERNEL(RUN) }
