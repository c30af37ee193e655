//! The recreate step where customers may be left out, which also selects those that are served.
//!
//! Beside the customers that the ruin has removed, a move *revives* some unserved ones, most of
//! them near its seed. Each is then inserted or left out. Under prizes it is inserted if that costs
//! less than its prize. Under priorities it is inserted wherever it breaks no rule, and a move that
//! gains rank is accepted whatever it costs.
//!
//! A route often pays only once it is full, and one that has been given up seldom grows again. So
//! prizes count for more than they are early in a cooling.
//!
//! Under priorities the way to one more stop often leads through exchanges of heavy customers for
//! light ones, which gain no rank and may cost more. So room in a full vehicle has a price, which
//! falls to nothing during a cooling.

use fastrand::Rng;

use super::kernel::{Kernel, Move, Request, Subproblem};
use super::node::{ByNode, Node};
use super::recreate::{MAX_SHORTCUTS, Recreate, SCANS_PER_CUSTOMER, rise_and_forbidden_legs};
use super::solution::{ABSENT, CandidateRoutes, NodeLoss, SearchRoute, Solution};

/// A move revives up to this many customers near its seed, and up to that many from anywhere.
const MAX_REVIVED_NEAR: usize = 10;
const MAX_REVIVED_FAR: usize = 2;
/// The share of moves that are lenient, by a factor of up to 2.
const LENIENT_RATE: f64 = 0.3;
/// The share of moves that have one or two pioneers.
const PIONEER_RATE: f64 = 0.3;
/// The shares of moves that insert by rank, and by prize. The others use an order of SISR alone.
const BY_RANK_RATE: f64 = 0.8;
const BY_PRIZE_RATE: f64 = 0.3;
/// The share of moves that make room for a revived customer, by removing up to this many of a lower
/// rank from each ruined route.
const DISPLACE_RATE: f64 = 0.4;
const MAX_DISPLACED: usize = 3;
/// Prizes count for this share more at the start of a cooling, and for no more from that share of
/// it.
const INITIAL_INFLATION: f64 = 0.5;
const INFLATED_UNTIL: f64 = 0.9;
/// A brief cooling, such as a child's, gets only this share of that inflation.
const BRIEF_INFLATION_SHARE: f64 = 0.2;
/// Under priorities, the room for an average stop in a full vehicle is worth this many mean legs at
/// the start of a cooling. A higher price serves more stops, and leaves less time to lower the
/// cost.
const INITIAL_PRICE_OF_ROOM: f64 = 15.0;
/// Under priorities, this share of the moves inserts the lightest customers of a rank first.
const LIGHTEST_FIRST_RATE: f64 = 0.5;
/// With no more routes than these, a customer tries them all.
const TRIES_ALL_UP_TO: usize = 4;
/// Looking at this many neighbours for unserved ones takes as long as scanning one visit.
const NEIGHBOURS_PER_SCAN: u64 = 2;

/// The factor on a customer's prize up to which it is inserted. Beyond 1, a customer that does not
/// pay for its own detour can prepare the way for its neighbours.
#[derive(Clone, Copy, PartialEq)]
pub struct Lenience(f64);

impl Lenience {
    pub const NONE: Self = Self(1.0);
    pub const WHEREVER_IT_FITS: Self = Self(f64::INFINITY);
}

/// The unserved nodes of the accepted routes, and how a move changes them. A shipment's pickup
/// stands for both its nodes.
pub struct Selection {
    unserved: Vec<Node>,
    is_unserved: ByNode<bool>,
    revived: Vec<Node>,
    left_out: Vec<Node>,
    /// The factor on the prizes by which moves are judged.
    inflation: f64,
    /// This is in mean legs, and counts only under priorities.
    price_of_room: f64,
}

/// How a move's insertions are made.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The move is given up unless the penalised cost rises by less than this, or rank is gained.
    pub max_rise: f64,
    pub candidates: CandidateRoutes,
    pub lenience: Lenience,
    /// The number of the first insertions that are made wherever they fit, whatever the lenience.
    pub pioneers: usize,
}

