package solvers

import (
	"fmt"
	"math"
	"time"

	"github.com/disclose/disclose/solvers/internal/matching"
	"github.com/disclose/disclose/solvers/internal/price"
	"github.com/disclose/disclose/solvers/internal/problem"
	"github.com/disclose/disclose/solvers/internal/search"
	"github.com/disclose/disclose/solvers/internal/tree"
)

// The schedule counts work and never reads the clock, so a seed gives the same result on any number of threads.
const (
	// smallPairs is the largest market on which Auto grows a tree with no time limit.
	smallPairs = 900
	// smallTreeWork is where it gives that tree up: a few seconds.
	smallTreeWork = 250_000_000
	// leastPasses of the prices over the drivers are run before Auto stops by itself, and more while
	// the run has cost less than cheapWork, up to mostPasses.
	leastPasses, mostPasses = 32, 128
	cheapWork               = 80_000_000
	// closingTime is what checking and valuing the final menus takes for each pair shown.
	closingTime = 50 * time.Nanosecond
)

// optimiser runs Auto and Exact: search for the objective, and prices and a tree for the bound.
type optimiser struct {
	*run
	problem *problem.Problem
	threads int
	proving bool // the tree runs to its end

	matching matching.Matching
	search   *search.Search
	prices   *price.Prices
	tree     *tree.Tree
	bound    float64
	settling bool // the next round gives the search best responses, not moves
}

func optimise(r *run, proving bool) error {
	m := r.market
	o := &optimiser{run: r, proving: proving, bound: problem.Ceiling(m)}
	if o.problem = problem.New(m, r.options.Threads, r.stopped); o.problem == nil {
		r.result.Menus, r.result.Bound = firstFeasible(m), o.bound
		if r.options.WarmStart != nil {
			r.result.Menus = r.options.WarmStart.Clone()
		}
		return nil
	}
	o.threads = o.problem.Threads(r.options.Threads)
	o.start()
	for epoch := 0; !o.over() && !o.satisfied(); epoch++ {
		o.improve(epoch)
		o.prove()
	}
	r.result.Menus, r.result.Bound = o.problem.Menus(o.search.Best()), o.bound
	o.account()
	return nil
}

// start finds the first menus: a matching, within a linear budget, and best responses to it.
func (o *optimiser) start() {
	p := o.problem
	o.search = search.New(p, o.options.Seed, o.threads, o.stopped)
	if o.options.WarmStart != nil {
		o.search.Offer(p.Solution(o.options.WarmStart), 1)
		o.over()
	}
	o.matching = matching.Solve(p, min(100*p.Pairs, 5_000_000+4*p.Pairs), o.stopped)
	o.search.Offer(o.matching.Solution(), 1)
	if !o.over() {
		o.search.Settle(min(12, 1+1_000_000/(p.Pairs+1)))
	}
	o.search.Retreat()
	// Where nearly every pick is certain the matching is all there is, and its duals bound it best.
	if !o.over() && o.search.Objective > 0.99*o.bound {
		o.bound = min(o.bound, price.AtRents(p, o.matching.Price, o.stopped).Bound(o.threads))
	}
	o.prices = price.New(p, o.search.Answered(), o.options.Seed, o.stopped)
}

// over reports progress, and then whether the run is stopped or has its proof.
func (o *optimiser) over() bool {
	o.reserve(time.Duration(o.search.Shown()) * closingTime)
	o.report(o.search.Objective, max(o.bound, o.search.Objective))
	// The margin is for the rounding between the search's objective and the market's.
	return o.bound-o.search.Objective <= 0.99*o.options.Tolerance || o.tree != nil && o.tree.Done() || o.stopped()
}

// satisfied reports whether a run with no time limit has done its share.
func (o *optimiser) satisfied() bool {
	switch passes := o.prices.Passes; {
	case o.hasDeadline() || passes < leastPasses:
		return false
	case o.growsTree():
		return !o.proving && o.tree != nil && o.tree.Work >= smallTreeWork
	default:
		return passes >= mostPasses || o.prices.Work()+o.search.Work() >= cheapWork
	}
}

