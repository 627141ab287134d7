package balance

// Replay is the time that the survey's steps would take under a placement.
func Replay(s *Survey, placement []int32) (time float64) {
	r := newReplayer(s)
	r.place(s, placement)
	for _, step := range s.Steps {
		time += r.time(step)
	}
	return time
}
