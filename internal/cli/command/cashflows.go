package command

import "github.com/spf13/cobra"

// diaryCommands are those that look at what is to come.
func diaryCommands() []*cobra.Command { return nil }
