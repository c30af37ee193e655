//! A problem in which groups of another's customers are one stop each, and the way from its routes
//! to the other's.
//!
//! A group is at the place of its first row, and takes the amounts, the service and the losses of
//! all. The legs within it and the limit on a route's stops are not seen, so its routes may break
//! the other problem's rules.

use super::plan::{RELOAD, Route};
use super::problem::Problem;
use super::restricted::Restricted;
use super::stops::{StopTimes, Window};

pub struct Grouped {
    restricted: Restricted,
    /// The rows of each group in the order of their visits, sorted by their first.
    groups: Vec<Vec<u32>>,
}

/// The times of some rows that are served one after another. The window is the part of theirs in
/// which all can start, and may be empty.
pub fn times_together(first: StopTimes, next: StopTimes) -> StopTimes {
    let window = Window {
        opens: first.window.opens.max(next.window.opens),
        closes: first.window.closes.min(next.window.closes - first.service),
    };
    StopTimes { window, service: first.service + next.service }
}

impl Grouped {
    /// The rows of a group must have a window together. They must be alike in their release, their
    /// requirement and any several windows, and be all optional or none. None has a shipment.
    pub fn new(given: &Problem, mut groups: Vec<Vec<u32>>) -> Self {
        groups.sort_unstable();
        let mut is_kept = vec![true; given.stops.size()];
        groups.iter().flat_map(|rows| &rows[1..]).for_each(|&row| is_kept[row as usize] = false);
        let sides = |dimension: usize, row: u32| {
            let of_rows = members(&groups, &row).iter();
            (of_rows.map(|&row| given.stops.given_sides(dimension, row as usize)))
                .fold([0; 2], |sum, sides| [sum[0] + sides[0], sum[1] + sides[1]])
        };
        let restricted = Restricted::changed(
            given,
            |row| is_kept[row],
            sides,
            |stops, rows| {
                for (kept, first) in rows.iter().enumerate() {
                    let group = || members(&groups, first).iter().map(|&row| row as usize);
                    if let (Some(new), Some(old)) = (&mut stops.times, &given.stops.times) {
                        new[kept] = group()
                            .map(|row| old[row])
                            .reduce(times_together)
                            .expect("it has rows");
                        let sooner = old[*first as usize].window.closes - new[kept].window.closes;
                        for window in
                            stops.several_windows.iter_mut().flat_map(|all| &mut all[kept])
                        {
                            window.closes = window.opens.max(window.closes - sooner.max(0.0));
                        }
                    }
                    let crews = stops.setups.iter_mut().flat_map(|all| &mut all.by_crew);
                    for (crew, column) in crews.enumerate() {
                        column[kept].extra_service =
                            group().map(|row| given.handling(crew, row).extra_service).sum();
                    }
                    if let Some(loss) = stops.losses.as_mut().and_then(|all| all[kept].as_mut()) {
                        *loss = given.loss_of(group().map(|row| row as u32));
                    }
                }
            },
        );
        Self { restricted, groups }
    }

    pub fn problem(&self) -> &Problem {
        &self.restricted.problem
    }

    /// Translates routes of this problem into those of the given one.
    pub fn restored(&self, routes: &[Route]) -> Vec<Route> {
        let in_full = |route: Route| {
            let mut stops = vec![];
            for stop in route.stops() {
                stops.extend(if stop == RELOAD { &[RELOAD] } else { members(&self.groups, &stop) });
            }
            Route::serving(route.vehicle_type, &stops)
        };
        self.restricted.restored(routes).into_iter().map(in_full).collect()
    }
}

/// The rows that a row stands for.
fn members<'a>(groups: &'a [Vec<u32>], row: &'a u32) -> &'a [u32] {
    let found = groups.binary_search_by_key(row, |rows| rows[0]);
    found.map_or(std::slice::from_ref(row), |index| &groups[index])
}
