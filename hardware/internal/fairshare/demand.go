package fairshare

// swamped is how far a sum of demands may fall below its peak before it is summed afresh. What a
// heavy route leaves behind by rounding could otherwise outweigh the light ones that remain.
const swamped = 0x1p-20

// addDemand follows a change in the number of a route's transfers.
func (s *System) addDemand(r *Route, transfers float64) {
	r.counted += transfers
	for i := range r.uses {
		u := &r.uses[i]
		demand := float64(transfers * r.weight * u.Amount)
		if u.crossing == nil {
			u.Link.addDemand(demand)
			s.check(u.Link, 0)
		} else {
			u.crossing.addDemand(demand)
			s.charge(u.crossing)
		}
	}
}

func (u *use) demand() float64 { return float64(u.route.counted * u.route.weight * u.Amount) }

func (l *Link) addDemand(demand float64) {
	l.demand += demand
	if l.demand > l.peak {
		l.peak = l.demand
	}
	if l.demand >= swamped*l.peak {
		return
	}
	l.demand = 0
	for _, member := range l.routes {
		for i := range member.value.uses {
			if u := &member.value.uses[i]; u.Link == l {
				l.demand += u.demand()
			}
		}
	}
	l.peak = l.demand
}

func (c *crossing) addDemand(demand float64) {
	c.demand += demand
	if c.demand > c.peak {
		c.peak = c.demand
	}
	if c.demand >= swamped*c.peak || (len(c.uses) == 1 && c.uses[0].route.counted == 0) { // then it is about to go
		return
	}
	c.demand = 0
	for _, u := range c.uses {
		c.demand += u.demand()
	}
	c.peak = c.demand
}
