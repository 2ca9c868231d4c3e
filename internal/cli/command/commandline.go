package command

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// commandLine returns the command that is running, less some flags, as a POSIX shell would be given it.
func commandLine(c *cobra.Command, without ...string) string {
	var flags []string
	c.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if repeated, is := flag.Value.(pflag.SliceValue); is {
			values = repeated.GetSlice()
		}
		for _, value := range values {
			switch {
			case slices.Contains(without, flag.Name):
			case value == flag.NoOptDefVal && value != "":
				flags = append(flags, "--"+flag.Name)
			default:
				flags = append(flags, "--"+flag.Name+"="+shellWord(value))
			}
		}
	})
	var args []string
	for _, arg := range c.Flags().Args() {
		args = append(args, shellWord(arg))
	}
	words := slices.Concat(args, flags)
	if slices.ContainsFunc(c.Flags().Args(), func(arg string) bool { return strings.HasPrefix(arg, "-") && arg != "-" }) {
		words = slices.Concat(flags, []string{"--"}, args)
	}
	return c.CommandPath() + " " + strings.Join(words, " ") + inputOf(c)
}

var plainWord = regexp.MustCompile(`^[\w./+-][\w./+=,:%-]*$`)

// shellWord spells out in bytes what a page could not show, or would show as something else.
func shellWord(text string) string {
	switch {
	case plainWord.MatchString(text):
		return text
	case utf8.ValidString(text) && report.Printable(text) == text:
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	var word strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			fmt.Fprintf(&word, `\%03o`, b)
		} else {
			word.WriteByte(b)
		}
	}
	return "$'" + word.String() + "'"
}
