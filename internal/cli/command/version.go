package command

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// build describes this binary.
type build struct {
	Release  string         `json:"release"`
	Engine   string         `json:"engine"`
	Commit   string         `json:"commit"`   // empty if Go did not record it
	Modified bool           `json:"modified"` // since that commit
	Go       string         `json:"go"`
	Platform string         `json:"platform"`
	CUDA     bool           `json:"cuda"`
	Formats  map[string]int `json:"formats"` // the version that is written of each stored file
}

func versionCommand() *cobra.Command {
	var format string
	c := &cobra.Command{
		Use:   "version",
		Short: "Show the release, the engine and how this binary was built",
		Long: `Show the release, the engine and how this binary was built.
Binaries with the same engine give the same bits. The formats are those of the files that it writes.`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			write, err := chooseFormat(format, map[string]func(build, io.Writer) error{"text": build.writeText, "json": build.writeJSON})
			if err != nil {
				return err
			}
			return cli.Fail(write(thisBuild(), c.OutOrStdout()))
		},
	}
	c.Flags().StringVar(&format, "format", "text", "text or json")
	return c
}

func version() string { return thisBuild().Release + ", engine " + valuation.EngineVersion() }

func thisBuild() build {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(cmp.Or(info, &debug.BuildInfo{}))
}

// pseudoVersion is all that names the commit when go install has fetched the module.
var pseudoVersion = regexp.MustCompile(`\d{14}-([0-9a-f]{12})$`)

func describeBuild(info *debug.BuildInfo) build {
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	b := build{
		Release: cmp.Or(info.Main.Version, "(devel)"), Engine: valuation.EngineVersion(),
		Commit: settings["vcs.revision"], Modified: settings["vcs.modified"] == "true",
		Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		CUDA:    settings["GOOS"] == "linux" && settings["CGO_ENABLED"] == "1" && slices.Contains(cli.SplitList(settings["-tags"]), "cuda"),
		Formats: map[string]int{stored.Format: stored.Version, "lockstep-shard": shard.Version},
	}
	if parts := pseudoVersion.FindStringSubmatch(b.Release); parts != nil {
		b.Commit = cmp.Or(b.Commit, parts[1])
	}
	return b
}

func (b build) writeJSON(out io.Writer) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(b)
}

func (b build) writeText(out io.Writer) error {
	commit, cuda := cmp.Or(b.Commit, "not recorded"), "no"
	if b.Modified {
		commit += ", modified"
	}
	if b.CUDA {
		cuda = "yes"
	}
	var formats []string
	for _, name := range slices.Sorted(maps.Keys(b.Formats)) {
		formats = append(formats, fmt.Sprint(name, " ", b.Formats[name]))
	}
	_, err := fmt.Fprintf(out, "release   %s\nengine    %s\ncommit    %s\ngo        %s\nplatform  %s\ncuda      %s\nformats   %s\n",
		b.Release, b.Engine, commit, b.Go, b.Platform, cuda, strings.Join(formats, ", "))
	return err
}
