package reactive

import "fmt"

// CheckEpsilon reports an epsilon that is not a probability.
func CheckEpsilon(epsilon float64) error {
	if !(epsilon >= 0 && epsilon <= 1) {
		return fmt.Errorf("epsilon %v is not between 0 and 1", epsilon)
	}
	return nil
}

// Shape takes the share epsilon of each of a row's watch-next probabilities, and
// gives it to the titles with the highest hit probability, in proportion to what
// they had. So at most epsilon moves in all, a title with probability 0 gets
// none, the row keeps its sum, and the chance that the next request hits does
// not fall.
func Shape(probabilities, hits []float64, epsilon float64) ([]float64, error) {
	if err := CheckEpsilon(epsilon); err != nil {
		return nil, err
	}
	if len(hits) != len(probabilities) {
		return nil, fmt.Errorf("there are %d probabilities and %d hit probabilities, and each title needs both", len(probabilities), len(hits))
	}
	var total, bestHit, favoured float64
	for i, p := range probabilities {
		if !(p >= 0 && p <= 1 && hits[i] >= 0 && hits[i] <= 1) {
			return nil, fmt.Errorf("title %d: probability %v and hit probability %v are not both between 0 and 1", i, p, hits[i])
		}
		total += p
		if p > 0 && hits[i] > bestHit {
			bestHit, favoured = hits[i], 0
		}
		if hits[i] == bestHit {
			favoured += p
		}
	}
	shaped := make([]float64, len(probabilities))
	for i, p := range probabilities {
		if p > 0 && hits[i] == bestHit {
			shaped[i] = min(p+epsilon*(total-favoured)*(p/favoured), 1)
		} else {
			shaped[i] = (1 - epsilon) * p
		}
	}
	return shaped, nil
}
