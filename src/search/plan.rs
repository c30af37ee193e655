//! Which way of searching suits the size and the budget.

use fastrand::Rng;

use super::budget::Budget;
use super::graph::Graph;
use super::greedy::greedy;
use super::incumbent::Incumbent;
use super::{population, sweeps};
use crate::error::Result;
use crate::knob;
use crate::metric::Metric;

/// Above this many stops, moves in the whole tour are slow and sweeps over its parts do better.
const WHOLE_UP_TO: usize = 2500;
/// The same for the founders of a population, whose matings make up for slow moves a while longer.
const POPULATION_UP_TO: usize = 5000;

pub fn follow<M: Metric>(graph: &Graph<M>, best: &mut Incumbent, budget: &mut Budget, rng: &mut Rng) -> Result<()> {
    let fewest = if graph.size() <= WHOLE_UP_TO { 2 } else { knob!("MINPOP", 10) as usize };
    let mut resumes = best.is_good();
    while graph.size() <= knob!("PUP", POPULATION_UP_TO) as usize && population::affordable(graph, budget) >= fewest {
        population::evolve(graph, best, budget, rng);
        resumes = true;
    }
    let start = if resumes { best.stops.clone() } else { greedy(graph, 0.0, rng, budget.control)? };
    if graph.size() > WHOLE_UP_TO {
        sweeps::improve(graph, start, resumes, best, budget, rng);
        return Ok(());
    }
    let mut start = start;
    loop {
        let (stops, work) = population::walk_from(graph, &start, budget.left(), rng.u64(..), budget.control);
        best.offer(&graph.metric, &stops);
        budget.spend(work);
        if budget.left() == 0 {
            return Ok(());
        }
        start.clone_from(&best.stops);
    }
}
