//! What the annealing needs of a kernel, and of a route as that kernel holds it.
//!
//! A kernel is built for one subproblem. It does not change during a search, so several searches
//! can share it.

use std::ops::Range;

use fastrand::Rng;

use super::long_route::Burst;
use super::neighbours::Neighbours;
use super::node::Node;
use super::numbering::{NodeRoute, Numbering};
use super::penalty::{Excess, PenaltyManager};
use super::solution::{CandidateRoutes, NodeLoss, SearchRoute, Solution};
use crate::control::Control;
use crate::error::Result;
use crate::vrp::problem::FleetProblem;

/// Windows leave a customer few places, so the detours between those are longer. Temperatures are
/// then higher by this factor.
const TEMPERATURE_FACTOR_WITH_WINDOWS: f64 = 2.0;
/// The chance that an insertion overlooks its best position in a route. A higher rate makes the
/// insertions more varied and less greedy.
pub const BLINK_RATE: f32 = 0.01;
/// Trying a route takes as long as scanning this many visits, apart from its actual scan.
pub const SCANS_PER_ROUTE: usize = 8;
/// Updating the times at one position of a route takes as long as scanning this many visits.
pub const SCANS_PER_TIMETABLE_POSITION: u64 = 5;

/// What every kernel knows of its subproblem, in the kernel's own unit of cost.
pub struct Subproblem {
    pub nodes: Numbering,
    pub neighbours: Neighbours,
    /// The cost of the initial routes' legs per node, which is about that of their mean leg.
    pub mean_leg: f64,
    /// The cost from which penalties start. It is the mean leg, unless routes cost far more than
    /// legs.
    pub penalty_unit: f64,
    /// Whether the rules let a route run the other way.
    pub is_reversible: bool,
    /// Whether customers have windows that may decide their order.
    pub has_windows: bool,
    pub bursts: Bursts,
    /// What leaving each node out loses, or None if it must be served. The list is empty if all
    /// must.
    pub losses: Vec<Option<NodeLoss>>,
    /// Whether serving a stop is worth so much that no penalty could keep routes from being
    /// overfilled. No move then adds to any excess.
    pub is_strict: bool,
    pub tuning: Tuning,
}

/// The routes that bursts of k-opt reorder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bursts {
    /// A burst knows neither reloads nor shipments.
    None,
    /// Long routes without times go to the one-vehicle solver instead.
    OfLongRoutes,
    /// Where most legs are forbidden, a customer that is removed seldom finds another place.
    OfAllRoutes,
}

impl Bursts {
    /// Chooses them for some `nodes`, from a sample of their legs.
    pub fn choose(
        nodes: &Numbering,
        is_timed: bool,
        is_forbidden: impl Fn(Node, Node) -> bool,
    ) -> Self {
        let legs = nodes.free.iter().zip(nodes.free.iter().cycle().skip(nodes.free.len() / 3));
        let forbidden = legs.filter(|&(&from, &to)| is_forbidden(from, to)).count();
        let are_most_forbidden = 4 * forbidden > 3 * nodes.free.len();
        match (are_most_forbidden, is_timed) {
            (true, _) => Self::OfAllRoutes,
            (false, true) => Self::OfLongRoutes,
            (false, false) => Self::None,
        }
    }
}

/// The sizes of the ruins and the temperatures that suit a subproblem's rules.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The most customers that a ruin removes from one route. Longer strings ruin fewer routes.
    pub max_string_length: f64,
    /// The customers that a ruin removes on average. More make a move reach further, but take
    /// longer and succeed less often.
    pub mean_removed: f64,
    /// A customer tries the routes of this many of its neighbours, beside the ruined ones.
    pub neighbours_tried: usize,
    /// A move that is to begin with 2-opt or 2-opt* draws up to this many neighbours for that.
    pub two_opt_tries: usize,
    /// The looks for a cheap exchange of tails, which needs no ruin, for each batch of moves.
    pub tail_looks: usize,
    /// The factors on the temperatures at which each cooling starts and ends.
    pub heat: [f64; 2],
    /// A population's coolings get these factors as well.
    pub population_heat: [f64; 2],
}

