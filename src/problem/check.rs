//! The check that every tour passes, whoever made it.

use super::instance::Problem;
use super::measure::Measure;
use super::rules::Order;
use super::solution::Solution;
use crate::error::{Fault, Result};
use crate::parallel;
use crate::segment::LoadSegment;

impl Problem {
    /// The depot and the customers of a tour. Where it drives on to an end, it may list that too.
    pub fn tour_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        let rest = self.after_depot(rows)?;
        self.rules.end.check(self.depot, rest)?;
        let target = self.target().map(|row| row as i64);
        self.with_customers(rest.strip_suffix(target.as_slice()).unwrap_or(rest))
    }

    /// The same of a tour to start from, which may have been made for another end.
    pub fn start_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        let (rest, end) = (self.after_depot(rows)?, self.rules.end.row().map(|row| row as i64));
        let rest = rest.strip_suffix(&[self.depot as i64]).unwrap_or(rest);
        self.with_customers(
            &rest.iter().copied().filter(|&row| Some(row) != end).collect::<Vec<_>>(),
        )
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

    fn with_customers(&self, rows: &[i64]) -> Result<Vec<u32>> {
        Ok([&[self.depot as u32], &self.customers_from(rows)?[..]].concat())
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
        self.customers_from(&rows[..rows.len() - usize::from(is_closed)])
    }

    fn customers_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        if let Some(row) = rows.iter().find(|row| !(0..self.size() as i64).contains(row)) {
            let last = self.size() - 1;
            return Err(Fault::Tour
                .because(format!("the tour visits row {row}, but rows run from 0 to {last}")));
        }
        let customers: Vec<u32> = rows.iter().map(|&row| row as u32).collect();
        self.check_visits(&customers)?;
        Ok(customers)
    }

    fn check_visits(&self, customers: &[u32]) -> Result<()> {
        let mut visited = vec![false; self.size()];
        visited[self.depot] = true;
        visited[self.target().unwrap_or(self.depot)] = true;
        let mut twice = None;
        for &row in customers {
            if std::mem::replace(&mut visited[row as usize], true) {
                twice.get_or_insert(row as usize);
            }
        }
        let missing = visited.iter().position(|&visited| !visited);
        let faults = [(twice, "twice"), (missing, "missing")];
        let faults =
            faults.iter().filter_map(|(row, fault)| Some(format!("row {} {fault}", (*row)?)));
        twice.or(missing).map_or(Ok(()), |row| {
            let faults = faults.collect::<Vec<_>>().join(" and ");
            Err(Fault::Tour.at(row, format!("the tour has {faults}; visit every stop once")))
        })
    }

    /// A caller's tour that visits every row once, or its first violation.
    pub fn evaluate(&self, tour: Vec<u32>) -> Result<Solution> {
        let length = self.tour_length(&tour);
        self.check_legs(&tour, length.is_infinite())?;
        Ok(Solution::of_tour(tour, self.target(), length))
    }

    /// Finds the first overload or leg out of order, or missing link if the tour is known to have one.
    pub fn check_legs(&self, tour: &[u32], has_missing_link: bool) -> Result<()> {
        let (mut served, slack) = (LoadSegment::EMPTY, self.loads.slack());
        let is_load_alone = !has_missing_link && self.rules.order == Order::Mixed;
        if is_load_alone && LoadSegment::of(tour, &self.loads.net).fits(slack) {
            return Ok(());
        }
        for (k, &row) in tour.iter().enumerate() {
            let row = row as usize;
            if k > 1 {
                self.rules.order.check(&self.loads.net, tour[k - 1] as usize, row)?;
            }
            served = served.join(LoadSegment::stop(self.loads.net[row]));
            if !served.fits(slack) {
                let units = [self.loads.start() + served.high, self.loads.capacity];
                let [load, capacity] = units.map(|units| self.loads.show(units));
                let fault = format!("load {load} exceeds {capacity} after row {row}");
                return Err(
                    Fault::Tour.at(row, format!("{fault}; serve more deliveries before it"))
                );
            }
            if has_missing_link
                && let Some(next) = tour.get(k + 1).map(|&next| next as usize).or(self.target())
                && self.distances.distance(row, next).is_infinite()
            {
                let message = format!("there is no link from row {row} to row {next}");
                return Err(Fault::Tour.at(row, message));
            }
        }
        Ok(())
    }

    /// A tour of our own making, checked like anyone's.
    pub fn accept(&self, tour: Vec<u32>, threads: usize) -> Result<Solution> {
        assert_eq!(tour[0] as usize, self.depot, "a tour starts at the depot");
        let (checked, length) = parallel::join(
            parallel::for_passes(threads, tour.len()),
            || self.check_visits(&tour[1..]).and_then(|()| self.check_legs(&tour, false)),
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
        Ok(Solution::of_tour(tour, self.target(), length))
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
                for checked in [problem.evaluate(order.clone()), problem.accept(order.clone(), 1)] {
                    let found = checked.ok().map(|found| (found.length(), found.rows().collect()));
                    prop_assert_eq!(&found, &expected);
                }
                prop_assert!(problem.accept(order[..size - 1].to_vec(), 1).is_err());
            }
        }
    }
}
