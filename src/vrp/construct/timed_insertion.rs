//! Builds routes under windows by cheapest insertion, for vehicles that are alike. It needs no
//! matrix, and so takes about a microsecond for each customer and route that it tries.
//!
//! The savings algorithm joins routes only end to start, so under windows a few stops soon span the
//! day and end a route. Here the customers come along a curve that fills the plane, and each goes
//! wherever it fits best among the routes nearby.

use super::curve::sort_along_curve;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Times, UniformProblem};
use crate::segment::{LoadSegment, TimeSegment};
use crate::vrp::adjacency::Adjacency;
use crate::vrp::load::overload_per_unit;

/// A customer tries its neighbours' routes, and so many of those that last got a customer.
const RECENT_ROUTES: usize = 12;
/// Once no vehicle is left, it tries up to this many of the newest routes before it breaks a rule.
const ROUTES_WITHOUT_VEHICLE: usize = 100;
/// An excess of one average stop then costs this many of the route's mean legs.
const PENALTY_IN_LEGS: f64 = 2.0;
/// Long routes take long to update. The construction gives up after this many steps along routes
/// for each customer, and that many more unless it has had this share of the time limit.
const MAX_STEPS_PER_CUSTOMER: usize = 500;
const FURTHER_STEPS: usize = 20_000_000;
const SHARE_OF_TIME: f64 = 0.3;

/// A leg of a route, with the times on either side of it.
#[derive(Clone, Copy)]
struct Gap {
    /// The depot stands for the start of the route in the first, and for its end in the second.
    rows: [usize; 2],
    length: f64,
    travel: f64,
    before: TimeSegment,
    after: TimeSegment,
}

struct GrowingRoute {
    gaps: Vec<Gap>,
    /// There is one for each load dimension.
    loads: Vec<LoadSegment>,
}

/// A detour, with the index of its route and the position of its gap.
type Place = (f64, usize, usize);

struct Builder<'a> {
    problem: &'a UniformProblem<'a>,
    times: &'a Times<'a>,
    routes: Vec<GrowingRoute>,
    /// The gaps that have been looked at or updated.
    steps: usize,
}

/// Builds routes that keep the capacity and the times, as far as the vehicles suffice. Gives None
/// if they are too long to be built quickly.
pub fn routes(
    problem: &UniformProblem,
    times: &Times,
    adjacency: &Adjacency,
    time_limit: Option<f64>,
    control: &Control,
) -> Result<Option<Vec<Vec<u32>>>> {
    let mut customers: Vec<u32> = problem.customers().collect();
    sort_along_curve(problem.distances, &mut customers, &mut (problem.depot as u32));
    // The curve starts near the depot. The last routes are the poorest, and cost least there.
    customers.reverse();
    customers.sort_by_key(|&row| problem.is_backhaul(row as usize));
    let mut builder = Builder { problem, times, routes: vec![], steps: 0 };
    let (mut route_of, mut recent, mut candidates) = (vec![None; problem.size()], vec![], vec![]);
    for &row in &customers {
        control.check_not_aborted()?;
        candidates.clone_from(&recent);
        for index in adjacency.neighbours(row).iter().filter_map(|&near| route_of[near as usize]) {
            candidates.extend((!candidates.contains(&index)).then_some(index));
        }
        let index = builder.add(row as usize, &candidates);
        route_of[row as usize] = Some(index);
        recent.retain(|&other| other != index);
        recent.insert(0, index);
        recent.truncate(RECENT_ROUTES);
        let further_steps = builder.steps.saturating_sub(MAX_STEPS_PER_CUSTOMER * customers.len());
        let is_late = |limit: f64| further_steps > 0 && control.seconds() > SHARE_OF_TIME * limit;
        if further_steps > FURTHER_STEPS || time_limit.is_some_and(is_late) {
            return Ok(None);
        }
    }
    let rows = |route: GrowingRoute| route.gaps[1..].iter().map(|gap| gap.rows[0] as u32).collect();
    Ok(Some(builder.routes.into_iter().map(rows).collect()))
}

