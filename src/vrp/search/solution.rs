//! The current routes of a subproblem, which a move changes in place.
//!
//! A move *touches* each route before it changes it, which saves a copy. The move ends with
//! `accept` or with `undo`, and either takes time only for the touched routes.

use fastrand::Rng;

use super::node::{ByNode, Node};
use super::numbering::Numbering;
use super::penalty::Excess;
use crate::vrp::score::Score;

/// The entry of `Solution::route_of` for a node that is on no route.
pub const ABSENT: u16 = u16::MAX;

/// One vehicle's route in a subproblem, as a kernel holds it. It may be empty, and it may break
/// rules. A route in an answer is another type, `model::Route`, which lists rows and caches
/// nothing.
pub trait SearchRoute: Clone + Send {
    /// The position of its vehicle type in the subproblem's fleet.
    fn vehicle_type(&self) -> usize;

    /// Yields the nodes in their order, without the terminals. A fixed segment counts as one.
    fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator;

    fn node(&self, position: usize) -> Node;

    /// The cost in the kernel's unit, with that of the forbidden legs.
    fn cost(&self) -> i64;

    /// The number of legs that are missing links, or that the problem's `order` rules out.
    fn forbidden_legs(&self) -> i32;

    fn excess(&self) -> Excess;

    /// Makes this route a copy of another of the same subproblem, reusing its own memory.
    fn copy_from(&mut self, other: &Self);

    #[inline(always)]
    fn len(&self) -> usize {
        self.nodes().len()
    }

    /// Finds the position of a node that is on this route, by a linear search.
    #[inline(always)]
    fn position(&self, node: Node) -> usize {
        self.nodes().position(|other| other == node).expect("the node is on its route")
    }

    /// Returns the overload plus the lateness.
    #[inline(always)]
    fn total_excess(&self) -> f64 {
        self.excess().overload + self.excess().lateness
    }

    /// Whether the leg that arrives at a position is forbidden. The last position is the end.
    fn is_forbidden_before(&self, position: usize) -> bool;
}

/// What leaving some nodes out loses, as `model::Loss` has it but in the kernel's unit of cost.
#[derive(Clone, Copy, Default)]
pub struct NodeLoss {
    pub rank: i128,
    pub prize: i64,
}

/// The routes that a customer tries, beside an empty one and those that the move has touched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CandidateRoutes {
    /// The customer tries the routes of its nearest neighbours.
    Near,
    /// It tries those of all its listed neighbours, many of which are unserved.
    Wider,
    All,
}

/// The routes of a subproblem, with a way back to the last accepted ones. A route is known by its
/// index in `routes`. The totals are those of the accepted routes, even during a move.
pub struct Solution<Route> {
    /// Some routes may be empty. `spare_route` adds an empty one when it is needed.
    pub routes: Vec<Route>,
    /// The index of each node's route, or `ABSENT`.
    pub route_of: ByNode<u16>,
    /// The indexes of the routes that the current move has touched.
    pub touched: Vec<usize>,
    is_touched: Vec<bool>,
    /// For each touched route, what it was before the move. The other entries mean nothing.
    pub saved: Vec<Route>,
    /// The nodes that have been removed and not yet put back.
    pub absent: Vec<Node>,
    cost: i64,
    /// What the unserved nodes lose. The selection keeps this up to date.
    pub lost: NodeLoss,
    /// A route on which a kernel may try a change. It is no part of the solution.
    pub trial: Route,
    /// The total number of forbidden legs.
    pub forbidden_legs: i32,
    /// The number of routes that are overloaded or late.
    pub routes_with_excess: usize,
    /// The number of routes that have customers.
    pub used_routes: usize,
    /// For each vehicle type of the subproblem, the number of its vehicles without such a route.
    unused_vehicles: Vec<usize>,
    max_routes: usize,
    /// The index of the route that was empty when an empty one was last looked for.
    spare: usize,
    empty_route: Route,
    /// Room for the indexes of the routes that a customer tries.
    shortlist: ByNode<u16>,
    /// The number of lists that have been made there.
    shortlists: u16,
}

