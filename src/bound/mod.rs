//! The Held-Karp bound.
//!
//! Without its depot, location 0, a tour is a spanning tree of the customers. The lightest tree
//! plus the cheapest first and last legs is therefore a bound, and stays one under any
//! [`Penalties`] once their sum is taken off. The ascent looks for good penalties on a sparse
//! graph; only trees of the complete graph give the bound. Under asymmetric distances leaving and
//! arriving have separate penalties, which prices the direction of each leg.

mod ascent;
mod clusters;
mod nearness;
mod sparse;

pub use nearness::Nearness;
pub use sparse::{Link, Sparse, rank};

use crate::control::Control;
use crate::error::Result;
use crate::metric::{Metric, Pair, Penalties, accurate_sum};

/// Which customers the load allows at the two ends of a tour.
#[derive(Clone, Copy)]
pub struct Ends<'a> {
    pub net: &'a [i64],
    /// The most net amount that the first stop may have, and the least that the last may.
    highest_first: i64,
    lowest_last: i64,
}

impl<'a> Ends<'a> {
    pub fn new(net: &'a [i64], slack: i64) -> Self {
        Self { net, highest_first: slack, lowest_last: net.iter().sum::<i64>() - slack }
    }

    pub fn any(net: &'a [i64]) -> Self {
        Self { net, highest_first: i64::MAX, lowest_last: i64::MIN }
    }

    #[inline(always)]
    pub fn may_be_first(&self, customer: usize) -> bool {
        self.net[customer] <= self.highest_first
    }

    #[inline(always)]
    pub fn may_be_last(&self, customer: usize) -> bool {
        self.net[customer] >= self.lowest_last
    }
}

/// The cost from the depot to each location and back; infinite where the load forbids the leg.
pub struct DepotLegs {
    pub out: Vec<f64>,
    pub home: Vec<f64>,
}

impl DepotLegs {
    fn new(metric: &impl Metric, ends: Ends) -> Self {
        let cost = |from, to, is_allowed: bool| {
            if is_allowed && from != to { metric.cost(from, to) } else { f64::INFINITY }
        };
        Self {
            out: (0..metric.size()).map(|v| cost(0, v, ends.may_be_first(v))).collect(),
            home: (0..metric.size()).map(|v| cost(v, 0, ends.may_be_last(v))).collect(),
        }
    }

    /// The cheapest first and last stops, which differ, and the penalised cost of their legs.
    fn cheapest(&self, penalties: &Penalties) -> (usize, usize, f64) {
        let two_cheapest = |costs: &[f64], penalties: &[f64]| {
            let mut two = [(f64::INFINITY, 0); 2];
            for (stop, (cost, penalty)) in costs.iter().zip(penalties).enumerate() {
                let new = (cost + penalty, stop);
                if new.0 < two[1].0 {
                    two = if new.0 < two[0].0 { [new, two[0]] } else { [two[0], new] };
                }
            }
            two
        };
        let firsts = two_cheapest(&self.out, &penalties.arriving);
        let lasts = two_cheapest(&self.home, &penalties.leaving);
        let (first, last) = if firsts[0].1 != lasts[0].1 {
            (firsts[0], lasts[0])
        } else if firsts[0].0 + lasts[1].0 <= firsts[1].0 + lasts[0].0 {
            (firsts[0], lasts[1])
        } else {
            (firsts[1], lasts[0])
        };
        (first.1, last.1, first.0 + last.0)
    }
}

/// Penalties with the lightest tree that the complete graph has under them. If there was no time
/// to find that tree, they are all 0, the tree is the sparse graph's, and the value is 0.
pub struct Relaxation {
    pub penalties: Penalties,
    pub tree: Vec<Pair>,
    pub depot_legs: DepotLegs,
    pub sparse: Sparse,
    /// The length of an average leg, leaving out the few that are far longer than most.
    pub usual_leg: f64,
    /// No feasible tour is shorter, rounding errors included.
    pub value: f64,
    /// The value, rounded up if every distance is whole.
    pub bound: f64,
}

