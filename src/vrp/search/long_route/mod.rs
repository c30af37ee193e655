//! Reorders a few long routes that have times, by iterated k-opt: a double-bridge kick (Martin,
//! Otto and Felten 1991), a descent by the sequential exchanges of Lin and Kernighan (1973), and
//! the annealing's test of the result. The routes are laid end to end, so stops may pass between
//! them.
//!
//! Removing strings cannot move a long stretch of stops, and the one-vehicle solver knows no
//! windows. Here an exchange is found by the cost of its legs, and is made only if it also pays for
//! the lateness and the overload that it adds.
//!
//! A kernel describes the routes by a `sketch`. The `sequence` holds their order, and judges and
//! makes the exchanges that `k_opt` finds.

mod k_opt;
mod sequence;
mod sketch;

use fastrand::Rng;
use k_opt::Descent;
use sequence::{Piece, Sequence};
pub use sketch::{Legs, Sketch, TERMINAL};

use super::cooling::threshold;
use super::neighbours::Neighbours;
use super::node::{ByNode, Node};
use super::penalty::Weights;

/// A burst has this many kicks. Fewer would spend more of their time on setting the route up.
const KICKS_PER_BURST: usize = 40;
/// The cuts of a kick lie within this many positions of its seed, or else next to its candidates.
/// The second kind moves long stretches.
const KICK_POSITIONS: usize = 25;
/// A kick is not made if it adds more penalty than a lateness of this many average stops has, since
/// the descent would hardly mend that.
const MAX_KICK_LATENESS: f64 = 10.0;

/// A series of kicks on some routes, with what it needs of the annealing.
pub struct Burst<'a> {
    /// The customers of some routes of one vehicle type, which the burst reorders. A `TERMINAL`
    /// parts each route from the next.
    pub nodes: &'a mut [Node],
    pub seed: Node,
    /// This is in the kernel's unit of cost.
    pub temperature: f64,
    pub neighbours: &'a Neighbours,
    pub is_free: &'a ByNode<bool>,
    pub weights: Weights,
    /// The most legs that one exchange cuts, from 2 to 5.
    pub max_cuts: usize,
    pub rng: &'a mut Rng,
    /// The visits scanned so far, which measures the work.
    pub scanned: &'a mut u64,
}

impl Burst<'_> {
    /// Makes the kicks. Each lies near the one before it, so that few times need to be renewed.
    pub fn run<const K: usize>(mut self, sketch: &Sketch<impl Legs, K>) {
        let mut sequence = Sequence::new(sketch, self.nodes, self.weights);
        let mut descent = Descent::new(self.neighbours, self.is_free, self.max_cuts);
        let mut position = sequence.position_of(self.seed).expect("the seed is on its route");
        for _ in 0..KICKS_PER_BURST {
            let max_cost = sequence.penalised_cost() + threshold(self.temperature, self.rng);
            position = self.position_near(position, &sequence);
            if self.kick(position, &mut sequence, &mut descent) {
                descent.run(&mut sequence);
                if sequence.penalised_cost() < max_cost {
                    sequence.accept();
                } else {
                    sequence.undo();
                }
            }
        }
        debug_assert!(sequence.is_as_recomputed());
        *self.scanned += sequence.scanned;
        self.nodes.copy_from_slice(sequence.customers());
    }

    /// Draws the position of a customer near another.
    fn position_near<const K: usize>(
        &mut self,
        position: usize,
        sequence: &Sequence<impl Legs, K>,
    ) -> usize {
        let last = sequence.customers().len().min(position + KICK_POSITIONS);
        self.rng.usize(position.saturating_sub(KICK_POSITIONS).max(1)..=last)
    }

    /// Cuts four legs near a position, and puts the three pieces between them in the opposite
    /// order. Returns whether it has done so.
    fn kick<const K: usize>(
        &mut self,
        position: usize,
        sequence: &mut Sequence<impl Legs, K>,
        descent: &mut Descent,
    ) -> bool {
        let seed = sequence.node(position);
        let (candidates, count) = descent.candidates_of(seed, sequence);
        let by_neighbours = count >= 3 && self.rng.bool();
        let mut cuts = [position; 4];
        for cut in &mut cuts[1..] {
            let near = by_neighbours
                .then(|| candidates[self.rng.usize(..count)])
                .and_then(|near| sequence.position_of(near));
            *cut = near.unwrap_or_else(|| self.position_near(position, sequence))
                - usize::from(self.rng.bool());
        }
        let ends = [cuts[0], cuts[1]].map(|cut| sequence.end_of_route(cut));
        if ends[0] != ends[1] && self.rng.bool() {
            // This exchanges the tails of two routes.
            cuts[2..].copy_from_slice(&ends);
        }
        cuts.sort_unstable();
        if cuts.windows(2).any(|pair| pair[0] == pair[1]) {
            return false;
        }
        let pieces = [2, 1, 0].map(|k| Piece { first: cuts[k] + 1, last: cuts[k + 1] });
        let max_penalty = MAX_KICK_LATENESS * self.weights.lateness;
        descent.exchange_below(sequence, &pieces, |added_cost| added_cost + max_penalty)
    }
}
