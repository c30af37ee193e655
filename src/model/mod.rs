//! What a routing problem is, and what an answer to it is.
//!
//! A [`Problem`] has [`Stops`], each of which is at a place and has amounts and times; a
//! [`Profile`] for each way of getting from place to place; and [`VehicleType`]s, each with its own
//! start, end, limits and costs. A [`Plan`] has a route for each vehicle that goes out. The model
//! only holds and validates data: `evaluate` says what the rules mean, and the solvers keep them.
//!
//! The `features` of a problem are the ways in which it goes beyond one vehicle on a closed tour,
//! and `scopes` says which of them each method supports. Methods for vehicles that are all alike
//! see the problem as a [`UniformProblem`], and those for any vehicles as a [`MixedProblem`].
//! Before a solve, the problem is [`Simplified`], so that it gets the quickest method that can take
//! it. Where stops may be left out, `losses` says what each is worth, and a [`Restricted`] problem
//! has only those that are to be served. In a [`Grouped`] one, several customers are one stop.
//! [`Bridges`] make one without missing links. `shipments` pairs the stops between which goods are
//! carried.
//!
//! A stop is known by its row, as in the caller's arrays. Stops at which a vehicle starts or ends
//! are terminals, and all others are customers.

mod allowance;
mod amounts;
mod bridges;
mod capacity;
mod features;
mod grouped;
pub mod losses;
mod mixed;
mod order;
mod plan;
mod problem;
mod profile;
mod requirements;
mod restricted;
pub mod scopes;
mod shipments;
mod simplified;
mod stops;
mod uniform;
mod vehicle;

pub use allowance::{Allowance, SUMMATION_ERROR, largest_sum};
pub use amounts::{Amounts, GivenAmounts, MAX_DIMENSIONS, SIDES};
pub use bridges::Bridges;
pub use capacity::{Capacity, GivenCapacity};
pub use features::{Feature, Features};
pub use grouped::{Grouped, times_together};
pub use losses::Loss;
pub use mixed::{
    FIRST_STOP, Leg, MAX_LATENESS, MixedProblem, MixedVehicle, RouteTotals, Step, Tariff,
    TimedBreak,
};
pub use order::Order;
pub use plan::{Activity, Plan, RELOAD, Route};
pub use problem::Problem;
pub use profile::Profile;
pub use requirements::{Requirement, Requirements};
pub use restricted::Restricted;
pub use shipments::TripLoad;
pub use simplified::Simplified;
pub use stops::{Handling, Setups, StopTimes, Stops, Window};
pub use uniform::{LoadDimension, Times, UniformProblem};
pub use vehicle::{Break, BreakSet, Costs, End, Limits, MAX_BREAKS, VehicleType};
