//! The search of one tour, the search of routes, and the budget that both keep to.

mod budget;
mod candidates;
mod incumbent;
mod options;
mod routes;
#[cfg(test)]
mod tests;
mod tour;

pub use options::{Found, Options, Proof};

pub fn search(
    problem: &crate::problem::Problem,
    options: &Options,
    control: &crate::control::Control,
) -> crate::error::Result<Found> {
    let search = if problem.is_one_tour() { tour::driver::search } else { routes::search };
    search(problem, options, control)
}
