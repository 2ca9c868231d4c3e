//go:build !darwin

package workload

func sysctlName() string { return "" }
