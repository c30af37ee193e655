//! The check that every answer passes, whoever made it.
//!
//! A tour lists the depot and then customers, but not the end. Each route has one.

use super::instance::Problem;
use super::loads::Loads;
use super::measure::Measure;
use super::rules::Order;
use super::solution::{Route, Solution};
use crate::error::{Error, Fault, Result};
use crate::parallel;
use crate::segment::LoadSegment;

impl Problem {
    /// The tours of routes that are listed end to end. One that drives on to an end may list that too.
    pub fn tours_from(&self, rows: &[i64]) -> Result<Vec<Vec<u32>>> {
        let (rest, depot) = (self.after_depot(rows)?, self.depot as i64);
        let target = self.target().map(|row| row as i64);
        let mut routes: Vec<&[i64]> = rest.split(|&row| row == depot).collect();
        for route in &mut routes {
            self.rules.end.check(self.depot, route)?;
            *route = route.strip_suffix(target.as_slice()).unwrap_or(route);
        }
        self.rules.end.check(self.depot, &rest[rest.len().saturating_sub(1)..])?;
        let tours = self.with_customers(&routes)?;
        match (tours.len(), self.rules.vehicles) {
            (2.., 1) => Err(Fault::Tour.at(self.depot, format!(
                "the tour has row {depot} twice, and so {} routes, but there is one vehicle; visit \
                 every stop once, or give --vehicles",
                tours.len()
            ))),
            (count, most) if count > most => Err(Fault::Tour.because(format!(
                "the tour has {count} routes, but there are {most} vehicles; join some, or raise \
                 --vehicles"
            ))),
            _ => Ok(tours),
        }
    }

    /// The same of routes to start from, which may have been made for another end or fleet.
    pub fn start_from(&self, rows: &[i64]) -> Result<Vec<Vec<u32>>> {
        let (rest, end) = (self.after_depot(rows)?, self.rules.end.row().map(|row| row as i64));
        let rest: Vec<i64> = rest.iter().copied().filter(|&row| Some(row) != end).collect();
        self.with_customers(&rest.split(|&row| row == self.depot as i64).collect::<Vec<_>>())
    }

