//! The check that every tour passes, whoever made it.

use super::instance::Problem;
use super::solution::Solution;
use crate::error::{Fault, Result};
use crate::parallel;
use crate::segment::LoadSegment;

impl Problem {
    /// The rows of a tour that starts at the depot; it may list the depot again at its end.
    pub fn tour_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        let depot = self.depot as i64;
        if rows.first() != Some(&depot) {
            let start =
                rows.first().map_or("is empty".to_owned(), |row| format!("starts at row {row}"));
            return Err(Fault::Tour
                .because(format!("the tour {start}; it must start at the depot, row {depot}")));
        }
        let mut tour = vec![self.depot as u32];
        tour.extend(self.customers_from(rows[1..].strip_suffix(&[depot]).unwrap_or(&rows[1..]))?);
        Ok(tour)
    }

    /// The rows of a cycle of the customers; it may list its first again at its end.
    pub fn cycle_from(&self, rows: &[i64]) -> Result<Vec<u32>> {
        if rows.contains(&(self.depot as i64)) {
            let message =
                format!("the cycle visits the depot, row {}; list the customers alone", self.depot);
            return Err(Fault::Tour.at(self.depot, message));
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
        let length = self.distances.tour_length(&tour);
        self.check_legs(&tour, length.is_infinite())?;
        Ok(Solution::of_tour(tour, length))
    }

    /// Finds the first overload, or the first missing link if the tour is known to have one.
    pub fn check_legs(&self, tour: &[u32], has_missing_link: bool) -> Result<()> {
        let (mut served, slack) = (LoadSegment::EMPTY, self.loads.slack());
        if !has_missing_link && LoadSegment::of(tour, &self.loads.net).fits(slack) {
            return Ok(());
        }
        for (k, &row) in tour.iter().enumerate() {
            let row = row as usize;
            served = served.join(LoadSegment::stop(self.loads.net[row]));
            if !served.fits(slack) {
                let units = [self.loads.start() + served.high, self.loads.capacity];
                let [load, capacity] = units.map(|units| self.loads.show(units));
                let fault = format!("load {load} exceeds {capacity} after row {row}");
                return Err(
                    Fault::Tour.at(row, format!("{fault}; serve more deliveries before it"))
                );
            }
            if has_missing_link {
                let next = tour[(k + 1) % tour.len()] as usize;
                if self.distances.distance(row, next).is_infinite() {
                    return Err(Fault::Tour
                        .at(row, format!("there is no link from row {row} to row {next}")));
                }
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
            || self.distances.tour_length(&tour),
        );
        checked?;
        if length.is_infinite() {
            self.check_legs(&tour, true).map_err(|error| {
                Fault::NoTour.because(format!(
                    "no tour was found that avoids the missing links, though each stop has a way \
                     there and back (in the best attempt, {}); add links, or try method=\"search\" \
                     with more time or method=\"exact\"",
                    error.message
                ))
            })?;
        }
        Ok(Solution::of_tour(tour, length))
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
                let expected = length.map(|length| (length, [&order[..], &[0]].concat()));
                for checked in [problem.evaluate(order.clone()), problem.accept(order.clone(), 1)] {
                    let found = checked.ok().map(|found| (found.length(), found.rows().collect()));
                    prop_assert_eq!(&found, &expected);
                }
                prop_assert!(problem.accept(order[..size - 1].to_vec(), 1).is_err());
            }
        }
    }
}