impl Selection {
    /// Takes the optional nodes that are on no route as unserved.
    pub fn new(subproblem: &Subproblem, solution: &mut Solution<impl SearchRoute>) -> Self {
        let mut selection = Self {
            unserved: vec![],
            is_unserved: ByNode::filled(false),
            revived: vec![],
            inflation: 1.0,
            price_of_room: 0.0,
            left_out: subproblem.nodes.free.clone(),
        };
        selection.left_out.retain(|&node| {
            solution.route_of[node] == ABSENT && subproblem.losses[node as usize].is_some()
        });
        selection.accept(subproblem, solution);
        selection
    }

    pub fn unserved_count(&self) -> usize {
        self.unserved.len()
    }

    /// Revives those of the solution's absent nodes that are unserved.
    pub fn revive_absent(&mut self, solution: &Solution<impl SearchRoute>) {
        for &node in &solution.absent {
            if std::mem::take(&mut self.is_unserved[node]) {
                self.revived.push(node);
            }
        }
    }

    /// Sets the inflation and the price of room for the share `progress` of a cooling, which
    /// `is_brief` or not.
    pub fn inflate_prizes(&mut self, progress: f64, is_brief: bool) {
        let share = if is_brief { BRIEF_INFLATION_SHARE } else { 1.0 };
        let strength = share * (1.0 - progress / INFLATED_UNTIL).max(0.0);
        self.inflation = 1.0 + strength * INITIAL_INFLATION;
        self.price_of_room = strength * INITIAL_PRICE_OF_ROOM;
    }

    /// Lets prizes count for what they are and room for nothing. Returns whether that is a change.
    pub fn end_inflation(&mut self) -> bool {
        self.price_of_room = 0.0;
        std::mem::replace(&mut self.inflation, 1.0) > 1.0
    }

