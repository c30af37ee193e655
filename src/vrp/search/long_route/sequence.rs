//! The order of some routes, one after another, with the summaries before and after each position.
//!
//! An exchange puts the pieces of one range in another order. It is judged by a walk along that
//! range alone. The summaries beyond it are renewed only when a later exchange needs them.

use std::ops::Range;

use super::sketch::{Legs, Sketch, Summary, TERMINAL};
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::node::{ByNode, Node};
use crate::vrp::search::penalty::{Excess, Weights};

/// Joining two summaries takes as long as scanning this many visits.
const SCANS_PER_JOIN: u64 = 4;
/// Candidates are sought among this many neighbours.
const MAX_NEIGHBOURS: usize = 32;
/// A window counts as open at a time if it misses that by no more than this many average stops.
const TOLERANCE: f64 = 3.0;

/// The nodes from one position to another, which run backwards if the first is the later one.
#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub first: usize,
    pub last: usize,
}

impl Piece {
    #[inline(always)]
    fn positions(self) -> impl Iterator<Item = usize> {
        let Self { first, last } = self;
        let step = if first <= last { 1 } else { -1 };
        let count = first.abs_diff(last) as isize + 1;
        (0..count).map(move |k| first.wrapping_add_signed(step * k))
    }
}

/// The range of positions that some pieces fill together.
#[inline(always)]
fn range_of(pieces: &[Piece]) -> Range<usize> {
    let ends = pieces.iter().flat_map(|piece| [piece.first, piece.last]);
    let (start, last) = ends.fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
    start..last + 1
}

pub struct Sequence<'a, L, const K: usize> {
    pub sketch: &'a Sketch<'a, L, K>,
    weights: Weights,
    /// The visits scanned so far, which measures the work.
    pub scanned: u64,
    /// The customers, with a terminal at either end of each route.
    nodes: Vec<Node>,
    /// The position of each customer. It is 0 for a node that is not on the route.
    positions: ByNode<u16>,
    /// When each customer's service started at the earliest, as the routes were at first.
    first_starts: ByNode<f64>,
    /// The summaries from the start to each position, and from each to the end. The first kind is
    /// up to date before the first position in `outdated`, and the second after the last.
    before: Vec<Summary<K>>,
    after: Vec<Summary<K>>,
    outdated: [usize; 2],
    /// The cost and the excess of the whole route.
    whole: (f64, Excess),
    /// The order that was last accepted, with its cost and its excess.
    accepted: (Vec<Node>, (f64, Excess)),
    /// The first and the last position that may differ from that order, if any does.
    changed: Option<[usize; 2]>,
    buffer: Vec<Node>,
}

impl<'a, L: Legs, const K: usize> Sequence<'a, L, K> {
    /// The routes of the `customers` are parted by terminals.
    pub fn new(sketch: &'a Sketch<'a, L, K>, customers: &[Node], weights: Weights) -> Self {
        let nodes = [&[TERMINAL], customers, &[TERMINAL]].concat();
        let [start, end] =
            [sketch.start, sketch.end].map(|times| Summary::of(times, LoadByDimension::EMPTY));
        let (size, unknown) = (nodes.len(), (0.0, Excess::NONE));
        let mut sequence = Self {
            sketch,
            weights,
            scanned: 4 * size as u64,
            positions: ByNode::filled(0),
            first_starts: ByNode::filled(0.0),
            before: vec![start; size],
            after: vec![end; size],
            outdated: [1, size - 2],
            whole: unknown,
            accepted: (nodes.clone(), unknown),
            changed: None,
            buffer: vec![],
            nodes,
        };
        sequence.note_positions(1..size - 1);
        let [before, after] = sequence.summaries_around(&(size - 1..size - 1));
        for (&node, before) in sequence.nodes.iter().zip(&sequence.before) {
            sequence.first_starts[node] = before.times.earliest_end - sketch.segments[node].busy;
        }
        let whole = sketch.whole(before, [sequence.nodes[size - 2], TERMINAL], after);
        sequence.whole = (whole.cost, whole.excess);
        sequence.accept();
        sequence
    }

    /// Tests, for debug builds, whether the cost and the excess are those of a sequence that is
    /// built anew, but for rounding.
    pub fn is_as_recomputed(&self) -> bool {
        let values = |(cost, Excess { overload, lateness })| [cost, overload, lateness];
        let fresh = Self::new(self.sketch, self.customers(), self.weights).whole;
        let is_close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-6 * (1.0 + a.abs());
        values(self.whole).into_iter().zip(values(fresh)).all(is_close)
    }

    pub fn customers(&self) -> &[Node] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    #[inline(always)]
    pub fn node(&self, position: usize) -> Node {
        self.nodes[position]
    }

    /// The position of a customer, if it is on the route.
    #[inline(always)]
    pub fn position_of(&self, node: Node) -> Option<usize> {
        Some(self.positions[node].into()).filter(|&position| position > 0)
    }

    /// Yields those of a customer's `neighbours` that might come next to it. They are on these
    /// routes, and one of the two is open about when the other is served.
    #[inline(always)]
    pub fn candidates(&self, node: Node, neighbours: &[Node]) -> impl Iterator<Item = Node> {
        let tolerance = TOLERANCE / self.sketch.stops_per_time;
        let is_open_at = move |open: Node, served: Node| {
            let (its, time) = (self.sketch.segments[open], self.first_starts[served]);
            (its.earliest_end - its.busy - tolerance <= time)
                & (time <= its.latest_start + tolerance)
        };
        neighbours.iter().copied().take(MAX_NEIGHBOURS).filter(move |&near| {
            (self.positions[near] > 0) & (is_open_at(node, near) | is_open_at(near, node))
        })
    }

