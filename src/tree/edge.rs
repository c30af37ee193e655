//! What the algorithms for trees find.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub weight: f64,
    pub a: u32,
    pub b: u32,
}

impl Edge {
    /// Stands for the lightest edge until one is found.
    pub const NONE: Self = Self { weight: f64::INFINITY, a: 0, b: 0 };
}
