package wire

import (
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// AskDistribution may be asked during any request. It spares an SDK in another
// language the parsing of distributions, units and trace files.
const AskDistribution Method[string, variate.Recipe] = "distribution"

// AskText and AskSheet may be asked during any request too. They read a file,
// however it was saved.
const (
	AskText  Method[string, Text]        = "text"
	AskSheet Method[SheetRequest, Sheet] = "sheet"
)

// SheetRequest names a table's file, and the columns that are wanted of it.
type SheetRequest struct {
	Path     string   `json:"path"`
	Required []string `json:"required"`
	Optional []string `json:"optional"`
}

// Text is a file's content, with Warnings for the user if its code page had to be guessed.
type Text struct {
	Text     string   `json:"text"`
	Warnings []string `json:"warnings,omitempty"`
}

// Sheet is the rows below a table's header, with Warnings as Text has them.
type Sheet struct {
	Rows     []SheetRow `json:"rows"`
	Warnings []string   `json:"warnings,omitempty"`
}

// SheetRow has a cell for each column that was asked for.
type SheetRow struct {
	Line  int         `json:"line"`
	Cells []SheetCell `json:"cells"`
}

// SheetCell is a text, and its number or the reason why it is none.
type SheetCell struct {
	Text    string  `json:"text"`
	Number  float64 `json:"number"`
	Problem string  `json:"problem,omitempty"`
}

// Defaults is the argument of ListMetrics, for an SDK that leaves its defaults
// to the host. Model is nil where a parameter is required.
type Defaults struct {
	Model *tree.Node `json:"model"`
}

const (
	// DebugArgument makes a plugin that a person started wait for hosts.
	DebugArgument = "--debug"
	// AttachVariable holds where such a plugin waits, as VERSION:NETWORK:ADDRESS.
	AttachVariable = "SIMSIM_ATTACH"
)
