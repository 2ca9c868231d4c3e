// Compiles kernels/paths.cu with NVRTC, and prints the PTX. Run it in that folder.
#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
	// Only the names of the entries are read, so the code need not be fast.
	const char *options[] = {"--fmad=false", "--gpu-architecture=compute_80", "--include-path=.", "--Ofast-compile=max"};
	nvrtcProgram program;
	if (nvrtcCreateProgram(&program, "#include \"paths.cu\"\n", "main.cu", 0, NULL, NULL) != NVRTC_SUCCESS) return 1;
	nvrtcResult result = nvrtcCompileProgram(program, sizeof options / sizeof *options, options);

	size_t size;
	nvrtcGetProgramLogSize(program, &size);
	char *text = malloc(size);
	nvrtcGetProgramLog(program, text);
	fputs(text, stderr);
	if (result != NVRTC_SUCCESS) return 1;

	nvrtcGetPTXSize(program, &size);
	text = realloc(text, size);
	nvrtcGetPTX(program, text);
	return fputs(text, stdout) < 0;
}
