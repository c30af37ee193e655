//! Makes a problem without missing links from one in which most are missing.
//!
//! A *bridge* stands for a missing link. It is as long as the shortest path between its ends, plus
//! a toll. Routes that use no bridge are routes of the given problem.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::problem::Problem;
use super::profile::Profile;
use crate::control::Control;
use crate::distance::{Distances, LARGEST_CELL, Matrix};
use crate::error::Result;

/// Bridges suit a table whose places have no more than this many links on average, and no more than
/// that share of all. Places without any link, which some vehicles cannot reach, do not count.
const MAX_MEAN_LINKS: f64 = 30.0;
const MAX_SHARE_OF_LINKS: f64 = 0.4;
/// With more places than these, the paths would take too long and the tables too much memory.
const MAX_PLACES: usize = 2000;
/// The paths leave each place by this many of its shortest links, and arrive by as many.
const LINKS_PER_PLACE: usize = 8;

pub struct Bridges<'a> {
    given: &'a Problem,
    /// For each profile, the paths in those of its [`tables`] that lack links.
    paths: Vec<[Option<Paths>; 3]>,
}

/// The shortest paths between all places of one table.
struct Paths {
    /// The lengths row by row. Where no path is known, the longest one stands in.
    lengths: Vec<f64>,
    /// The median of the lengths of the links that the paths may use.
    usual_link: f64,
}

fn tables(profile: &Profile) -> [Option<&Distances>; 3] {
    [Some(&profile.distances), profile.metres.as_ref(), profile.durations.as_ref()]
}

impl<'a> Bridges<'a> {
    /// Whether most links are missing from a table of a problem that is not too large.
    pub fn suit(problem: &Problem) -> bool {
        let is_sparse = |table: &Distances| {
            let places = || 0..table.size();
            let links_from = |from| {
                places().filter(|&to| to != from && table.distance(from, to).is_finite()).count()
            };
            let counts: Vec<usize> = places().map(links_from).filter(|&count| count > 0).collect();
            let (links, linked) = (counts.iter().sum::<usize>() as f64, counts.len() as f64);
            links < linked * MAX_MEAN_LINKS.min(MAX_SHARE_OF_LINKS * linked)
        };
        let mut tables = problem.profiles.iter().flat_map(tables).flatten();
        tables.any(|table| !table.is_complete() && table.size() <= MAX_PLACES && is_sparse(table))
    }

    /// Finds the shortest paths in each table that lacks links.
    pub fn new(given: &'a Problem, control: &Control) -> Result<Self> {
        let mut paths = vec![];
        for profile in &given.profiles {
            let [distances, metres, durations] = tables(profile).map(|table| {
                let incomplete = table.filter(|table| !table.is_complete());
                incomplete.map(|table| Paths::of(table, control)).transpose()
            });
            paths.push([distances?, metres?, durations?]);
        }
        Ok(Self { given, paths })
    }

    /// Returns the problem in which each bridge pays a `toll` of so many usual links.
    pub fn at_toll(&self, toll: f64) -> Result<Problem> {
        let Problem { stops, vehicle_types, order, .. } = self.given;
        let mut profiles = self.given.profiles.clone();
        for (profile, paths) in profiles.iter_mut().zip(&self.paths) {
            let Profile { distances, metres, durations, .. } = profile;
            for pair in
                [Some(distances), metres.as_mut(), durations.as_mut()].into_iter().zip(paths)
            {
                if let (Some(table), Some(paths)) = pair {
                    *table = paths.bridge(table, toll)?;
                }
            }
        }
        Problem::new(profiles, stops.clone(), vehicle_types.clone(), *order)
    }
}

