package plugins

import "github.com/simsim-go/simsim/plugins/pdesmas"

func init() { builtins = append(builtins, pdesmas.Plugin) }
