//! Summaries of a part of a route that join in constant time (Vidal, Crainic, Gendreau and Prins
//! 2013), so that a move is judged without walking the route.

mod cargo;
mod load;
mod time;

pub use cargo::Cargo;
pub use load::LoadSegment;
pub use time::TimeSegment;