    fn after_depot<'a>(&self, rows: &'a [i64]) -> Result<&'a [i64]> {
        let depot = self.depot as i64;
        rows.strip_prefix(&[depot]).ok_or_else(|| {
            let start =
                rows.first().map_or("is empty".to_owned(), |row| format!("starts at row {row}"));
            Fault::Tour
                .because(format!("the tour {start}; it must start at the depot, row {depot}"))
        })
    }

    /// Empty routes are left out, unless there is no other.
    fn with_customers(&self, routes: &[&[i64]]) -> Result<Vec<Vec<u32>>> {
        let used = routes.iter().filter(|route| !route.is_empty());
        let tour =
            |route: &&[i64]| Ok([&[self.depot as u32], &self.rows_from(route)?[..]].concat());
        let mut tours = used.map(tour).collect::<Result<Vec<_>>>()?;
        tours.resize(tours.len().max(1), vec![self.depot as u32]);
        self.check_visits(tours.iter().map(|tour| &tour[1..]))?;
        Ok(tours)
    }

    /// The rows of a cycle of the customers; it may list its first again at its end.
    pub fn cycle_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        for (name, row) in [("depot", Some(self.depot)), ("end", self.rules.end.row())] {
            if let Some(row) = row.filter(|&row| rows.contains(&(row as i64))) {
                let message =
                    format!("the cycle visits the {name}, row {row}; list the customers alone");
                return Err(Fault::Tour.at(row, message));
            }
        }
        let is_closed = rows.len() > 1 && rows.first() == rows.last();
        let cycle = self.rows_from(&rows[..rows.len() - usize::from(is_closed)])?;
        self.check_visits([cycle.as_slice()].into_iter()).map(|()| cycle)
    }

    fn rows_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        if let Some(row) = rows.iter().find(|row| !(0..self.size() as i64).contains(row)) {
            let last = self.size() - 1;
            return Err(Fault::Tour
                .because(format!("the tour visits row {row}, but rows run from 0 to {last}")));
        }
        Ok(rows.iter().map(|&row| row as u32).collect())
    }

    fn check_visits<'a>(&self, routes: impl Iterator<Item = &'a [u32]>) -> Result<()> {
        let mut visited = vec![false; self.size()];
        visited[self.depot] = true;
        visited[self.target().unwrap_or(self.depot)] = true;
        let mut twice = None;
        routes.flatten().for_each(|&row| {
            if std::mem::replace(&mut visited[row as usize], true) {
                twice.get_or_insert(row as usize);
            }
        });
        let missing = visited.iter().position(|&visited| !visited);
        let faults = [(twice, "twice"), (missing, "missing")];
        let faults =
            faults.iter().filter_map(|(row, fault)| Some(format!("row {} {fault}", (*row)?)));
        twice.or(missing).map_or(Ok(()), |row| {
            let faults = faults.collect::<Vec<_>>().join(" and ");
            Err(Fault::Tour.at(row, format!("the tour has {faults}; visit every stop once")))
        })
    }

    /// A caller's tours that visit every row once, or their first violation.
    pub fn evaluate(&self, tours: Vec<Vec<u32>>) -> Result<Solution> {
        let count = tours.len();
        let route = |(k, tour): (usize, Vec<u32>)| {
            let length = self.tour_length(&tour);
            let named = |error: Error| match count {
                1 => error,
                _ => Error { message: format!("route {}: {}", k + 1, error.message), ..error },
            };
            self.check_legs(&tour, length.is_infinite()).map_err(named)?;
            self.binding_times().map_or(Ok(()), |times| times.check(&tour[1..])).map_err(named)?;
            Ok(Route::of(tour, self.target(), length))
        };
        let routes = tours.into_iter().enumerate().map(route).collect::<Result<_>>()?;
        Ok(Solution::of(routes, &self.distances))
    }

    /// Finds the first overload or leg out of order, or missing link if the tour is known to have one.
    pub fn check_legs(&self, tour: &[u32], has_missing_link: bool) -> Result<()> {
        // A tour of all customers starts with all deliveries.
        let is_whole = tour.len() + usize::from(self.rules.end.row().is_some()) == self.size();
        let start = |hold: &Loads| {
            if is_whole {
                hold.totals[0]
            } else {
                tour.iter().map(|&row| hold.sides(row as usize)[0]).sum()
            }
        };
        let mut holds: Vec<_> =
            self.holds.iter().map(|hold| (hold, start(hold), LoadSegment::EMPTY)).collect();
        let fits = |&(hold, start, _): &(&Loads, i64, _)| {
            LoadSegment::of_long(tour, &hold.net).fits(hold.capacity - start)
        };
        if !has_missing_link && self.rules.order == Order::Mixed && holds.iter().all(fits) {
            return Ok(());
        }
        for (k, &row) in tour.iter().enumerate() {
            let row = row as usize;
            if k > 1 {
                self.check_order(tour[k - 1] as usize, row)?;
            }
            for (hold, start, served) in &mut holds {
                *served = served.join(LoadSegment::stop(hold.net[row]));
                if !served.fits(hold.capacity - *start) {
                    return Err(self.overloaded(hold, *start + served.high, row));
                }
            }
            if has_missing_link
                && let Some(next) = tour.get(k + 1).map(|&next| next as usize).or(self.target())
                && self.distances.distance(row, next).is_infinite()
            {
                let message = format!("there is no link from row {row} to row {next}");
                return Err(Fault::Tour.at(row, message));
            }
        }
        match tour.get(1).map(|&first| first as usize) {
            Some(first) if !self.allows(self.depot, first) => Err(Order::without_delivery(first)),
            _ => Ok(()),
        }
    }

    fn overloaded(&self, hold: &Loads, load: i64, row: usize) -> Error {
        let fault = format!(
            "load {}{} exceeds {}",
            hold.show(load),
            hold.in_column(),
            hold.show_capacity()
        );
        let remedy = match self.rules.vehicles {
            _ if row == self.depot => {
                return Fault::Tour.at(
                    row,
                    format!("{fault} on leaving the depot; move a delivery to another route"),
                );
            }
            1 => "serve more deliveries before it",
            _ => "serve more deliveries before it, or move a backhaul to another route",
        };
        Fault::Tour.at(row, format!("{fault} after row {row}; {remedy}"))
    }

    /// One vehicle's tour of our own making, checked like anyone's.
    pub fn accept(&self, tour: Vec<u32>, threads: usize) -> Result<Solution> {
        assert_eq!(tour[0] as usize, self.depot, "a tour starts at the depot");
        let (checked, length) = parallel::join(
            parallel::for_passes(threads, tour.len()),
            || {
                self.check_visits([&tour[1..]].into_iter())
                    .and_then(|()| self.check_legs(&tour, false))
            },
            || self.tour_length(&tour),
        );
        checked?;
        if length.is_infinite() {
            self.check_legs(&tour, true).map_err(|error| {
                Fault::NoTour.because(format!(
                    "no tour was found that avoids the missing links, though each stop can be \
                     reached (in the best attempt, {}); add links, or try method=\"search\" \
                     with more time or method=\"exact\"",
                    error.message
                ))
            })?;
        }
        Ok(Solution::of(vec![Route::of(tour, self.target(), length)], &self.distances))
    }

    /// The customers of routes of our own making, checked like anyone's.
    pub fn accept_routes(&self, routes: &[Vec<u32>]) -> Result<Solution> {
        let rows = routes
            .iter()
            .flat_map(|route| [self.depot as u32].into_iter().chain(route.iter().copied()));
        self.evaluate(self.tours_from(&rows.map(i64::from).collect::<Vec<_>>())?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::testing::{self, orders, seeded, tours};

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn exactly_the_feasible_tours_pass(size in 2..7_usize, seed: u64) {
            let problem = testing::problem(size, &mut fastrand::Rng::with_seed(seed));
            let feasible = tours(&problem);
            for order in orders(size) {
                let length = feasible.iter().find(|tour| tour.1 == order).map(|tour| tour.0);
                let expected = length.map(|length| (length, testing::route(&problem, &order)));
                for checked in [problem.evaluate(vec![order.clone()]), problem.accept(order.clone(), 1)] {
                    let found = checked.ok().map(|found| (found.length, found.rows().collect()));
                    prop_assert_eq!(&found, &expected);
                }
                prop_assert!(problem.accept(order[..size - 1].to_vec(), 1).is_err());
            }
        }
    }
}
