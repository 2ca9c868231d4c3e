// Package cudashim lets a program that imports gorgonia.org/cu start on a machine with no NVIDIA driver.
//
// That package links libcuda, and exits in its init if cuInit fails. Here every driver symbol that it links is
// defined inside the program, and the empty gpu/libcuda.a satisfies the linker. The calls that package gpu makes are
// forwarded to the driver once Load has found it. The rest return "not supported".
package cudashim

//go:generate ./list-symbols
