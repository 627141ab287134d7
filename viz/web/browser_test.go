package web

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

type browser struct {
	testing.TB
	ctx context.Context
}

func openBrowser(t testing.TB) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testkit.Program(t, "chromium", "chromium-browser", "google-chrome")), chromedp.WindowSize(1440, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return browser{t, ctx}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// await waits until a script is true. In it, $ finds an element.
func (b browser) await(script string) {
	b.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("{ const $ = s => document.querySelector(s); !!("+script+") }"))
		if holds {
			return
		} else if time.Now().After(deadline) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.Fatalf("never true: %s (%v)\n%s", script, err, text)
		}
	}
}

func (b browser) shows(selector, text string) {
	b.Helper()
	b.await(fmt.Sprintf("$(%q)?.textContent.includes(%s)", selector, strconv.Quote(text)))
}

func (b browser) isAt(event int) {
	b.Helper()
	b.await(fmt.Sprintf("$('#present h3')?.firstChild.data == 'Event %d' && $('#mode').textContent != 'Running'", event))
}

// click presses the middle of an element, which the page may redraw at any time.
func (b browser) click(selector string) {
	b.Helper()
	b.await(fmt.Sprintf("$(%q)", selector))
	at := must(chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](fmt.Sprintf(
		"{ const r = document.querySelector(%q).getBoundingClientRect(); [r.x + r.width / 2, r.y + r.height / 2] }", selector))))
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b browser) press(keys string) { b.do(chromedp.KeyEvent(keys)) }

// saved clicks a button, and checks what it offers for download.
func (b browser) saved(button, check string) {
	b.Helper()
	b.await(`(window.saved = '', URL.createObjectURL = blob => (blob.text().then(text => window.saved = text), ''), HTMLAnchorElement.prototype.click = () => {})`)
	b.click(button)
	b.await("window.saved && " + check)
}

func TestThePageInABrowser(t *testing.T) {
	testkit.Slow(t)
	b := openBrowser(t)
	address := serve(t, "plugin: rally")
	b.do(chromedp.Navigate(address.String()))
	b.shows("#model-picture", markup)
	b.shows("#queue", markup)
	b.await(`window.onerror = window.onunhandledrejection = () => { window.failed = true }`)

	b.press(kb.ArrowRight)
	b.isAt(1)
	b.click("#step")
	b.isAt(2)
	b.press(kb.ArrowLeft)
	b.isAt(1)
	b.click("#point-text")
	b.press("event = 1\r")
	b.shows("#points-panel", "compare with ==")
	b.press("\b\b\b% 10 == 0\r")
	b.shows("#points", "0 hits")
	b.press("c")
	b.isAt(10)
	b.press("++++++ ")
	b.isAt(20)
	b.shows("#points", "2 hits")
	b.press("r")
	b.isAt(10)
	b.click(`#timeline [data-command="goto 8"] rect`)
	b.isAt(8)
	b.shows("#why", "computing 7")
	b.shows("#state .tree button", markup+"[1]") // a field of type sdk.LP

	b.click("#model-tables summary")
	for _, part := range []string{"#present", "#state", "#why", "#metrics", "#timeline", "#model-tables td"} {
		b.shows(part, markup[:6])
	}
	const isSVG = `new DOMParser().parseFromString(window.saved, 'image/svg+xml').querySelector('svg:root text') && !window.saved.includes('<b ')`
	b.saved("#save-stage", isSVG)
	b.saved("#save-timeline", isSVG)
	b.press("m")
	b.shows("#machine .flight", markup)
	b.saved("#save-stage", isSVG)

	b.click(`[data-stage="console"]`)
	b.press("statu\t")
	b.await(`$('#line').value == 'status'`)
	b.press("\r")
	b.shows("#transcript", "event=8 time=15 ")
	b.click(`[data-stage="parameters"]`)
	b.click(`[name="model.hits"]`)
	b.press(kb.End + "00")
	b.await(`$('[name="model.hits"]').validationMessage.includes('≤ 1000') && $('[name="model.rules"]') === null`)
	b.press("\b\b\b\b\b3")
	b.saved("#download", `window.saved.includes('hits: 3\n')`)
	b.click("#apply")
	b.shows("#present", "Before the first event")
	b.click("#continue")
	b.isAt(3)
	b.shows("#mode", "Ended")
	b.await(`!$('#markup') && !window.failed`)
}
