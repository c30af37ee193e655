//! Finds the cheapest feasible route of one vehicle type through each set of a few customers, under
//! day rules. It is the recursion of `labelling`, in which a path also makes choices.
//!
//! A path chooses a window at each visit, and the breaks on each leg. It may go to its start and
//! load again. Whenever it loads, it chooses a release to wait for, and the trip may then serve
//! only customers that are released by then. A set that has a shipment's drop without its pickup
//! gets no path, and one that has the pickup alone gets no route.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::labelling::{BestRoute, Path};
use crate::bits::members;
use crate::control::Control;
use crate::error::Result;
use crate::model::{BreakSet, Leg, MixedProblem, MixedVehicle, RouteTotals, Step, TripLoad};
use crate::segment::TimeSegment;
use crate::vrp::load::binding_dimensions;

/// Extending a path takes as long as comparing two labels this many times.
const COMPARISONS_PER_PATH: u64 = 60;
/// The control is asked once in this many comparisons, which take some milliseconds.
const COMPARISONS_PER_LOOK: u64 = 1 << 20;
/// The labelling gives up if more paths than these lead to one customer through one set. They would
/// take too much memory, and too long to compare.
const MAX_PATHS: usize = 1_000_000;

/// A path from the vehicle's start that keeps the rules so far.
#[derive(Clone)]
struct Label {
    totals: RouteTotals,
    path: Path,
    after_reloads: u16,
    /// The customer at which it ends, or None if it has just loaded.
    last: Option<usize>,
    /// The breaks that it has taken or does not owe.
    rested: BreakSet,
    /// The release for which its trip has waited.
    released: f64,
    /// The load of its trip in each binding dimension.
    loads: Vec<TripLoad>,
}

struct Labelling<'a> {
    problem: &'a MixedProblem<'a>,
    vehicle: &'a MixedVehicle<'a>,
    dimensions: Vec<usize>,
    /// The set of the customers that the vehicle may serve.
    servable: usize,
    /// The comparisons that are left. At 0 the labelling has given up, and its labels mean nothing.
    comparisons: &'a Cell<u64>,
    control: &'a Control,
}

/// Returns the best route through each set, as `labelling::best_routes` does.
pub fn best_routes(
    problem: &MixedProblem,
    vehicle_type: usize,
    comparisons: &mut u64,
    control: &Control,
) -> Result<Option<Vec<BestRoute>>> {
    let (vehicle, count) = (&problem.vehicles[vehicle_type], problem.customers.len());
    let can_take =
        |&bit: &usize| problem.model.can_take(vehicle_type, problem.customers[bit] as usize);
    let servable = (0..count).filter(can_take).fold(0, |set, bit| set | 1 << bit);
    let dimensions = binding_dimensions(problem.model);
    let bit_of = |row: u32| problem.customers.partition_point(|&other| other < row);
    let pairs =
        problem.customers.iter().filter_map(|&row| problem.model.stops.shipment(row as usize));
    let shipments: Vec<[usize; 2]> = pairs.map(|pair| pair.map(bit_of)).collect();
    let comparisons = Cell::from_mut(comparisons);
    let labelling = Labelling { problem, vehicle, dimensions, servable, comparisons, control };
    let (mut best, mut by_set) = (vec![BestRoute::NONE; 1 << count], vec![vec![]; 1 << count]);
    by_set[0] = labelling.first_labels();
    let sets_of =
        |size: usize| (0..1_usize << count).filter(move |set| set.count_ones() as usize == size);
    for size in (1..=count).take_while(|&size| size as f64 <= vehicle.limits.stops) {
        for set in sets_of(size).filter(|set| set & !servable == 0) {
            let has = |bit: usize| set >> bit & 1 == 1;
            if shipments.iter().any(|&[pickup, drop]| has(drop) && !has(pickup)) {
                continue;
            }
            let mut labels = vec![];
            for last in members(set) {
                labels.append(&mut labelling.going_on_to(last, &by_set[set ^ 1 << last]));
            }
            let may_end = shipments.iter().all(|&[pickup, drop]| has(pickup) == has(drop));
            for label in labels.iter().filter(|_| may_end) {
                let cost = labelling.cost_of_ending(label);
                if cost < best[set].cost {
                    best[set] =
                        BestRoute { cost, path: label.path, after_reloads: label.after_reloads };
                }
            }
            labels.append(&mut labelling.reloaded(set, &labels));
            by_set[set] = labels;
            control.proceed()?;
            if comparisons.get() == 0 {
                return Ok(None);
            }
        }
        sets_of(size - 1).for_each(|set| by_set[set] = vec![]);
    }
    Ok(Some(best))
}

