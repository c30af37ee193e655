//! The recreate step of SISR, greedy insertion with blinks (Christiaens and Vanden Berghe 2020). It
//! sorts the customers that the ruin has removed, and puts each back where it costs least.
//!
//! Unlike the original it allows overload and lateness for a penalty, tries only the routes near a
//! customer, and gives up as soon as the move can no longer be accepted. The *penalised cost* is
//! the cost of the routes plus those penalties.

use super::kernel::{Inserted, Kernel, Move, Request};
use super::node::Node;
use super::penalty::PenaltyManager;
use super::solution::{CandidateRoutes, SearchRoute, Solution};

/// No more than this many of the insertions to come are expected to shorten their route. A higher
/// number gives up on fewer moves, good or bad.
pub const MAX_SHORTCUTS: f64 = 3.0;
/// Placing a customer takes as long as scanning this many visits, apart from its actual scans.
pub const SCANS_PER_CUSTOMER: u64 = 30;

/// The order in which the absent customers are inserted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InsertionOrder {
    Random,
    /// The largest demand comes first.
    Demand,
    /// The farthest from the depot comes first.
    Far,
    /// The closest to the depot comes first.
    Close,
}

/// Each move draws one entry, so that the orders are used as often as in the original.
const INSERTION_ORDERS: [InsertionOrder; 11] = {
    use InsertionOrder::{Close, Demand, Far, Random};
    [Random, Random, Random, Random, Demand, Demand, Demand, Demand, Far, Far, Close]
};

/// The recreate step, with what it keeps from one move to the next.
#[derive(Default)]
pub struct Recreate {
    /// The most by which an insertion has been seen to shorten a route. It stays 0 under the
    /// triangle inequality.
    pub max_saving: f64,
    /// A buffer for sorting the absent nodes.
    sort_keys: Vec<u64>,
}

impl Recreate {
    /// Inserts the absent nodes, and returns whether the penalised cost has then risen by less than
    /// `max_rise` since the last accepted routes. If not, some nodes may still be absent, and the
    /// caller must undo the move.
    #[inline(always)]
    pub fn run<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        state: &mut Move<Kn::Route>,
        max_rise: f64,
        candidates: CandidateRoutes,
    ) -> bool {
        self.sort(kernel, state);
        let (mut rise, mut forbidden_legs) =
            rise_and_forbidden_legs(state.solution, state.penalties);
        let services = state.solution.absent.iter().map(|&node| kernel.least_cost_of_service(node));
        let mut services_to_come: f64 = services.sum();
        while let Some(node) = state.solution.absent.pop() {
            services_to_come -= kernel.least_cost_of_service(node);
            // Later insertions may still lower the cost, by replacing a forbidden leg or by being
            // shortcuts.
            let still_absent = state.solution.absent.len() as f64;
            let possible_savings = f64::from(forbidden_legs) * Kn::FORBIDDEN
                + self.max_saving * still_absent.min(MAX_SHORTCUTS);
            let limit = max_rise - rise - services_to_come + possible_savings;
            let request = Request { node, candidates, limit, min_detour: -self.max_saving };
            *state.scanned += SCANS_PER_CUSTOMER;
            let Some(inserted) = kernel.insert_cheapest(request, state) else { return false };
            self.note(&inserted);
            rise += inserted.delta_cost;
            forbidden_legs += inserted.added_forbidden_legs;
        }
        kernel.after_recreate(state);
        let (final_rise, _) = rise_and_forbidden_legs(state.solution, state.penalties);
        final_rise < max_rise
    }

    /// Keeps track of the most that an insertion has saved.
    #[inline(always)]
    pub fn note(&mut self, inserted: &Inserted) {
        if inserted.detour < -self.max_saving && inserted.added_forbidden_legs == 0 {
            self.max_saving = -inserted.detour;
        }
    }

    /// Draws an insertion order and sorts the absent nodes by it, with ties in random order. They
    /// are taken from the back, so the node to be inserted first comes last.
    #[inline(always)]
    pub fn sort<'a, Kn: Kernel<'a>>(&mut self, kernel: &Kn, state: &mut Move<Kn::Route>) {
        let (absent, rng) = (&mut state.solution.absent[..], &mut *state.rng);
        let order = INSERTION_ORDERS[rng.usize(..INSERTION_ORDERS.len())];
        rng.shuffle(absent);
        if order == InsertionOrder::Random {
            return;
        }
        // A key packs the criterion, the shuffled position and the node, from its high bits down.
        let sort_key = |(&node, position): (&Node, u64)| {
            let criterion = match order {
                InsertionOrder::Far => kernel.remoteness_key(node),
                InsertionOrder::Close => !kernel.remoteness_key(node),
                _ => kernel.demand_key(node),
            };
            u64::from(criterion) << 32 | position << 16 | u64::from(node)
        };
        self.sort_keys.clear();
        self.sort_keys.extend(absent.iter().zip(0..).map(sort_key));
        self.sort_keys.sort_unstable();
        absent.iter_mut().zip(&self.sort_keys).for_each(|(node, &key)| *node = key as Node);
    }
}

/// Returns by how much the penalised cost has risen since the last accepted routes, and how many
/// forbidden legs the routes have at this point of the move.
#[inline(always)]
pub fn rise_and_forbidden_legs(
    solution: &Solution<impl SearchRoute>,
    penalties: &PenaltyManager,
) -> (f64, i32) {
    let (mut cost_rise, mut penalty_rise, mut forbidden_legs) = (0, 0.0, solution.forbidden_legs);
    for &index in &solution.touched {
        let (new, old) = (&solution.routes[index], &solution.saved[index]);
        cost_rise += new.cost() - old.cost();
        penalty_rise += penalties.weights(index).delta(old.excess(), new.excess());
        forbidden_legs += new.forbidden_legs() - old.forbidden_legs();
    }
    (cost_rise as f64 + penalty_rise, forbidden_legs)
}
