//! Rows that repeat an address.

use std::collections::HashMap;

use super::kd_tree::{KdTree, Node, Point, scramble};
use crate::control::Control;
use crate::distance::{Distances, Matrix};
use crate::error::Result;
use crate::parallel;

/// (row, lowest row at the same address) for the rows that repeat an address.
pub fn duplicates(distances: &Distances, control: &Control) -> Result<Vec<(u32, u32)>> {
    match distances {
        Distances::Plane(points) => of_points(&points.at, control),
        Distances::Space(points) => of_points(&points.at, control),
        Distances::Matrix(matrix) => of_matrix(matrix, control),
    }
}

/// The lowest row at each row's address.
pub fn addresses(size: usize, duplicates: &[(u32, u32)]) -> Vec<u32> {
    let mut address: Vec<u32> = (0..size as u32).collect();
    for &(row, lowest) in duplicates {
        address[row as usize] = lowest;
    }
    address
}

fn of_points<const D: usize>(at: &[[f64; D]], control: &Control) -> Result<Vec<(u32, u32)>> {
    let index = KdTree::new(at, control);
    control.proceed().map(|()| index.duplicates(control.threads))
}

impl<const D: usize> KdTree<D> {
    /// (row, lowest row at the same place) for every row that repeats a place.
    pub fn duplicates(&self, threads: usize) -> Vec<(u32, u32)> {
        // Equal points are split apart only inside a node that holds nothing else.
        let nodes = self.highest(is_one_place);
        let threads = parallel::for_passes(threads, self.points.len());
        let shares = nodes.chunks(nodes.len().div_ceil(threads)).collect();
        parallel::map(threads, shares, |nodes| self.duplicates_in(nodes)).concat()
    }

    fn duplicates_in(&self, nodes: &[usize]) -> Vec<(u32, u32)> {
        let mut duplicates = vec![];
        for &node in nodes {
            let node = &self.nodes[node];
            let points = &self.points[node.range()];
            if is_one_place(node) {
                let lowest = points.iter().fold(u32::MAX, |lowest, p| lowest.min(p.row));
                duplicates
                    .extend(points.iter().filter(|p| p.row != lowest).map(|p| (p.row, lowest)));
            } else if may_repeat(points) {
                for point in points {
                    let same = points.iter().filter(|other| other.at == point.at);
                    let lowest = same.fold(point.row, |lowest, other| lowest.min(other.row));
                    if lowest != point.row {
                        duplicates.push((point.row, lowest));
                    }
                }
            }
        }
        duplicates
    }
}

fn is_one_place<const D: usize>(node: &Node<D>) -> bool {
    node.bounds.low == node.bounds.high
}

/// False only if the points all differ.
fn may_repeat<const D: usize>(points: &[Point<D>]) -> bool {
    let mut seen = [0_u64; 32];
    points.iter().any(|point| {
        // Adding 0 gives -0 the bits of 0.
        let hash = point.at.iter().fold(0, |hash: u64, x| scramble(hash ^ (x + 0.0).to_bits()));
        let (word, bit) = (&mut seen[(hash >> 59) as usize], 1 << (hash >> 53 & 63));
        std::mem::replace(word, *word | bit) & bit != 0
    })
}

/// Rows with the same distances to and from everywhere, in O(n²) however many cells are 0.
fn of_matrix(matrix: &Matrix, control: &Control) -> Result<Vec<(u32, u32)>> {
    let size = matrix.size();
    let mut has_zero = vec![false; size];
    for a in 0..size {
        control.proceed()?;
        for b in (0..a).filter(|&b| matrix.distance(a, b) == 0.0) {
            (has_zero[a], has_zero[b]) = (true, true);
        }
    }
    let same = |a, b, other| {
        matrix.distance(a, other) == matrix.distance(b, other)
            && (matrix.is_symmetric() || matrix.distance(other, a) == matrix.distance(other, b))
    };
    let rows: Vec<usize> = (0..size).filter(|&row| has_zero[row]).collect();
    let (mut duplicates, mut lowest) = (vec![], HashMap::<u64, Vec<usize>>::new());
    for (&row, hash) in rows.iter().zip(fingerprints(matrix, &rows, control)?) {
        control.proceed()?;
        let alike = lowest.entry(hash).or_default();
        match alike.iter().find(|&&first| (0..size).all(|other| same(row, first, other))) {
            Some(&first) => duplicates.push((row as u32, first as u32)),
            None => alike.push(row),
        }
    }
    Ok(duplicates)
}

/// For each of some locations, a hash of the distances from it and to it.
fn fingerprints(matrix: &Matrix, locations: &[usize], control: &Control) -> Result<Vec<u64>> {
    let with =
        |hash: u64, from, to| scramble(hash ^ matrix.distance(from, to).to_bits()).wrapping_add(1);
    let mut hashes = Vec::with_capacity(locations.len());
    for &from in locations {
        control.proceed()?;
        hashes.push((0..matrix.size()).fold(0, |hash, to| with(hash, from, to)));
    }
    for from in (0..matrix.size()).filter(|_| !matrix.is_symmetric()) {
        control.proceed()?;
        for (hash, &to) in hashes.iter_mut().zip(locations) {
            *hash = with(*hash, from, to);
        }
    }
    Ok(hashes)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn duplicates_are_the_rows_with_the_same_distances(size in 2..12_usize, seed: u64) {
            let mut rng = Rng::with_seed(seed);
            let (share, at) = (rng.f64() * rng.f64(), (0..size).map(|_| rng.usize(..size)).collect::<Vec<_>>());
            let ones: Vec<bool> = (0..size * size).map(|k| k % (size + 1) != 0 && rng.f64() < share).collect();
            let cell = |a: usize, b: usize| f64::from(ones[at[a] * size + at[b]]);
            let matrix = Matrix::new((0..size * size).map(|k| cell(k / size, k % size)).collect(), size);
            let same = |a, b| (0..size).all(|c| (cell(a, c), cell(c, a)) == (cell(b, c), cell(c, b)));
            let expected = (0..size).filter_map(|row| Some((row as u32, (0..row).find(|&b| same(row, b))? as u32)));
            prop_assert_eq!(of_matrix(&matrix.unwrap(), &Control::new(Some(1))).unwrap(), expected.collect::<Vec<_>>());
        }
    }
}
