//! A k-d tree (Bentley 1975) in two or three dimensions, split at sampled medians.

use std::ops::Range;

use crate::control::Control;
use crate::float::{greater, lesser};
use crate::parallel;

/// Points per leaf: two of the widest vectors.
pub const LEAF: usize = 16;
/// Above this many points a split is chosen from a sample instead of from all of them.
const SAMPLED_ABOVE: usize = 64;
/// A larger sample splits more evenly, and takes longer to order.
const SAMPLE: usize = 15;
/// Below this many points, a thread costs more than it saves.
const PARALLEL_FROM: usize = 16_384;

#[derive(Clone, Copy)]
pub struct Point<const D: usize> {
    pub at: [f64; D],
    pub row: u32,
}

/// The smallest box around some points.
#[derive(Clone, Copy)]
pub struct Bounds<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
}

#[derive(Clone, Copy)]
pub struct Node<const D: usize> {
    pub bounds: Bounds<D>,
    start: u32,
    end: u32,
    /// How many nodes further on the second child lies; the first is next. 0 in a leaf.
    second: u32,
    axis: u32,
}

pub struct KdTree<const D: usize> {
    /// Each node's points are adjacent.
    pub points: Vec<Point<D>>,
    /// In preorder.
    pub nodes: Vec<Node<D>>,
}

impl<const D: usize> Bounds<D> {
    pub fn point(at: [f64; D]) -> Self {
        Self { low: at, high: at }
    }

    fn around(points: &[Point<D>]) -> Self {
        points.iter().fold(Self::point(points[0].at), |all, p| all.with(&Self::point(p.at)))
    }

    #[inline(always)]
    fn with(&self, other: &Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| lesser(self.low[axis], other.low[axis])),
            high: std::array::from_fn(|axis| greater(self.high[axis], other.high[axis])),
        }
    }

    fn widest_axis(&self) -> usize {
        let width = |axis: usize| self.high[axis] - self.low[axis];
        (1..D).fold(0, |best, axis| if width(axis) > width(best) { axis } else { best })
    }

    /// At most the squared distance of any point in one box to any in the other, rounding included.
    #[inline(always)]
    pub fn squared_gap(&self, other: &Self) -> f64 {
        let square = |axis: usize| {
            let (above, below) =
                (other.low[axis] - self.high[axis], self.low[axis] - other.high[axis]);
            let gap = greater(greater(above, below), 0.0);
            gap * gap
        };
        (1..D).fold(square(0), |sum, axis| sum + square(axis))
    }
}