impl Builder<'_> {
    /// Puts a row on one of some routes or on a new one, and returns that route's index.
    fn add(&mut self, row: usize, candidates: &[usize]) -> usize {
        let (problem, count) = (self.problem, self.routes.len());
        let has_vehicle = count < problem.vehicles;
        let alone = problem.leg(problem.depot, row) + problem.leg(row, problem.depot);
        let mut best = (if has_vehicle { alone.next_up() } else { f64::INFINITY }, count, 0);
        for &index in candidates {
            self.try_route(row, index, &mut best);
        }
        if best.1 == count && !has_vehicle {
            let newest = count.saturating_sub(ROUTES_WITHOUT_VEHICLE)..count;
            newest
                .filter(|index| !candidates.contains(index))
                .for_each(|index| self.try_route(row, index, &mut best));
        }
        if best.1 == count && !has_vehicle {
            best = (f64::INFINITY, candidates[0], 0);
            for &index in candidates {
                self.try_with_penalty(row, index, &mut best);
            }
        }
        let (_, index, position) = best;
        if index == count {
            let (before, after) = (self.times.stop(problem.depot), self.times.end);
            let gap = Gap { rows: [problem.depot; 2], length: 0.0, travel: 0.0, before, after };
            self.routes.push(GrowingRoute { gaps: vec![gap], loads: vec![] });
        }
        self.insert(row, index, position);
        index
    }

    /// Makes a route's cheapest feasible gap for a row the `best` place, if it beats that.
    fn try_route(&mut self, row: usize, index: usize, best: &mut Place) {
        let (problem, times, route) = (self.problem, self.times, &self.routes[index]);
        let has_room = route.loads.iter().zip(&problem.dimensions).all(|(load, dimension)| {
            load.merged_at_worst(dimension.amounts.segment(row)).fits(dimension.capacity)
        });
        if !has_room {
            return;
        }
        let stop = times.stop(row);
        let first = route.gaps.partition_point(|gap| gap.after.latest_start < stop.earliest_end);
        for (position, gap) in route.gaps.iter().enumerate().skip(first) {
            if gap.before.earliest_end > stop.latest_start {
                break;
            }
            self.steps += 1;
            let detour = self.detour(row, gap);
            if detour < best.0 && self.lateness_with(row, gap) == 0.0 {
                *best = (detour, index, position);
            }
        }
    }

    /// Does the same for any gap, at a penalty for the lateness and the overload that it adds.
    fn try_with_penalty(&mut self, row: usize, index: usize, best: &mut Place) {
        let (problem, times, GrowingRoute { gaps, loads }) =
            (self.problem, self.times, &self.routes[index]);
        let overloads = loads.iter().zip(&problem.dimensions).map(|(load, dimension)| {
            let new = load.merged_at_worst(dimension.amounts.segment(row));
            let added = new.overload(dimension.capacity) - load.overload(dimension.capacity);
            added as f64 * overload_per_unit(dimension.amounts)
        });
        let overload: f64 = overloads.sum();
        let lengths = gaps.iter().map(|gap| gap.length).filter(|length| length.is_finite());
        let weight = PENALTY_IN_LEGS * lengths.sum::<f64>() / gaps.len() as f64;
        let old = gaps[0].before.join(gaps[0].travel, gaps[0].after).lateness(times.max_duration);
        for (position, gap) in gaps.iter().enumerate() {
            let lateness = self.lateness_with(row, gap) - old;
            let cost = self.detour(row, gap) + weight * (overload + lateness / times.per_stop);
            if cost < best.0 {
                *best = (cost, index, position);
            }
        }
        self.steps += gaps.len();
    }

    #[inline(always)]
    fn detour(&self, row: usize, &Gap { rows: [from, to], length, .. }: &Gap) -> f64 {
        self.problem.leg(from, row) + self.problem.leg(row, to) - length
    }

    /// The lateness of a route with a row in one of its gaps.
    #[inline(always)]
    fn lateness_with(&self, row: usize, &Gap { rows: [from, to], before, after, .. }: &Gap) -> f64 {
        let times = self.times;
        times
            .extended(before, from, row)
            .join(times.travel(row, to), after)
            .lateness(times.max_duration)
    }

    fn insert(&mut self, row: usize, index: usize, position: usize) {
        let (problem, times, GrowingRoute { gaps, loads }) =
            (self.problem, self.times, &mut self.routes[index]);
        let old = gaps[position];
        let part = |rows @ [from, to]: [usize; 2]| Gap {
            rows,
            length: problem.leg(from, to),
            travel: times.travel(from, to),
            ..old
        };
        gaps[position] = part([row, old.rows[1]]);
        gaps.insert(position, part([old.rows[0], row]));
        for at in position + 1..gaps.len() {
            let Gap { rows, before, travel, .. } = gaps[at - 1];
            gaps[at].before = before.join(travel, times.stop(rows[1]));
        }
        for at in (0..=position).rev() {
            let Gap { rows, after, travel, .. } = gaps[at + 1];
            gaps[at].after = times.stop(rows[0]).join(travel, after);
        }
        loads.clear();
        loads.extend(problem.dimensions.iter().map(|dimension| {
            let segments = gaps[1..].iter().map(|gap| dimension.amounts.segment(gap.rows[0]));
            segments.fold(LoadSegment::EMPTY, LoadSegment::join)
        }));
        self.steps += gaps.len();
    }
}
