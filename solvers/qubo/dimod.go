package qubo

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// formatVersion is that of our part of the file, under info.disclose.
	formatVersion = 1
	modelType     = "BinaryQuadraticModel"
	maxFileBytes  = 512 << 20
)

// modelFile is dimod's serialisable form of a model.
type modelFile struct {
	Type    string `json:"type"`
	Version struct {
		Schema string `json:"bqm_schema"`
	} `json:"version"`
	UseBytes        bool   `json:"use_bytes"`
	IndexType       string `json:"index_type"`
	BiasType        string `json:"bias_type"`
	NumVariables    int    `json:"num_variables"`
	NumInteractions int    `json:"num_interactions"`
	VariableType    string `json:"variable_type"`
	Info            struct {
		Ours *ourInfo `json:"disclose"`
	} `json:"info"`
	Labels []label   `json:"variable_labels"`
	Offset float64   `json:"offset"`
	Linear []float64 `json:"linear_biases"`
	Biases []float64 `json:"quadratic_biases"`
	Heads  []int     `json:"quadratic_head"`
	Tails  []int     `json:"quadratic_tail"`
}

type ourInfo struct {
	FormatVersion int               `json:"format_version"`
	Notes         map[string]string `json:"notes,omitempty"`
	Auxiliaries   []product         `json:"auxiliaries,omitempty"`
}

// label is a variable's name. dimod's may be numbers or tuples, which are kept as their JSON.
type label string

func (l *label) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, (*string)(l))
	}
	*l = label(strings.Join(strings.Fields(string(data)), ""))
	return nil
}

func convert[To, From ~string](labels []From) []To {
	converted := make([]To, len(labels))
	for i, l := range labels {
		converted[i] = To(l)
	}
	return converted
}

// WriteJSON writes the model as dimod.BinaryQuadraticModel.from_serializable takes it.
// The notes, the auxiliaries' factors and a format version go under info.disclose.
func (m *Model) WriteJSON(w io.Writer) error {
	offset, linear, quadratic := m.Coefficients()
	n := len(quadratic)
	file := modelFile{
		Type: modelType, IndexType: "int32", BiasType: "float64", VariableType: "BINARY",
		NumVariables: len(m.labels), NumInteractions: n, Labels: convert[label](m.labels),
		Offset: offset, Linear: append([]float64{}, linear...), Biases: make([]float64, n), Heads: make([]int, n), Tails: make([]int, n),
	}
	file.Version.Schema = "3.0.0"
	file.Info.Ours = &ourInfo{FormatVersion: formatVersion, Notes: m.info, Auxiliaries: m.products}
	for i, q := range quadratic {
		file.Heads[i], file.Tails[i], file.Biases[i] = q.I, q.J, q.Bias
	}
	return json.NewEncoder(w).Encode(file)
}

// ReadModel reads what WriteJSON wrote in this or any earlier release, or the JSON of dimod's
// to_serializable for a binary model.
func ReadModel(r io.Reader) (*Model, error) {
	data, err := readText(r)
	if err != nil {
		return nil, err
	}
	var file modelFile
	// A later format may differ in its types too, so its version is reported first.
	err = json.Unmarshal(data, &file)
	if ours := file.Info.Ours; ours != nil && ours.FormatVersion > formatVersion {
		return nil, fmt.Errorf("the model has format version %d, and this release reads up to %d: upgrade disclose", ours.FormatVersion, formatVersion)
	}
	if err != nil {
		return nil, fmt.Errorf("not a model in dimod's JSON: %w", err)
	}
	if err := file.check(); err != nil {
		return nil, err
	}
	m := &Model{labels: convert[string](file.Labels), offset: file.Offset, linear: file.Linear}
	for k, bias := range file.Biases {
		i, j := min(file.Heads[k], file.Tails[k]), max(file.Heads[k], file.Tails[k])
		if i < 0 || i == j || j >= len(m.labels) {
			return nil, fmt.Errorf("interaction %d joins variables %d and %d: it needs two different ones below %d", k, i, j, len(m.labels))
		}
		m.quadratic = append(m.quadratic, Interaction{i, j, bias})
	}
	m.quadratic = merge(m.quadratic, len(m.labels))
	if ours := file.Info.Ours; ours != nil {
		m.info = ours.Notes
		if err := m.separatePenalties(ours.Auxiliaries); err != nil {
			return nil, fmt.Errorf("info.disclose.auxiliaries: %w", err)
		}
	}
	return m, nil
}

func (f *modelFile) check() error {
	switch {
	case f.Type != modelType:
		return fmt.Errorf("the file's type is %q, not %q", f.Type, modelType)
	case f.VariableType != "BINARY":
		return fmt.Errorf(`the model's variable_type is %q: save it after change_vartype("BINARY")`, f.VariableType)
	case len(f.Linear) != len(f.Labels):
		return fmt.Errorf("there are %d linear_biases for %d variable_labels", len(f.Linear), len(f.Labels))
	case len(f.Heads) != len(f.Biases) || len(f.Tails) != len(f.Biases):
		return errors.New("quadratic_head, quadratic_tail and quadratic_biases differ in length")
	}
	numbers := []float64{f.Offset}
	if f.Info.Ours != nil {
		for _, p := range f.Info.Ours.Auxiliaries {
			numbers = append(numbers, p.Penalty)
		}
	}
	for _, list := range [][]float64{numbers, f.Linear, f.Biases} {
		for _, c := range list {
			// Penalties are sums of coefficients, and so may pass the limit on one.
			if err := checkCoefficient(c, 1e20*maxCoefficient); err != nil {
				return err
			}
		}
	}
	return checkLabels(convert[string](f.Labels))
}

// separatePenalties takes the penalties of these products out of the coefficients.
func (m *Model) separatePenalties(products []product) error {
	if len(products) > len(m.labels) {
		return fmt.Errorf("there are %d for %d variables", len(products), len(m.labels))
	}
	m.products = products
	supports, err := m.supports()
	if err != nil {
		return err
	}
	m.linear, m.quadratic = m.withPenalties(-1)
	for _, q := range m.quadratic {
		if overlap(supports[q.I], supports[q.J]) {
			return fmt.Errorf("they do not fit the interaction of %q and %q: if the model was edited, remove them", m.labels[q.I], m.labels[q.J])
		}
	}
	return nil
}

// readText reads UTF-8, or what a byte-order mark announces.
func readText(r io.Reader) ([]byte, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("the file is past the limit of %d MiB", maxFileBytes>>20)
	}
	return data, err
}
