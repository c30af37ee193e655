//! Lin and Kernighan's (1973) local search, with 3-opt steps as in Helsgaun's (2000) LKH.
//!
//! A *chain* removes one leg of the tour, which leaves a path. Each step then exchanges legs at the
//! path's free end, and tries to close the path to a better tour. The stops t1, t2, ... are named
//! as in the literature: (t1, t2) is removed, (t2, t3) added, (t3, t4) removed, and so on. In a
//! later step, the free end takes the part of t2. The steps under asymmetric distances are in
//! `directed`.
//!
//! Unlike theirs, this search lowers the cost plus a penalty on overload, so a chain goes on past a
//! shorter tour that the load rules out. A move is rejected on cost before its load is looked at.

use std::collections::VecDeque;

use super::path::{Exchange, Location, MAX_RUNS, MAX_STEPS, Path};
use super::penalty::Penalty;
use super::problem_data::{FIXED, ProblemData};
use super::representation::{Segment, Tour};

/// Shifting this many stops in the tour's arrays takes about as long as a step, and so counts as
/// one unit of work.
const SHIFTS_PER_WORK: usize = 64;

/// The local search, with the tour that it improves.
pub struct LinKernighan<'a> {
    pub data: &'a ProblemData,
    pub tour: Tour,
    pub penalty: Penalty,
    /// A weighted count of the steps taken and the moves priced, which is a repeatable measure of
    /// time.
    pub work: u64,
    /// The most steps of a chain, up to `MAX_STEPS`.
    pub max_steps: usize,
    /// The *active* stops, from which a chain has yet to start.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The path of the present chain.
    pub(super) path: Path,
    /// Under asymmetric distances, an offset for each run of the path, from which `directed` gets
    /// the cost of reversing the path up to any stop in that run.
    pub(super) reversal_offsets: [i64; MAX_RUNS],
    /// A buffer for the move that is being priced.
    segments: Vec<Segment>,
}

/// The state of a chain after some steps.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    /// The end of the path that stays.
    pub t1: u32,
    /// The end of the path at which the next leg is added.
    pub free_end: u32,
    /// Whether the first leg removed was the one after t1 in the tour, and not the one before it.
    pub is_forward: bool,
    /// The cost of the legs removed, less the cost of the legs added.
    pub gain: i64,
}

/// The exchange of highest gain that a step has seen, with which the chain goes on if no exchange
/// closes to a better tour. It holds the gain, the new free end and the exchange.
pub(super) type BestStep = Option<(i64, u32, Exchange)>;

/// The signal that a chain has improved the tour. It is returned as an `Err`, so that `?` ends the
/// chain.
pub(super) struct Improved;

impl<'a> LinKernighan<'a> {
    /// Starts from the tour `stops`, with no stop active.
    pub fn new(data: &'a ProblemData, stops: &[u32], penalty: Penalty) -> Self {
        Self {
            data,
            tour: Tour::new(data, stops),
            penalty,
            work: 0,
            max_steps: MAX_STEPS,
            queue: VecDeque::new(),
            is_queued: vec![false; stops.len()],
            path: Path::new(stops.len()),
            reversal_offsets: [0; MAX_RUNS],
            segments: vec![],
        }
    }

    /// Queues `stop` as the start of a chain, unless it is queued already.
    pub fn activate(&mut self, stop: u32) {
        if !std::mem::replace(&mut self.is_queued[stop as usize], true) {
            self.queue.push_back(stop);
        }
    }

    /// Improves the tour until no stop is active. `is_done` is asked before each stop, and ends the
    /// search early, with an empty queue, by returning true.
    pub fn run(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        while let Some(stop) = self.queue.pop_front() {
            self.is_queued[stop as usize] = false;
            if is_done(self) {
                for stop in self.queue.drain(..) {
                    self.is_queued[stop as usize] = false;
                }
                return;
            }
            // The chain is compiled once for symmetric and once for asymmetric distances, since its
            // inner loops would otherwise test for that at every step.
            let chain =
                if self.data.is_directed() { Self::chain::<true> } else { Self::chain::<false> };
            let _ = chain(self, stop, true).and_then(|()| chain(self, stop, false));
        }
    }

