//! Which way of searching suits the size and the budget.

use fastrand::Rng;

use super::decompose::rounds;
use super::genetic::population;
use super::greedy::greedy;
use super::iterated_local_search::Tolerance;
use super::problem_data::ProblemData;
use crate::error::Result;
use crate::search::budget::Budget;
use crate::search::incumbent::Incumbent;

/// Above this many stops, moves in the whole tour are slow and rounds over its parts do better.
const WHOLE_UP_TO: usize = 2500;
/// Up to this size mating makes up for the slow moves, given this many members.
const POPULATION_UP_TO: usize = 12_000;
const MIN_AGAINST_DECOMPOSITION: usize = 12;

pub fn improve(
    data: &ProblemData,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) -> Result<()> {
    let fewest = if data.size() <= WHOLE_UP_TO { 2 } else { MIN_AGAINST_DECOMPOSITION };
    while data.size() <= POPULATION_UP_TO && population::affordable(data, budget) >= fewest {
        population::evolve(data, best, budget, rng);
        best.is_good = true;
    }
    let mut start =
        if best.is_good { best.stops.clone() } else { greedy(data, 0.0, rng, budget.control)? };
    if data.size() > WHOLE_UP_TO {
        rounds::improve(data, start, best.is_good, best, budget, rng);
        return Ok(());
    }
    loop {
        let (stops, work) = population::search_from(
            data,
            &start,
            budget.left(),
            Tolerance::Plain,
            rng.u64(..),
            budget.control,
        );
        best.offer(&data.distances, &stops);
        budget.spend(work);
        if budget.left() == 0 {
            return Ok(());
        }
        start.clone_from(&best.stops);
    }
}
