//! The nearest neighbours of all points of a leaf at once, one point per vector lane.
//!
//! A candidate is one float: the high half of its squared distance, with its position in the low
//! half. Ranking then takes only `min` and `max`, and no branch.

use pulp::{Arch, Simd, WithSimd};

use super::kd_tree::{Bounds, KdTree, LEAF};

/// Smaller squared distances are ranked as this, which keeps candidates clear of subnormals.
const SMALLEST: f64 = f64::from_bits(1 << 53);
const HIGH_HALF: u64 = (u32::MAX as u64) << 32;

/// A squared distance rounded down to 32 bits; these are ordered like the distances.
#[inline(always)]
pub fn coarse(squared: f64) -> u32 {
    (squared.to_bits() >> 32) as u32
}

#[inline(always)]
pub fn from_coarse(coarse: u32) -> f64 {
    f64::from_bits(u64::from(coarse) << 32)
}

/// A neighbour, or an empty place in a list when there are too few points.
#[derive(Clone, Copy)]
pub struct Ranked(f64);

impl Ranked {
    /// The position in [`KdTree::points`]; `u32::MAX` for an empty place.
    #[inline(always)]
    pub fn position(self) -> u32 {
        self.0.to_bits() as u32
    }

    /// At most the [`coarse`] squared distance of this neighbour and of every later one.
    #[inline(always)]
    pub fn floor(self) -> u32 {
        if coarse(self.0) > coarse(SMALLEST) { coarse(self.0) } else { 0 }
    }
}

impl<const D: usize> KdTree<D> {
    /// Calls `found` with the position of each point under `top` and its `K` nearest points in the
    /// whole tree, itself included, in the order of their [`coarse`] distances.
    pub fn nearest<const K: usize>(
        &self,
        top: usize,
        arch: Arch,
        found: impl FnMut(usize, [Ranked; K]),
    ) {
        arch.dispatch(Sweep { tree: self, top, found });
    }
}

struct Sweep<'a, const D: usize, const K: usize, F> {
    tree: &'a KdTree<D>,
    top: usize,
    found: F,
}

impl<const D: usize, const K: usize, F: FnMut(usize, [Ranked; K])> WithSimd for Sweep<'_, D, K, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let tree = self.tree;
        let mut open = Vec::with_capacity(64);
        for leaf in tree.subtree(self.top).filter(|&node| tree.children(node).is_none()) {
            let batch = Batch::<D, K>::search(simd, tree, leaf, &mut open);
            for (lane, position) in tree.nodes[leaf].range().enumerate() {
                (self.found)(position, std::array::from_fn(|k| Ranked(batch.ranks[k][lane])));
            }
        }
    }
}

/// The points of one leaf and their best candidates so far.
#[repr(align(64))]
struct Batch<const D: usize, const K: usize> {
    at: [[f64; LEAF]; D],
    ranks: [[f64; LEAF]; K],
    len: usize,
}

impl<const D: usize, const K: usize> Batch<D, K> {
    #[inline(always)]
    fn search<S: Simd>(simd: S, tree: &KdTree<D>, leaf: usize, open: &mut Vec<usize>) -> Self {
        let own = &tree.points[tree.nodes[leaf].range()];
        let mut batch = Self { at: [[0.0; LEAF]; D], ranks: [[f64::MAX; LEAF]; K], len: own.len() };
        for lane in 0..LEAF {
            for axis in 0..D {
                batch.at[axis][lane] = own[lane.min(own.len() - 1)].at[axis];
            }
        }
        let mut node = 0;
        while let Some([first, second]) = tree.children(node) {
            open.push(if leaf < second { second } else { first });
            node = if leaf < second { first } else { second };
        }
        open.push(leaf);
        let bounds = &tree.nodes[leaf].bounds;
        let mut reach = f64::MAX;
        while let Some(node) = open.pop() {
            if tree.nodes[node].bounds.squared_gap(bounds) >= reach {
                continue;
            }
            match tree.children_from(node, &bounds.low) {
                Some([near, far]) => open.extend([far, near]),
                None => reach = batch.offer(simd, tree, node),
            }
        }
        batch
    }

    /// Ranks the points of a leaf; returns the squared distance beyond which nothing can enter.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, tree: &KdTree<D>, leaf: usize) -> f64 {
        let node = &tree.nodes[leaf];
        let (high_half, smallest) =
            (simd.splat_f64s(f64::from_bits(HIGH_HALF)), simd.splat_f64s(SMALLEST));
        let mut reach = smallest;
        for vector in 0..self.len.div_ceil(S::F64_LANES) {
            let mut at = [smallest; D];
            for (at, lanes) in at.iter_mut().zip(&self.at) {
                *at = S::as_simd_f64s(lanes).0[vector];
            }
            let mut ranks = [smallest; K];
            for (rank, lanes) in ranks.iter_mut().zip(&self.ranks) {
                *rank = S::as_simd_f64s(lanes).0[vector];
            }
            let room = simd.less_than_f64s(squared_gap(simd, &at, &node.bounds), ranks[K - 1]);
            if simd.first_true_m64s(room) < S::F64_LANES {
                for (point, position) in tree.points[node.range()].iter().zip(node.range()) {
                    let mut squared = square(simd, at[0], point.at[0]);
                    for (&at, &other) in at.iter().zip(&point.at).skip(1) {
                        squared = simd.add_f64s(squared, square(simd, at, other));
                    }
                    let high = simd.and_f64s(simd.max_f64s(squared, smallest), high_half);
                    let new = simd.or_f64s(high, simd.splat_f64s(f64::from_bits(position as u64)));
                    for k in (1..K).rev() {
                        ranks[k] = simd.min_f64s(ranks[k], simd.max_f64s(ranks[k - 1], new));
                    }
                    ranks[0] = simd.min_f64s(ranks[0], new);
                }
                for (rank, lanes) in ranks.iter().zip(&mut self.ranks) {
                    S::as_mut_simd_f64s(lanes).0[vector] = *rank;
                }
            }
            reach = simd.max_f64s(reach, ranks[K - 1]);
        }
        from_coarse(Ranked(simd.reduce_max_f64s(reach)).floor())
    }
}

#[inline(always)]
fn square<S: Simd>(simd: S, lanes: S::f64s, value: f64) -> S::f64s {
    let side = simd.sub_f64s(lanes, simd.splat_f64s(value));
    simd.mul_f64s(side, side)
}

#[inline(always)]
fn squared_gap<S: Simd, const D: usize>(simd: S, at: &[S::f64s; D], to: &Bounds<D>) -> S::f64s {
    let mut sum = simd.splat_f64s(0.0);
    for (axis, &at) in at.iter().enumerate() {
        let inside = simd.max_f64s(at, simd.splat_f64s(to.low[axis]));
        let side = simd.sub_f64s(at, simd.min_f64s(inside, simd.splat_f64s(to.high[axis])));
        sum = simd.add_f64s(sum, simd.mul_f64s(side, side));
    }
    sum
}
