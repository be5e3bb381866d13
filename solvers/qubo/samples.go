package qubo

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
)

// Samples are states with their variables' labels, as other software may reorder variables.
type Samples struct {
	Labels []string
	States [][]bool // one entry for each label
}

// sampleSetFile is dimod's serialisable form of samples.
type sampleSetFile struct {
	Labels []label `json:"variable_labels"`
	Packed *bool   `json:"sample_packed"` // true if absent
	Data   struct {
		Rows [][]number `json:"data"`
	} `json:"sample_data"`
}

// number also takes true and false. It is NaN for anything else that is no number.
type number float64

func (n *number) UnmarshalJSON(data []byte) error {
	*n = number(math.NaN())
	switch string(data) {
	case "true":
		*n = 1
	case "false":
		*n = 0
	default:
		_ = json.Unmarshal(data, (*float64)(n)) // bit reports the NaN, with its sample and variable
	}
	return nil
}

func (n number) bit(sample int, label string) (bool, error) {
	if n != 0 && n != 1 && n != -1 {
		return false, fmt.Errorf("sample %d: the value of %q is not 0 or 1, nor the spin -1", sample+1, label)
	}
	return n == 1, nil
}

// ReadSamples reads the JSON of dimod's SampleSet.to_serializable, binary or spin. It also takes
// one object of values by label, or a list of such objects.
func ReadSamples(r io.Reader) (*Samples, error) {
	data, err := readText(r)
	if err != nil {
		return nil, err
	}
	var head struct {
		Type any `json:"type"`
	}
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) {
		return readSampleList(data)
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, notSamples(err)
	}
	switch kind, typed := head.Type.(string); {
	case !typed:
		return readSampleList(slices.Concat([]byte("["), data, []byte("]")))
	case kind != "SampleSet":
		return nil, notSamples(fmt.Errorf("the file's type is %q", kind))
	}
	var file sampleSetFile
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, notSamples(err)
	}
	return file.samples()
}

func notSamples(cause error) error {
	return fmt.Errorf("not samples: %w; save them with json.dump(sampleset.to_serializable(), file)", cause)
}

func (f *sampleSetFile) samples() (*Samples, error) {
	s, packed := &Samples{Labels: convert[string](f.Labels)}, f.Packed == nil || *f.Packed
	width := len(s.Labels)
	if packed {
		width = (width + 31) / 32
	}
	for sample, row := range f.Data.Rows {
		if len(row) != width {
			return nil, fmt.Errorf("sample %d has %d numbers, but %d variables need %d", sample+1, len(row), len(s.Labels), width)
		}
		state := make([]bool, len(s.Labels))
		for i, label := range s.Labels {
			var err error
			if !packed {
				state[i], err = row[i].bit(sample, label)
			} else if word := row[i/32]; word >= 0 && word <= math.MaxUint32 && number(uint32(word)) == word {
				state[i] = uint32(word)>>(i%32)&1 == 1
			} else {
				err = fmt.Errorf("sample %d: packed word %d is not a 32-bit whole number", sample+1, i/32+1)
			}
			if err != nil {
				return nil, err
			}
		}
		s.States = append(s.States, state)
	}
	return s, checkLabels(s.Labels)
}

func readSampleList(data []byte) (*Samples, error) {
	var list []map[string]number
	if err := json.Unmarshal(data, &list); err != nil {
		return nil, notSamples(errors.New("a list must be valid JSON, with one object of values by label for each sample"))
	}
	s := &Samples{}
	for sample, values := range list {
		if sample == 0 {
			s.Labels = slices.Sorted(maps.Keys(values))
		}
		state := make([]bool, len(s.Labels))
		for i, label := range s.Labels {
			value, ok := values[label]
			if !ok {
				return nil, fmt.Errorf("sample %d has no value for %q", sample+1, label)
			}
			var err error
			if state[i], err = value.bit(sample, label); err != nil {
				return nil, err
			}
		}
		if len(values) != len(state) {
			return nil, fmt.Errorf("sample %d has %d variables, but the first has %d", sample+1, len(values), len(state))
		}
		s.States = append(s.States, state)
	}
	return s, nil
}
