package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"sync"
)

//go:embed page
var assets embed.FS

// page is the whole page in one answer, so that nothing is served without the
// token, and a policy that lets only its own style and script run.
var page = sync.OnceValues(func() (html, policy string) {
	join := func(pattern string) string {
		var text strings.Builder
		names, _ := fs.Glob(assets, pattern) // the files are embedded
		for _, name := range names {
			content, _ := assets.ReadFile(name)
			text.Write(content)
		}
		return strings.ReplaceAll(text.String(), "\r\n", "\n") // as a browser hashes it
	}
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	style, script := join("page/*.css"), join("page/*.js")+"start();\n"
	html = strings.NewReplacer("<!-- style -->", "<style>"+style+"</style>", "<!-- script -->", `<script type="module">`+script+"</script>").Replace(join("page/index.html"))
	return html, fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'", hash(style), hash(script))
})

func servePage(w http.ResponseWriter, _ *http.Request) {
	html, policy := page()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", policy)
	_, _ = io.WriteString(w, html) // the browser has gone
}
