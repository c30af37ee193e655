//! Distances between locations.

mod matrix;
mod points;

pub use matrix::Matrix;
pub use points::{Points, Rule, squared_distance};

use crate::control::Control;
use crate::error::Result;
use crate::tree::{Algorithm, Tree};

/// The one interface through which algorithms see distances.
pub trait Metric: Sync + Sized {
    /// The number of locations.
    fn size(&self) -> usize;

    /// The length of the leg between two different locations; infinite for a missing link.
    fn distance(&self, from: usize, to: usize) -> f64;

    /// Like [`Metric::distance`], but a missing link costs more than any tour without one.
    fn cost(&self, from: usize, to: usize) -> f64 {
        self.distance(from, to)
    }

    fn is_symmetric(&self) -> bool;

    /// The same distances among some of the locations, numbered by their place in `rows`.
    fn subset(&self, rows: &[u32]) -> Self;

    /// The paper's Step 1: the minimum spanning tree, and its length.
    fn spanning_tree(
        &self,
        root: usize,
        algorithm: Algorithm,
        control: &Control,
    ) -> Result<(Tree, f64)>;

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
