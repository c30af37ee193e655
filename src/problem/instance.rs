//! A checked instance.

use super::loads::Loads;
use super::measure::Measure;
use super::nodes::Nodes;
use super::rules::{End, Order, Rules};
use crate::distance::{Distances, Matrix};
use crate::error::{Fault, Result};

#[derive(Clone, Debug)]
pub struct Problem {
    pub distances: Distances,
    pub loads: Loads,
    pub depot: usize,
    pub rules: Rules,
}

impl Problem {
    pub fn new(distances: Distances, loads: Loads, depot: usize, mut rules: Rules) -> Result<Self> {
        // Without a last customer there is nowhere else to end.
        if distances.size() == 1 {
            rules.end = End::Depot;
        }
        let problem = Self { distances, loads, depot, rules };
        rules
            .order
            .check_possible(problem.customers().map(|row| problem.loads.net[row as usize]))?;
        if let Distances::Matrix(matrix) = &problem.distances {
            check_reachable(matrix, depot, problem.target())?;
        }
        Ok(problem)
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.loads.net.len()
    }

    pub fn customers(&self) -> impl Iterator<Item = u32> {
        let is_customer = |&row: &usize| row != self.depot && Some(row) != self.rules.end.row();
        (0..self.size()).filter(is_customer).map(|row| row as u32)
    }

    /// The row to which a route drives from its last customer.
    pub fn target(&self) -> Option<usize> {
        self.rules.end.target(self.depot)
    }

    /// The cost from a row to the end.
    pub fn home(&self, row: usize) -> f64 {
        self.target().map_or(0.0, |target| self.distances.cost(row, target))
    }

    /// Makes a tour of all rows one that keeps the rules. Its load gets no higher.
    pub fn put_in_order(&self, tour: &mut Vec<u32>) {
        if let Some(end) = self.rules.end.row() {
            tour.retain(|&row| row as usize != end);
        }
        if self.rules.order != Order::Mixed {
            let is_late =
                |&mut row: &mut u32| self.rules.order.is_late(self.loads.net[row as usize]);
            let late: Vec<u32> = tour.extract_if(.., is_late).collect();
            tour.extend(late);
        }
    }

    /// A node at each of some rows, which start with the depot and keep the order.
    pub fn nodes(&self, places: &[u32], net: Vec<i64>) -> Nodes {
        let first_late = net.partition_point(|&net| !self.rules.order.is_late(net));
        let mut nodes = Nodes::closed(self.distances.subset(places), net, self.loads.slack());
        if (2..places.len()).contains(&first_late) {
            nodes.split = first_late;
        }
        if nodes.is_split() || self.rules.end != End::Depot {
            nodes.home = Some(places.iter().map(|&row| self.home(row as usize)).collect());
        }
        nodes
    }

    /// A node for each row of a tour that keeps the order.
    pub fn nodes_along(&self, tour: &[u32]) -> Nodes {
        self.nodes(tour, tour.iter().map(|&row| self.loads.net[row as usize]).collect())
    }
}

impl Measure for Problem {
    fn distances(&self) -> &Distances {
        &self.distances
    }

    fn tour_cost(&self, tour: &[u32]) -> f64 {
        let last = tour[tour.len() - 1] as usize;
        let is_there = self.target() == Some(last);
        self.distances.path_cost(tour, if is_there { 0.0 } else { self.home(last) })
    }
}

/// Refuses a matrix in which no chain of links leads from the depot to a row, or on to the `end`.
fn check_reachable(matrix: &Matrix, depot: usize, end: Option<usize>) -> Result<()> {
    if matrix.is_complete() {
        return Ok(());
    }
    for (outward, origin) in [(true, depot)].into_iter().chain(end.map(|end| (false, end))) {
        let mut unreached: Vec<usize> = (0..matrix.size()).filter(|&row| row != origin).collect();
        let mut frontier = vec![origin];
        while let Some(at) = frontier.pop() {
            frontier.extend(unreached.extract_if(.., |&mut other| {
                let (from, to) = if outward { (at, other) } else { (other, at) };
                matrix.distance(from, to).is_finite()
            }));
        }
        if let Some(&row) = unreached.first() {
            let fault = if outward {
                format!("row {row} cannot be reached from the depot")
            } else {
                let end = if origin == depot { "depot" } else { "end" };
                format!("the {end} cannot be reached from row {row}")
            };
            let message = format!("{fault}; add the missing links or drop the stop");
            return Err(Fault::Infeasible.at(row, message));
        }
    }
    Ok(())
}
