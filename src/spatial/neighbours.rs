//! The pairs of locations that lie near each other.

use super::kd_tree::KdTree;
use crate::control::Control;
use crate::distance::{Distances, Matrix, Pair};
use crate::error::Result;

/// The cheapest legs of a matrix listed from each location, and as many to it. With fewer the
/// bound's sparse graph lacks more edges, and with more each of its trees takes longer.
const NEAREST: usize = 8;

/// (cost, other location), the cheapest first.
type Cheapest = [(f64, u32); NEAREST];

/// About ten near neighbours of each location, each pair once. A matrix's legs are compared with
/// `added(from, to)` on top; points go by their places alone.
pub fn near_pairs(
    distances: &Distances,
    added: impl Fn(usize, usize) -> f64,
    control: &Control,
) -> Result<Vec<Pair>> {
    let lists = match distances {
        Distances::Plane(points) => KdTree::new(&points.at, control).quadrant_neighbours(control),
        Distances::Space(points) => KdTree::new(&points.at, control).quadrant_neighbours(control),
        Distances::Matrix(matrix) => return of_matrix(matrix, added, control),
    };
    pairs_of(&lists?, control)
}

fn of_matrix(
    matrix: &Matrix,
    added: impl Fn(usize, usize) -> f64,
    control: &Control,
) -> Result<Vec<Pair>> {
    fn offer(list: &mut Cheapest, cost: f64, other: usize) {
        if cost < list[NEAREST - 1].0 {
            let place = list.partition_point(|listed| listed.0 <= cost);
            list[place..].rotate_right(1);
            list[place] = (cost, other as u32);
        }
    }
    let size = matrix.size();
    let mut leaving: Vec<_> = (0..size as u32).map(|own| [(f64::INFINITY, own); NEAREST]).collect();
    let mut arriving = leaving.clone();
    for (from, list) in leaving.iter_mut().enumerate() {
        control.proceed()?;
        // Starting beside the diagonal spreads ties over all locations.
        for to in (from + 1..size).chain(0..from) {
            let cost = matrix.distance(from, to) + added(from, to);
            offer(list, cost, to);
            if !matrix.is_symmetric() {
                offer(&mut arriving[to], cost, from);
            }
        }
    }
    let both = |(out, into): (&Cheapest, &Cheapest)| {
        std::array::from_fn(|k| if k < NEAREST { out[k].1 } else { into[k - NEAREST].1 })
    };
    pairs_of::<{ 2 * NEAREST }>(
        &leaving.iter().zip(&arriving).map(both).collect::<Vec<_>>(),
        control,
    )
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
