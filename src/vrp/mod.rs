//! The fleet solver. It takes several vehicles, and also a single vehicle with rules that the
//! one-vehicle solver in `tsp` lacks, such as several load dimensions, time windows or a wage. Its
//! `problem` is in one form if the vehicles are alike and cost their length, and else in another.
//!
//! The `driver` runs a solve. It hands a few customers to a dynamic program in `exact`. For more,
//! `construct` builds first routes, and `search` improves them by simulated annealing over SISR,
//! slack induction by string removals (Christiaens and Vanden Berghe 2020). The annealing works on
//! a subproblem that is small enough for a matrix. Where the budget allows, that is the whole
//! problem, and `population` breeds several solutions by selective route exchange (Nagata and
//! Kobayashi 2010). Otherwise `decompose` anneals sets of nearby routes in parallel. `polish` lends
//! long routes to the one-vehicle solver, with tolls between any `slots`. `crowds` puts the
//! customers of one address into groups for a first solve, and `bound` proves a lower bound.
//!
//! Each step offers its `routes` to the `incumbent`, which keeps those with the best `score`. At
//! the end `answer` turns them into an evaluated plan. The steps share `adjacency`, which lists
//! near customers, and `load`, which handles several load dimensions at once.
//!
//! Routes may break rules on the way, and these words say how:
//!
//! - A leg is *forbidden* if it is a missing link, or if the order of deliveries and backhauls
//!   rules it out.
//! - *Overload* is load beyond the capacity, and stops beyond their limit. *Lateness* is time warp,
//!   and any duration, driving or distance beyond its limit. Both are counted in *average stops*: 1
//!   is the amount of an average stop, or about the time or the distance that one more stop takes.
//!   Their sum is a route's *excess*.
//! - A customer that may be left out, and that no route serves, is *unserved*.
//! - Routes are *feasible* if they have neither a forbidden leg nor an excess.
//!
//! No step ever gives a stop to a vehicle that may not serve it, or a type more routes than
//! vehicles.

mod adjacency;
mod answer;
mod bound;
mod construct;
mod crowds;
mod decompose;
pub mod driver;
pub mod exact;
mod incumbent;
mod load;
#[cfg(test)]
mod mixed_tests;
mod polish;
mod population;
mod problem;
mod routes;
mod score;
mod search;
mod slots;
#[cfg(test)]
mod tests;