impl<const D: usize> Node<D> {
    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl<const D: usize> KdTree<D> {
    /// Indexes at least one point; `row` is the position in `at`.
    pub fn new(at: &[[f64; D]], control: &Control) -> Self {
        Self::of(at.iter().zip(0..).map(|(&at, row)| Point { at, row }).collect(), control)
    }

    /// Once the job is aborted the result is a tree in shape only, for the caller to drop.
    pub fn of(mut points: Vec<Point<D>>, control: &Control) -> Self {
        let mut nodes = Vec::with_capacity(points.len() / 5 + 1);
        build(&mut points, 0, &mut nodes, control.threads, control);
        Self { points, nodes }
    }

    #[inline(always)]
    pub fn children(&self, node: usize) -> Option<[usize; 2]> {
        let second = self.nodes[node].second as usize;
        (second != 0).then_some([node + 1, node + second])
    }

    /// The children, first the one on the side of `at`.
    #[inline(always)]
    pub fn children_from(&self, node: usize, at: &[f64; D]) -> Option<[usize; 2]> {
        let [first, second] = self.children(node)?;
        let axis = self.nodes[node].axis as usize;
        let in_first = at[axis] <= self.nodes[first].bounds.high[axis];
        Some(if in_first { [first, second] } else { [second, first] })
    }

    /// `node` and everything below it.
    pub fn subtree(&self, node: usize) -> Range<usize> {
        let mut last = node;
        while let Some([_, second]) = self.children(last) {
            last = second;
        }
        node..last + 1
    }

    /// The highest nodes that are leaves or pass `test`, in the order of their points.
    pub fn highest(&self, test: impl Fn(&Node<D>) -> bool) -> Vec<usize> {
        let (mut found, mut open) = (vec![], vec![0]);
        while let Some(node) = open.pop() {
            match self.children(node) {
                Some([first, second]) if !test(&self.nodes[node]) => open.extend([second, first]),
                _ => found.push(node),
            }
        }
        found
    }
}

/// A quick hash that gives different values for different bits.
pub fn scramble(value: u64) -> u64 {
    (value ^ value >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn build<const D: usize>(
    points: &mut [Point<D>],
    start: usize,
    nodes: &mut Vec<Node<D>>,
    threads: usize,
    control: &Control,
) {
    let (own, len) = (nodes.len(), points.len());
    let bounds = Bounds::point(points[0].at);
    nodes.push(Node { bounds, start: start as u32, end: (start + len) as u32, second: 0, axis: 0 });
    if len <= LEAF {
        nodes[own].bounds = Bounds::around(points);
        return;
    }
    if len >= PARALLEL_FROM && control.proceed().is_err() {
        return;
    }
    let threads = if len >= PARALLEL_FROM { threads } else { 1 };
    let (axis, middle) = split(points);
    let (left, right) = points.split_at_mut(middle);
    let second;
    if threads > 1 {
        let mut others = Vec::with_capacity(right.len() / 5 + 1);
        parallel::join(
            threads,
            || build(right, start + middle, &mut others, threads / 2, control),
            || build(left, start, nodes, threads - threads / 2, control),
        );
        second = nodes.len();
        nodes.append(&mut others);
    } else {
        build(left, start, nodes, 1, control);
        second = nodes.len();
        build(right, start + middle, nodes, 1, control);
    }
    let bounds = nodes[own + 1].bounds.with(&nodes[second].bounds);
    nodes[own] = Node { bounds, second: (second - own) as u32, axis: axis as u32, ..nodes[own] };
}

/// Parts the points by value near their median; returns the axis and the size of the first part.
fn split<const D: usize>(points: &mut [Point<D>]) -> (usize, usize) {
    let len = points.len();
    let pivot = match len {
        PARALLEL_FROM.. => Some(sampled_pivot::<D, 511>(points)),
        _ if len > SAMPLED_ABOVE => Some(sampled_pivot::<D, SAMPLE>(points)),
        _ => None,
    };
    if let Some((axis, pivot)) = pivot {
        let middle = partition(points, axis, pivot);
        if middle > 0 {
            return (axis, middle);
        }
    }
    let bounds = Bounds::around(points);
    let axis = bounds.widest_axis();
    let (low, high) = (bounds.low[axis], bounds.high[axis]);
    if low == high {
        return (axis, len / 2);
    }
    let mean = points.iter().map(|p| p.at[axis]).sum::<f64>() / len as f64;
    (axis, partition(points, axis, mean.clamp(low.next_up(), high)))
}

fn sampled_pivot<const D: usize, const N: usize>(points: &[Point<D>]) -> (usize, f64) {
    // Uneven steps keep the sample from falling in step with a grid.
    let stride = points.len() / N;
    let pick =
        |k: usize| k * stride + (((scramble(k as u64) >> 32) * stride as u64) >> 32) as usize;
    let sample: [Point<D>; N] = std::array::from_fn(|k| points[pick(k)]);
    let axis = Bounds::around(&sample).widest_axis();
    let mut values = sample.map(|point| point.at[axis]);
    (axis, *values.select_nth_unstable_by(N / 2, f64::total_cmp).1)
}

/// Moves the points below `pivot` to the front, with hardly a branch to mispredict: in blocks from
/// both ends (Edelkamp and Weiß 2016), and the middle one by one.
fn partition<const D: usize>(points: &mut [Point<D>], axis: usize, pivot: f64) -> usize {
    const BLOCK: usize = u64::BITS as usize;
    let is_below = |point: &Point<D>| point.at[axis] < pivot;
    let below_in = |block: &[Point<D>]| {
        block[..BLOCK].iter().rev().fold(0, |bits, point| 2 * bits + u64::from(is_below(point)))
    };
    let (mut low, mut high) = (0, points.len());
    // The points of the first and the last block that are on the wrong side.
    let (mut early, mut late) = (0_u64, 0_u64);
    while high - low >= 2 * BLOCK {
        if early == 0 {
            early = !below_in(&points[low..]);
        }
        if late == 0 {
            late = below_in(&points[high - BLOCK..]);
        }
        while early != 0 && late != 0 {
            let [a, b] = [early, late].map(|bits| bits.trailing_zeros() as usize);
            points.swap(low + a, high - BLOCK + b);
            (early, late) = (early & (early - 1), late & (late - 1));
        }
        low += BLOCK * usize::from(early == 0);
        high -= BLOCK * usize::from(late == 0);
    }
    let middle = low..high;
    for k in middle {
        let is_first = is_below(&points[k]);
        points.swap(k, low);
        low += usize::from(is_first);
    }
    low
}
