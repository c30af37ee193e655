//! The Held-Karp bound.
//!
//! Without its depot, location 0, a tour is a spanning tree of the customers. The lightest tree
//! plus the cheapest first and last legs is therefore a bound, and stays one under any
//! [`Penalties`] once their sum is taken off. The ascent looks for good penalties on a sparse
//! graph; only trees of the complete graph give the bound. Under asymmetric distances leaving and
//! arriving have separate penalties, which prices the direction of each leg.

mod ascent;
mod clusters;
mod depot;
mod fixed_point;
mod nearness;
mod sparse;
#[cfg(test)]
mod tests;

use depot::DepotLegs;
pub use depot::Ends;
pub use nearness::Nearness;
pub use sparse::{Link, Sparse, rank};

use crate::control::Control;
use crate::distance::{Metric, Pair, Penalties, accurate_sum};
use crate::error::Result;

/// Distances that are not whole carry rounding errors of their own, so lengths that differ by no
/// more than this share count as equal. It is about the least that a bound can be trusted to.
pub const ROUNDING: f64 = 1e-14;

/// Whether a bound shows that no tour is shorter than `length`. Whole numbers get no allowance.
pub fn is_proven(length: f64, bound: f64, is_whole: bool) -> bool {
    bound >= if is_whole { length } else { length * (1.0 - ROUNDING) }
}

/// Penalties with the lightest tree that the complete graph has under them. If there was no time
/// to find that tree, they are all 0, the tree is the sparse graph's, and the value is 0.
pub struct Relaxation {
    pub penalties: Penalties,
    pub tree: Vec<Pair>,
    depot_legs: DepotLegs,
    pub sparse: Sparse,
    /// The length of an average leg, leaving out the few that are far longer than most.
    pub usual_leg: f64,
    /// No feasible tour is shorter, rounding errors included.
    pub value: f64,
    /// The value, without its margin where that matters, and rounded up if distances are whole.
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
            let Self { penalties, tree, depot_legs, value, .. } = &relaxation;
            relaxation.bound = sharpened(metric, penalties, tree, depot_legs, *value, control);
        }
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
    let depot_legs = DepotLegs::new(metric, ends);
    let value = value(metric, penalties, &tree, &depot_legs);
    Ok(sharpened(metric, penalties, &tree, &depot_legs, value, control))
}

/// Of the lightest `tree` and the depot's legs, less the penalties and a margin for rounding.
fn value(
    metric: &impl Metric,
    penalties: &Penalties,
    tree: &[Pair],
    depot_legs: &DepotLegs,
) -> f64 {
    let weights = tree.iter().map(|&pair| Link::new(metric, pair).lighter(penalties).0);
    let all = penalties.leaving[1..].iter().chain(&penalties.arriving[1..]);
    let (.., at_depot) = depot_legs.cheapest(penalties).pair();
    let value = accurate_sum(weights.chain([at_depot]).chain(all.map(|p| -p)));
    // Counted in roundings, of half an epsilon each: a tour's weights are off by 1 of their cost
    // and 4 of the largest penalty each; the k-d tree may pass over an edge that is lighter by 5
    // of the cost and 36 of that penalty; and the sums and this subtraction add 3 of the value.
    value - 5.0 * f64::EPSILON * (value.abs() + 5.0 * penalties.largest() * metric.size() as f64)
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

/// The most that the `value` of a tree proves.
fn sharpened(
    metric: &impl Metric,
    penalties: &Penalties,
    tree: &[Pair],
    depot_legs: &DepotLegs,
    mut value: f64,
    control: &Control,
) -> f64 {
    /// Whole numbers then take a few hundredths of a second.
    const FIXED_POINT_UP_TO: usize = 2000;
    // A tree that is a path is likely to be the optimal tour.
    let is_path = || {
        let mut degree = vec![0; metric.size()];
        tree.iter().flat_map(|&(a, b)| [a, b]).all(|end| {
            degree[end as usize] += 1;
            degree[end as usize] <= 2
        })
    };
    if metric.size() <= FIXED_POINT_UP_TO && is_path() {
        let usual = value.max(penalties.largest());
        let exact = fixed_point::value(metric, penalties, depot_legs, usual, control);
        // Being cut short costs only the margin.
        value = exact.map_or(value, |exact| exact.max(value));
    }
    // Whole legs add up to a whole length, and no error is left in the value that could gain a unit.
    if metric.is_whole() { value.ceil() } else { value }
}
