package plugins

import "github.com/simsim-go/simsim/plugins/sync"

func init() { builtins = append(builtins, sync.Plugin) }
