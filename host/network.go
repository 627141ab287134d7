package host

type externalNetwork struct{}

func (n *externalNetwork) close() {}
