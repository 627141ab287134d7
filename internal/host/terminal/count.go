package terminal

// Count words a number of things, as in "1 run" and "10,000 runs".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(float64(n)) + " " + noun + "s"
}