impl<Route: SearchRoute> Solution<Route> {
    /// Starts from some routes with customers, which count as accepted. No vehicle type may have
    /// more of them than vehicles.
    pub fn new(nodes: &Numbering, empty_route: Route, routes: impl Iterator<Item = Route>) -> Self {
        let mut solution = Self {
            routes: vec![],
            route_of: ByNode::filled(ABSENT),
            touched: vec![],
            is_touched: vec![],
            saved: vec![],
            absent: vec![],
            cost: 0,
            lost: NodeLoss::default(),
            trial: empty_route.clone(),
            forbidden_legs: 0,
            routes_with_excess: 0,
            used_routes: 0,
            unused_vehicles: nodes.fleet.iter().map(|vehicles| vehicles.count).collect(),
            max_routes: nodes.max_routes,
            spare: 0,
            empty_route,
            shortlist: ByNode::filled(0),
            shortlists: 0,
        };
        for route in routes {
            let index = solution.add_route();
            *solution.touch(index) = route;
            solution.note_nodes_of(index);
        }
        if solution.routes.is_empty() {
            solution.add_route();
        }
        solution.accept();
        solution
    }

    /// Adds an empty route, and returns its index.
    fn add_route(&mut self) -> usize {
        self.routes.push(self.empty_route.clone());
        self.saved.push(self.empty_route.clone());
        self.is_touched.push(false);
        self.routes.len() - 1
    }

    /// Returns the index of an empty route, unless all vehicles had a route before this move. Only
    /// a route that the move has emptied could be left then, and that is among the touched ones.
    #[inline(always)]
    pub fn spare_route(&mut self) -> Option<usize> {
        if self.routes[self.spare].len() > 0 {
            if self.used_routes >= self.max_routes && self.routes.len() >= self.max_routes {
                return None;
            }
            self.spare = match self.routes.iter().position(|route| route.len() == 0) {
                Some(empty) => empty,
                None if self.routes.len() < self.max_routes => self.add_route(),
                None => return None,
            };
        }
        Some(self.spare)
    }

    /// Returns the index of a route that this move has emptied, or else that of another empty one.
    pub fn emptied_or_spare_route(&mut self) -> Option<usize> {
        let emptied = self.touched.iter().copied().find(|&index| self.routes[index].len() == 0);
        emptied.or_else(|| self.spare_route())
    }

    /// Takes away the vehicles that have no route. No move may be under way.
    pub fn drop_unused_vehicles(&mut self) {
        self.unused_vehicles.fill(0);
    }

    /// Tests whether some vehicle of a type has no route at this point of the move.
    #[inline(always)]
    pub fn has_unused(&self, vehicle_type: usize) -> bool {
        let unused = self.unused_vehicles[vehicle_type];
        let uses = |route: &Route| route.vehicle_type() == vehicle_type && route.len() > 0;
        let count_in =
            |routes: &[Route]| self.touched.iter().filter(|&&index| uses(&routes[index])).count();
        unused > self.touched.len() || unused + count_in(&self.saved) > count_in(&self.routes)
    }

    /// Shows `try_route` each candidate for a customer with these `neighbours`, along with its
    /// index. The touched routes come first, and then those of the `nearest` so many neighbours.
    /// Returns the visits scanned for this, apart from `try_route`.
    #[inline(always)]
    pub fn for_each_candidate(
        &mut self,
        (neighbours, nearest): (&[Node], usize),
        candidates: CandidateRoutes,
        mut try_route: impl FnMut(&mut Self, usize),
    ) -> usize {
        let Self { shortlist, shortlists, route_of, touched, routes, .. } = self;
        // The routes that are listed are the bits of one word. Beyond 64 routes some share a bit,
        // so that one hides another. Which ones do so changes with each list.
        *shortlists = shortlists.wrapping_add(1);
        let bit =
            |index: u16| 1_u64 << (index.wrapping_add((index / 64).wrapping_mul(*shortlists)) % 64);
        let (mut listed, mut count, mut scanned) = (0, 0, 0);
        if candidates == CandidateRoutes::All {
            (count, scanned) = (routes.len() as u16, routes.len());
            (0..count).for_each(|index| shortlist[index] = index);
        } else {
            for &index in &*touched {
                shortlist[count] = index as u16;
                (listed, count) = (listed | bit(index as u16), count + 1);
            }
            let mut near = &neighbours[..nearest.min(neighbours.len())];
            if candidates == CandidateRoutes::Wider {
                (near, scanned) = (neighbours, neighbours.len() / 2);
            }
            for &node in near {
                let index = route_of[node];
                let bit = bit(index) * u64::from(index != ABSENT);
                shortlist[count] = index;
                count += u16::from(bit & !listed != 0);
                listed |= bit;
            }
        }
        for position in 0..count {
            try_route(self, self.shortlist[position] as usize);
        }
        scanned
    }

