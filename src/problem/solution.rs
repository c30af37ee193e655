//! An answer that has passed the check.

pub struct Route {
    /// Rows: the depot first, and last the row at which the route ends.
    pub rows: Vec<u32>,
    pub length: f64,
}

pub struct Solution {
    /// One, as long as there is one vehicle.
    pub routes: Vec<Route>,
}

impl Solution {
    /// Of a tour that goes on to `target`, or ends at its last customer.
    pub(super) fn of_tour(mut rows: Vec<u32>, target: Option<usize>, length: f64) -> Self {
        rows.reserve_exact(1);
        rows.extend(target.map(|row| row as u32));
        Self { routes: vec![Route { rows, length }] }
    }

    pub fn length(&self) -> f64 {
        self.routes.iter().map(|route| route.length).sum()
    }

    /// The routes end to end. Each one's last row is the next one's first.
    pub fn rows(&self) -> impl Iterator<Item = u32> {
        let later = self.routes.iter().flat_map(|route| &route.rows[1..]);
        self.routes[0].rows[..1].iter().chain(later).copied()
    }
}
