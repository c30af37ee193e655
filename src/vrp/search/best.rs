//! Keeps the best routes that one annealing has accepted so far.

use super::numbering::NodeRoute;
use super::solution::{SearchRoute, Solution};
use crate::vrp::score::Score;

pub struct Best {
    pub routes: Vec<NodeRoute>,
    pub score: Score<i64>,
}

impl Best {
    /// Stores the accepted routes if they are the best so far. Routes with an excess cannot beat
    /// feasible ones, which spares most of their scores.
    #[inline(always)]
    pub fn update(&mut self, solution: &Solution<impl SearchRoute>) {
        if solution.routes_with_excess == 0 || !self.score.is_feasible() {
            let score = solution.score();
            if score < self.score {
                self.store(solution, score);
            }
        }
    }

    /// Stores the accepted routes, which have this score, whether they are better or not.
    pub fn store(&mut self, solution: &Solution<impl SearchRoute>, score: Score<i64>) {
        self.score = score;
        self.routes.resize_with(solution.routes.len(), NodeRoute::default);
        for (stored, route) in self.routes.iter_mut().zip(&solution.routes) {
            stored.vehicle_type = route.vehicle_type();
            stored.stops.clear();
            stored.stops.extend(route.nodes());
        }
    }
}
