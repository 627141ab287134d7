package launch

// ProcessID is that of the plugin; 0 for one that somebody else started.
func (c *Conn) ProcessID() int {
	if c.process == nil || c.process.command.Process == nil {
		return 0
	}
	return c.process.command.Process.Pid
}
