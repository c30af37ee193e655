//! The legs and the cuts of the integer program, for a MIP solver to branch on.
//!
//! Node 0 is the depot, the last node is the end, which may be the depot again, and the tour is a path
//! through all nodes. Under symmetric distances a leg between customers serves both directions.

use super::flow::Network;
use super::separation::{MIN_VIOLATION, Set, loops, overloads};
use crate::bound::{Effort, Link, Nearness, held_karp};
use crate::construct::two_mst::two_mst;
use crate::control::Control;
use crate::error::Result;
use crate::problem::{Nodes, Problem};

pub struct Leg {
    pub from: usize,
    pub to: usize,
    pub length: f64,
}

/// The sum over `legs` lies between `least` and `most`.
pub struct Cut {
    pub legs: Vec<usize>,
    pub least: Option<usize>,
    pub most: Option<usize>,
}

pub struct Model {
    pub legs: Vec<Leg>,
    pub bound: f64,
    /// By node; the end has no row here.
    rows: Vec<u32>,
    net: Vec<i64>,
    slack: i64,
    /// The legs from the deliveries to the backhauls, if the former come first.
    junctions: Vec<usize>,
    is_symmetric: bool,
}

impl Model {
    /// With the legs that a tour no longer than `longest` could use. Takes O(n²).
    pub fn new(problem: &Problem, longest: f64, seconds: f64, control: &Control) -> Result<Self> {
        let (rows, ..) = two_mst(problem, control)?;
        let (nodes, end) = (problem.nodes_along(&rows), rows.len());
        let relaxation = held_karp(&nodes, Effort { steps: 600, seconds }, control)?;
        let (nearness, is_symmetric) =
            (Nearness::new(&relaxation, &nodes), nodes.distances.is_symmetric());
        let mut legs = vec![];
        // A leg goes only if it is missing, a rule forbids it, or every tour with it is longer.
        let mut keep = |from: usize, to: usize, alpha: f64| {
            let length = nodes.distance(from, to % end);
            let least = nearness.bound(alpha).max(length);
            if least.is_finite() && least <= longest {
                legs.push(Leg { from, to, length });
            }
        };
        for a in 1..end {
            control.proceed()?;
            let [first, last] = nearness.of_ends(a);
            keep(0, a, first);
            keep(a, end, last);
            for b in a + 1..end {
                let [there, back] = nearness.of_link(&Link::of(&nodes, (a as u32, b as u32)));
                keep(a, b, there);
                if !is_symmetric {
                    keep(b, a, back);
                }
            }
        }
        let (Nodes { mut net, slack, split, .. }, bound) = (nodes, relaxation.bound);
        net.push(0);
        let is_junction = |&k: &usize| legs[k].from < split && split <= legs[k].to;
        let junctions = (0..legs.len()).filter(is_junction).collect();
        Ok(Self { legs, bound, rows, net, slack, junctions, is_symmetric })
    }

    fn network(&self, values: impl Iterator<Item = f64>) -> Network {
        Network::new(
            self.net.len(),
            self.legs.iter().zip(values).map(|(leg, x)| (leg.from, leg.to, x)),
        )
    }

    /// Cuts that the values of the legs violate. Whole values violate none only if they are a tour.
    ///
    /// The values only choose the sets. What makes a cut hold for every feasible tour is counted in
    /// whole numbers, so an error in the values can lose a cut but cannot make a false one.
    pub fn violated(&self, values: &[f64]) -> Vec<Cut> {
        if self.junctions.iter().map(|&k| values[k]).sum::<f64>() > 1.0 + MIN_VIOLATION {
            return vec![Cut { legs: self.junctions.clone(), least: None, most: Some(1) }];
        }
        let network = self.network(values.iter().copied());
        let loops = loops(&network);
        // With deliveries first the load only falls and then rises, and so it fits.
        if !loops.is_empty() || !self.junctions.is_empty() {
            return loops.iter().map(|set| self.cut(set, 2)).collect();
        }
        overloads(&network, &self.net, self.slack).iter().map(|set| self.cut(set, 3)).collect()
    }

    /// "At least so many crossings", in whichever of its equal forms has the fewest legs.
    fn cut(&self, set: &Set, crossings: usize) -> Cut {
        let with_ends_in = |count: usize| {
            let ends_in = |leg: &Leg| usize::from(set[leg.from]) + usize::from(set[leg.to]);
            (0..self.legs.len()).filter(|&k| ends_in(&self.legs[k]) == count).collect()
        };
        // Customers have two legs and the depot's halves one; each leg inside uses up two.
        let inside = |is_in: bool| {
            let nodes = set.iter().filter(|&&own| own == is_in).count();
            let halves = [set[0], set[set.len() - 1]].iter().filter(|&&own| own == is_in).count();
            let most = (2 * nodes - halves).checked_sub(crossings)? / 2;
            Some(Cut { legs: with_ends_in(2 * usize::from(is_in)), least: None, most: Some(most) })
        };
        let across = Cut { legs: with_ends_in(1), least: Some(crossings), most: None };
        let forms = [Some(across), inside(true), inside(false)].into_iter().flatten();
        forms.min_by_key(|cut| cut.legs.len()).expect("there is a form")
    }

    /// The legs of a tour of rows, or None if one of them was left out.
    pub fn legs_of(&self, tour: &[u32]) -> Option<Vec<usize>> {
        let end = self.rows.len();
        let mut position = vec![0; end + 1];
        for (k, &row) in tour[..end].iter().enumerate() {
            position[row as usize] = k;
        }
        let at = |node: usize| if node == end { end } else { position[self.rows[node] as usize] };
        let is_used = |&Leg { from, to, .. }: &Leg| {
            at(from) + 1 == at(to) || (self.is_symmetric && at(to) + 1 == at(from))
        };
        let used: Vec<usize> = (0..self.legs.len()).filter(|&k| is_used(&self.legs[k])).collect();
        (used.len() == end).then_some(used)
    }

    /// The depot and the customers along whole values that violate no cut.
    pub fn tour(&self, values: &[f64]) -> Vec<u32> {
        let network = self.network(values.iter().map(|value| value.round()));
        let onward = |&(before, here): &(usize, usize)| {
            network.arcs[here].iter().find(|arc| arc.0 != before).map(|arc| (here, arc.0))
        };
        let path = std::iter::successors(Some((0, 0)), onward).take(self.rows.len());
        path.map(|(_, node)| self.rows[node]).collect()
    }
}