    /// Applies a move, given as normalised segments, and activates the stops at the ends of the
    /// segments.
    pub fn apply(&mut self, segments: &[Segment]) {
        let last = self.tour.size() as u32 - 1;
        // Normalising cuts the tour before the depot. If the move keeps that leg, its two stops
        // have no new neighbour unless they are a segment by themselves.
        let keeps_last_leg =
            segments.last().is_some_and(|tail| tail.high == last && !tail.is_reversed);
        for segment in segments {
            for end in [segment.low, segment.high] {
                let is_inner =
                    keeps_last_leg && segment.low != segment.high && (end == 0 || end == last);
                if !is_inner {
                    self.activate(self.tour.order[end as usize]);
                }
            }
        }
        self.work += (self.tour.apply(self.data, segments) / SHIFTS_PER_WORK) as u64 + 1;
    }

    /// Runs one chain, which starts by removing the leg after `t1` (`is_forward`) or the leg before
    /// it.
    fn chain<const DIRECTED: bool>(&mut self, t1: u32, is_forward: bool) -> Result<(), Improved> {
        let (free_end, gain) = self.tour.neighbour(self.tour.position[t1 as usize], is_forward);
        if gain == FIXED {
            return Ok(());
        }
        let mut chain = Chain { t1, free_end, is_forward, gain };
        self.path.reset(self.tour.position[free_end as usize], is_forward);
        for _ in 0..self.max_steps {
            let best_step = if DIRECTED { self.directed_step(chain) } else { self.step(chain) };
            let Some((gain, free_end, exchange)) = best_step? else { break };
            self.path.exchange(exchange);
            chain = Chain { free_end, gain, ..chain };
        }
        Ok(())
    }

    /// The position of `stop` in the tour and its location in the path. Returns `None` if it is
    /// next to `position` in the tour, since the leg between them would not be new.
    #[inline(always)]
    fn locate_unless_adjacent(&self, stop: u32, position: u32) -> Option<(u32, Location)> {
        let stop_position = self.tour.position[stop as usize];
        let apart = stop_position.abs_diff(position) as usize;
        let is_adjacent = apart == 1 || apart == self.tour.size() - 1;
        (!is_adjacent).then(|| (stop_position, self.path.locate(stop_position)))
    }

    /// Tries every 2-opt and 3-opt exchange from the free end whose partial gains are positive. It
    /// makes the first that improves the tour, or else returns the best one to go on with.
    fn step(&mut self, chain: Chain) -> Result<BestStep, Improved> {
        let (data, mut best_step) = (self.data, None);
        let free_position = self.tour.position[chain.free_end as usize];
        self.work += 1;
        for t3 in data.candidates_for::<false>(chain.free_end, false) {
            let gain = chain.gain - t3.cost;
            if gain <= 0 {
                break;
            }
            let Some((position, location)) = self.locate_unless_adjacent(t3.stop, free_position)
            else {
                continue;
            };
            // Removing the leg before t3 leaves a path, and removing the one after it a subtour.
            if location.has_tour_leg_before() {
                let (t4, cost) = self.tour.neighbour(position, !location.is_forward);
                let chain = Chain { free_end: t4, gain: gain + cost, ..chain };
                self.try_closing::<false>(chain, Exchange::Flip(location.index))?;
                self.extend_flip(chain, location.index, &mut best_step)?;
            }
            if location.has_tour_leg_after() {
                let (t4, cost) = self.tour.neighbour(position, location.is_forward);
                self.break_subtour(
                    Chain { free_end: t4, gain: gain + cost, ..chain },
                    location.index + 1,
                    &mut best_step,
                )?;
            }
        }
        Ok(best_step)
    }

    /// Extends a 2-opt exchange to 3-opt by choosing t5 and t6. That exchange reverses the stops
    /// before the index `end`, so the free end t4 is the stop at `end - 1`. The path itself is
    /// still as it was before the exchange.
    #[inline(always)]
    fn extend_flip(
        &mut self,
        chain: Chain,
        end: u32,
        best_step: &mut BestStep,
    ) -> Result<(), Improved> {
        let free_position = self.tour.position[chain.free_end as usize];
        self.work += 1;
        for t5 in self.data.candidates_for::<false>(chain.free_end, false) {
            let gain = chain.gain - t5.cost;
            if gain <= 0 {
                break;
            }
            let Some((position, location)) = self.locate_unless_adjacent(t5.stop, free_position)
            else {
                continue;
            };
            // The stop t6 must precede t5 once the flip is made, so within the flipped part it
            // follows t5 at present.
            let is_after = location.index < end;
            if location.has_tour_leg(is_after) {
                let (t6, cost) = self.tour.neighbour(position, location.is_forward == is_after);
                let chain = Chain { free_end: t6, gain: gain + cost, ..chain };
                self.consider::<false>(chain, Exchange::FlipTwice(end, location.index), best_step)?;
            }
        }
        Ok(())
    }