    /// The cost of the leg that leaves a position.
    #[inline(always)]
    pub fn leg_cost(&self, position: usize) -> f64 {
        self.sketch.legs.cost(self.nodes[position], self.nodes[position + 1])
    }

    /// The position of the last customer before the next terminal.
    pub fn end_of_route(&self, position: usize) -> usize {
        position + self.nodes[position + 1..].iter().take_while(|&&node| node != TERMINAL).count()
    }

    #[inline(always)]
    pub fn penalty(&self) -> f64 {
        self.weights.delta(Excess::NONE, self.whole.1)
    }

    #[inline(always)]
    pub fn penalised_cost(&self) -> f64 {
        self.whole.0 + self.penalty()
    }

    /// What the legs between some pieces would cost more than those that they replace.
    #[inline(always)]
    pub fn added_cost(&self, pieces: &[Piece]) -> f64 {
        let (Range { start, end }, legs) = (range_of(pieces), &self.sketch.legs);
        let (mut previous, mut added) = (self.nodes[start - 1], -self.leg_cost(start - 1));
        for &Piece { first, last } in pieces {
            added += legs.cost(previous, self.nodes[first]) - self.leg_cost(first.max(last));
            previous = self.nodes[last];
        }
        added + legs.cost(previous, self.nodes[end])
    }

    /// Puts some pieces in their order, if the penalised cost then rises by less than `max_rise`.
    /// `added_cost` is that of their legs.
    pub fn exchange_below(&mut self, pieces: &[Piece], added_cost: f64, max_rise: f64) -> bool {
        let (range, sketch) = (range_of(pieces), self.sketch);
        let [mut so_far, after] = self.summaries_around(&range);
        // With more time warp than this on the route under way, the penalties alone cost too much.
        let (weights, max_penalty) = (self.weights, self.penalty() + max_rise - added_cost);
        let max_warp_after = |excess: Excess| {
            let left = max_penalty
                - weights.delta(Excess::NONE, excess)
                - weights.delta(Excess::NONE, after.excess);
            left / (weights.lateness * sketch.stops_per_time) - after.times.time_warp
        };
        let (mut previous, mut max_warp) =
            (self.nodes[range.start - 1], max_warp_after(so_far.excess));
        for piece in pieces {
            for position in piece.positions() {
                let node = self.nodes[position];
                so_far = sketch.append(so_far, [previous, node]);
                (previous, self.scanned) = (node, self.scanned + SCANS_PER_JOIN);
                if node == TERMINAL {
                    max_warp = max_warp_after(so_far.excess);
                }
                if so_far.times.time_warp > max_warp {
                    return false;
                }
            }
        }
        let whole = sketch.whole(so_far, [previous, self.nodes[range.end]], after);
        let whole = (whole.cost, whole.excess);
        let pays = whole.0 - self.whole.0 + weights.delta(self.whole.1, whole.1) < max_rise;
        if !pays {
            return false;
        }
        self.buffer.clear();
        for piece in pieces {
            self.buffer.extend(piece.positions().map(|position| self.nodes[position]));
        }
        self.nodes[range.clone()].copy_from_slice(&self.buffer);
        let [first, last] = self.changed.unwrap_or([usize::MAX, 0]);
        (self.whole, self.changed) =
            (whole, Some([first.min(range.start), last.max(range.end - 1)]));
        self.note_positions(range);
        true
    }

    /// Keeps the exchanges that have been made.
    pub fn accept(&mut self) {
        if let Some([first, last]) = self.changed.take() {
            self.accepted.0[first..=last].copy_from_slice(&self.nodes[first..=last]);
        }
        self.accepted.1 = self.whole;
    }

    /// Goes back to the order that was last accepted.
    pub fn undo(&mut self) {
        if let Some([first, last]) = self.changed.take() {
            self.nodes[first..=last].copy_from_slice(&self.accepted.0[first..=last]);
            self.note_positions(first..last + 1);
        }
        self.whole = self.accepted.1;
    }

    /// Takes note that a range has other nodes.
    fn note_positions(&mut self, range: Range<usize>) {
        self.outdated = [self.outdated[0].min(range.start), self.outdated[1].max(range.end - 1)];
        self.scanned += range.len() as u64;
        for (&node, position) in self.nodes[range.clone()].iter().zip(range) {
            self.positions[node] = position as u16;
        }
    }

    /// The summaries of all that comes before a range, and of all that comes after it.
    #[inline(always)]
    fn summaries_around(&mut self, range: &Range<usize>) -> [Summary<K>; 2] {
        let (sketch, nodes, [first, last]) = (self.sketch, &self.nodes, self.outdated);
        let (mut before, mut after) = (self.before[first - 1], self.after[last + 1]);
        for at in first..range.start {
            before = sketch.append(before, [nodes[at - 1], nodes[at]]);
            self.before[at] = before;
        }
        for at in (range.end..=last).rev() {
            after = sketch.prepend([nodes[at], nodes[at + 1]], after);
            self.after[at] = after;
        }
        self.outdated = [first.max(range.start), last.min(range.end - 1)];
        self.scanned +=
            SCANS_PER_JOIN * (self.outdated[0] - first + last - self.outdated[1]) as u64;
        [self.before[range.start - 1], self.after[range.end]]
    }
}
