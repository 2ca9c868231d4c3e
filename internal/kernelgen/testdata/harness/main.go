// The harness is built with a generated package of kernels. It prints each that does not give the bits of its source.
// Its argument, if it has one, is host.cpp compiled.
package main

import "github.com/lockstep-mc/lockstep/internal/kernelgen/harness/kernels"

func main() { kernels.Compare() }