impl Subproblem {
    /// Returns the cost that a temperature of 1 stands for. It grows with the mean leg as well as
    /// the near one: where the legs to the depot are long, so are the detours by which customers
    /// change routes.
    pub fn temperature_unit(&self) -> f64 {
        let factor = if self.has_windows { TEMPERATURE_FACTOR_WITH_WINDOWS } else { 1.0 };
        (self.mean_leg * self.neighbours.near_leg).sqrt() * factor
    }
}

/// The customer for which a place is sought, and the terms of that search.
#[derive(Clone, Copy)]
pub struct Request {
    pub node: Node,
    pub candidates: CandidateRoutes,
    /// An insertion must add less than this to the penalised cost.
    pub limit: f64,
    /// The lowest detour that is expected in a route without a forbidden leg. It is 0 under the
    /// triangle inequality, and else may be below that.
    pub min_detour: f64,
}

/// What an insertion has done.
pub struct Inserted {
    /// The rise in the penalised cost.
    pub delta_cost: f64,
    /// The rise in the cost alone, as far as it is due to the new legs.
    pub detour: f64,
    pub added_forbidden_legs: i32,
}

/// A place at which a route is cut into a head and a tail.
#[derive(Clone, Copy)]
pub struct Cut {
    /// The index of the route in the solution.
    pub route: usize,
    /// The position of the tail's first visit.
    pub position: usize,
}

/// How two routes that have been cut are put together again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reconnection {
    /// Each head gets the other route's tail.
    HeadToTail,
    /// One route gets both heads and the other both tails, with one of each reversed.
    HeadToHead,
}

/// What a move works with beside the kernel.
pub struct Move<'a, Route> {
    pub solution: &'a mut Solution<Route>,
    pub penalties: &'a PenaltyManager,
    pub rng: &'a mut Rng,
    /// The visits scanned so far, which measures the work. Other effort is converted into scans.
    pub scanned: &'a mut u64,
}

