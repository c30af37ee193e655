//! Distances between locations.

mod matrix;
mod points;
#[cfg(test)]
mod tests;

pub use matrix::Matrix;
pub use points::{Points, Rule, squared_distance};

use crate::control::Control;
use crate::error::Result;
use crate::tree::{Algorithm, Tree};

/// Every float from here up is a whole number.
const ALL_WHOLE_FROM: f64 = (1_u64 << 52) as f64;

/// Two different locations, the lower first.
pub type Pair = (u32, u32);

/// What is added to the cost of a leg at its two ends. Every tour grows by the same amount.
#[derive(Clone, Default)]
pub struct Penalties {
    pub leaving: Vec<f64>,
    /// The same as `leaving` under symmetric distances.
    pub arriving: Vec<f64>,
}

impl Penalties {
    pub fn none(size: usize) -> Self {
        Self { leaving: vec![0.0; size], arriving: vec![0.0; size] }
    }

    #[inline(always)]
    pub fn on(&self, from: usize, to: usize) -> f64 {
        self.leaving[from] + self.arriving[to]
    }

    pub fn largest(&self) -> f64 {
        self.leaving.iter().chain(&self.arriving).fold(0.0, |most, penalty| most.max(penalty.abs()))
    }
}

/// The one interface through which algorithms see distances.
pub trait Metric: Send + Sync + Sized {
    /// Whether [`Metric::near_pairs`] depends on the penalties.
    const PENALTIES_CHANGE_NEARNESS: bool;

    /// The number of locations.
    fn size(&self) -> usize;

    /// The length of the leg between two different locations; infinite for a missing link.
    fn distance(&self, from: usize, to: usize) -> f64;

    /// Like [`Metric::distance`], but a missing link costs more than any tour without one.
    #[inline(always)]
    fn cost(&self, from: usize, to: usize) -> f64 {
        self.distance(from, to)
    }

    fn is_symmetric(&self) -> bool;

    /// Whether every distance is a whole number.
    fn is_whole(&self) -> bool;

    /// Whether leaving out a stop is known never to lengthen a tour: not at all if distances are
    /// whole, and else by no more than their last digits. It may take a pass over the locations.
    fn is_triangular(&self) -> bool;

    /// (row, lowest row at the same address) for the rows that repeat an address.
    fn duplicates(&self, control: &Control) -> Result<Vec<(u32, u32)>>;

    /// About ten near neighbours of each location, each pair once.
    fn near_pairs(&self, penalties: &Penalties, control: &Control) -> Result<Vec<Pair>>;

    /// The minimum spanning tree of all locations but 0, with each pair weighed by its cheaper
    /// direction under `penalties`. Pairs that are `likely` to be in it speed the work up.
    fn penalised_tree(
        &self,
        penalties: &Penalties,
        likely: &[Pair],
        control: &Control,
    ) -> Result<Vec<Pair>>;

    /// The same distances among some of the locations, numbered by their place in `rows`.
    fn subset(&self, rows: &[u32]) -> Self;

    /// The paper's Step 1: the minimum spanning tree, and its length.
    fn spanning_tree(
        &self,
        root: usize,
        algorithm: Algorithm,
        control: &Control,
    ) -> Result<(Tree, f64)>;

    /// Like [`Metric::tour_length`], with missing links at their cost.
    fn tour_cost(&self, tour: &[u32]) -> f64 {
        let legs = tour.iter().zip(tour.iter().cycle().skip(1));
        accurate_sum(legs.map(|(&a, &b)| self.cost(a as usize, b as usize)))
    }

    /// The length of a closed tour that lists its start once.
    fn tour_length(&self, tour: &[u32]) -> f64 {
        const BATCH: usize = 64;
        if tour.len() < 2 {
            return 0.0;
        }
        let leg = |a: u32, b: u32| self.distance(a as usize, b as usize);
        // A loop that only fetches and measures keeps many cache misses in flight.
        let batches = tour.chunks(BATCH).zip(tour[1..].chunks(BATCH)).flat_map(|(from, to)| {
            let mut legs = [0.0; BATCH];
            for ((length, &a), &b) in legs.iter_mut().zip(from).zip(to) {
                *length = leg(a, b);
            }
            legs.into_iter().take(to.len())
        });
        accurate_sum(batches.chain([leg(tour[tour.len() - 1], tour[0])]))
    }
}

/// The pairs of a list of neighbours per location, which repeats the location where it has room.
fn pairs_of<const K: usize>(lists: &[[u32; K]], control: &Control) -> Result<Vec<Pair>> {
    let mut pairs = Vec::with_capacity(lists.len() * K / 2);
    for (a, list) in (0..).zip(lists) {
        if a % 4096 == 0 {
            control.proceed()?;
        }
        for (k, &b) in list.iter().enumerate() {
            if !list[..k].contains(&b) && (a < b || !lists[b as usize].contains(&a)) && a != b {
                pairs.push((a.min(b), a.max(b)));
            }
        }
    }
    Ok(pairs)
}

/// The power of two that lies so many bits below the first bit of `length`, or the smallest float.
/// Dividing by it is exact.
pub fn unit_of(length: f64, bits: i32) -> f64 {
    const EXPONENT: u64 = 0x7FF << 52;
    (f64::from_bits(length.to_bits() & EXPONENT) / 2_f64.powi(bits)).max(f64::from_bits(1))
}

/// A sum in twice the working precision, so that the order of the terms does not show.
pub fn accurate_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for term in terms {
        let next: f64 = sum + term;
        let kept = next - sum;
        lost += (sum - (next - kept)) + (term - kept);
        sum = next;
    }
    if sum.is_finite() { sum + lost } else { sum }
}
