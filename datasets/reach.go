package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/disclose/disclose/market"
)

const (
	earthRadiusKm    = 6371.0088
	radiansPerDegree = math.Pi / 180
	// maxSide is the most drivers, or orders, in a market made here.
	maxSide = 1_000_000
)

// reach says which orders a driver may be shown. A zero field sets no limit.
type reach struct {
	radius  float64
	nearest int
}

func (r reach) check() error {
	if !(r.radius >= 0) || math.IsInf(r.radius, 0) {
		return fmt.Errorf("radius is %v: it must be a number of km above 0", r.radius)
	}
	if r.nearest < 0 {
		return fmt.Errorf("nearest is %d: it may not be negative", r.nearest)
	}
	return nil
}

func (r reach) record(origin map[string]string) {
	if r.radius > 0 {
		origin["radius"] = strconv.FormatFloat(r.radius, 'g', -1, 64)
	}
	if r.nearest > 0 {
		origin["nearest"] = strconv.Itoa(r.nearest)
	}
}

func (r reach) mostOrders(orders int) int { return min(orders, cmp.Or(r.nearest, orders)) }

// connect gives spec, which has its positions, the pairs within reach.
func (r reach) connect(spec *market.Spec, fares []float64) error {
	drivers, orders := sites(spec.DriverPositions), sites(spec.OrderPositions)
	tooMany := fmt.Errorf("%d drivers and %d orders make more than %d pairs, the limit: "+
		"set a smaller radius, or keep each driver's nearest orders", len(drivers), len(orders), market.MaxPairs)
	expected := 0
	if r.radius == 0 {
		if expected = len(drivers) * r.mostOrders(len(orders)); expected > market.MaxPairs {
			return tooMany
		}
	}
	spec.Fee, spec.Distance = make([]float64, 0, expected), make([]float64, 0, expected)
	if r == (reach{}) {
		for _, driver := range drivers {
			spec.Fee = append(spec.Fee, fares...)
			for _, order := range orders {
				spec.Distance = append(spec.Distance, haversine(driver, order))
			}
		}
		return nil
	}
	slices.SortStableFunc(orders, func(a, b site) int { return cmp.Compare(a.z, b.z) })
	var near []neighbour
	if r.radius > 0 && len(drivers)*r.mostOrders(len(orders)) > market.MaxPairs {
		// Counting first refuses too wide a radius before it has taken gigabytes.
		for _, driver := range drivers {
			near = r.search(driver, orders, near)
			if expected += len(near); expected > market.MaxPairs {
				return tooMany
			}
		}
	}
	spec.PairDriver, spec.PairOrder = make([]int, 0, expected), make([]int, 0, expected)
	for d, driver := range drivers {
		near = r.search(driver, orders, near)
		for _, found := range near {
			if km := haversine(driver, orders[found.at]); r.radius == 0 || km <= r.radius {
				o := orders[found.at].number
				spec.PairDriver, spec.PairOrder = append(spec.PairDriver, d), append(spec.PairOrder, o)
				spec.Fee, spec.Distance = append(spec.Fee, fares[o]), append(spec.Distance, km)
			}
		}
	}
	return nil
}

// neighbour is an order, by its place among those sorted by z, and its squared chord from a driver.
type neighbour struct {
	at     int
	chord2 float64
}

// search sweeps north and south from the driver through orders, which are sorted by z, until
// the difference in z alone is out of reach. It reuses near's memory.
func (r reach) search(driver site, orders []site, near []neighbour) []neighbour {
	near = near[:0]
	limit, keep := math.Inf(1), r.mostOrders(len(orders))
	if r.radius > 0 {
		chord := 2*math.Sin(min(r.radius/earthRadiusKm, math.Pi)/2) + 1e-12 // haversine has the last word
		limit = chord * chord
	}
	trim := func() {
		slices.SortFunc(near, func(a, b neighbour) int { return cmp.Or(cmp.Compare(a.chord2, b.chord2), a.at-b.at) })
		near = near[:keep]
		limit = near[keep-1].chord2
	}
	visit := func(at int) (inReach bool) {
		if at < 0 || at >= len(orders) {
			return false
		}
		order := &orders[at]
		dx, dy, dz := order.x-driver.x, order.y-driver.y, order.z-driver.z
		if chord2 := dx*dx + dy*dy + dz*dz; chord2 <= limit {
			if near = append(near, neighbour{at, chord2}); len(near) >= 2*keep {
				trim()
			}
		}
		return dz*dz <= limit
	}
	start := sort.Search(len(orders), func(i int) bool { return orders[i].z >= driver.z })
	for step, north, south := 0, true, true; north || south; step++ {
		north, south = north && visit(start+step), south && visit(start-1-step)
	}
	if len(near) > keep {
		trim()
	}
	return near
}

// site is a position in radians and on the unit sphere.
type site struct {
	number           int
	lon, lat, cosLat float64
	x, y, z          float64
}

func sites(points []market.Point) []site {
	all := make([]site, len(points))
	for i, p := range points {
		lon, lat := p.Lon*radiansPerDegree, p.Lat*radiansPerDegree
		cos := math.Cos(lat)
		all[i] = site{number: i, lon: lon, lat: lat, cosLat: cos, x: cos * math.Cos(lon), y: cos * math.Sin(lon), z: math.Sin(lat)}
	}
	return all
}

// haversine returns the distance in km: 2R · asin √(sin²(Δlat/2) + cos lat · cos lat′ · sin²(Δlon/2)).
func haversine(a, b site) float64 {
	north, east := math.Sin((b.lat-a.lat)/2), math.Sin((b.lon-a.lon)/2)
	return 2 * earthRadiusKm * math.Asin(math.Sqrt(min(1, north*north+a.cosLat*b.cosLat*east*east)))
}
