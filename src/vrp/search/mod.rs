//! Improves the routes of a subproblem by SISR, slack induction by string removals (Christiaens and
//! Vanden Berghe 2020): simulated annealing over moves that ruin some routes and recreate them.
//!
//! The subproblem is all customers, or those of a few nearby routes that `decompose` chose. Its
//! `numbering` makes each of them a `node`, and a `table` has the legs between them. A `solution`
//! holds the routes, and can undo a move.
//!
//! `annealing` makes the moves under a `cooling`, and keeps its `best` routes. A move may begin
//! with `two_opt`. Then `ruin` removes strings of customers near one of the `seeds`, and `recreate`
//! puts each back where it costs least. Unlike the original, a route may be overloaded or late, for
//! a `penalty` whose weights adapt. Where customers may be left out, `selection` does the recreate
//! step. Between those moves, `bursts` of `long_route` reorder long routes that have times.
//!
//! All of that is written once, for any `kernel`. A kernel knows what a route costs: it caches a
//! route's sums, such as its `timetable`, and judges an insertion without walking along it. The
//! `plain` kernel is for vehicles that are alike and cost their length, and the `general` one is
//! for all else.
//!
//! Throughout, the parameter `K` is the number of load dimensions that the code is compiled for.

pub mod annealing;
mod best;
mod bursts;
pub mod cooling;
pub mod general;
pub mod kernel;
mod loads_around;
mod long_route;
mod neighbours;
pub mod node;
pub mod numbering;
pub mod penalty;
pub mod plain;
mod recreate;
mod ruin;
pub mod seeds;
pub mod selection;
pub(super) mod solution;
mod table;
mod timetable;
mod two_opt;

/// Picks the instance of a function that is generic over the kernel. It takes the kernel that suits
/// the problem, for the least compiled `K` that has room for its binding load dimensions.
macro_rules! for_kernel {
    ($problem:expr, $owner:ident::$function:ident) => {{
        use $crate::model::MAX_DIMENSIONS;
        use $crate::vrp::problem::FleetProblem::{Alike, Mixed};
        use $crate::vrp::search::general::GeneralKernel;
        use $crate::vrp::search::plain::PlainKernel;
        match ($problem, $crate::vrp::load::binding_dimensions($problem.model()).len()) {
            (Alike(_), ..=1) => $owner::$function::<PlainKernel<1>>,
            (Alike(_), 2) => $owner::$function::<PlainKernel<2>>,
            (Alike(_), 3..=4) => $owner::$function::<PlainKernel<4>>,
            (Alike(_), _) => $owner::$function::<PlainKernel<MAX_DIMENSIONS>>,
            (Mixed(_), ..=1) => $owner::$function::<GeneralKernel<1>>,
            (Mixed(_), 2..=3) => $owner::$function::<GeneralKernel<3>>,
            (Mixed(_), _) => $owner::$function::<GeneralKernel<MAX_DIMENSIONS>>,
        }
    }};
}
pub(super) use for_kernel;
