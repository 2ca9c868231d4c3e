package command

import "github.com/spf13/cobra"

// valueAtRiskCommands are those that measure tail risk.
func valueAtRiskCommands() []*cobra.Command { return nil }
