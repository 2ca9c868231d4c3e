package browser

import (
	"flag"
	"os"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var picture = flag.String("picture", "", "write the README's picture to this `file`")

// excerpt leaves the page's head, and sets some charts from each section under it.
const excerpt = `{
	const grid = document.querySelector(".figures").cloneNode();
	const figure = ([section, place]) => document.querySelectorAll("#" + section + " figure")[place];
	grid.append(...[["smiles", 6], ["maps", 0], ["maps", 1], ["paths", 3], ["convergence", 3], ["risk", 0]].map(figure));
	const main = document.querySelector("main");
	main.replaceChildren(grid);
	main.style.paddingBlock = "10px 18px";
}`

func TestPicture(t *testing.T) {
	if *picture == "" {
		t.Skip("-picture names no file")
	}
	p := open(t, write(t, 0, "price", "examples/eurusd/slv.yaml"))
	var shot []byte
	p.do(chromedp.EmulateViewport(1200, 100), chromedp.Evaluate(excerpt, nil), chromedp.FullScreenshot(&shot, 100))
	assert.Less(t, len(shot), 250_000)
	require.NoError(t, os.WriteFile(*picture, shot, 0o666))
}
