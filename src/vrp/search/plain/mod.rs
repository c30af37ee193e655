//! The kernel for vehicles that are all alike and cost their length.
//!
//! Its `tables` have whole costs of 32 bits, and the `times`. A `route` of `visit`s caches its
//! cost, its loads and its times, from which an `insertion` or an exchange of `tails` is judged.
//! Under windows a `screen` prices all positions of a route at once. Where the capacity is so tight
//! that overload remains, `packing` exchanges customers between routes until they fit. A `sketch`
//! describes a long route for its reordering.

mod insertion;
mod packing;
mod route;
mod screen;
mod sketch;
mod tables;
mod tails;
mod times;
mod visit;

use std::ops::Range;

use fastrand::Rng;
use packing::Packing;
use route::PlainRoute;
pub use tables::PlainKernel;

use super::kernel::{Cut, Inserted, Kernel, Move, Reconnection, Request, Subproblem};
use super::long_route::Burst;
use super::node::Node;
use super::numbering::Numbering;
use super::solution::Solution;
use crate::control::Control;
use crate::error::Result;
use crate::vrp::problem::FleetProblem;

impl<'a, const K: usize> Kernel<'a> for PlainKernel<'a, K> {
    type Route = PlainRoute<K>;
    const FORBIDDEN: f64 = tables::FORBIDDEN as f64;
    const DIMENSIONS: usize = K;

    fn new(problem: &'a FleetProblem<'a>, nodes: Numbering, control: &Control) -> Result<Self> {
        Self::of(problem.alike().expect("this kernel is for alike vehicles"), nodes, control)
    }

    #[inline(always)]
    fn subproblem(&self) -> &Subproblem {
        &self.subproblem
    }

    #[inline(always)]
    fn demand_key(&self, node: Node) -> u32 {
        self.demand[node].to_bits()
    }

    #[inline(always)]
    fn remoteness_key(&self, node: Node) -> u32 {
        self.leaving(0).at(node) as u32
    }

    fn empty_route(&self) -> PlainRoute<K> {
        PlainRoute::of(self, [].into_iter())
    }

    fn set_route(&self, route: &mut PlainRoute<K>, _vehicle_type: usize, nodes: &[Node]) {
        route.set_nodes(self, nodes.iter().copied());
    }

    #[inline(always)]
    fn remove(&self, route: &mut PlainRoute<K>, positions: Range<usize>) {
        route.remove(self, positions);
    }

    #[inline(always)]
    fn update(&self, route: &mut PlainRoute<K>) {
        route.update(self);
        debug_assert!(route.is_as_recomputed(self));
    }

    #[inline(always)]
    fn insert_cheapest(&self, request: Request, state: &mut Move<Self::Route>) -> Option<Inserted> {
        let best = if self.times.is_some() {
            insertion::cheapest::<K, true>(self, request, state)
        } else {
            insertion::cheapest::<K, false>(self, request, state)
        };
        Some(insertion::apply(self, request.node, best?, state))
    }

    fn reconnection(
        &self,
        solution: &mut Solution<PlainRoute<K>>,
        cuts: [Cut; 2],
        rng: &mut Rng,
    ) -> Option<Reconnection> {
        tails::reconnection(self, solution, cuts, rng)
    }

    fn cheap_exchange_of_tails(
        &self,
        seed: Node,
        max_rise: f64,
        state: &mut Move<Self::Route>,
    ) -> Option<[Cut; 2]> {
        tails::cheap_exchange(self, seed, max_rise, state)
    }

    fn reorder(&self, _routes: &[&PlainRoute<K>], burst: Burst) {
        sketch::reorder(self, burst);
    }

    fn pack(
        &self,
        solution: &mut Solution<PlainRoute<K>>,
        rng: &mut Rng,
        goes_on: &mut dyn FnMut(&Solution<PlainRoute<K>>, u64) -> bool,
    ) -> bool {
        let (mut packing, mut is_overloaded) = (Packing::new(self, solution), true);
        while goes_on(solution, packing.scanned) && is_overloaded {
            is_overloaded = packing.step(solution, rng);
        }
        !is_overloaded
    }
}