    /// Completes a 3-opt exchange after (t2, t3) has closed the stops before the index `end` into a
    /// subtour. The free end t4, the stop at `end`, must be joined to a t5 in that subtour, and
    /// either leg at t5 may be removed.
    #[inline(always)]
    fn break_subtour(
        &mut self,
        chain: Chain,
        end: u32,
        best_step: &mut BestStep,
    ) -> Result<(), Improved> {
        let free_position = self.tour.position[chain.free_end as usize];
        self.work += 1;
        for t5 in self.data.candidates_for::<false>(chain.free_end, false) {
            let gain = chain.gain - t5.cost;
            if gain <= 0 {
                break;
            }
            let Some((position, location)) = self.locate_unless_adjacent(t5.stop, free_position)
            else {
                continue;
            };
            if location.index + 1 >= end {
                continue;
            }
            for (is_after, exchange) in [
                (true, Exchange::Swap(location.index + 1, end)),
                (false, Exchange::FlipBoth(location.index, end)),
            ] {
                if location.has_tour_leg(is_after) {
                    let (t6, cost) = self.tour.neighbour(position, location.is_forward == is_after);
                    self.consider::<false>(
                        Chain { free_end: t6, gain: gain + cost, ..chain },
                        exchange,
                        best_step,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Records `exchange` in `best_step` if its gain is the highest so far and it removes no fixed
    /// leg, and tries to close it. `chain` is the state after the exchange.
    #[inline(always)]
    pub(super) fn consider<const DIRECTED: bool>(
        &mut self,
        chain: Chain,
        exchange: Exchange,
        best_step: &mut BestStep,
    ) -> Result<(), Improved> {
        if best_step.is_none_or(|(gain, ..)| chain.gain > gain) && chain.gain > FIXED / 2 {
            *best_step = Some((chain.gain, chain.free_end, exchange));
        }
        self.try_closing::<DIRECTED>(chain, exchange)
    }

    /// Prices the leg between the free end and t1, and tries the move if the tour would be shorter.
    /// `chain` is the state after `exchange`.
    #[inline(always)]
    fn try_closing<const DIRECTED: bool>(
        &mut self,
        chain: Chain,
        exchange: Exchange,
    ) -> Result<(), Improved> {
        if chain.gain <= FIXED / 2 {
            return Ok(());
        }
        let (from, to) =
            if chain.is_forward { (chain.t1, chain.free_end) } else { (chain.free_end, chain.t1) };
        let gain = chain.gain - self.data.cost_for::<DIRECTED>(from, to);
        if gain > 0 { self.try_move(gain, exchange) } else { Ok(()) }
    }

    /// Applies `exchange` and closes the path, if the `gain` in cost outweighs what the move adds
    /// to the penalty and no fixed leg is reversed.
    #[inline(never)]
    fn try_move(&mut self, gain: i64, exchange: Exchange) -> Result<(), Improved> {
        let (mut path, mut segments) = (self.path.clone(), std::mem::take(&mut self.segments));
        path.exchange(exchange);
        path.close(&self.tour, &mut segments);
        self.work += 3;
        let (cost, max_penalty) = (self.tour.cost, gain + self.penalty.cost(self.tour.overload));
        let overload =
            self.tour.overload_after(self.data, &segments, self.penalty.max_overload(max_penalty));
        let overload = overload.filter(|&overload| {
            self.penalty.cost(overload) < max_penalty && !self.tour.reverses_fixed_leg(&segments)
        });
        if let Some(overload) = overload {
            self.apply(&segments);
            debug_assert_eq!((self.tour.cost, self.tour.overload), (cost - gain, overload));
        }
        self.segments = segments;
        overload.map_or(Ok(()), |_| Err(Improved))
    }
}
