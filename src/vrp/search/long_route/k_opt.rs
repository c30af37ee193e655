//! Finds the sequential exchanges of Lin and Kernighan (1973) that shorten a route, around the
//! nodes whose legs have changed. As in Helsgaun (2000), the route need only be whole again after
//! the last leg of an exchange, so that Or-opt is among them.
//!
//! An exchange is a chain of *ends* of legs. The leg that leaves position p has the ends 2p and
//! 2p + 1. The chain cuts a leg, links its second end to an end of another, cuts that, and so on
//! back to its first end.

use std::collections::VecDeque;

use super::sequence::{Piece, Sequence};
use super::sketch::Legs;
use crate::float::lesser;
use crate::vrp::search::neighbours::Neighbours;
use crate::vrp::search::node::{ByNode, Node};

/// An exchange cuts no more legs than these.
const MAX_CUTS: usize = 5;
/// Each new leg of a chain leads to one of so many neighbours.
const BREADTH: [usize; MAX_CUTS - 1] = [8, 5, 4, 3];
/// A smaller gain than this share of the route's cost may be due to rounding.
const MIN_GAIN: f64 = 1e-11;
/// The descents of one burst scan no more visits than these, which takes some milliseconds. On very
/// poor routes they could otherwise go on for seconds, without a look at the clock.
const MAX_SCANS: u64 = 5_000_000;
/// Looking at one neighbour takes as long as scanning this many visits.
const SCANS_PER_NEIGHBOUR: u64 = 6;

/// Some near nodes that might come next to one, and their number.
type Candidates = ([Node; 12], usize);

pub struct Descent<'a> {
    neighbours: &'a Neighbours,
    is_free: &'a ByNode<bool>,
    /// The nodes from which an exchange is yet to be sought.
    queue: VecDeque<Node>,
    is_queued: ByNode<bool>,
    /// The lists of candidates, and each node's position among them from 1, or else 0.
    lists: Vec<Candidates>,
    list_of: ByNode<u16>,
    chain: [usize; 2 * MAX_CUTS],
    max_cuts: usize,
}

#[inline(always)]
fn position_of(end: usize) -> usize {
    end.div_ceil(2)
}

impl<'a> Descent<'a> {
    pub fn new(neighbours: &'a Neighbours, is_free: &'a ByNode<bool>, max_cuts: usize) -> Self {
        let (queue, is_queued) = (VecDeque::new(), ByNode::filled(false));
        Self {
            neighbours,
            is_free,
            queue,
            is_queued,
            lists: vec![],
            list_of: ByNode::filled(0),
            chain: [0; 2 * MAX_CUTS],
            max_cuts,
        }
    }

    /// Makes exchanges until none from the queued nodes lowers the penalised cost, or the sequence
    /// has been scanned for too long.
    pub fn run<const K: usize>(&mut self, sequence: &mut Sequence<impl Legs, K>) {
        while sequence.scanned < MAX_SCANS
            && let Some(node) = self.queue.pop_front()
        {
            self.is_queued[node] = false;
            let Some(position) = sequence.position_of(node) else { continue };
            for end in [2 * position, 2 * position - 1] {
                self.chain[..2].copy_from_slice(&[end ^ 1, end]);
                if self.extend(sequence, 1, sequence.leg_cost(end / 2)) {
                    break;
                }
            }
        }
    }

    /// Puts some pieces in their order if the penalised cost then rises by less than what
    /// `max_rise` gives for the added cost of their legs. Queues their ends, and returns whether.
    #[inline(always)]
    pub fn exchange_below<const K: usize>(
        &mut self,
        sequence: &mut Sequence<impl Legs, K>,
        pieces: &[Piece],
        max_rise: impl Fn(f64) -> f64,
    ) -> bool {
        let added_cost = sequence.added_cost(pieces);
        let mut ends = [[0; 4]; MAX_CUTS];
        for (ends, &Piece { first, last }) in ends.iter_mut().zip(pieces) {
            let (low, high) = (first.min(last), first.max(last));
            *ends = [low - 1, low, high, high + 1].map(|position| sequence.node(position));
        }
        if !sequence.exchange_below(pieces, added_cost, max_rise(added_cost)) {
            return false;
        }
        for &node in ends[..pieces.len()].as_flattened() {
            if self.is_free[node] && !std::mem::replace(&mut self.is_queued[node], true) {
                self.queue.push_back(node);
            }
        }
        true
    }

