package command

import "github.com/spf13/cobra"

// languageCommands are those that other programs speak to.
func languageCommands() []*cobra.Command { return nil }