/// The methods that are about vehicle types have a body here, which does nothing, for a kernel with
/// one type.
pub trait Kernel<'a>: Sized + Sync {
    type Route: SearchRoute;
    /// The cost of a forbidden leg: a missing link, or a leg that the problem's `order` rules out.
    const FORBIDDEN: f64;
    /// Whether the kernel takes problems with optional stops.
    const MAY_LEAVE_OUT: bool = false;
    /// The number of load dimensions that the kernel is compiled for.
    const DIMENSIONS: usize;

    /// Builds the kernel for some `nodes` of a problem that it suits.
    fn new(problem: &'a FleetProblem<'a>, nodes: Numbering, control: &Control) -> Result<Self>;

    fn subproblem(&self) -> &Subproblem;

    /// Returns a key that is higher for a node that takes more room.
    fn demand_key(&self, node: Node) -> u32;

    /// Returns a key that is higher for a node that is farther from the depot.
    fn remoteness_key(&self, node: Node) -> u32;

    /// Returns what inserting a node's job is sure to add to the cost, beside its legs.
    #[inline(always)]
    fn least_cost_of_service(&self, _node: Node) -> f64 {
        0.0
    }

    /// Returns how much of the room that further stops would need a route takes up, in average
    /// stops. It is 0 for a route that may have no further stop.
    #[inline(always)]
    fn crowding(&self, _route: &Self::Route) -> f64 {
        0.0
    }

    fn empty_route(&self) -> Self::Route;

    /// Gives a route a vehicle type and other nodes, and recomputes all that it caches.
    fn set_route(&self, route: &mut Self::Route, vehicle_type: usize, nodes: &[Node]);

    /// Removes the visits at some positions. What the route caches is outdated until
    /// [`Self::update`] is called.
    fn remove(&self, route: &mut Self::Route, positions: Range<usize>);

    fn update(&self, route: &mut Self::Route);

    /// Updates the route with this index, from which some nodes have gone to the absent ones. The
    /// other nodes of their jobs follow them.
    #[inline(always)]
    fn end_removal(&self, solution: &mut Solution<Self::Route>, index: usize) {
        self.update(&mut solution.routes[index]);
    }

    /// Puts a node's job where it adds least to the penalised cost, unless that is beyond the
    /// limit.
    fn insert_cheapest(&self, request: Request, state: &mut Move<Self::Route>) -> Option<Inserted>;

    /// Chooses how two routes are put together again after these cuts. Gives None if the new routes
    /// would be so far from feasible that the recreate step is unlikely to mend them.
    fn reconnection(
        &self,
        solution: &mut Solution<Self::Route>,
        cuts: [Cut; 2],
        rng: &mut Rng,
    ) -> Option<Reconnection>;

    /// Looks near a `seed` for two cuts at which an exchange of tails raises the penalised cost by
    /// less than about `max_rise`. A kernel that cannot judge that in constant time finds none.
    fn cheap_exchange_of_tails(
        &self,
        _seed: Node,
        _max_rise: f64,
        _state: &mut Move<Self::Route>,
    ) -> Option<[Cut; 2]> {
        None
    }

    /// Runs a burst on the nodes of some routes of one vehicle type.
    fn reorder(&self, routes: &[&Self::Route], burst: Burst);

    /// Exchanges customers between routes until their totals fit as well as they can, and returns
    /// whether they do. It calls `goes_on` with the visits scanned before each step, and at the
    /// end. A kernel without such a search leaves the overload to the ordinary moves.
    fn pack(
        &self,
        _solution: &mut Solution<Self::Route>,
        _rng: &mut Rng,
        _goes_on: &mut dyn FnMut(&Solution<Self::Route>, u64) -> bool,
    ) -> bool {
        false
    }

    /// Sometimes changes the vehicles near the `seed` customer, before the ruin.
    #[inline(always)]
    fn before_ruin(&self, _seed: Node, _state: &mut Move<Self::Route>) {}

    /// Sometimes changes the vehicles of the ruined routes, or sends out another.
    #[inline(always)]
    fn after_ruin(&self, _state: &mut Move<Self::Route>) {}

    /// Gives the routes that a move has touched the vehicles that suit them best.
    #[inline(always)]
    fn after_recreate(&self, _state: &mut Move<Self::Route>) {}

    /// Changes routes until no vehicle type has more of them than vehicles. Returns the nodes of
    /// the routes that it changed, and adds those that are left without a route to `absent`.
    fn fit_to_fleet(&self, _routes: &mut [NodeRoute], _absent: &mut Vec<Node>) -> Vec<Node> {
        vec![]
    }

    /// Proposes another mix of vehicles that may serve the customers of some `routes` for less. It
    /// proposes none that covers no more than one which has `failed`.
    fn other_fleet(&self, _routes: &[NodeRoute], _failed: &[Coverage]) -> Option<OtherFleet> {
        None
    }
}

/// How many times over a fleet has room and time for all the work.
#[derive(Clone, Copy)]
pub struct Coverage {
    pub room: f64,
    pub time: f64,
}

impl Coverage {
    /// Whether it exceeds another by no more than a hundredth in both.
    pub fn is_about_within(self, other: Self) -> bool {
        self.room <= 1.01 * other.room && self.time <= 1.01 * other.time
    }
}

/// A route for each vehicle of another mix, and the customers that are on none of those yet.
pub struct OtherFleet {
    pub routes: Vec<NodeRoute>,
    pub absent: Vec<Node>,
    pub coverage: Coverage,
}

/// An exchange of tails may leave this much overload, and add this much lateness. The recreate step
/// is unlikely to mend more.
pub const MENDABLE: Excess = Excess { overload: 3.0, lateness: 10.0 };

/// Chooses the reconnection with less overload, of which each way has so much. Heads are joined
/// only if the routes are reversible.
#[inline(always)]
pub fn lighter_reconnection(
    [head_to_tail, head_to_head]: [f64; 2],
    is_reversible: bool,
    rng: &mut Rng,
) -> Option<Reconnection> {
    let joins_heads = is_reversible
        && (head_to_head < head_to_tail || (head_to_head == head_to_tail && rng.bool()));
    let (overload, reconnection) = if joins_heads {
        (head_to_head, Reconnection::HeadToHead)
    } else {
        (head_to_tail, Reconnection::HeadToTail)
    };
    (overload <= MENDABLE.overload).then_some(reconnection)
}
