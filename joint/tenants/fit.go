package tenants

import (
	"math/big"
	"slices"
)

// Fit returns contracts that the slots can honour, and whether it had to scale them.
// Contracts that add up to more than the slots are all scaled by one factor, and add up
// to the slots exactly: the largest fractions round up, the earlier tenant's in a tie.
// Numbers below 0 count as 0.
func Fit(contracts []int, slots int) (fitted []int, scaled bool) {
	fitted, slots = make([]int, len(contracts)), max(slots, 0)
	sold, supply := new(big.Int), big.NewInt(int64(slots))
	for tenant, contract := range contracts {
		fitted[tenant] = max(contract, 0)
		sold.Add(sold, big.NewInt(int64(fitted[tenant])))
	}
	if sold.Cmp(supply) <= 0 {
		return fitted, false
	}
	fractions := make([]big.Int, len(contracts))
	for tenant, contract := range fitted {
		share := big.NewInt(int64(contract))
		share.QuoRem(share.Mul(share, supply), sold, &fractions[tenant])
		fitted[tenant] = int(share.Int64())
	}
	order := indices(len(contracts))
	slices.SortStableFunc(order, func(a, b int) int { return fractions[b].Cmp(&fractions[a]) })
	for _, tenant := range order[:slots-sum(fitted)] {
		fitted[tenant]++
	}
	return fitted, true
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}
