//! The price of overload. Each route has its own weight, since room is worth more far from the depot.

use super::subproblem::Subproblem;
use crate::float::{greater, lesser};

/// A weight at which the least overload outweighs any leg.
pub const MAX_WEIGHT: f64 = 1e28;
/// The first weight in mean legs, and the least in near ones.
const FIRST_WEIGHT: f64 = 5.0;
const MIN_WEIGHT: f64 = 0.1;
/// How much a weight changes in a move: in the search, and when the routes must soon fit.
const STEP: f64 = 0.005;
const QUICK_STEP: f64 = 0.03;
/// So many routes are overloaded on average, which leaves all within the capacity often enough.
const OVERLOADED: f64 = 0.5;
/// Up to this share of a schedule, one more is at first, but no more than this share of them.
const LENIENT_UNTIL: f64 = 0.7;
const MAX_LENIENCE: f64 = 0.1;

pub struct Penalty {
    weights: Vec<f64>,
    first: f64,
    floor: f64,
    /// For a route that fits, and for one that does not.
    factors: [f64; 2],
}

impl Penalty {
    /// With the first routes at these levels.
    pub fn new<const K: usize>(data: &Subproblem<K>, levels: impl Iterator<Item = f32>) -> Self {
        let first = FIRST_WEIGHT * data.mean_leg;
        let mut weights: Vec<f64> = levels.map(|level| first * f64::from(level).exp()).collect();
        weights.resize(data.vehicles, first);
        Self { weights, first, floor: MIN_WEIGHT * data.near_leg, factors: [1.0; 2] }
    }

    #[inline(always)]
    pub fn weight(&self, route: usize) -> f64 {
        self.weights[route]
    }

    /// The logarithm of a weight over the first one, which means the same in another subproblem.
    pub fn level(&self, route: usize) -> f32 {
        (self.weights[route] / self.first).ln() as f32
    }

    /// From now on, weights settle as befits this share of a schedule, with so many routes searched.
    pub fn aim_as_at(&mut self, share: f64, routes: f64) {
        let lenience = MAX_LENIENCE.min(1.0 / routes) * (1.0 - share / LENIENT_UNTIL).max(0.0);
        // The share of the time for which each route is overloaded.
        let aim = lenience + OVERLOADED / routes.max(1.0);
        self.factors = [1.0 - STEP * aim, 1.0 + STEP * (1.0 - aim)];
    }

    /// From now on, weights only rise.
    pub fn aim_at_none(&mut self) {
        self.factors = [1.0, 1.0 + QUICK_STEP];
    }

    pub fn forbid(&mut self) {
        self.weights.fill(MAX_WEIGHT);
    }

    /// Called whenever a move takes customers from the route.
    #[inline(always)]
    pub fn adapt(&mut self, route: usize, is_overloaded: bool) {
        let own = &mut self.weights[route];
        *own = lesser(
            greater(*own * self.factors[usize::from(is_overloaded)], self.floor),
            MAX_WEIGHT,
        );
    }
}
