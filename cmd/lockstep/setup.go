package main

import "github.com/spf13/cobra"

// setupCommands are those that help to start, and price nothing.
func setupCommands() []*cobra.Command { return nil }
