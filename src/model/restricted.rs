//! A problem with only some of another's customers, and the way from its routes to the other's.

use super::amounts::Amounts;
use super::plan::{Activity, Route};
use super::problem::Problem;
use super::profile::Profile;
use super::requirements::{Requirement, Requirements};
use super::stops::{Setups, Stops};
use super::vehicle::{End, VehicleType};

pub struct Restricted {
    pub problem: Problem,
    /// For each of its rows, that of the given problem. They are in rising order.
    rows: Vec<u32>,
}

impl Restricted {
    /// The problem in which the customers that `is_kept` picks must all be served, and the others
    /// do not exist. Each stop must be at the place of its own number, and a shipment must be
    /// picked whole or not at all.
    pub fn requiring(given: &Problem, is_kept: impl Fn(usize) -> bool) -> Self {
        Self::changed(given, is_kept, given_sides(given), |stops, _| stops.losses = None)
    }

    /// The problem of the customers that `is_kept` picks, whose amounts `sides` gives for each
    /// dimension and row. `change` gets its stops, and the row that each had.
    pub(super) fn changed(
        given: &Problem,
        is_kept: impl Fn(usize) -> bool,
        sides: impl Fn(usize, u32) -> [i64; 2],
        change: impl FnOnce(&mut Stops, &[u32]),
    ) -> Self {
        let (mut stops, vehicle_types, rows) = parts(given, &given.vehicle_types, is_kept, sides);
        change(&mut stops, &rows);
        Self::of(given, stops, vehicle_types, rows)
    }

    /// The problem of one further vehicle like those of the type in this position, for the
    /// customers that `is_kept` picks. A stop that asks for one certain vehicle does not allow it.
    pub fn for_one_more(given: &Problem, position: usize, is_kept: impl Fn(usize) -> bool) -> Self {
        let like = &given.vehicle_types[position];
        let (mut stops, types, rows) =
            parts(given, &[VehicleType { count: 1, ..like.clone() }], is_kept, given_sides(given));
        for asked in stops.requirements.iter_mut().flat_map(|all| &mut all.distinct) {
            let is_allowed = asked.allowed.is_none() || (like.count > 1 && asked.allows(position));
            *asked = Requirement { allowed: (!is_allowed).then(Vec::new), ..asked.clone() };
        }
        Self::of(given, stops, types, rows)
    }

    fn of(given: &Problem, stops: Stops, vehicle_types: Vec<VehicleType>, rows: Vec<u32>) -> Self {
        let among = |profile: &Profile| Profile {
            distances: profile.distances.subset(&rows),
            metres: profile.metres.as_ref().map(|table| table.subset(&rows)),
            durations: profile.durations.as_ref().map(|table| table.subset(&rows)),
            speed: profile.speed,
        };
        let profiles = given.profiles.iter().map(among).collect();
        let problem = Problem::new(profiles, stops, vehicle_types, given.order);
        Self { problem: problem.expect("its numbers were checked before"), rows }
    }

    /// Translates routes of the given problem, and drops the customers that this one lacks.
    pub fn routes_within(&self, routes: &[Route]) -> Vec<Route> {
        renumbered(routes, |row| self.rows.binary_search(&row).ok().map(|row| row as u32))
    }

    /// Translates routes of this problem into those of the given one.
    pub fn restored(&self, routes: &[Route]) -> Vec<Route> {
        renumbered(routes, |row| Some(self.rows[row as usize]))
    }
}

fn given_sides(given: &Problem) -> impl Fn(usize, u32) -> [i64; 2] {
    |dimension, row| given.stops.given_sides(dimension, row as usize)
}

fn renumbered(routes: &[Route], new_row: impl Fn(u32) -> Option<u32>) -> Vec<Route> {
    let activity = |&activity: &Activity| match activity {
        Activity::Stop(row) => new_row(row).map(Activity::Stop),
        Activity::Reload => Some(activity),
    };
    let route = |route: &Route| {
        let activities = route.activities.iter().filter_map(activity).collect();
        Route { vehicle_type: route.vehicle_type, activities }.without_empty_trips()
    };
    routes.iter().map(route).filter(|route| !route.activities.is_empty()).collect()
}

/// The stops and the vehicles of the kept customers and of those vehicles' terminals, and the rows
/// that these had. The pattern has no `..`, so that a new column does not compile until it is cut.
fn parts(
    given: &Problem,
    vehicle_types: &[VehicleType],
    is_kept: impl Fn(usize) -> bool,
    sides: impl Fn(usize, u32) -> [i64; 2],
) -> (Stops, Vec<VehicleType>, Vec<u32>) {
    fn cut<T: Clone>(column: &[T], rows: &[u32]) -> Vec<T> {
        rows.iter().map(|&row| column[row as usize].clone()).collect()
    }
    let mut is_row = given.customer_flags();
    is_row.iter_mut().enumerate().for_each(|(row, is_row)| *is_row = *is_row && is_kept(row));
    vehicle_types.iter().flat_map(VehicleType::terminals).for_each(|row| is_row[row] = true);
    let rows: Vec<u32> = (0..).zip(is_row).filter_map(|(row, is)| is.then_some(row)).collect();
    let Stops {
        places: _,
        amounts,
        times,
        several_windows,
        setups,
        releases,
        requirements,
        losses,
        shipments,
        idle_terminals: _,
    } = &given.stops;
    let among = |dimension| Amounts::of(rows.iter().map(|&row| sides(dimension, row)));
    let mut stops = Stops {
        times: times.as_deref().map(|column| cut(column, &rows)),
        several_windows: several_windows.as_deref().map(|column| cut(column, &rows)),
        setups: setups.as_ref().map(|Setups { by_crew, addresses }| Setups {
            by_crew: by_crew.iter().map(|column| cut(column, &rows)).collect(),
            addresses: addresses.as_deref().map(|column| cut(column, &rows)),
        }),
        releases: releases.as_deref().map(|column| cut(column, &rows)),
        requirements: requirements.as_ref().map(|all| Requirements {
            distinct: all.distinct.clone(),
            of_row: cut(&all.of_row, &rows),
        }),
        losses: losses.as_deref().map(|column| cut(column, &rows)),
        ..Stops::of((0..amounts.len()).map(among).collect())
    };
    let new_row = |row: usize| rows.partition_point(|&other| (other as usize) < row);
    let pairs = rows
        .iter()
        .filter_map(|&row| shipments.as_ref()?[row as usize].filter(|pair| pair[0] == row));
    let pairs: Vec<_> = pairs.map(|pair| pair.map(|row| new_row(row as usize) as u32)).collect();
    stops.add_shipments(&pairs).expect("they were checked before");
    let moved = |vehicle: &VehicleType| VehicleType {
        start: vehicle.start.map(new_row),
        end: vehicle.end.row().map_or(vehicle.end, |row| End::Row(new_row(row))),
        ..vehicle.clone()
    };
    let vehicle_types = vehicle_types.iter().map(moved).collect();
    (stops, vehicle_types, rows)
}