    /// Adds some unserved nodes to the absent ones, and draws the lenience and the pioneers.
    pub fn revive<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        seed: Node,
        state: &mut Move<Kn::Route>,
    ) -> (Lenience, usize) {
        let Move { solution, rng, scanned, .. } = state;
        let (most, skips_some) = (rng.usize(1..=MAX_REVIVED_NEAR), rng.bool());
        let neighbours = kernel.subproblem().neighbours.of(seed);
        for near in [seed].iter().chain(neighbours) {
            let node = kernel.subproblem().nodes.job(near)[0];
            if self.is_unserved[node] && (*near == seed || !skips_some || rng.bool()) {
                self.is_unserved[node] = false;
                self.revived.push(node);
                if self.revived.len() == most {
                    break;
                }
            }
        }
        // Room that the ruin makes may suit a customer anywhere along the ruined routes.
        for _ in 0..rng.usize(..=MAX_REVIVED_FAR).min(self.unserved.len()) {
            let node = self.unserved[rng.usize(..self.unserved.len())];
            if std::mem::take(&mut self.is_unserved[node]) {
                self.revived.push(node);
            }
        }
        **scanned += neighbours.len() as u64 / NEIGHBOURS_PER_SCAN;
        solution.absent.extend(&self.revived);
        if kernel.subproblem().is_strict && rng.f64() < DISPLACE_RATE {
            self.displace_lower_ranks(kernel, solution, rng);
        }
        let lenience =
            if rng.f64() < LENIENT_RATE { Lenience(1.0 + rng.f64()) } else { Lenience::NONE };
        (lenience, usize::from(rng.f64() < PIONEER_RATE) * rng.usize(1..=2))
    }

    /// Removes from the ruined routes some customers that are worth less than a revived one.
    /// Strings alone would seldom reach several of them at once.
    fn displace_lower_ranks<'a, Kn: Kernel<'a>>(
        &self,
        kernel: &Kn,
        solution: &mut Solution<Kn::Route>,
        rng: &mut Rng,
    ) {
        let worth = |node: Node| {
            let loss = kernel.subproblem().losses.get(node as usize).copied().flatten()?;
            Some(loss.rank + i128::from(loss.prize))
        };
        let highest = self.revived.iter().filter_map(|&node| worth(node)).max().unwrap_or(0);
        for index in solution.touched.clone() {
            let route = &mut solution.routes[index];
            let is_lower =
                |&position: &usize| worth(route.node(position)).is_some_and(|its| its < highest);
            let mut positions: Vec<usize> = (0..route.len()).filter(is_lower).collect();
            rng.shuffle(&mut positions);
            positions.truncate(MAX_DISPLACED);
            positions.sort_unstable();
            for &position in positions.iter().rev() {
                solution.absent.push(route.node(position));
                solution.route_of[route.node(position)] = ABSENT;
                kernel.remove(route, position..position + 1);
            }
            if !positions.is_empty() {
                kernel.end_removal(solution, index);
            }
        }
    }

    /// Inserts the absent nodes or leaves them out, and returns whether the move is to be accepted.
    /// The caller must then end it, here and in the solution.
    pub fn recreate<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        recreate: &mut Recreate,
        state: &mut Move<Kn::Route>,
        terms: Terms,
    ) -> bool {
        let subproblem = kernel.subproblem();
        recreate.sort(kernel, state);
        if subproblem.is_strict && state.rng.f64() < LIGHTEST_FIRST_RATE {
            state.solution.absent.sort_by_key(|&node| !kernel.demand_key(node));
        }
        sort_by_importance(subproblem, &mut state.solution.absent, state.rng);
        let candidates = self.candidates(subproblem, state.solution, terms.candidates);
        // The gain is what the move saves in rank and prizes if all absent nodes find a place.
        let inflated = |loss: NodeLoss| NodeLoss {
            prize: (self.inflation * loss.prize as f64) as i64,
            ..loss
        };
        let mut gain = inflated(loss_of(subproblem, &self.revived));
        let (mut rise, mut forbidden_legs) =
            rise_and_forbidden_legs(state.solution, state.penalties);
        let is_free_to_lose = terms.max_rise == f64::INFINITY || !state.solution.is_feasible();
        // Any insertion that breaks no rule costs less than this, under the highest penalties.
        let any_feasible = 0.75 * Kn::FORBIDDEN;
        let mut pioneers = terms.pioneers;
        let wants_room = subproblem.is_strict && !self.unserved.is_empty();
        let price_of_room = if wants_room { self.price_of_room * subproblem.mean_leg } else { 0.0 };
        while let Some(node) = state.solution.absent.pop() {
            let still_absent = state.solution.absent.len() as f64;
            let possible_savings = f64::from(forbidden_legs) * Kn::FORBIDDEN
                + recreate.max_saving * still_absent.min(MAX_SHORTCUTS);
            let slack = |gain: NodeLoss, rise: f64| match gain.rank {
                // A move is expected to make room for one stop at most.
                0 => terms.max_rise + price_of_room + gain.prize as f64 - rise + possible_savings,
                _ if is_free_to_lose => f64::INFINITY,
                1.. => any_feasible - rise + possible_savings,
                _ => f64::NEG_INFINITY,
            };
            let loss = subproblem.losses[node as usize].map(inflated);
            let worth = match loss {
                None => f64::INFINITY,
                Some(loss)
                    if loss.rank > 0
                        || pioneers > 0
                        || terms.lenience == Lenience::WHEREVER_IT_FITS =>
                {
                    any_feasible
                }
                Some(loss) => terms.lenience.0 * loss.prize as f64,
            };
            let limit = worth.min(slack(gain, rise));
            *state.scanned += SCANS_PER_CUSTOMER;
            let request = Request { node, candidates, limit, min_detour: -recreate.max_saving };
            if let Some(inserted) = kernel.insert_cheapest(request, state) {
                recreate.note(&inserted);
                rise += inserted.delta_cost;
                forbidden_legs += inserted.added_forbidden_legs;
                pioneers = pioneers.saturating_sub(1);
                continue;
            }
            let Some(loss) = loss else { return false };
            self.left_out.push(node);
            gain = NodeLoss { rank: gain.rank - loss.rank, prize: gain.prize - loss.prize };
            if slack(gain, rise) <= 0.0 {
                return false;
            }
        }
        kernel.after_recreate(state);
        let (rise, _) = rise_and_forbidden_legs(state.solution, state.penalties);
        if terms.max_rise == f64::INFINITY {
            return true;
        }
        match (subproblem.is_strict.then(|| change_of_faults(state.solution)), gain.rank) {
            (Some(change), _) if change != (0, 0.0) => change < (0, 0.0),
            (_, 0) => {
                let crowding =
                    if wants_room { change_of_crowding(kernel, state.solution) } else { 0.0 };
                rise + price_of_room * crowding - (gain.prize as f64) < terms.max_rise
            }
            (_, rank) => rank > 0,
        }
    }

    fn candidates(
        &self,
        subproblem: &Subproblem,
        solution: &Solution<impl SearchRoute>,
        asked: CandidateRoutes,
    ) -> CandidateRoutes {
        if asked == CandidateRoutes::All || solution.routes.len() <= TRIES_ALL_UP_TO {
            CandidateRoutes::All
        } else if 2 * self.unserved.len() > subproblem.nodes.free.len() {
            CandidateRoutes::Wider
        } else {
            CandidateRoutes::Near
        }
    }

    /// Ends a move by keeping its changes.
    pub fn accept(&mut self, subproblem: &Subproblem, solution: &mut Solution<impl SearchRoute>) {
        let (gained, lost) =
            (loss_of(subproblem, &self.revived), loss_of(subproblem, &self.left_out));
        solution.lost.rank += lost.rank - gained.rank;
        solution.lost.prize += lost.prize - gained.prize;
        let is_same = self.left_out.len() == self.revived.len()
            && self.revived.iter().all(|&node| solution.route_of[node] == ABSENT);
        if !is_same {
            self.unserved.retain(|&node| self.is_unserved[node]);
            self.unserved.extend(&self.left_out);
        }
        self.left_out.drain(..).for_each(|node| self.is_unserved[node] = true);
        self.revived.clear();
    }

    /// Ends a move by going back to the last accepted selection.
    pub fn undo(&mut self, subproblem: &Subproblem, solution: &mut Solution<impl SearchRoute>) {
        for node in self.revived.drain(..) {
            self.is_unserved[node] = true;
            subproblem.nodes.job(&node).iter().for_each(|&node| solution.route_of[node] = ABSENT);
        }
        self.left_out.clear();
    }
}