impl Labelling<'_> {
    fn row(&self, bit: usize) -> usize {
        self.problem.customers[bit] as usize
    }

    /// Counts some comparisons, and returns whether the labelling goes on.
    fn spend(&self, comparisons: u64) -> bool {
        let (before, left) =
            (self.comparisons.get(), self.comparisons.get().saturating_sub(comparisons));
        let is_time_to_look = before / COMPARISONS_PER_LOOK != left / COMPARISONS_PER_LOOK;
        self.comparisons.set(if is_time_to_look && self.control.proceed().is_err() {
            0
        } else {
            left
        });
        self.comparisons.get() > 0
    }

    /// Adds a label to a list, or gives up if that is too long.
    fn add(&self, labels: &mut Vec<Label>, label: Label) {
        if labels.len() < MAX_PATHS {
            labels.push(label);
        } else {
            self.comparisons.set(0);
        }
    }

    /// The paths that have loaded for their first trip. Each start that spares a break has its own.
    fn first_labels(&self) -> Vec<Label> {
        let (vehicle, [begins, loading]) = (self.vehicle, self.vehicle.first_steps());
        let exemptions = vehicle.breaks.iter().map(|each| each.exempt_from);
        let mut labels = vec![];
        for start in exemptions.filter(|&from| from < f64::INFINITY).chain([f64::NEG_INFINITY]) {
            let times = begins.times.not_before(start);
            let is_exempt =
                |&position: &usize| vehicle.breaks[position].exempt_from <= times.earliest_end;
            let label = Label {
                totals: RouteTotals::of_stop(times, 0),
                path: Path::default(),
                after_reloads: 0,
                last: None,
                rested: (0..vehicle.breaks.len()).filter(is_exempt).fold(0, |set, k| set | 1 << k),
                released: f64::NEG_INFINITY,
                loads: vec![TripLoad::default(); self.dimensions.len()],
            };
            for release in self.releases(0) {
                let step = Step { release, ..loading };
                self.extend(&label, Leg::NONE, &step, &mut |new| {
                    self.add(&mut labels, Label { released: release, ..new });
                });
            }
        }
        self.undominated(labels)
    }

    /// The different releases of the customers that are left after a set.
    fn releases(&self, set: usize) -> Vec<f64> {
        let rows = members(self.servable & !set).map(|bit| self.row(bit));
        let mut releases: Vec<f64> =
            rows.map(|row| self.problem.model.stops.release(row)).collect();
        releases.sort_by(f64::total_cmp);
        releases.dedup();
        releases
    }

    /// The undominated paths that go from some `parents` to the customer `next`.
    fn going_on_to(&self, next: usize, parents: &[Label]) -> Vec<Label> {
        let (problem, vehicle, row) = (self.problem, self.vehicle, self.row(next));
        let mut labels = vec![];
        for parent in
            parents.iter().filter(|each| each.released >= problem.model.stops.release(row))
        {
            let (last, is_first) = (parent.last.map(|bit| self.row(bit)), parent.totals.stops == 0);
            let handling = problem.model.handling_time(vehicle.given, last.or(vehicle.start), row);
            let step =
                Step { may_rest: vehicle.may_rest(is_first), ..problem.step_at(row, handling) };
            self.extend(parent, problem.leg_after(vehicle, last, row), &step, &mut |mut new| {
                for (load, &dimension) in new.loads.iter_mut().zip(&self.dimensions) {
                    *load = problem.model.stops.load_after(dimension, *load, row as u32);
                    if !load.segment.fits(vehicle.given.capacity[dimension].units) {
                        return;
                    }
                }
                new.totals.stops += 1;
                new.after_reloads |= u16::from(last.is_none() && !is_first) << next;
                self.add(&mut labels, Label { path: new.path.then(next), last: Some(next), ..new });
            });
        }
        self.undominated(labels)
    }

    /// The undominated paths that go from some `labels` through a set to the start, and load again.
    fn reloaded(&self, set: usize, labels: &[Label]) -> Vec<Label> {
        let (vehicle, mut reloaded) = (self.vehicle, vec![]);
        let may_reload =
            |label: &&Label| (label.after_reloads.count_ones() as usize) < vehicle.given.reloads;
        for release in self.releases(set) {
            for label in labels.iter().filter(may_reload) {
                let leg = vehicle.leg(label.last.map(|bit| self.row(bit)), vehicle.start);
                self.extend(label, leg, &Step { release, ..vehicle.loading }, &mut |mut new| {
                    new.loads.iter_mut().for_each(|load| *load = load.reloaded());
                    self.add(&mut reloaded, Label { last: None, released: release, ..new });
                });
            }
        }
        self.undominated(reloaded)
    }

    /// The least cost of the routes that go from a path to the end. It is infinite if there are
    /// none.
    fn cost_of_ending(&self, label: &Label) -> f64 {
        let (vehicle, [arriving, is_over]) = (self.vehicle, self.vehicle.last_steps(0.0));
        let (leg, mut least) =
            (vehicle.leg(label.last.map(|bit| self.row(bit)), vehicle.end), f64::INFINITY);
        self.extend(label, leg, &arriving, &mut |at_end| {
            self.extend(
                &at_end,
                Leg::NONE,
                &is_over,
                &mut |Label { mut totals, rested, .. }| {
                    let owed = vehicle.loading.may_rest & !rested;
                    let deadlines =
                        members(owed.into()).map(|position| vehicle.breaks[position].deadline);
                    let deadline = deadlines.fold(f64::INFINITY, f64::min);
                    totals.times = totals
                        .times
                        .join(0.0, TimeSegment::stop([f64::NEG_INFINITY, deadline], 0.0));
                    if owed & vehicle.always_owed == 0 && vehicle.keeps_limits(&totals) {
                        least = least.min(vehicle.tariff.cost(&totals));
                    }
                },
            );
        });
        least
    }

    /// Shows `keep` each feasible way in which a path can drive a leg and make the visit of a step.
    fn extend(&self, label: &Label, leg: Leg, step: &Step, keep: &mut dyn FnMut(Label)) {
        let (vehicle, travel) = (self.vehicle, leg.time * self.vehicle.pace);
        let totals = label.totals.join(leg, vehicle.pace, RouteTotals::of_stop(step.times, 0));
        if self.comparisons.get() == 0 || !vehicle.keeps_limits(&totals) {
            return;
        }
        let windows = step.chooses_for.map_or(&[][..], |row| self.problem.windows_of(row as usize));
        let visits = windows.iter().map(|&window| TimeSegment::stop(window, step.times.busy));
        for (rested, rest) in self.rests(label, step.may_rest) {
            if !self.spend(COMPARISONS_PER_PATH * windows.len().max(1) as u64) {
                return;
            }
            let reached = label.totals.times.travelling(travel, rest);
            for visit in visits.clone().chain(windows.is_empty().then_some(step.times)) {
                let totals = RouteTotals {
                    times: reached.join(0.0, visit.not_before(step.release)),
                    ..totals
                };
                if vehicle.keeps_limits(&totals) {
                    let mut new = Label { totals, rested, ..label.clone() };
                    if self.is_light_enough(&mut new.loads, rested & !label.rested) {
                        keep(new);
                    }
                }
            }
        }
    }

    /// The ways to take none or some of these breaks on a path's next leg. Each is the breaks that
    /// are then done, and the segment of those that are taken.
    fn rests(&self, label: &Label, may_rest: BreakSet) -> Vec<(BreakSet, Option<TimeSegment>)> {
        let (mut all, mut fronts) = (vec![], BTreeMap::<BreakSet, Vec<TimeSegment>>::new());
        let mut next = Some((label.rested, vec![TimeSegment::ANY_TIME]));
        // A further break makes a set greater, so each front is complete when its turn comes.
        while let Some((rested, front)) = next {
            for position in members((may_rest & !rested).into()) {
                let (each, rivals) = (
                    &self.vehicle.breaks[position],
                    fronts.entry(rested | 1 << position).or_default(),
                );
                for earlier in front.iter().take_while(|_| self.comparisons.get() > 0) {
                    let ready = earlier.end_after(label.totals.times.earliest_end);
                    for &window in each.windows.iter().skip_while(|window| window[1] < ready) {
                        let rest = earlier.join(0.0, TimeSegment::stop(window, each.duration));
                        self.spend(1 + rivals.len() as u64);
                        if !rivals.iter().any(|old| is_as_flexible(old, &rest)) {
                            rivals.retain(|old| !is_as_flexible(&rest, old));
                            rivals.push(rest);
                        }
                        // A later window only serves to allow a later start.
                        if rest.latest_start == earlier.latest_start {
                            break;
                        }
                    }
                }
            }
            all.extend(
                front.iter().map(|&rest| (rested, (rested != label.rested).then_some(rest))),
            );
            next = fronts.pop_first();
        }
        all
    }

    /// Whether the `taken` breaks allow a trip's loads so far. The deliveries still to come are on
    /// board during those breaks too, so each raises the peaks by the room that it wants kept free.
    fn is_light_enough(&self, loads: &mut [TripLoad], taken: BreakSet) -> bool {
        let given = self.vehicle.given;
        let mut limits =
            members(taken.into()).filter_map(|position| given.breaks[position].max_load.as_ref());
        limits.all(|limits| {
            loads.iter_mut().zip(&self.dimensions).all(
                |(TripLoad { segment: load, .. }, &dimension)| {
                    let capacity = given.capacity[dimension].units;
                    load.peak = load.peak.max(load.backhaul + capacity - limits[dimension].units);
                    load.fits(capacity)
                },
            )
        })
    }

    /// Keeps those of some paths to one place that no other dominates.
    fn undominated(&self, mut labels: Vec<Label>) -> Vec<Label> {
        let tariff = &self.vehicle.tariff;
        let cost = |each: &Label| {
            tariff.cost_of_legs(&each.totals) + tariff.per_service * each.totals.service
        };
        let end = |each: &Label| each.totals.times.earliest_end;
        labels.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then(end(a).total_cmp(&end(b))));
        let mut kept: Vec<Label> = vec![];
        for label in labels {
            if self.spend(kept.len() as u64) && !kept.iter().any(|old| self.dominates(old, &label))
            {
                kept.push(label);
            }
        }
        kept
    }

    /// Tests whether one path, whose legs and service cost no more than another's, can go on in
    /// every way that the other can, and at no higher cost.
    fn dominates(&self, one: &Label, other: &Label) -> bool {
        let (vehicle, times, other_times) = (self.vehicle, one.totals.times, other.totals.times);
        let duration_matters =
            vehicle.limits.duration.is_finite() || vehicle.given.costs.pay_for_waiting();
        let is_lighter = |(a, b): (&TripLoad, &TripLoad)| {
            a.segment.backhaul <= b.segment.backhaul && a.segment.peak <= b.segment.peak
        };
        times.earliest_end <= other_times.earliest_end
            && other.rested & !one.rested == 0
            && one.released >= other.released
            && (!duration_matters
                || (times.latest_start >= other_times.latest_start
                    && times.busy <= other_times.busy))
            && (vehicle.given.reloads >= self.problem.customers.len()
                || one.after_reloads.count_ones() <= other.after_reloads.count_ones())
            && (vehicle.limits.distance.is_infinite()
                || one.totals.distance <= other.totals.distance)
            && (vehicle.limits.driving.is_infinite() || one.totals.driving <= other.totals.driving)
            && one.loads.iter().zip(&other.loads).all(is_lighter)
    }
}

/// Whether one way to take some breaks ends no later than another, and may start no earlier.
fn is_as_flexible(one: &TimeSegment, other: &TimeSegment) -> bool {
    one.earliest_end <= other.earliest_end && one.latest_start >= other.latest_start
}
