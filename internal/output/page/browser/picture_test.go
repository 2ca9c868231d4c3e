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

// excerpt leaves the page's head, and sets under it some of its charts and some of another page's.
const excerpt = `{
	const grid = document.querySelector(".figures").cloneNode();
	const figure = ([section, place]) => document.querySelectorAll("#" + section + " figure")[place];
	grid.append(...[["exposure", 0], ["exposure", 1], ["maps", 0]].map(figure));
	grid.insertAdjacentHTML("beforeend", %s);
	grid.append(figure(["smiles", 6]));
	const main = document.querySelector("main");
	main.replaceChildren(grid);
	main.style.paddingBlock = "10px 18px";
	Math.floor(main.getBoundingClientRect().bottom);
}`

func TestPicture(t *testing.T) {
	if *picture == "" {
		t.Skip("-picture names no file")
	}
	const job = "examples/morning/job.yaml"
	change := open(t, write(t, 0, "explain", "examples/morning/yesterday.yaml", job))
	waterfall := value[string](change, `JSON.stringify(document.querySelector("figure").outerHTML)`)
	p := open(t, write(t, 0, "price", job, "--greeks=delta,vega", "--desk-units"))
	p.do(chromedp.EmulateViewport(1200, 100))
	p.do(chromedp.EmulateViewport(1200, value[int64](p, excerpt, waterfall)))
	value[bool](p, painted)
	var shot []byte
	p.do(chromedp.CaptureScreenshot(&shot))
	assert.Less(t, len(shot), 250_000)
	require.NoError(t, os.WriteFile(*picture, shot, 0o666))
}
