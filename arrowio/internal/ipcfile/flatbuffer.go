package ipcfile

// table is a FlatBuffers table. The zero table is an absent one, whose fields all have their defaults.
// An offset that points outside the buffer panics, as an index out of range, before anything is allocated for it.
type table struct {
	buffer string
	at     int
}

func root(buffer []byte) table {
	text := string(buffer)
	return table{text, unsigned(text[:4])}
}

// unsigned reads a little-endian integer. Eight bytes give a signed one.
func unsigned(bytes string) int {
	n := 0
	for i := range len(bytes) {
		n |= int(bytes[i]) << (8 * i)
	}
	return n
}

func (t table) read(at, size int) int { return unsigned(t.buffer[at : at+size]) }

func (t table) present() bool { return t.at != 0 }

// field returns where a field is, or 0 if it is absent.
func (t table) field(slot int) int {
	if !t.present() {
		return 0
	}
	vtable := t.at - int(int32(t.read(t.at, 4)))
	if entry := 4 + 2*slot; entry < t.read(vtable, 2) && t.read(vtable+entry, 2) != 0 {
		return t.at + t.read(vtable+entry, 2)
	}
	return 0
}

func (t table) integer(slot, size, fallback int) int {
	if at := t.field(slot); at != 0 {
		return t.read(at, size)
	}
	return fallback
}

func (t table) child(slot int) table {
	if at := t.field(slot); at != 0 {
		return table{t.buffer, at + t.read(at, 4)}
	}
	return table{}
}

// vector returns the bytes of a string, or of a vector whose elements have this size.
func (t table) vector(slot, size int) string {
	v := t.child(slot)
	if !v.present() {
		return ""
	}
	return t.buffer[v.at+4:][:size*t.read(v.at, 4)]
}

func (t table) children(slot int) []table {
	tables := make([]table, len(t.vector(slot, 4))/4)
	first := t.child(slot).at + 4
	for i := range tables {
		at := first + 4*i
		tables[i] = table{t.buffer, at + t.read(at, 4)}
	}
	return tables
}

// word returns the i-th 64-bit integer of a vector.
func word(vector string, i int) int { return unsigned(vector[8*i : 8*i+8]) }
