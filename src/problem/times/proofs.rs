//! Times that provably no routes can keep.

use super::checked::Times;
use crate::distance::Distances;
use crate::error::{Error, Fault, Result, Subject};
use crate::float::{accurate_sum, greater};
use crate::paths::least_labels;

/// A proof needs this margin, as a share of the times, which rounding cannot give.
const DOUBT: f64 = 1e-11;
/// Up to this size, rounded distances also get their quickest ways, in O(n²).
const PATHS_UP_TO: usize = 5000;

/// The best that any route can do for a customer.
struct Reach {
    arrival: f64,
    /// The latest departure from it that reaches the end in time.
    departure: f64,
    duration: f64,
}

fn surely_exceeds(time: f64, limit: f64, on_clock: f64) -> bool {
    time > limit && (time.is_infinite() || time - limit > DOUBT * (time.abs() + on_clock))
}

impl Times {
    /// Refuses a stop that no route can serve in time.
    pub fn check_each_stop(&self) -> Result<()> {
        if self.customers().next().is_none() {
            return self.check(&[]).map_err(|error| Error { fault: Fault::Infeasible, ..error });
        }
        let suspects: Vec<usize> =
            self.customers().filter(|&row| self.lateness(&[row as u32]) > 0.0).collect();
        if suspects.is_empty() {
            return Ok(());
        }
        if self.ways.is_triangular() {
            return suspects.iter().try_for_each(|&row| self.check_reach(row, &self.directly(row)));
        }
        if matches!(self.ways, Distances::Matrix(_)) || self.stops.len() <= PATHS_UP_TO {
            let reach = self.by_any_way();
            return suspects.iter().try_for_each(|&row| self.check_reach(row, &reach[row]));
        }
        Ok(())
    }

    fn directly(&self, row: usize) -> Reach {
        Reach {
            arrival: self.stop(self.depot).earliest_end + self.travel(self.depot, row),
            departure: self.end.latest_start - self.travel(row, self.depot),
            duration: self.of_route(&[row as u32]).duration(),
        }
    }

    /// Without the triangle inequality, the quickest way may pass other customers.
    fn by_any_way(&self) -> Vec<Reach> {
        let (depot, rows) = (self.depot, 0..self.stops.len());
        let least = |first: &dyn Fn(usize) -> f64, onward: &dyn Fn(f64, usize, usize) -> f64| {
            let firsts = rows.clone().map(first).collect();
            least_labels(firsts, self.customers().collect(), onward, || Ok(()))
                .expect("nothing stops it")
        };
        let (travel, busy) =
            (|from, to| self.travel_if_linked(from, to), |row: usize| self.stops[row].busy);
        let arrivals = least(
            &|row| self.stop(depot).earliest_end.max(-f64::MAX) + travel(depot, row),
            &|arrival, from, to| {
                greater(arrival + busy(from), self.stops[from].earliest_end) + travel(from, to)
            },
        );
        // Backward in time, so with the sign turned.
        let departures = least(
            &|row| travel(row, depot) - self.end.latest_start.min(f64::MAX),
            &|departure, to, from| {
                greater(departure + busy(to), -self.stops[to].latest_start) + travel(from, to)
            },
        );
        let out = least(&|row| busy(depot) + travel(depot, row), &|time, from, to| {
            time + busy(from) + travel(from, to)
        });
        let home = least(&|row| travel(row, depot) + self.end.busy, &|time, to, from| {
            time + busy(to) + travel(from, to)
        });
        let reach = |row: usize| Reach {
            arrival: arrivals[row],
            departure: -departures[row],
            duration: out[row] + busy(row) + home[row],
        };
        rows.clone().map(reach).collect()
    }

    fn check_reach(&self, row: usize, reach: &Reach) -> Result<()> {
        let (stop, clock) = (self.stop(row), self.given.clock);
        let served = greater(reach.arrival + stop.busy, stop.earliest_end);
        let sizes = [self.stop(self.depot).earliest_end, stop.earliest_end].map(f64::abs);
        let on_clock = sizes.into_iter().filter(|size| size.is_finite()).sum();
        let message = if surely_exceeds(reach.arrival, stop.latest_start, on_clock) {
            format!(
                "on any route, {}; widen that window, or open the depot earlier",
                self.late(row, reach.arrival)
            )
        } else if surely_exceeds(served, reach.departure, on_clock) {
            let end = self.target.unwrap_or(self.depot);
            format!(
                "row {row} is served by {} at the earliest, but must be left by {} to reach the {} \
                 before it closes at {}; widen one of the two windows",
                clock.moment(served),
                clock.moment(reach.departure),
                if end == self.depot { "depot" } else { "end" },
                clock.moment(self.given.windows[end][1]),
            )
        } else if surely_exceeds(reach.duration, self.max_duration, on_clock) {
            format!(
                "any route that serves row {row} takes at least {}; raise it, or drop the stop",
                self.too_long(reach.duration)
            )
        } else {
            return Ok(());
        };
        Err(Fault::Infeasible.at(row, message).about(Subject::Times))
    }

    /// Refuses more work than the vehicles have time for, where no routes are shorter than `length`.
    pub fn check_total(&self, length: f64, vehicles: usize) -> Result<()> {
        let (start, clock) = (self.stop(self.depot), self.given.clock);
        let opening = self.end.latest_start - start.earliest_end;
        let each = (self.max_duration - start.busy - self.end.busy).min(opening);
        let travel = if self.given.durations.is_some() { 0.0 } else { length / self.given.speed };
        let work = travel + accurate_sum(self.customers().map(|row| self.given.service[row]));
        let on_clock = if each == opening { start.earliest_end.abs() } else { 0.0 };
        if each <= 0.0 || !surely_exceeds(work / vehicles as f64, each, on_clock) {
            return Ok(());
        }
        let (needed, limit) = (
            ((work / each * (1.0 - 1e-6)).ceil() as usize).max(vehicles + 1),
            if each == opening { "the depot's window" } else { "max_duration" },
        );
        Err(Fault::Infeasible.because(format!(
            "{} at least {} in all, and {limit} leaves a vehicle {}, so they need at least {needed} \
             vehicles, not {vehicles}; give --vehicles {needed} or more, or more time",
            if travel > 0.0 { "the stops and the travel take" } else { "the stops take" },
            clock.span(work),
            clock.span(each),
        )))
    }
}
