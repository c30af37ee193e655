//! Edges between the points of a k-d tree, in their order.

use crate::distance::squared_distance;
use crate::spatial::KdTree;
use crate::tree::edge::Edge;

#[inline(always)]
pub fn edge<const D: usize>(index: &KdTree<D>, a: u32, b: u32) -> Edge {
    let at = |point: u32| &index.points[point as usize].at;
    Edge { weight: squared_distance(at(a), at(b)), a, b }
}

pub fn offer<const D: usize>(index: &KdTree<D>, lightest: &mut Edge, edge: Edge) {
    let is_tied = edge.weight == lightest.weight;
    if edge.weight < lightest.weight || (is_tied && precedes(index, &edge, lightest)) {
        *lightest = edge;
    }
}

/// The place of an edge in the order (weight, lower row, higher row).
pub fn rank<const D: usize>(index: &KdTree<D>, edge: &Edge) -> (u64, u32, u32) {
    let (a, b) = (index.points[edge.a as usize].row, index.points[edge.b as usize].row);
    (edge.weight.to_bits(), a.min(b), a.max(b))
}

pub fn precedes<const D: usize>(index: &KdTree<D>, first: &Edge, second: &Edge) -> bool {
    rank(index, first) < rank(index, second)
}