/// How long the ascent may run: it ends with the first of the two.
#[derive(Clone, Copy)]
pub struct Effort {
    pub steps: usize,
    pub seconds: f64,
}

impl Relaxation {
    /// For at least three locations, which `0, 1, 2, ...` visits in a feasible order.
    pub fn new(
        metric: &impl Metric,
        ends: Ends,
        effort: Effort,
        control: &Control,
    ) -> Result<Self> {
        let started = control.seconds();
        let penalties = Penalties::none(metric.size());
        let mut sparse = Sparse::new(metric, &metric.near_pairs(&penalties, control)?, control)?;
        let (tree, depot_legs) =
            (sparse.tree_pairs(&penalties, control)?, DepotLegs::new(metric, ends));
        let usual_leg = usual_leg(metric, &tree);
        let mut relaxation =
            Self { usual_leg, penalties, tree, depot_legs, sparse, value: 0.0, bound: 0.0 };
        let set_up = control.seconds() - started;
        if set_up < effort.seconds {
            // The last certificate takes about as long as the set-up.
            let seconds = (effort.seconds - 2.0 * set_up).max(0.3 * effort.seconds);
            ascent::ascend(&mut relaxation, metric, Effort { seconds, ..effort }, control)?;
        }
        relaxation.bound = rounded_up(metric, relaxation.value);
        Ok(relaxation)
    }

    /// Certifies, and adds the pairs that the penalties have made near.
    fn price<M: Metric>(&mut self, metric: &M, control: &Control) -> Result<()> {
        if M::PENALTIES_CHANGE_NEARNESS {
            self.sparse.add(metric, &metric.near_pairs(&self.penalties, control)?, control)?;
        }
        self.certify(metric, control)
    }

    /// Finds the tree of the complete graph and its value, and adds its edges to the sparse graph.
    fn certify(&mut self, metric: &impl Metric, control: &Control) -> Result<()> {
        let likely = self.sparse.tree_pairs(&self.penalties, control)?;
        self.tree = metric.penalised_tree(&self.penalties, &likely, control)?;
        self.value = value(metric, &self.penalties, &self.tree, &self.depot_legs);
        self.sparse.add(metric, &self.tree, control)
    }
}

/// The bound that given penalties prove.
pub fn under(
    metric: &impl Metric,
    ends: Ends,
    penalties: &Penalties,
    control: &Control,
) -> Result<f64> {
    let tree = metric.penalised_tree(penalties, &[], control)?;
    Ok(rounded_up(metric, value(metric, penalties, &tree, &DepotLegs::new(metric, ends))))
}

/// Of the lightest `tree` and the depot's legs, less the penalties and a margin for rounding.
fn value(
    metric: &impl Metric,
    penalties: &Penalties,
    tree: &[Pair],
    depot_legs: &DepotLegs,
) -> f64 {
    let weights = tree.iter().map(|&pair| Link::new(metric, pair).lighter(penalties).0);
    let all = || penalties.leaving.iter().chain(&penalties.arriving);
    let value =
        accurate_sum(weights.chain([depot_legs.cheapest(penalties).2]).chain(all().map(|p| -p)));
    // Each weight, and each comparison of two, is off by a few roundings of its largest term.
    let largest = all().fold(0.0, |largest: f64, penalty| largest.max(penalty.abs()));
    value - 16.0 * f64::EPSILON * (value.abs() + 4.0 * largest * metric.size() as f64)
}

fn usual_leg(metric: &impl Metric, tree: &[Pair]) -> f64 {
    let links = tree.iter().map(|&pair| Link::new(metric, pair));
    let mut lengths: Vec<f64> =
        links.map(|link| link.there.min(link.back)).filter(|&l| l > 0.0).collect();
    if lengths.is_empty() {
        return 0.0;
    }
    let count = lengths.len();
    let longest = 100.0 * *lengths.select_nth_unstable_by(count / 2, f64::total_cmp).1;
    lengths.iter().map(|length| length.min(longest)).sum::<f64>() / count as f64
}

fn rounded_up(metric: &impl Metric, value: f64) -> f64 {
    if metric.is_whole() { value.ceil() } else { value }
}
