package elementary

import "math"

// Hypot returns the square root of the sum of the squares. An infinity outweighs a NaN.
func Hypot(sides []float64) float64 {
	longest := 0.0
	for _, side := range sides {
		if math.IsInf(side, 0) {
			return math.Inf(1)
		}
		longest = max(longest, math.Abs(side))
	}
	if !isPositiveFinite(longest) {
		return longest
	}
	// Scaling by a power of two is exact, and keeps the squares that matter in range.
	scale := 1.0
	if longest > 0x1p400 {
		scale = 0x1p-600
	} else if longest < 0x1p-400 {
		scale = 0x1p600
	}
	var total wide
	for _, side := range sides {
		total = total.add(product(side*scale, side*scale))
	}
	return total.sqrt().float() / scale
}
