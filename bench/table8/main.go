// Table8 prints the two tables of barrier prices in docs/smile-accuracy.md. Run it from the repository's root.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

var paths = flag.Int64("paths", 1<<22, "paths for each model")

// published is Frankena (2016), table 8, by column.
var published = map[string][]float64{
	"LV":    {1578.90, 13053.32, 10347.13, 18794.05, 36807.21, 8934.60},
	"C":     {1772.45, 12224.06, 11870.63, 20219.19, 35662.96, 10333.52},
	"TD":    {1713.99, 11871.61, 13192.51, 20341.85, 35012.86, 11271.97},
	"TD+LV": {1912.00, 11696.56, 12717.81, 20745.76, 34915.28, 10892.82},
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// price prices the example's book under another model, in a copy of its folder.
func price(model string) []pricing.Result {
	folder := must(os.MkdirTemp("", "table8"))
	defer func() { must(0, os.RemoveAll(folder)) }()
	must(0, os.CopyFS(folder, os.DirFS("examples/eurusd")))
	path := filepath.Join(folder, "job.yaml")
	must(0, os.WriteFile(path, regexp.MustCompile(`(?m)^model:.*`).ReplaceAll(must(os.ReadFile(path)), []byte("model: "+model)), 0o600))

	j := must(job.Load(path, job.Options{Simulation: map[string]string{"paths": fmt.Sprint(*paths)}}))
	var results []pricing.Result
	for _, t := range must(j.Run(context.Background(), must(cpu.New(cpu.Options{})))).Trades {
		results = append(results, must(pricing.Result{ID: t.ID, Price: t.Price.Value, StdErr: t.Price.StdErr}, t.Price.Err))
	}
	return results
}

// asPublished fits time-dependent SABR as the paper does: to each trade's expiry and the one before.
func asPublished(format string) []pricing.Result {
	const base = "{type: td-sabr, skew: average, expiries: [%s]}"
	short, long := price(fmt.Sprintf(format, fmt.Sprintf(base, "3M, 6M"))), price(fmt.Sprintf(format, fmt.Sprintf(base, "6M, 1Y")))
	return append(short[:3], long[3:]...)
}

func printRow(name string, count int, cell func(i int) string) {
	fmt.Print("| ", name, " |")
	for i := range count {
		fmt.Print(" ", cell(i), " |")
	}
	fmt.Println()
}

func main() {
	flag.Parse()
	local := price("{type: local-vol, smile: sabr, method: formula}")
	count := len(local)
	printRow("Model", count, func(i int) string { return local[i].ID })
	for _, column := range []struct {
		name    string
		results []pricing.Result
	}{
		{"LV", local},
		{"C", price("sabr")},
		{"TD", asPublished("%s")},
		{"TD+LV", asPublished("{type: slv, smile: sabr, method: formula, base: %s}")},
	} {
		theirs := published[column.name]
		printRow(column.name+", published", count, func(i int) string { return fmt.Sprintf("%.0f", theirs[i]) })
		printRow(column.name+", Lockstep", count, func(i int) string {
			return fmt.Sprintf("%.0f (%+.1f%%)", column.results[i].Price, 100*(column.results[i].Price/theirs[i]-1))
		})
	}
	printRow("Standard error", count, func(i int) string { return fmt.Sprintf("%.2f%%", 100*local[i].StdErr/local[i].Price) })

	fmt.Println()
	for _, model := range []string{
		"{type: local-vol, smile: sabr}", "local-vol", "{type: local-vol, smile: svi}", "{type: local-vol, smile: polynomial}",
		"slv", "{type: slv, smile: sabr}", "{type: slv, base: exp-ou}", "{type: slv, base: heston}", "{type: slv, base: td-sabr}",
		"{type: slv, base: markov-chain}", "{type: slv, base: mixed}",
	} {
		results := price(model)
		printRow("`"+model+"`", count, func(i int) string { return fmt.Sprintf("%+.1f", 100*(results[i].Price/local[i].Price-1)) })
	}
}
