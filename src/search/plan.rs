//! Which way of searching suits the size and the budget.

use fastrand::Rng;

use super::budget::Budget;
use super::graph::Graph;
use super::greedy::greedy;
use super::incumbent::Incumbent;
use super::walk::Temper;
use super::{population, sweeps};
use crate::error::Result;
use crate::metric::Metric;

/// Above this many stops, moves in the whole tour are slow and sweeps over its parts do better.
const WHOLE_UP_TO: usize = 2500;
/// Up to this size mating makes up for the slow moves, given this many members.
const POPULATION_UP_TO: usize = 12_000;
const FEWEST_AGAINST_SWEEPS: usize = 12;

pub fn follow<M: Metric>(
    graph: &Graph<M>,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) -> Result<()> {
    let fewest = if graph.size() <= WHOLE_UP_TO { 2 } else { FEWEST_AGAINST_SWEEPS };
    while graph.size() <= POPULATION_UP_TO && population::affordable(graph, budget) >= fewest {
        population::evolve(graph, best, budget, rng);
        best.is_good = true;
    }
    let mut start =
        if best.is_good { best.stops.clone() } else { greedy(graph, 0.0, rng, budget.control)? };
    if graph.size() > WHOLE_UP_TO {
        sweeps::improve(graph, start, best.is_good, best, budget, rng);
        return Ok(());
    }
    loop {
        let (stops, work) = population::walk_from(
            graph,
            &start,
            budget.left(),
            Temper::Plain,
            rng.u64(..),
            budget.control,
        );
        best.offer(&graph.metric, &stops);
        budget.spend(work);
        if budget.left() == 0 {
            return Ok(());
        }
        start.clone_from(&best.stops);
    }
}
