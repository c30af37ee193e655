//! The best feasible tour of the sites so far.

use super::graph::Graph;
use crate::construct::attach::attach_depot;
use crate::control::Control;
use crate::metric::Metric;

/// A bound this close to a length that is not whole differs from it by rounding alone.
const ROUNDING: f64 = 1e-12;

pub fn is_proven(length: f64, bound: f64, is_whole: bool) -> bool {
    bound >= if is_whole { length } else { length * (1.0 - ROUNDING) }
}

pub struct Incumbent<'a> {
    pub stops: Vec<u32>,
    /// Whether it is a better start than a new tour would be.
    pub is_good: bool,
    /// With missing links at their cost, so that fewer of them is better.
    cost: f64,
    /// None for towns, whose tours are shorter than any of the rows.
    bound: Option<f64>,
    control: &'a Control,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        metric: &impl Metric,
        stops: Vec<u32>,
        is_good: bool,
        bound: Option<f64>,
        control: &'a Control,
    ) -> Self {
        Self { cost: metric.tour_cost(&stops), stops, is_good, bound, control }
    }

    /// Keeps a feasible tour if it is shorter, and ends the search once the bound is met.
    pub fn offer(&mut self, metric: &impl Metric, stops: &[u32]) {
        let length = metric.tour_length(stops);
        let cost = if length.is_finite() { length } else { metric.tour_cost(stops) };
        if cost < self.cost {
            (self.stops, self.cost) = (stops.to_vec(), cost);
            if let Some(bound) = self.bound {
                self.control.report(length);
                if is_proven(length, bound, metric.is_whole()) {
                    self.control.finish();
                }
            }
        }
    }
}

/// The same cycle of customers, with the depot in the cheapest place that the load allows.
pub fn made_feasible<M: Metric>(graph: &Graph<M>, stops: &[u32]) -> Vec<u32> {
    attach_depot(&graph.metric, &graph.net, graph.slack.unwrap_or(i64::MAX), 0, &stops[1..])
}