    /// Returns a route for changing, and saves a copy if the current move has not touched it yet.
    #[inline(always)]
    pub fn touch(&mut self, index: usize) -> &mut Route {
        if !std::mem::replace(&mut self.is_touched[index], true) {
            self.touched.push(index);
            // The original is the one that is saved, so that an undo brings back its cached loads.
            std::mem::swap(&mut self.saved[index], &mut self.routes[index]);
            self.routes[index].copy_from(&self.saved[index]);
        }
        &mut self.routes[index]
    }

    /// Records that the nodes which a route has been given are on it. The caller must find a place
    /// for those that it had.
    #[inline(always)]
    pub fn note_nodes_of(&mut self, index: usize) {
        for node in self.routes[index].nodes() {
            self.route_of[node] = index as u16;
        }
    }

    /// Ends a move by keeping its changes, and brings the totals up to date.
    pub fn accept(&mut self) {
        for index in self.touched.drain(..) {
            let (new, old) = (&self.routes[index], &self.saved[index]);
            self.cost += new.cost() - old.cost();
            self.forbidden_legs += new.forbidden_legs() - old.forbidden_legs();
            self.routes_with_excess = self.routes_with_excess
                + usize::from(new.total_excess() > 0.0)
                - usize::from(old.total_excess() > 0.0);
            let [is_used, was_used] = [new, old].map(|route| usize::from(route.len() > 0));
            self.used_routes = self.used_routes + is_used - was_used;
            // A count may wrap round for a moment, while two routes exchange their vehicles.
            let unused = &mut self.unused_vehicles;
            unused[old.vehicle_type()] = unused[old.vehicle_type()].wrapping_add(was_used);
            unused[new.vehicle_type()] = unused[new.vehicle_type()].wrapping_sub(is_used);
            self.is_touched[index] = false;
        }
    }

    /// Ends a move by going back to the last accepted routes.
    #[inline(always)]
    pub fn undo(&mut self) {
        for index in self.touched.drain(..) {
            std::mem::swap(&mut self.saved[index], &mut self.routes[index]);
            for node in self.routes[index].nodes() {
                self.route_of[node] = index as u16;
            }
            self.is_touched[index] = false;
        }
        self.absent.clear();
    }

    /// Tests whether the accepted routes keep every rule.
    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.routes_with_excess == 0 && self.forbidden_legs == 0
    }

    /// Draws a route that breaks a rule, of which there must be one, and returns a random node of
    /// it. If the route has forbidden legs, the node is at one of those.
    pub fn draw_node_of_infeasible_route(&self, rng: &mut Rng) -> Node {
        let infeasible = || {
            (self.routes.iter())
                .filter(|route| route.total_excess() > 0.0 || route.forbidden_legs() > 0)
        };
        let count =
            if self.forbidden_legs == 0 { self.routes_with_excess } else { infeasible().count() };
        let route = infeasible().nth(rng.usize(..count)).expect("they were counted");
        let mut forbidden_positions =
            (0..=route.len()).filter(|&position| route.is_forbidden_before(position));
        let position = match route.forbidden_legs() as usize {
            0 => rng.usize(..route.len()),
            legs => forbidden_positions.nth(rng.usize(..legs)).expect("they were counted"),
        };
        // The leg to the end of the route is represented by the customer that it leaves.
        route.node(position.min(route.len() - 1))
    }

    /// Returns the score of the accepted routes. No move may be under way.
    pub fn score(&self) -> Score<i64> {
        let excesses = self.routes.iter().map(Route::total_excess);
        let excess = if self.routes_with_excess == 0 { 0.0 } else { excesses.sum() };
        Score {
            forbidden_legs: self.forbidden_legs as usize,
            excess,
            lost_rank: self.lost.rank,
            cost: self.cost + self.lost.prize,
        }
    }
}
