//! An answer to a problem: who does what, and in which order. It may break rules.

use crate::error::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub routes: Vec<Route>,
    /// The rows of the customers that no route serves, in rising order.
    pub unserved: Vec<u32>,
}

/// What one vehicle does between its start and its end. Its breaks are part of its schedule, which
/// follows from this.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// The position of the vehicle's type among those of the problem.
    pub vehicle_type: usize,
    pub activities: Vec<Activity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// The vehicle serves the customer in this row.
    Stop(u32),
    /// The vehicle returns to its start, hands in its backhauls and loads for the next trip. There
    /// is a customer on either side of a reload.
    Reload,
}

/// In a route's list of rows, this stands for a reload.
pub const RELOAD: u32 = u32::MAX;

impl Route {
    /// The routes of the best attempt that an error carries. There may be none.
    pub fn attempted(error: &Error) -> Vec<Self> {
        error.attempt.iter().map(|(position, stops)| Self::serving(*position, stops)).collect()
    }

    /// The route with these `stops`, which are the rows of customers, or [`RELOAD`].
    pub fn serving(vehicle_type: usize, stops: &[u32]) -> Self {
        let activity =
            |&row: &u32| if row == RELOAD { Activity::Reload } else { Activity::Stop(row) };
        Self { vehicle_type, activities: stops.iter().map(activity).collect() }
    }

    /// The rows that it serves, in their order, with [`RELOAD`] between two trips.
    pub fn stops(&self) -> impl Iterator<Item = u32> {
        self.activities.iter().map(|&activity| match activity {
            Activity::Stop(row) => row,
            Activity::Reload => RELOAD,
        })
    }

    /// The rows that it serves, in their order.
    pub fn customers(&self) -> impl Iterator<Item = u32> {
        self.stops().filter(|&row| row != RELOAD)
    }

    /// The same route without the reloads that lack a customer on one side.
    pub fn without_empty_trips(&self) -> Self {
        let stops: Vec<u32> = self.stops().collect();
        let trips = stops.split(|&row| row == RELOAD).filter(|trip| !trip.is_empty());
        Self::serving(self.vehicle_type, &trips.collect::<Vec<_>>().join(&RELOAD))
    }
}
