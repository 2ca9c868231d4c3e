package workload

import "syscall"

func sysctlName() string {
	name, _ := syscall.Sysctl("machdep.cpu.brand_string") // empty on failure
	return name
}