func (o *optimiser) growsTree() bool {
	return o.problem.Pairs <= smallPairs || o.problem.Pairs <= tree.MaxPairs && (o.proving || o.hasDeadline())
}

// improve runs one epoch, which is twice as long as the last. In each round the prices make a
// pass on one thread while the search has the others.
func (o *optimiser) improve(epoch int) {
	drivers := len(o.problem.Drivers)
	rounds := 2 << min(max(epoch-1, 0), 10)
	// The prices settle early, so later rounds hold more search.
	batches := 1 << min(max(epoch-4, 0), 4)
	if o.problem.Pairs <= smallPairs {
		batches = 1
	}
	o.prices.Forget()
	for round := range rounds {
		if o.settling {
			o.search.SettleBeside(4, o.prices.Learn)
			o.settling = false
		} else {
			heat := heatAt(rounds*batches, float64(round)/float64(rounds))
			o.search.Perturb(drivers, heat, o.prices.Learn)
			for batch := 1; batch < batches && !o.over(); batch++ {
				o.search.Perturb(2*drivers, heat, nil)
			}
			if (round+1)*batches%4 == 0 || round == rounds-1 {
				o.search.Settle(1)
			}
		}
		if o.over() {
			return
		}
	}
	o.bound = min(o.bound, o.prices.Bound(o.threads))
	if o.over() {
		return
	}
	// Early on, the menus that the prices suggest are ahead of the search.
	if epoch == 1 {
		o.search.Offer(o.prices.Suggestion, 1)
		o.settling = true
		if o.problem.Pairs > tree.MaxPairs {
			return
		}
		o.search.Settle(8)
	}
	o.search.Retreat()
}

// heatAt cools over an epoch in which each driver gets this many batches of moves. A short one stays cold.
func heatAt(batches int, elapsed float64) float64 {
	if batches < 64 {
		return 0
	}
	return 0.003 * math.Pow(0.02, elapsed)
}

// prove gives the tree its share of the work done so far.
func (o *optimiser) prove() {
	// The tree starts from the prices, and the larger it may grow, the more a good start is worth.
	if pairs := int64(o.problem.Pairs); !o.growsTree() || o.prices.Passes < min(256, pairs*pairs/500) || o.over() {
		return
	}
	if o.tree == nil {
		byMatching := price.AtRents(o.problem, o.matching.Price, o.stopped)
		o.tree = tree.New(o.problem, o.search.Objective, o.bound, o.options.Tolerance/2,
			[]tree.Price{o.prices.Pays, byMatching.Pays}, o.options.Threads, o.stopped)
	}
	share := 1
	if o.proving || o.problem.Pairs <= smallPairs {
		share = 32
	}
	budget := share * o.search.Work()
	o.tree.Incumbent = max(o.tree.Incumbent, o.search.Objective)
	for {
		o.tree.Step()
		if o.tree.Menus != nil {
			o.search.Offer(o.tree.Menus, 1)
			o.tree.Menus = nil
		}
		o.bound = min(o.bound, o.tree.Bound())
		if o.over() || o.tree.Work >= budget || o.satisfied() {
			return
		}
	}
}

func (o *optimiser) account() {
	work := o.result.Work
	work["responses"], work["moves"], work["price passes"] = o.search.Responses(), o.search.Moves, o.prices.Passes
	if o.tree != nil {
		work["nodes"], work["prunes"], work["fixed"], work["price steps"] = o.tree.Nodes, o.tree.Prunes, o.tree.Fixed, o.tree.Steps
	}
	if o.proving && !o.growsTree() && o.bound-o.search.Objective > o.options.Tolerance {
		o.result.Warnings = append(o.result.Warnings,
			fmt.Sprintf("the tree takes %d pairs and this market has %d, so the menus and the bound are auto's", tree.MaxPairs, o.problem.Pairs))
	}
}
