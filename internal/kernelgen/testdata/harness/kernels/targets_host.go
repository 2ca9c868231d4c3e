package kernels

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

// hostCode runs each kernel's CUDA C through the program that host.cpp compiles to.
func hostCode(host string, source abi.Set) map[string]abi.Func {
	code := map[string]abi.Func{}
	for name, k := range source {
		code[name] = func(params, table []float64, columns [][]float64, n int) {
			words := slices.Concat(params, table)
			for path := range n {
				for _, input := range columns[:k.Inputs] {
					words = append(words, input[path])
				}
			}
			request, _ := binary.Append(nil, binary.NativeEndian, words)
			command := exec.Command(host, name, fmt.Sprint(n))
			command.Stdin = bytes.NewReader(request)
			reply, err := command.Output()
			if err != nil {
				panic(err)
			}
			for path := range n {
				for _, output := range columns[k.Inputs:] {
					output[path], reply = fromBits(binary.NativeEndian.Uint64(reply)), reply[8:]
				}
			}
		}
	}
	return code
}
