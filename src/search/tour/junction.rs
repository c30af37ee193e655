//! Deliveries first: the one leg from the deliveries to the backhauls.
//!
//! Every leg between the two sides costs more than any move can gain, so the local search keeps the
//! order by itself, and moves the junction one end at a time. No stop lists such legs among its
//! candidates. The promising ones are kept here, for a first tour and for perturbing one.

use fastrand::Rng;

use super::representation::{Segment, Tour};
use crate::bound::{Link, Nearness};

/// More take in rarer optima, and leave fewer tries for each.
const KEPT: usize = 32;

/// (α-nearness as a cost, the last delivery, the first backhaul).
#[derive(Default)]
pub struct Junctions(Vec<(f64, u32, u32)>);

impl Junctions {
    pub fn new(links: &[Link], nearness: &Nearness, scale: f64) -> Self {
        let ranked = |link: &Link| (nearness.of_link(link)[0] * scale, link.a, link.b);
        let mut all: Vec<_> = links.iter().filter(|link| link.is_junction()).map(ranked).collect();
        if all.len() > KEPT {
            all.select_nth_unstable_by(KEPT, |a, b| a.0.total_cmp(&b.0));
        }
        Self(all[..KEPT.min(all.len())].to_vec())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The nearest, once each is made dearer at random by up to `noise`.
    pub fn choose(&self, noise: f64, rng: &mut Rng) -> Option<(u32, u32)> {
        let drawn = self.0.iter().map(|&(nearness, a, b)| (nearness + noise * rng.f64(), a, b));
        drawn.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, a, b)| (a, b))
    }

    /// An arranged move to one of them at random. `split` is the position of the first backhaul.
    /// Each side turns round its part at the junction, or else swaps that with the rest.
    pub fn perturb(&self, tour: &Tour, split: u32, rng: &mut Rng) -> Option<Vec<Segment>> {
        let (_, a, b) = self.0[rng.usize(..self.0.len())];
        let ([a, b], end) =
            ([a, b].map(|stop| tour.position[stop as usize]), tour.size() as u32 - 1);
        if a + 1 == b {
            return None;
        }
        let early = match rng.bool() {
            _ if a + 1 == split => vec![(0, a, false)],
            true => vec![(0, a - 1, false), (a, split - 1, true)],
            false => vec![(0, 0, false), (a + 1, split - 1, false), (1, a, false)],
        };
        let late = match rng.bool() {
            _ if b == split => vec![(b, end, false)],
            true => vec![(split, b, true), (b + 1, end, false)],
            false => vec![(b, end - 1, false), (split, b - 1, false), (end, end, false)],
        };
        let segment = |(low, high, is_reversed)| Segment { low, high, is_reversed };
        Some(early.into_iter().chain(late).map(segment).collect())
    }
}
