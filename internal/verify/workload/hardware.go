package workload

import (
	"os"
	"regexp"
	"runtime"
	"strings"
)

// Hardware is the machine that a timing comes from.
type Hardware struct {
	CPU   string   `json:"cpu"`
	Cores int      `json:"cores"`
	OS    string   `json:"os"`
	Arch  string   `json:"arch"`
	GPUs  []string `json:"gpus,omitempty"`
}

// ThisMachine describes all but the GPUs.
func ThisMachine() Hardware {
	return Hardware{CPU: processorName(), Cores: runtime.NumCPU(), OS: runtime.GOOS, Arch: runtime.GOARCH}
}

// cpuinfoName adds the family and the model to the name, since a virtual machine often gives only the brand.
func cpuinfoName(cpuinfo string) string {
	field := func(key string) string {
		if match := regexp.MustCompile(`(?m)^` + key + `[ \t]*:(.*)$`).FindStringSubmatch(cpuinfo); match != nil {
			return strings.TrimSpace(match[1])
		}
		return ""
	}
	switch name := field("model name"); {
	case name != "" && field("cpu family") != "":
		return name + " (family " + field("cpu family") + ", model " + field("model") + ")"
	case name != "":
		return name
	case field("CPU part") != "":
		return "Arm (implementer " + field("CPU implementer") + ", part " + field("CPU part") + ")"
	}
	return ""
}

func processorName() string {
	cpuinfo, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for _, name := range []string{cpuinfoName(string(cpuinfo)), sysctlName(), os.Getenv("PROCESSOR_IDENTIFIER")} {
		if name != "" {
			return name
		}
	}
	return "unknown"
}
