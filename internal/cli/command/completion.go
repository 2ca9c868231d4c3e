package command

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/starter"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

var tableExtensions = []string{"csv", "tsv", "txt", "xlsx"}

// addCompletions tells the shells what the arguments and the flags of a command, and of those below it, may be.
func addCompletions(c *cobra.Command) {
	switch _, arguments, _ := strings.Cut(c.Use, " "); {
	case c.HasSubCommands():
	case arguments == "":
		c.ValidArgsFunction = cobra.NoFileCompletions
	case arguments == "JOB":
		c.ValidArgsFunction = onlyFirst(filesEndingIn("yaml", "yml", "json"))
	case arguments == "OLD NEW":
		c.ValidArgsFunction = filesEndingIn("yaml", "yml", "json")
	case arguments == "[DIR]":
		c.ValidArgsFunction = onlyFirst(cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	}
	c.Flags().VisitAll(func(flag *pflag.Flag) {
		if complete := flagCompletion(flag); complete != nil {
			_ = c.RegisterFlagCompletionFunc(flag.Name, complete) // it fails only if the command has registered its own
		}
	})
	for _, below := range c.Commands() {
		addCompletions(below)
	}
}

// flagCompletion returns nil for a flag that takes any file.
func flagCompletion(flag *pflag.Flag) cobra.CompletionFunc {
	switch flag.Name {
	case "format":
		return oneOf(namedIn(flag.Usage, "table", "text", "go", "json", "csv", "matrix"))
	case "backend":
		choices, _, _ := strings.Cut(flag.Usage, ";")
		return oneOf(namedIn(choices, append([]string{"auto", cli.Everything, "gpu", "cpu"}, cli.CPUBackends...)...))
	case "sampler":
		return oneOf([]string{"philox", "sobol"})
	case "sticky":
		return oneOf([]string{"delta", "strike", "local-vol"})
	case "risk-method":
		return oneOf([]string{"derivative", "bump"})
	case "method":
		return oneOf(run.Methods())
	case "methods":
		return listOf(run.Methods())
	case "models":
		return listOf([]string{"black-scholes", "sabr", "td-sabr", "heston", "local-vol", "slv", "slv-td-sabr", "hull-white", "none"})
	case "greeks":
		return listOf(greekNames())
	case "only":
		return oneOf(workloadNames())
	case "example":
		return oneOf(exampleChoices())
	case "ladder", "grid":
		return oneOf([]string{
			"spot=-5%,5%", "vol=-1%,1%", "rr=-0.5%,0.5%", "fly=-0.2%,0.2%",
			"domestic=-25bp,25bp", "foreign=-25bp,25bp", "projection=-5bp,5bp", "days=1,7", "correlation=-10%,10%",
		})
	case "trades", "shocks", "moves":
		return filesEndingIn(tableExtensions...)
	case "since":
		return filesEndingIn("yaml", "yml", "json")
	case "model":
		return filesEndingIn("json")
	case "report":
		return filesEndingIn("html")
	case "workbook":
		return filesEndingIn("xlsx")
	}
	if placeholder, _ := pflag.UnquoteUsage(flag); placeholder == "FILE" || placeholder == "DIR" {
		return nil
	}
	return cobra.NoFileCompletions
}

// namedIn keeps the words that a flag's help names, since the choices differ from one command to another.
func namedIn(usage string, words ...string) []string {
	named := regexp.MustCompile(`\w+`).FindAllString(usage, -1)
	return slices.DeleteFunc(words, func(word string) bool { return !slices.Contains(named, word) })
}

func greekNames() []string {
	names := []string{cli.Everything}
	for _, greek := range valuation.EveryGreek() {
		names = append(names, greek.String())
	}
	return names
}

func exampleChoices() (choices []cobra.Completion) {
	for _, e := range starter.Examples {
		choices = append(choices, cobra.CompletionWithDesc(e.Name, e.Summary))
	}
	return append(choices, cobra.CompletionWithDesc(cli.Everything, "every example"))
}

func oneOf(words []string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// listOf completes the item after the last comma, with the words that the list lacks.
func listOf(words []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (choices []cobra.Completion, _ cobra.ShellCompDirective) {
		head := typed[:strings.LastIndex(typed, ",")+1]
		for _, word := range words {
			if !slices.Contains(cli.SplitList(head), word) {
				choices = append(choices, head+word)
			}
		}
		return choices, cobra.ShellCompDirectiveNoFileComp // with NoSpace, cobra's script for fish fails after --flag=
	}
}

func filesEndingIn(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}

func onlyFirst(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(c *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(c, args, typed)
	}
}
