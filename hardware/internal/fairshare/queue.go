package fairshare

// queue is a binary heap whose members know their place, so that a key can change.
type queue[T any] []member[T]

type member[T any] struct {
	key   float64
	place *int // the index plus 1; 0 while outside
	value T
}

// set adds a member, or changes its key.
func (q *queue[T]) set(place *int, key float64, value T) {
	if *place == 0 {
		*q = append(*q, member[T]{})
		*place = len(*q)
	}
	q.settle(*place-1, member[T]{key, place, value})
}

// remove does nothing to one that is no member.
func (q *queue[T]) remove(place *int) {
	if *place == 0 {
		return
	}
	gap, last := *place-1, len(*q)-1
	moved := (*q)[last]
	*q, *place = (*q)[:last], 0
	if gap < last {
		q.settle(gap, moved)
	}
}

func (q queue[T]) settle(i int, m member[T]) {
	for ; i > 0 && m.key < q[(i-1)/2].key; i = (i - 1) / 2 {
		q.put(i, q[(i-1)/2])
	}
	for child := 2*i + 1; child < len(q); child = 2*i + 1 {
		if child+1 < len(q) && q[child+1].key < q[child].key {
			child++
		}
		if q[child].key >= m.key {
			break
		}
		q.put(i, q[child])
		i = child
	}
	q.put(i, m)
}

func (q queue[T]) put(i int, m member[T]) {
	q[i] = m
	*m.place = i + 1
}