impl Paths {
    /// Runs the algorithm of Dijkstra (1959) from each place.
    fn of(table: &Distances, control: &Control) -> Result<Self> {
        let (size, links) = (table.size(), short_links(table));
        let mut lengths = vec![f64::INFINITY; size * size];
        // Floats that are not negative are ordered like their bits.
        let mut frontier: BinaryHeap<Reverse<(u64, usize)>> = BinaryHeap::new();
        for (source, row) in lengths.chunks_exact_mut(size).enumerate() {
            control.proceed()?;
            row[source] = 0.0;
            frontier.push(Reverse((0, source)));
            while let Some(Reverse((label, from))) = frontier.pop() {
                if label > row[from].to_bits() {
                    continue;
                }
                for &(to, link) in &links[from] {
                    if row[from] + link < row[to] {
                        row[to] = row[from] + link;
                        frontier.push(Reverse((row[to].to_bits(), to)));
                    }
                }
            }
        }
        let longest =
            lengths.iter().copied().filter(|length| length.is_finite()).fold(0.0, f64::max);
        for length in &mut lengths {
            *length = length.min(longest);
        }
        let mut positive: Vec<f64> =
            links.iter().flatten().map(|link| link.1).filter(|&link| link > 0.0).collect();
        positive.sort_unstable_by(f64::total_cmp);
        Ok(Self { lengths, usual_link: positive.get(positive.len() / 2).copied().unwrap_or(1.0) })
    }

    /// Returns a `table` with a bridge for each of its missing links.
    fn bridge(&self, table: &Distances, toll: f64) -> Result<Distances> {
        let size = table.size();
        let cell = |(index, path): (usize, &f64)| {
            let (from, to) = (index / size, index % size);
            // Sums in the two directions may round differently, which would cost the symmetry.
            let path =
                if table.is_symmetric() { path.min(self.lengths[to * size + from]) } else { *path };
            let link = table.distance(from, to);
            if link.is_finite() { link } else { (path + toll * self.usual_link).min(LARGEST_CELL) }
        };
        Ok(Distances::Matrix(Matrix::new(
            self.lengths.iter().enumerate().map(cell).collect(),
            size,
        )?))
    }
}

/// Lists for each place the links that paths may take from it, as their ends and their lengths.
fn short_links(table: &Distances) -> Vec<Vec<(usize, f64)>> {
    let mut links = vec![vec![]; table.size()];
    for (place, is_leaving) in (0..table.size()).flat_map(|place| [(place, true), (place, false)]) {
        let leg = |other| if is_leaving { (place, other) } else { (other, place) };
        let legs = (0..table.size()).filter(|&other| other != place).map(leg);
        let mut found: Vec<_> =
            legs.map(|(from, to)| (table.distance(from, to), from, to)).collect();
        found.retain(|link| link.0.is_finite());
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (length, from, to) in found.into_iter().take(LINKS_PER_PLACE) {
            if !links[from].contains(&(to, length)) {
                links[from].push((to, length));
            }
        }
    }
    links
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{End, Order};
    use crate::testing::{self, Loads};

    /// A problem of so many places, in which only the legs that are `linked` exist, with length 2.
    fn problem(size: usize, linked: impl Fn(usize, usize) -> bool) -> Problem {
        let cell = |k: usize| if linked(k / size, k % size) { 2.0 } else { f64::INFINITY };
        let cells: Vec<f64> = (0..size * size).map(cell).collect();
        let (distances, loads) = (
            Distances::new(&cells, size, None).unwrap(),
            Loads { net: vec![0; size], capacity: 1 },
        );
        testing::one_vehicle(distances, loads, End::Start, Order::Mixed)
    }

    #[test]
    fn a_bridge_is_as_long_as_the_shortest_path_and_the_toll() {
        // Places 0 to 7 lie on a one-way ring, and place 8 has no link.
        let ring = problem(9, |from, to| from < 8 && to == (from + 1) % 8);
        assert!(Bridges::suit(&ring));
        let bridged = Bridges::new(&ring, &Control::new(Some(1))).unwrap().at_toll(1.5).unwrap();
        let lengths =
            [(0, 1), (0, 3), (1, 0), (8, 0)].map(|(from, to)| bridged.profiles[0].length(from, to));
        assert_eq!(lengths, [2.0, 3.0 * 2.0 + 3.0, 7.0 * 2.0 + 3.0, 7.0 * 2.0 + 3.0]);
        assert!(!Bridges::suit(&bridged));
    }

    #[test]
    fn a_table_that_is_whole_but_for_places_out_of_reach_gets_no_bridges() {
        assert!(!Bridges::suit(&problem(40, |from, to| from.max(to) < 10)));
    }
}
