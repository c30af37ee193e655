//! Greedy insertion with blinks. Unlike the original it prices overload, tries only the routes near
//! a customer, and gives up as soon as the move can no longer be accepted.

use fastrand::Rng;

use super::load::Load;
use super::penalty::Penalty;
use super::route::{Route, Visit};
use super::solution::Solution;
use super::subproblem::{BARRED, Costs, Node, Subproblem};

/// A customer tries the routes of so many of its neighbours. More cost time and find next to nothing.
const NEIGHBOURS: usize = 16;
/// The rate at which a route's best position is overlooked.
const BLINKS: f32 = 0.01;
/// No more than so many of the insertions to come are expected to save anything.
const MAX_SHORTCUTS: f64 = 3.0;
/// What trying a route and placing a customer cost beside their scans, in visits scanned.
const PER_ROUTE: usize = 8;
const PER_CUSTOMER: u64 = 30;

/// Which customers go in first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Priority {
    None,
    Bulky,
    Far,
    Close,
}

/// As often as in the original.
const PRIORITIES: [Priority; 11] = {
    use Priority::{Bulky, Close, Far, None};
    [None, None, None, None, Bulky, Bulky, Bulky, Bulky, Far, Far, Close]
};

#[derive(Clone, Copy)]
struct Insertion<const K: usize> {
    /// The detour, and the penalty for the overload that it adds.
    price: f64,
    route: usize,
    position: usize,
    load: Load<K>,
}

/// The routes that a customer tries, beside those that the move has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Near,
    All,
}

#[derive(Default)]
pub struct Recreate {
    /// Visits scanned, which measures the work.
    pub scanned: u64,
    /// The most that an insertion has been seen to save. It is 0 under the triangle inequality.
    rebate: f64,
    keys: Vec<u64>,
}

impl Recreate {
    /// Puts the absent nodes back, and says whether the penalised cost has then risen by less than
    /// `allowed` since the last accepted routes. If not, some may still be absent.
    #[inline(always)]
    pub fn run<const K: usize>(
        &mut self,
        data: &Subproblem<K>,
        solution: &mut Solution<K>,
        penalty: &Penalty,
        allowed: f64,
        reach: Reach,
        rng: &mut Rng,
    ) -> bool {
        self.sort(data, &mut solution.absent, rng);
        let (mut rise, mut barred) = rise(solution, penalty);
        while let Some(node) = solution.absent.pop() {
            // Later insertions may take a barred leg away, or be shortcuts.
            let left = solution.absent.len() as f64;
            let hope =
                f64::from(barred) * f64::from(BARRED) + self.rebate * left.min(MAX_SHORTCUTS);
            let limit = allowed - rise + hope;
            let Some(best) = self.cheapest(data, solution, penalty, (node, reach), limit, rng)
            else {
                return false;
            };
            let route = solution.touch(best.route);
            let (had, cost, overload) = (route.barred, route.cost, route.overload);
            route.insert(data, node, best.position, best.load);
            debug_assert!(route.is_as_recomputed(data));
            debug_assert_eq!(
                best.price,
                (route.cost - cost) as f64
                    + penalty.weight(best.route) * (route.overload - overload)
            );
            if best.price < -self.rebate && route.barred == had {
                self.rebate = -best.price;
            }
            (rise, barred) = (rise + best.price, barred + route.barred - had);
            solution.route_of[node] = best.route as u16;
        }
        self::rise(solution, penalty).0 < allowed
    }

    /// The node to go in first comes last.
    #[inline(always)]
    fn sort<const K: usize>(&mut self, data: &Subproblem<K>, absent: &mut [Node], rng: &mut Rng) {
        let (from_depot, priority) = (data.leaving(0), PRIORITIES[rng.usize(..PRIORITIES.len())]);
        rng.shuffle(absent);
        if priority == Priority::None {
            return;
        }
        let key = |(&node, k): (&Node, u64)| {
            let key = match priority {
                Priority::Far => from_depot.at(node) as u32,
                Priority::Close => (BARRED - from_depot.at(node)) as u32,
                _ => data.bulk[node].to_bits(),
            };
            u64::from(key) << 32 | k << 16 | u64::from(node)
        };
        self.keys.clear();
        self.keys.extend(absent.iter().zip(0..).map(key));
        self.keys.sort_unstable();
        absent.iter_mut().zip(&self.keys).for_each(|(node, &key)| *node = key as Node);
    }