fn loss_of(subproblem: &Subproblem, nodes: &[Node]) -> NodeLoss {
    let losses = nodes.iter().filter_map(|&node| subproblem.losses[node as usize]);
    losses.fold(NodeLoss::default(), |sum, loss| NodeLoss {
        rank: sum.rank + loss.rank,
        prize: sum.prize + loss.prize,
    })
}

/// Sorts the absent nodes, of which the last is inserted first. Those that must be served come
/// last, and often those that are worth most come before them. Ties keep their order.
fn sort_by_importance(subproblem: &Subproblem, absent: &mut [Node], rng: &mut Rng) {
    let (by_rank, by_prize) = (rng.f64() < BY_RANK_RATE, rng.f64() < BY_PRIZE_RATE);
    absent.sort_by_key(|&node| match subproblem.losses[node as usize] {
        None => i128::MAX,
        Some(loss) => {
            i128::from(by_rank) * loss.rank + i128::from(by_prize) * i128::from(loss.prize)
        }
    });
}

/// By how much a move has changed the forbidden legs and the excess.
fn change_of_faults(solution: &Solution<impl SearchRoute>) -> (i32, f64) {
    solution.touched.iter().fold((0, 0.0), |(legs, excess), &index| {
        let (new, old) = (&solution.routes[index], &solution.saved[index]);
        (
            legs + new.forbidden_legs() - old.forbidden_legs(),
            excess + (new.total_excess() - old.total_excess()),
        )
    })
}

/// By how much a move has changed the crowding of the routes.
fn change_of_crowding<'a, Kn: Kernel<'a>>(kernel: &Kn, solution: &Solution<Kn::Route>) -> f64 {
    let change = |&index: &usize| {
        kernel.crowding(&solution.routes[index]) - kernel.crowding(&solution.saved[index])
    };
    solution.touched.iter().map(change).sum()
}
