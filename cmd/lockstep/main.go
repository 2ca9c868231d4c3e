// Lockstep prices exotic options by Monte Carlo simulation, with the same bits on every backend.
package main

import (
	"context"
	"os"

	"github.com/lockstep-mc/lockstep/internal/cli/command"
)

func main() { os.Exit(command.Execute(context.Background(), os.Args[1:], os.Stdout, os.Stderr)) }