    /// A node's candidates and their number. They are listed when they are first needed.
    #[inline(always)]
    pub fn candidates_of<const K: usize>(
        &mut self,
        node: Node,
        sequence: &mut Sequence<impl Legs, K>,
    ) -> Candidates {
        if !self.is_free[node] {
            return Candidates::default();
        }
        if self.list_of[node] == 0 {
            let (mut list, mut count) = Candidates::default();
            for (entry, near) in
                list.iter_mut().zip(sequence.candidates(node, self.neighbours.of(node)))
            {
                (*entry, count) = (near, count + 1);
            }
            sequence.scanned += 5 * SCANS_PER_NEIGHBOUR;
            self.lists.push((list, count));
            self.list_of[node] = self.lists.len() as u16;
        }
        self.lists[self.list_of[node] as usize - 1]
    }

    /// Goes on with a chain that has so many `cuts`, whose legs cost `gain` more than its new ones.
    /// Returns whether it has made an exchange.
    fn extend<const K: usize>(
        &mut self,
        sequence: &mut Sequence<impl Legs, K>,
        cuts: usize,
        gain: f64,
    ) -> bool {
        let (legs, loose) = (&sequence.sketch.legs, position_of(self.chain[2 * cuts - 1]));
        let (node, first_node) = (sequence.node(loose), sequence.node(position_of(self.chain[0])));
        let link_cost = |(one, end): (Node, usize), (other, other_end): (Node, usize)| {
            // Ends of one kind reverse a piece, and which of the two is known only at the close.
            match (end % 2, other_end % 2) {
                (0, 1) => legs.cost(one, other),
                (1, 0) => legs.cost(other, one),
                _ => lesser(legs.cost(one, other), legs.cost(other, one)),
            }
        };
        let (candidates, count) = self.candidates_of(node, sequence);
        for &near in &candidates[..count.min(BREADTH[cuts - 1])] {
            sequence.scanned += SCANS_PER_NEIGHBOUR;
            let at = sequence.position_of(near).expect("a candidate is on the routes");
            if at.abs_diff(loose) == 1
                || lesser(legs.cost(node, near), legs.cost(near, node)) >= gain
            {
                continue;
            }
            for end in [2 * at, 2 * at - 1] {
                let gain = gain - link_cost((node, self.chain[2 * cuts - 1]), (near, end));
                if gain <= 0.0 || self.chain[..2 * cuts].contains(&end) {
                    continue;
                }
                sequence.scanned += SCANS_PER_NEIGHBOUR;
                self.chain[2 * cuts..][..2].copy_from_slice(&[end, end ^ 1]);
                let gain = gain + sequence.leg_cost(end / 2);
                let last = (sequence.node(position_of(end ^ 1)), end ^ 1);
                let pays = gain > link_cost(last, (first_node, self.chain[0]));
                if (pays && self.close(sequence, cuts + 1))
                    || (cuts + 1 < self.max_cuts && self.extend(sequence, cuts + 1, gain))
                {
                    return true;
                }
            }
        }
        false
    }

    /// Makes the exchange of a chain with so many `cuts`, if that gives one route which is cheaper.
    fn close<const K: usize>(
        &mut self,
        sequence: &mut Sequence<impl Legs, K>,
        cuts: usize,
    ) -> bool {
        sequence.scanned += 5 * SCANS_PER_NEIGHBOUR;
        let chain = &self.chain[..2 * cuts];
        let linked_to = |end: usize| {
            let index = chain.iter().position(|&each| each == end).expect("it is in the chain");
            chain[(index + if index % 2 == 1 { 1 } else { chain.len() - 1 }) % chain.len()]
        };
        // The new route leaves the old one at the first end, and rejoins it at the last.
        let mut end = chain.iter().copied().min().expect("the chain has ends");
        let mut pieces = [Piece::default(); MAX_CUTS - 1];
        for piece in &mut pieces[..cuts - 1] {
            let (entry, ends) = (linked_to(end), chain.iter().copied());
            let exit = if entry % 2 == 1 {
                ends.filter(|&other| other > entry).min()
            } else {
                ends.filter(|&other| other < entry).max()
            };
            let Some(exit) = exit else { return false };
            (*piece, end) = (Piece { first: position_of(entry), last: position_of(exit) }, exit);
        }
        let max_rise = -MIN_GAIN * sequence.penalised_cost().abs().max(1.0);
        self.exchange_below(sequence, &pieces[..cuts - 1], |_| max_rise)
    }
}
