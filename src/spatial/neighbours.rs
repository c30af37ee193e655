//! The pairs of locations that lie near each other.

use super::cheapest::{Cheapest, Listed};
use super::kd_tree::KdTree;
use crate::control::Control;
use crate::distance::{Distances, Matrix, Pair};
use crate::error::Result;

/// The cheapest legs of a matrix listed from each location, and as many to it. With fewer the
/// bound's sparse graph lacks more edges, and with more each of its trees takes longer.
const NEAREST: usize = 6;

/// About ten near neighbours of each location, each pair once.
pub fn near_pairs(distances: &Distances, control: &Control) -> Result<Vec<Pair>> {
    let lists = match distances {
        Distances::Plane(points) => KdTree::new(&points.at, control).quadrant_neighbours(control),
        Distances::Space(points) => KdTree::new(&points.at, control).quadrant_neighbours(control),
        Distances::Matrix(matrix) => return of_matrix(matrix, control),
    };
    pairs_of(&lists?, control)
}

fn of_matrix(matrix: &Matrix, control: &Control) -> Result<Vec<Pair>> {
    let plain = |location| Listed { location, leaving: 0.0, arriving: 0.0, step: 0.0 };
    let list: Vec<Listed> = (0..matrix.size() as u32).map(plain).collect();
    Ok(Cheapest::<NEAREST>::new(matrix, &list, control)?.pairs(&list))
}

/// The pairs of a list of neighbours per location, which repeats the location where it has room.
fn pairs_of<const K: usize>(lists: &[[u32; K]], control: &Control) -> Result<Vec<Pair>> {
    let mut pairs = Vec::with_capacity(lists.len() * K / 2);
    for (a, list) in (0..).zip(lists) {
        if a % 4096 == 0 {
            control.proceed()?;
        }
        for (k, &b) in list.iter().enumerate() {
            if !list[..k].contains(&b) && (a < b || !lists[b as usize].contains(&a)) && a != b {
                pairs.push((a.min(b), a.max(b)));
            }
        }
    }
    Ok(pairs)
}
