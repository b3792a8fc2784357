package impact

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// No figure is given for less than these.
const leastUsers, leastPlays = 20, 100

func enough(users int, plays float64) bool { return users >= leastUsers && plays >= leastPlays }

// standardErrors returns how many of them an interval must span on each side, to hold at every look.
//
// It is the normal-mixture boundary of Robbins (1970), with an estimated variance as in Waudby-Smith and
// others, "Time-uniform central limit theory and asymptotic confidence sequences" (2021). Its clock counts plays,
// which rise both as users arrive and as the same users play more. The variance is estimated from
// the users alone, so the boundary is moved to the same tail of Student's distribution for their number.
func standardErrors(plays, users float64) float64 {
	const (
		// mixturePlays sets the mixture's width. The boundary is then tightest near a thousand plays, and within a quarter of that up to a million.
		mixturePlays = 100
		mostFreedom  = 1000
	)
	normal := math.Sqrt((1 + mixturePlays/plays) * (math.Log1p(plays/mixturePlays) - 2*math.Log(1-Confidence)))
	student := distuv.StudentsT{Sigma: 1, Nu: min(max(users-1, 1), mostFreedom)}
	return -student.Quantile(distuv.UnitNormal.CDF(-normal))
}

// margin returns how far an interval of so many standard errors reaches to one side. As in Wilson's interval, it
// goes by the variance that would hold at its end: at a distance d, that is variance + slope*d - bend*d*d.
// It never takes that to be less than the variance that was seen.
func margin(errors, variance, slope, bend float64) float64 {
	squared := errors * errors
	a, b, c := 1+squared*bend, squared*slope, squared*variance
	return max((b+math.Sqrt(b*b+4*a*c))/(2*a), math.Sqrt(c))
}

// A rate gathers, user by user, the share of plays that are of some kind.
type rate struct {
	users int
	// These are sums over the users, of each one's plays of the kind and in all.
	part, whole                         float64
	partSquares, wholeSquares, products float64
}

func (r *rate) add(part, whole int) {
	if whole == 0 {
		return
	}
	p, w := float64(part), float64(whole)
	r.users++
	r.part += p
	r.whole += w
	r.partSquares += p * p
	r.wholeSquares += w * w
	r.products += p * w
}

// estimate has the variance of a ratio of sums, by the delta method.
func (r *rate) estimate() *Estimate {
	if !enough(r.users, r.whole) {
		return nil
	}
	value := r.part / r.whole
	// Users who play unevenly tell as much as fewer who play alike. This is Kish's effective number.
	users := max(r.whole*r.whole/r.wholeSquares, 2)
	residuals := r.partSquares - 2*value*r.products + value*value*r.wholeSquares
	variance := max(residuals/(r.whole*r.whole)*users/(users-1), value*(1-value)/r.whole)

	// The variance at another rate p is p(1-p) times a scale, as in Korn and Graubard (1998). Near 0 or 1 the users
	// seen may show no variance at all, so the scale counts one more user, whose every play goes the other way.
	scale := (variance + 1/(users*users)) / (value*(1-value) + 1/users)
	errors, slope := standardErrors(r.whole, users), (1-2*value)*scale
	return &Estimate{
		Value: value,
		Low:   max(value-margin(errors, variance, -slope, scale), 0),
		High:  min(value+margin(errors, variance, slope, scale), 1),
	}
}

// An amount gathers what each user has of something that is never negative.
type amount struct{ users, sum, squares float64 }

func (a *amount) add(x float64) {
	a.users++
	a.sum += x
	a.squares += x * x
}

func (a *amount) mean() float64 { return a.sum / a.users }

func (a *amount) variance() float64 { return max(a.squares-a.sum*a.mean(), 0) / (a.users - 1) }

// estimate returns the mean, within so many standard errors. A few heavy users make most of an amount, and a small
// arm that has none of them yet shows too little variance. So it is taken to vary no less than both arms together.
func (a *amount) estimate(errors float64, otherArm amount) *Estimate {
	both := amount{users: a.users + otherArm.users, sum: a.sum + otherArm.sum, squares: a.squares + otherArm.squares}
	value, variance := a.mean(), max(a.variance(), both.variance())/a.users
	if variance == 0 {
		return &Estimate{Value: value, Low: value, High: value}
	}
	// A higher mean would come with a variance that is higher in proportion.
	slope := variance / max(value, both.mean())
	return &Estimate{Value: value, Low: max(value-margin(errors, variance, 0, 0), 0), High: value + margin(errors, variance, slope, 0)}
}

// difference returns a less b, for estimates from different users. Each end joins the margins that
// lead to it, by Newcombe's method (1998).
func difference(a, b *Estimate) *Estimate {
	if a == nil || b == nil {
		return nil
	}
	value := a.Value - b.Value
	return &Estimate{
		Value: value,
		Low:   value - math.Hypot(a.Value-a.Low, b.High-b.Value),
		High:  value + math.Hypot(a.High-a.Value, b.Value-b.Low),
	}
}
