package web

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/simsim-go/simsim/host/config"
)

// textFaults lists text that lies on other text, text that is cut off with no way to see the rest, and cards that overlap.
const textFaults = `(() => {
	const faults = [], boxes = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = document.createRange();
	const clippers = new Map(); // by element: it and those around it that cut off what they hold
	const clippersOf = e => {
		if (e && !clippers.has(e)) {
			const style = getComputedStyle(e), clips = style.overflowX !== 'visible' && (style.display !== 'inline' || e instanceof SVGSVGElement);
			const recoverable = clips && (style.overflowX === 'auto' || style.textOverflow === 'ellipsis' && e.closest('[title], summary'));
			clippers.set(e, [...clips ? [{edge: e.getBoundingClientRect(), recoverable}] : [], ...clippersOf(e.parentElement)]);
		}
		return clippers.get(e) ?? [];
	};
	const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
	while (walker.nextNode()) {
		const node = walker.currentNode, text = node.data.trim();
		if (!text || !node.parentElement.checkVisibility()) continue;
		range.selectNodeContents(node);
		for (const whole of range.getClientRects()) {
			const box = {node, text, left: whole.left, right: whole.right, top: whole.top + whole.height / 6, bottom: whole.bottom - whole.height / 6};
			for (const {edge, recoverable} of clippersOf(node.parentElement)) {
				const cut = box.left < edge.left - 1 || box.right > edge.right + 1 || box.top < edge.top - 1 || box.bottom > edge.bottom + 1;
				if (cut && !recoverable && box.bottom > box.top && box.right > box.left) faults.push('clipped: ' + text);
				box.left = Math.max(box.left, edge.left), box.right = Math.min(box.right, edge.right);
				box.top = Math.max(box.top, edge.top), box.bottom = Math.min(box.bottom, edge.bottom);
			}
			if (box.right <= box.left || box.bottom <= box.top) continue;
			if (box.right > innerWidth + 1 || box.bottom > innerHeight + 1) faults.push('off the screen: ' + text);
			for (const other of boxes) if (other.node !== node && meet(box, other)) faults.push('overlap: ' + other.text + ' and ' + text);
			boxes.push(box);
		}
	}
	const cards = [...document.querySelectorAll('#machine:not([hidden]) .card > rect:first-of-type')].map(card => card.getBoundingClientRect());
	cards.forEach((card, i) => { if (cards.slice(0, i).some(other => meet(card, other))) faults.push('card ' + i + ' lies on another'); });
	return faults;
})()`

// With SIMSIM_SCREENSHOTS set to a folder, this also tries a large window and the machine of each plugin
// that has a view, and leaves a picture of each page there.
func TestNoTextOverlapsOrIsClipped(t *testing.T) {
	if testing.Short() {
		t.Skip("it opens every built-in plugin in a browser")
	}
	b := openBrowser(t)
	sizes, folder := [][2]int64{{1280, 650}}, os.Getenv("SIMSIM_SCREENSHOTS")
	if folder != "" {
		sizes = append(sizes, [2]int64{1920, 1080})
	}
	const fiveNodes = `hardware.processors=[{name: cpu0, node: a}, {name: disk0, node: a}, {name: cpu1, node: b}, {name: disk1, node: b},
		{name: cpu2, node: c}, {name: disk2, node: c}, {name: cpu3, node: d}, {name: disk3, node: d}, {name: cpu4, node: e}, {name: disk4, node: e}, {name: clients}]`
	for _, c := range []struct {
		name, config string
		settings     []string
	}{
		{"pingpong", "pingpong", nil}, {"phold", "phold", []string{"model.lps=10000"}}, {"nodes", "phold", []string{"model.lps=11", "model.compute=0.3", fiveNodes}},
		{"pdevs", "pdevs", nil}, {"large-tree", "pdevs", []string{"model.nodes=2000"}}, {"pdesmas", "pdesmas", nil}, {"sync", "sync", nil},
		{"agents", "agents", nil}, {"msc", "msc", nil}, {"msc-shop", "msc-shop", nil}, {"layered", "layered", nil}, {"cellular", "cellular", nil}, {"ethernet", "ethernet", nil},
		{"replog", "replog", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := browser{t, b.ctx}
			address := serveConfig(t, must(must(config.Load("../../configs/"+c.config+".yaml")).WithAll(c.settings...)))
			send(request(address, "POST", "/command", `"goto 3000"`))
			for _, size := range sizes {
				b.do(chromedp.EmulateViewport(size[0], size[1]), chromedp.Navigate(address.String()))
				b.await(`$('[data-stage][aria-pressed=true]')`)
				for _, stage := range []string{"model", "machine"} {
					if !must(chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(`document.querySelector('[data-stage=%s]').ariaPressed == 'true'`, stage)))) {
						if stage == "model" { // the plugin has no view
							continue
						} else if folder == "" {
							break
						}
						b.press("m")
					}
					b.await(fmt.Sprintf(`$('#%s :is(svg, td)') && $('main').ariaBusy == 'false'`, stage))
					for _, fault := range must(chromedp.Run(b.ctx, chromedp.Evaluate[[]string](textFaults))) {
						t.Errorf("%s at %v: %s", stage, size, fault)
					}
					if folder != "" {
						picture := must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))
						_ = os.WriteFile(filepath.Join(folder, fmt.Sprintf("%s-%s-%d.png", c.name, stage, size[0])), picture, 0o666) // a missing picture shows
					}
				}
			}
		})
	}
	b.await(`($('#metrics').insertAdjacentHTML('afterbegin', '<svg height="20"><text y="14">one</text><text x="5" y="14">two</text><text x="-9" y="14">cut</text></svg>'), true)`)
	b.await(textFaults + `.includes('overlap: one and two') && ` + textFaults + `.includes('clipped: cut')`)
}
