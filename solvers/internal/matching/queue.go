package matching

type entry struct {
	distance float64
	order    int32
}

// queue is a binary min-heap. container/heap would allocate for each entry.
type queue []entry

func (q *queue) push(e entry) {
	heap := append(*q, e)
	at := len(heap) - 1
	for ; at > 0 && heap[(at-1)/2].distance > e.distance; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at], *q = e, heap
}

func (q *queue) pop() entry {
	heap := *q
	top, last := heap[0], heap[len(heap)-1]
	size, at := len(heap)-1, 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && heap[child+1].distance < heap[child].distance {
			child++
		}
		if heap[child].distance >= last.distance {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at], *q = last, heap[:size]
	return top
}
