//! The nearest neighbours of all points of a leaf at once, one point per vector lane.
//!
//! A candidate is one 32-bit key: the first bits of its squared distance, and then its slot in a
//! table of positions. Ranking then takes only `min` and `max`, and no branch.

use pulp::{Arch, Simd, WithSimd};

use super::kd_tree::{Bounds, KdTree, LEAF};
use crate::distance::squared_distance;

/// More slots leave fewer bits to tell distances apart, and fewer are used up more often.
const SLOTS: usize = 256;
const DISTANCE_BITS: u32 = !(SLOTS as u32 - 1);
/// The key of an empty place, whose slot is the first. As signed numbers keys compare in one step.
const EMPTY: i32 = (coarse(f64::MAX) & DISTANCE_BITS) as i32;

/// A squared distance rounded down to 32 bits; these are ordered like the distances.
#[inline(always)]
pub const fn coarse(squared: f64) -> u32 {
    (squared.to_bits() >> 32) as u32
}

#[inline(always)]
pub fn from_coarse(coarse: u32) -> f64 {
    f64::from_bits(u64::from(coarse) << 32)
}

/// A neighbour, or an empty place in a list when there are too few points.
#[derive(Clone, Copy)]
pub struct Ranked {
    /// In [`KdTree::points`]; `u32::MAX` for an empty place.
    pub position: u32,
    /// At most the [`coarse`] squared distance of this neighbour and of every later one, and more
    /// than that of every neighbour with a lower floor.
    pub floor: u32,
}

impl<const D: usize> KdTree<D> {
    /// Calls `found` with the position of each point under `top` and its `K` nearest points in the
    /// whole tree, itself included, in the order of their floors.
    pub fn nearest<const K: usize>(
        &self,
        top: usize,
        arch: Arch,
        found: impl FnMut(usize, [Ranked; K]),
    ) {
        const { assert!((K + 1) * LEAF < SLOTS, "a leaf fits beside those that are ranked") };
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
        let (mut open, mut batch) = (Vec::with_capacity(64), Batch::<D, K>::NEW);
        for leaf in tree.subtree(self.top).filter(|&node| tree.children(node).is_none()) {
            batch.search(simd, tree, leaf, &mut open);
            for (lane, position) in tree.nodes[leaf].range().enumerate().take(LEAF) {
                (self.found)(position, std::array::from_fn(|k| batch.ranked(k, lane)));
            }
        }
    }
}

/// The points of one leaf and their best candidates so far.
#[repr(C, align(64))]
struct Batch<const D: usize, const K: usize> {
    at: [[f64; LEAF]; D],
    ranks: [[i32; LEAF]; K],
    /// Of another leaf's points.
    keys: [[i32; LEAF]; LEAF],
    positions: [u32; SLOTS],
    slots: usize,
    len: usize,
}

impl<const D: usize, const K: usize> Batch<D, K> {
    const NEW: Self = Self {
        at: [[0.0; LEAF]; D],
        ranks: [[EMPTY; LEAF]; K],
        keys: [[EMPTY; LEAF]; LEAF],
        positions: [u32::MAX; SLOTS],
        slots: 1,
        len: 0,
    };

    #[inline(always)]
    fn ranked(&self, k: usize, lane: usize) -> Ranked {
        let key = self.ranks[k][lane] as u32;
        Ranked { position: self.positions[key as usize % SLOTS], floor: key & DISTANCE_BITS }
    }

    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S, tree: &KdTree<D>, leaf: usize, open: &mut Vec<usize>) {
        let own = &tree.points[tree.nodes[leaf].range()];
        (self.ranks, self.slots, self.len) = ([[EMPTY; LEAF]; K], 1, own.len());
        for lane in 0..LEAF {
            for axis in 0..D {
                self.at[axis][lane] = own[lane.min(own.len() - 1)].at[axis];
            }
        }
        // A lane without a point has no room.
        self.ranks[K - 1] = std::array::from_fn(|lane| if lane < own.len() { EMPTY } else { 0 });
        let mut node = 0;
        while let Some([first, second]) = tree.children(node) {
            open.push(if leaf < second { second } else { first });
            node = if leaf < second { first } else { second };
        }
        open.push(leaf);
        let bounds = &tree.nodes[leaf].bounds;
        let mut reach = f64::MAX;
        while let Some(node) = open.pop() {
            let other = &tree.nodes[node].bounds;
            if other.squared_gap(bounds) >= reach {
                continue;
            }
            if let Some([near, far]) = tree.children_from(node, &bounds.low) {
                open.extend([far, near]);
            } else if self.has_room(&self.keys_of(0, |at| other.squared_gap(&Bounds::point(at)))) {
                self.offer(simd, tree, node);
                let last = self.ranks[K - 1].iter().fold(0, |last, &key| last.max(key));
                reach = from_coarse(last as u32 & DISTANCE_BITS);
            }
        }
    }

    #[inline(always)]
    fn keys_of(&self, slot: usize, squared: impl Fn([f64; D]) -> f64) -> [i32; LEAF] {
        let mut keys = [0; LEAF];
        for (lane, key) in keys.iter_mut().enumerate() {
            let squared = squared(std::array::from_fn(|axis| self.at[axis][lane]));
            *key = (coarse(squared) & DISTANCE_BITS | slot as u32) as i32;
        }
        keys
    }

    #[inline(always)]
    fn has_room(&self, keys: &[i32; LEAF]) -> bool {
        keys.iter().zip(&self.ranks[K - 1]).fold(0, |signs, (key, last)| signs | (key - last)) < 0
    }

    /// Ranks the points of a leaf.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, tree: &KdTree<D>, leaf: usize) {
        if self.slots + LEAF > SLOTS {
            self.free_slots();
        }
        let (range, first) = (tree.nodes[leaf].range(), self.slots);
        let mut wanted = 0_u32;
        for (k, point) in tree.points[range.clone()].iter().enumerate().take(LEAF) {
            self.keys[k] = self.keys_of(first + k, |at| squared_distance(&at, &point.at));
            wanted |= u32::from(self.has_room(&self.keys[k])) << k;
        }
        for (slot, position) in self.positions[first..][..LEAF].iter_mut().zip(range.start..) {
            *slot = position as u32;
        }
        self.slots += range.len();
        for vector in 0..self.len.div_ceil(S::I32_LANES) {
            let mut ranks = [simd.splat_i32s(0); K];
            for (rank, lanes) in ranks.iter_mut().zip(&self.ranks) {
                *rank = S::as_simd_i32s(lanes).0[vector];
            }
            let mut left = wanted;
            while left != 0 {
                let keys = &self.keys[left.trailing_zeros() as usize % LEAF];
                let new = S::as_simd_i32s(keys).0[vector];
                left &= left - 1;
                for k in (1..K).rev() {
                    ranks[k] = simd.min_i32s(ranks[k], simd.max_i32s(ranks[k - 1], new));
                }
                ranks[0] = simd.min_i32s(ranks[0], new);
            }
            for (rank, lanes) in ranks.iter().zip(&mut self.ranks) {
                S::as_mut_simd_i32s(lanes).0[vector] = *rank;
            }
        }
    }

    /// Gives those that are ranked the first slots, in their order.
    #[cold]
    fn free_slots(&mut self) {
        let old = self.positions;
        self.slots = 1;
        for key in self.ranks.iter_mut().flat_map(|lanes| &mut lanes[..self.len]) {
            self.positions[self.slots] = old[*key as usize % SLOTS];
            *key = (*key as u32 & DISTANCE_BITS | self.slots as u32) as i32;
            self.slots += 1;
        }
    }
}
