package browser

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const repository = "../../../.."

var (
	command  string          // lockstep, as built from the repository
	chromium context.Context // of the one browser
)

func TestMain(m *testing.M) {
	status, err := runWithBrowser(m)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(status)
}

func runWithBrowser(m *testing.M) (status int, err error) {
	folder, err := os.MkdirTemp("", "lockstep")
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, os.RemoveAll(folder)) }()
	command = filepath.Join(folder, "lockstep.exe") // a name that every system runs
	if out, err := exec.Command("go", "-C", repository, "build", "-o", command, "./cmd/lockstep").CombinedOutput(); err != nil {
		return 0, fmt.Errorf("%w: %s", err, out)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium")),
		chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	defer release()
	chromium, _ = chromedp.NewContext(allocator)
	if err := chromedp.Run(chromium); err != nil {
		return 0, err
	}
	return m.Run(), chromedp.Cancel(chromium)
}

// write runs the command in the repository, and returns the path of its report.
func write(t testing.TB, wantStatus int, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.html")
	run := exec.CommandContext(t.Context(), command, append(args, "--report", path)...)
	run.Dir = repository
	var problems strings.Builder
	run.Stderr = &problems
	err := run.Run()
	require.Equal(t, wantStatus, run.ProcessState.ExitCode(), "%v: %s", err, &problems)
	return path
}

func file(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// tab is an open page. Its test fails if it complains, opens a dialog, or asks for anything but itself.
type tab struct {
	testing.TB
	ctx     context.Context
	address string

	mutex    sync.Mutex
	problems []string
}

func open(t testing.TB, path string, before ...chromedp.Action) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(chromium)
	p := &tab{TB: t, ctx: ctx, address: (&url.URL{Scheme: "file", Path: path}).String()}
	t.Cleanup(func() {
		assert.Empty(t, p.takeProblems())
		closeTab()
	})
	chromedp.ListenTarget(ctx, p.hear)
	require.NoError(t, chromedp.Run(ctx)) // since the tab lasts only as long as the context of its first run
	p.do(page.BringToFront(), chromedp.EmulateViewport(1280, 900), chromedp.Tasks(before), chromedp.Navigate(p.address))
	return p
}

func (p *tab) hear(event any) {
	var problem string
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		problem = e.ExceptionDetails.Error()
	case *runtime.EventConsoleAPICalled:
		problem = "console." + string(e.Type)
	case *cdplog.EventEntryAdded:
		problem = e.Entry.Text
	case *page.EventJavascriptDialogOpening:
		problem = "a dialog: " + e.Message
	case *network.EventRequestWillBeSent:
		if e.Request.URL != p.address && !strings.HasPrefix(e.Request.URL, "data:") {
			problem = "a request for " + e.Request.URL
		}
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if problem != "" {
		p.problems = append(p.problems, problem)
	}
}

func (p *tab) takeProblems() (problems []string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	problems, p.problems = p.problems, nil
	return problems
}

func (p *tab) do(actions ...chromedp.Action) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, time.Minute)
	defer cancel()
	require.NoError(p, chromedp.Run(ctx, actions...))
}

func value[T any](p *tab, script string, args ...any) (result T) {
	p.Helper()
	awaitPromise := func(e *runtime.EvaluateParams) *runtime.EvaluateParams { return e.WithAwaitPromise(true) }
	p.do(chromedp.Evaluate(fmt.Sprintf(script, args...), &result, awaitPromise))
	return result
}

func (p *tab) texts(selector string) []string {
	p.Helper()
	return value[[]string](p, `[...document.querySelectorAll(%q)].map((e) => e.textContent)`, selector)
}

// click uses the mouse, on an element that the page's own bar does not cover.
func (p *tab) click(selector string) {
	p.Helper()
	at := value[[2]float64](p, `{
		const e = document.querySelector(%q);
		e.scrollIntoView({block: "center", inline: "center"});
		const box = e.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2];
	}`, selector)
	p.do(chromedp.MouseClickXY(at[0], at[1]))
	p.settle()
}

// settle waits until no table is reading its data.
func (p *tab) settle() {
	p.Helper()
	value[bool](p, `(async () => {
		while (document.querySelector("[aria-busy]")) await new Promise((done) => setTimeout(done, 5));
		return true;
	})()`)
}

// filter types over what the first filter holds.
func (p *tab) filter(text string) {
	p.Helper()
	p.click("input")
	p.do(chromedp.Evaluate(`document.activeElement.select()`, nil), chromedp.KeyEvent("\b"+text))
	p.settle()
}
