//! The penalties for overload and lateness, which let the search pass through infeasible routes.
//!
//! A route's penalty is its overload times one weight, plus its lateness times another. Each route
//! has weights of its own, since room in a vehicle is worth more far from the depot. A weight rises
//! while its route breaks the rule and falls while it does not, so it settles where the route
//! breaks the rule for a target share of the time.

use crate::float::{greater, lesser};

/// The highest weight, at which the least overload outweighs any leg.
pub const MAX_WEIGHT: f64 = 1e28;
/// A weight starts at this many of the subproblem's `penalty_unit`, unless an earlier search hands
/// it on.
const INITIAL_WEIGHT: f64 = 5.0;
/// During a cooling the highest weight rises from the initial one to this many times that. Without
/// a limit, the weights of routes that are hard to make feasible would freeze them.
const MAX_GROWTH: f64 = 30.0;
/// A weight never falls below the cost of this many legs to a near neighbour. The lower it may
/// sink, the longer it takes to recover once its route breaks a rule.
const MIN_WEIGHT: f64 = 0.1;
/// A weight changes by up to this share in one move of the annealing. A larger step reacts sooner
/// and fluctuates more.
const STEP: f64 = 0.005;
/// A weight rises by this share in one move of a repair, when the routes must soon be feasible.
const REPAIR_STEP: f64 = 0.03;
/// The weights aim at this many overloaded routes on average, and as many late ones. That leaves
/// all routes feasible often enough.
const TARGET_INFEASIBLE_ROUTES: f64 = 0.5;
/// Early in the annealing the target is one route higher, which helps the search to cross
/// infeasible solutions. That allowance falls to nothing at this share of the cooling.
const LENIENT_UNTIL: f64 = 0.7;
/// The early allowance is never more than this share of the routes.
const MAX_LENIENCE: f64 = 0.1;

/// How far one route is from keeping the capacity and the times. Both are in average stops: 1 is
/// the amount of an average stop, or about the time that one more stop takes. Stops beyond a limit
/// count as overload, and driving and distance beyond theirs as lateness.
#[derive(Clone, Copy, PartialEq)]
pub struct Excess {
    pub overload: f64,
    pub lateness: f64,
}

impl Excess {
    pub const NONE: Self = Self { overload: 0.0, lateness: 0.0 };
}

/// One route's penalty weights: what an excess of 1 of either kind adds to the cost.
#[derive(Clone, Copy)]
pub struct Weights {
    pub overload: f64,
    pub lateness: f64,
}

impl Weights {
    /// The higher of two weights of each kind.
    pub fn at_least(self, other: Self) -> Self {
        Self {
            overload: self.overload.max(other.overload),
            lateness: self.lateness.max(other.lateness),
        }
    }

    /// Returns by how much the penalty rises if the excess goes from `old` to `new`.
    #[inline(always)]
    pub fn delta(self, old: Excess, new: Excess) -> f64 {
        self.overload * (new.overload - old.overload)
            + self.lateness * (new.lateness - old.lateness)
    }
}

/// The natural logarithms of a route's weights over the initial weight. They have no unit of cost,
/// so they mean the same in another subproblem, and carry what one search has learnt to the next.
#[derive(Clone, Copy)]
pub struct LogWeights {
    pub overload: f32,
    pub lateness: f32,
}

impl LogWeights {
    /// These stand for the initial weights.
    pub const INITIAL: Self = Self { overload: 0.0, lateness: 0.0 };
}

/// The penalty weights of all routes, and the rule by which they adapt.
pub struct PenaltyManager {
    /// The weights by route index, for as many routes as there are vehicles.
    weights: Vec<Weights>,
    initial_weight: f64,
    min_weight: f64,
    /// No weight that is adapted stays above this.
    max_weight: f64,
    /// The factor by which a weight changes, indexed by whether its route breaks the rule. Looking
    /// it up avoids a branch.
    factor_by_violation: [f64; 2],
}

impl PenaltyManager {
    /// Gives the first routes the weights that `log_weights` stand for, and any further one up to
    /// `max_routes` the initial ones. The weights stay as they are until a target is set.
    pub fn new(
        [unit, near_leg]: [f64; 2],
        max_routes: usize,
        log_weights: impl Iterator<Item = LogWeights>,
    ) -> Self {
        let initial_weight = INITIAL_WEIGHT * unit;
        let weight = |logarithm: f32| initial_weight * f64::from(logarithm).exp();
        let mut weights: Vec<Weights> = log_weights
            .map(|log| Weights { overload: weight(log.overload), lateness: weight(log.lateness) })
            .collect();
        let initial = Weights { overload: initial_weight, lateness: initial_weight };
        weights.resize(max_routes, initial);
        let min_weight = MIN_WEIGHT * near_leg;
        Self {
            weights,
            initial_weight,
            min_weight,
            max_weight: MAX_WEIGHT,
            factor_by_violation: [1.0; 2],
        }
    }

    /// Returns the weights of the route with this index.
    #[inline(always)]
    pub fn weights(&self, route: usize) -> Weights {
        self.weights[route]
    }

    /// Returns a route's weights in the form in which another search can take them over.
    pub fn log_weights(&self, route: usize) -> LogWeights {
        let logarithm = |weight: f64| (weight / self.initial_weight).ln() as f32;
        let Weights { overload, lateness } = self.weights[route];
        LogWeights { overload: logarithm(overload), lateness: logarithm(lateness) }
    }

    /// Sets the target for an annealing that works on so many `routes`. `progress` is the share of
    /// the cooling that is done.
    pub fn set_annealing_target(&mut self, progress: f64, routes: f64) {
        let lenience = MAX_LENIENCE.min(1.0 / routes) * (1.0 - progress / LENIENT_UNTIL).max(0.0);
        // The rises and the falls cancel if a route breaks the rule for this share of the time.
        let target = lenience + TARGET_INFEASIBLE_ROUTES / routes.max(1.0);
        let (fall, rise) = (1.0 - STEP * target, 1.0 + STEP * (1.0 - target));
        self.factor_by_violation = [fall, rise];
        self.max_weight = self.initial_weight * MAX_GROWTH.powf(progress);
    }

    /// Sets the target of a repair, which is no excess at all: weights rise quickly and never fall.
    pub fn set_repair_target(&mut self) {
        self.factor_by_violation = [1.0, 1.0 + REPAIR_STEP];
        self.max_weight = MAX_WEIGHT;
    }

    /// Raises all weights so far that no saving in length makes up for more excess.
    pub fn raise_to_max(&mut self) {
        self.max_weight = MAX_WEIGHT;
        self.weights.fill(Weights { overload: MAX_WEIGHT, lateness: MAX_WEIGHT });
    }

    /// Adapts a route's weights to its excess. It is called whenever a move ruins that route.
    #[inline(always)]
    pub fn update(&mut self, route: usize, excess: Excess) {
        let updated = |weight: f64, excess: f64| {
            let factor = self.factor_by_violation[usize::from(excess > 0.0)];
            lesser(greater(weight * factor, self.min_weight), self.max_weight)
        };
        let weights = &mut self.weights[route];
        weights.overload = updated(weights.overload, excess.overload);
        weights.lateness = updated(weights.lateness, excess.lateness);
    }
}