    /// The cheapest insertion at a price below `limit`.
    #[inline(always)]
    fn cheapest<const K: usize>(
        &mut self,
        data: &Subproblem<K>,
        solution: &mut Solution<K>,
        penalty: &Penalty,
        (node, reach): (Node, Reach),
        limit: f64,
        rng: &mut Rng,
    ) -> Option<Insertion<K>> {
        let best = Insertion { price: limit, route: usize::MAX, position: 0, load: Load::EMPTY };
        let (from, to) = (data.leaving(node), data.arriving(node));
        let mut trial =
            Trial { data, from, to, load: data.loads[node], best, floor: -self.rebate, scanned: 0 };
        // A set of routes is a word, in which those that are 64 apart share a bit.
        let bit = |route: usize| 1_u64 << (route % 64);
        let near = data.neighbours(node).iter().take(NEIGHBOURS);
        let mut near = near.fold(0, |near, &other| near | bit(solution.route_of[other] as usize));
        let count = solution.routes.len();
        if reach == Reach::All {
            near = u64::MAX >> 64_usize.saturating_sub(count);
            trial.scanned += count;
        }
        for &route in &solution.touched {
            near &= if count > 64 { u64::MAX } else { !bit(route) };
            trial.try_route(&mut solution.routes[route], route, penalty.weight(route), rng);
        }
        while near != 0 {
            let mut route = near.trailing_zeros() as usize;
            while route < count {
                trial.try_route(&mut solution.routes[route], route, penalty.weight(route), rng);
                route += 64;
            }
            near &= near - 1;
        }
        if f64::from(to.at(0) + from.at(0)) < trial.best.price
            && let Some(route) = solution.spare(data)
        {
            trial.try_route(&mut solution.routes[route], route, 0.0, rng);
        }
        self.scanned += trial.scanned as u64 + PER_CUSTOMER;
        (trial.best.route != usize::MAX).then_some(trial.best)
    }
}

/// By how much the penalised cost has risen since the last accepted routes, and the barred legs now.
#[inline(always)]
fn rise<const K: usize>(solution: &Solution<K>, penalty: &Penalty) -> (f64, i32) {
    let (mut cost, mut fine, mut barred) = (0, 0.0, solution.barred);
    for &route in &solution.touched {
        let (new, old) = (&solution.routes[route], &solution.saved[route]);
        cost += new.cost - old.cost;
        fine += penalty.weight(route) * (new.overload - old.overload);
        barred += new.barred - old.barred;
    }
    (cost as f64 + fine, barred)
}

/// The least detour to a node and its position, whatever the load, by the costs from and to the node.
#[inline(always)]
pub fn shortest_detour(from: Costs, to: Costs, visits: &[Visit]) -> (i32, usize) {
    let (mut arriving, mut least) = (to.at(0), i64::MAX);
    for (visit, position) in visits.iter().zip(0..) {
        let detour = arriving + from.at(visit.node) - visit.leg;
        least = least.min(i64::from(detour) << 16 | position);
        arriving = to.at(visit.node);
    }
    ((least >> 16) as i32, least as u16 as usize)
}

/// The search for one node's place.
struct Trial<'a, const K: usize> {
    data: &'a Subproblem<'a, K>,
    from: Costs<'a>,
    to: Costs<'a>,
    load: Load<K>,
    best: Insertion<K>,
    /// No detour in a route without a barred leg is expected below this.
    floor: f64,
    scanned: usize,
}

impl<const K: usize> Trial<'_, K> {
    #[inline(always)]
    fn try_route(&mut self, route: &mut Route<K>, number: usize, weight: f64, rng: &mut Rng) {
        let (holds, had) = (&self.data.holds, route.overload);
        let mut load = route.load.at_best_with(self.load);
        let least = weight * crate::float::greater(holds.overload_of_totals(load) - had, 0.0);
        if least + self.floor >= self.best.price && route.barred == 0 {
            return;
        }
        self.scanned += route.visits.len() + PER_ROUTE;
        let (detour, position) = shortest_detour(self.from, self.to, &route.visits);
        let mut price = f64::from(detour) + least;
        if price >= self.best.price {
            return;
        }
        let blinks = rng.f32() < BLINKS;
        if holds.depend_on_order {
            load = route.load.at_worst_with(self.load);
            if !holds.fit(load) {
                let [before, after] = route.profiled(self.data).1[position];
                load = before.join(self.load).join(after);
                let exact = f64::from(detour) + weight * (holds.overload(load) - had);
                if exact > price {
                    return self.try_each_position(
                        route,
                        number,
                        weight,
                        if blinks { position } else { usize::MAX },
                    );
                }
                price = exact;
            }
        }
        if blinks {
            return self.try_each_position(route, number, weight, position);
        }
        self.best = Insertion { price, route: number, position, load };
    }

    fn try_each_position(&mut self, route: &mut Route<K>, number: usize, weight: f64, but: usize) {
        let (holds, had, mut arriving) = (&self.data.holds, route.overload, self.to.at(0));
        let at_best = route.load.at_best_with(self.load);
        let least = weight * crate::float::greater(holds.overload(at_best) - had, 0.0);
        let (visits, profile) = route.profiled(self.data);
        self.scanned += 2 * visits.len();
        for (position, (visit, &[before, after])) in visits.iter().zip(profile).enumerate() {
            let detour = f64::from(arriving + self.from.at(visit.node) - visit.leg);
            arriving = self.to.at(visit.node);
            if detour + least < self.best.price && position != but {
                let load = if holds.depend_on_order {
                    before.join(self.load).join(after)
                } else {
                    at_best
                };
                let price = detour + weight * (holds.overload(load) - had);
                if price < self.best.price {
                    self.best = Insertion { price, route: number, position, load };
                }
            }
        }
    }
}
