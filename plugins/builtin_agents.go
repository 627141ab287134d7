package plugins

import "github.com/simsim-go/simsim/plugins/agents"

func init() { builtins = append(builtins, agents.Plugin) }
