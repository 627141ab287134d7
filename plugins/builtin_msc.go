package plugins

import "github.com/simsim-go/simsim/plugins/msc"

func init() { builtins = append(builtins, msc.Plugin) }
