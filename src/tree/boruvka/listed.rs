//! The edges to each point's nearest neighbours, among which are nearly all of the tree's.

use std::hint::select_unpredictable;

use pulp::Arch;

use super::forest::{Forest, LISTED, List, Listed};
use super::order::{edge, offer, precedes, rank};
use crate::parallel;
use crate::spatial::{KdTree, Ranked, coarse};
use crate::tree::edge::Edge;

/// From this size only the points that could have a component's lightest edge look at their lists.
/// In smaller ones the processor cannot predict which those are.
const LAZY_FROM: usize = 24;

impl<const D: usize> Forest<'_, D> {
    /// Lists each point's neighbours, and makes it a component whose lightest edge leads to the first.
    pub fn plant(&mut self, arch: Arch) {
        let (index, first, len) = (self.index, self.first, self.lists.len());
        self.lightest.resize(len, Edge::NONE);
        let points = first as u32..(first + len) as u32;
        self.found.listings = vec![points.map(|a| Listed { a, b: a, weight: 0 }).collect()];
        index.nearest(
            self.nodes.start,
            arch,
            #[inline(always)]
            |point, ranked| {
                let (own, a) = (point - first, point as u32);
                (self.lists[own], self.floor[own]) = list(index, point, &ranked);
                self.component[own] = own as u32;
                if self.lists[own][0] != a {
                    self.lightest[own] = edge(index, a, self.lists[own][0]);
                }
            },
        );
        self.found.edges.reserve(len);
    }

    pub fn offer_listed(&mut self, threads: usize) {
        let mut listings = std::mem::take(&mut self.found.listings);
        let found = parallel::map(threads, listings.iter_mut().collect(), |own| self.look_up(own));
        for (listing, keys) in listings.iter().zip(found) {
            for (lightest, key) in self.lightest.iter_mut().zip(keys) {
                if let Some(&Listed { a, b, .. }) = listing.get(key as u32 as usize) {
                    offer(self.index, lightest, edge(self.index, a, b));
                }
            }
        }
        self.found.listings = listings;
    }

    /// Brings a listing up to date. Returns by component the coarse weight of its lightest edge
    /// there, followed by that edge's place.
    fn look_up(&self, listing: &mut Vec<Listed>) -> Vec<u64> {
        let index = self.index;
        let is_lazy = self.lightest.len() * LAZY_FROM <= self.component.len();
        let mut keys = vec![u64::MAX; self.lightest.len()];
        let listed = |Listed { a, b, .. }| edge(index, a, b);
        let mut kept = 0;
        for k in 0..listing.len() {
            let Listed { a, weight, .. } = listing[k];
            let own = self.component[a as usize - self.first];
            let lightest = &mut keys[own as usize];
            if is_lazy && u64::from(weight) << 32 > *lightest {
                listing[kept] = listing[k];
                kept += 1;
                continue;
            }
            let b = self.lists[a as usize - self.first].iter().rev().fold(a, |b, &other| {
                select_unpredictable(self.component_of(other) == own, b, other)
            });
            let edge = edge(index, a, b);
            let weight = coarse(edge.weight);
            let key = u64::from(weight) << 32 | kept as u64;
            if (key ^ *lightest) >> 32 != 0 {
                *lightest = select_unpredictable(a == b, u64::MAX, key).min(*lightest);
            } else if a != b && precedes(index, &edge, &listed(listing[*lightest as u32 as usize]))
            {
                *lightest = key;
            }
            listing[kept] = Listed { a, b, weight };
            kept += usize::from(a != b);
        }
        listing.truncate(kept);
        keys
    }
}

/// The neighbours that surely come before all others, and the floor under those others.
#[inline(always)]
fn list<const D: usize>(
    index: &KdTree<D>,
    point: usize,
    ranked: &[Ranked; LISTED + 2],
) -> (List, u32) {
    let (point, floor) = (point as u32, ranked[LISTED + 1].floor);
    if ranked.windows(2).fold(true, |rising, pair| rising & (pair[0].floor < pair[1].floor)) {
        return (std::array::from_fn(|k| ranked[k + 1].position), floor);
    }
    let mut list = [point; LISTED];
    let sure = ranked.iter().filter(|other| other.floor < floor && other.position != point);
    let len = list.iter_mut().zip(sure).map(|(place, other)| *place = other.position).count();
    list[..len].sort_unstable_by_key(|&other| rank(index, &edge(index, point, other)));
    (list, floor)
}
