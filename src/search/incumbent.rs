//! The best feasible tour of the nodes so far.

use crate::bound::is_proven;
use crate::construct::attach::attach_depot;
use crate::control::Control;
use crate::distance::Distances;
use crate::search::tour::problem_data::ProblemData;

/// How the tours of the nodes stand for tours of the user's rows.
#[derive(Clone, Copy)]
pub struct Standing {
    /// What the legs inside the nodes add to every tour.
    pub inside: f64,
    /// No tour of the rows is shorter.
    pub bound: f64,
}

pub struct Incumbent<'a> {
    pub stops: Vec<u32>,
    /// Whether it is a better start than a new tour would be.
    pub is_good: bool,
    /// With missing links at their cost, so that fewer of them is better.
    cost: f64,
    /// None for clusters, whose tours do not tell the length of any tour of the rows.
    standing: Option<Standing>,
    control: &'a Control,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        distances: &Distances,
        stops: Vec<u32>,
        is_good: bool,
        standing: Option<Standing>,
        control: &'a Control,
    ) -> Self {
        Self { cost: distances.tour_cost(&stops), stops, is_good, standing, control }
    }

    /// Keeps a feasible tour if it is shorter, and ends the search once the bound is met.
    pub fn offer(&mut self, distances: &Distances, stops: &[u32]) {
        let length = distances.tour_length(stops);
        let cost = if length.is_finite() { length } else { distances.tour_cost(stops) };
        if cost < self.cost {
            (self.stops, self.cost) = (stops.to_vec(), cost);
            if let Some(Standing { inside, bound }) = self.standing {
                self.control.report(length + inside);
                if is_proven(length + inside, bound, distances.is_whole()) {
                    self.control.finish();
                }
            }
        }
    }
}

/// The same cycle of customers, with the depot in the cheapest place that the load allows.
pub fn repair(data: &ProblemData, stops: &[u32]) -> Vec<u32> {
    attach_depot(&data.distances, &data.net, data.slack.unwrap_or(i64::MAX), 0, &stops[1..])
}
