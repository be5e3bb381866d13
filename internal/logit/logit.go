// Package logit holds the drivers' choice model, in a form that is stable for any finite utilities.
package logit

import "math"

// Sigmoid returns 1 / (1 + exp(−x)).
func Sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Choose fills pick[i] with the chance that a driver picks the order of utility[i] from that
// menu, and miss[i] with the chance of anything else. It returns the chance of picking nothing.
//
//	V       = alpha · ln Σ exp(utility / alpha)
//	accept  = 1 / (1 + exp(outside − V))
//	pick[i] = accept · exp(utility[i]) / Σ exp(utility)
//
// A miss is the rest of the weight over the total, as 1 − pick would lose its digits.
func Choose(utility []float64, outside, alpha float64, pick, miss []float64) (decline float64) {
	if len(utility) == 0 {
		return 1
	}
	best := 0
	for i, u := range utility {
		if u > utility[best] {
			best = i
		}
	}
	top := utility[best]
	var others, nest float64 // sums over all orders but the best, whose weight is 1
	for i, u := range utility {
		pick[i] = math.Exp(u - top)
		if i == best {
			continue
		}
		others += pick[i]
		if alpha == 1 {
			nest += pick[i]
		} else {
			nest += math.Exp((u - top) / alpha)
		}
	}
	lead := top - outside + alpha*math.Log1p(nest)
	decline = Sigmoid(-lead)
	total := 1 + others
	share := Sigmoid(lead) / total
	for i := range utility {
		miss[i] = decline + share*(total-pick[i])
		pick[i] *= share
	}
	miss[best] = decline + share*others
	return decline
}
