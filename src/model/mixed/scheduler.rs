//! Chooses a window for each step of a route, and a leg for each break.
//!
//! From a given start, the earliest end follows from one pass along the route, which takes each
//! stop's first window that has not closed, and keeps the earliest time for each set of breaks.
//! Those choices remain the best for all later starts that they allow. So the cheapest schedule is
//! found by a sweep over the starts, which goes on just after the latest start of each pass, and at
//! each start that spares a break.

use super::step::Step;
use super::vehicle::{MixedVehicle, TimedBreak};
use crate::bits::members;
use crate::float::{greater, lesser};
use crate::model::vehicle::{BreakSet, MAX_BREAKS};
use crate::segment::TimeSegment;

/// The sweep goes on this share of the time of day after a latest start, which is far more than
/// rounding gives, and far less than matters. It never skips a whole unit of time.
const JUST_AFTER: f64 = 1e-12;

/// One vehicle, and the windows of the rows that have several.
pub struct Scheduler<'a> {
    pub vehicle: &'a MixedVehicle<'a>,
    pub windows: &'a [Vec<[f64; 2]>],
}

/// What decides the choices of one pass.
#[derive(Clone, Copy)]
struct Pass {
    start: f64,
    /// Whether a vehicle that just misses a window counts as late for it, rather than wait for the
    /// next. That often gives less time warp on a route that has some anyway.
    is_tolerant: bool,
    breaks: Breaks,
    /// Finding the breaks took as long as this many passes with one break.
    work: usize,
}

/// The breaks that are taken, in their order.
#[derive(Clone, Copy, Default)]
struct Breaks {
    /// This also has those that the route's start spares it.
    done: BreakSet,
    count: u8,
    /// The position of each among the vehicle's, and that of its step.
    positions: [u8; MAX_BREAKS],
    steps: [u32; MAX_BREAKS],
}

/// How far a pass has come with some breaks.
#[derive(Clone, Copy)]
struct Progress {
    time_warp: f64,
    now: f64,
    /// The last departure, plus the breaks since. The waiting for a break is used for driving.
    rested_at: f64,
    breaks: Breaks,
}

impl Scheduler<'_> {
    /// Writes the cheapest choices that keep the rules into the `steps`, or else some that are not
    /// far from keeping them. Returns the segment of the whole route, and the passes that it took.
    pub fn schedule(&self, steps: &mut [Step]) -> (TimeSegment, usize) {
        let vehicle = self.vehicle;
        if vehicle.breaks.is_empty() && steps.iter().all(|step| step.chooses_for.is_none()) {
            return (steps[1..].iter().fold(steps[0].times, |so_far, step| step.after(so_far)), 0);
        }
        let mut pass = self.pass(steps, vehicle.given.shift.opens, false);
        let (mut whole, mut passes) = (self.drive(steps, &pass), pass.work);
        if self.merit(whole) != (0.0, 0.0) {
            (pass, whole, passes) = self.sweep(steps, pass, whole);
        }
        let exemptions = vehicle.breaks.iter().map(|each| each.exempt_from);
        let begins =
            exemptions.filter(|&from| from <= pass.start).fold(f64::NEG_INFINITY, f64::max);
        steps[0].times = steps[0].times.not_before(begins);
        (whole, passes)
    }

    /// What the schedules of one route compete by. Less is better.
    #[inline(always)]
    fn merit(&self, whole: TimeSegment) -> (f64, f64) {
        let vehicle = self.vehicle;
        (whole.lateness(vehicle.limits.duration), vehicle.tariff.cost_of_duration(whole.duration()))
    }

    /// Goes on from the first `pass`, which gave the segment `whole`, through the later starts.
    /// Leaves the best choices in the steps, and returns them with their segment and the passes.
    fn sweep(
        &self,
        steps: &mut [Step],
        mut pass: Pass,
        mut whole: TimeSegment,
    ) -> (Pass, TimeSegment, usize) {
        let relaxed = self.relaxed(steps);
        let (mut best_pass, mut best, mut passes, mut is_best_written) =
            (pass, whole, 1 + pass.work, true);
        while self.merit(best) != (0.0, 0.0) {
            let start = self.next_start(pass.start, [whole, relaxed, best]);
            if start > relaxed.latest_start || start == f64::INFINITY {
                break;
            }
            pass = self.pass(steps, start, false);
            passes += pass.work;
            whole = self.drive(steps, &pass);
            is_best_written = self.merit(whole) < self.merit(best);
            if is_best_written {
                (best_pass, best) = (pass, whole);
            }
        }
        if best.time_warp > relaxed.time_warp && !self.windows.is_empty() {
            pass = self.pass(steps, best_pass.start, true);
            passes += pass.work;
            whole = self.drive(steps, &pass);
            is_best_written = self.merit(whole) < self.merit(best);
            if is_best_written {
                (best_pass, best) = (pass, whole);
            }
        }
        if !is_best_written {
            self.drive(steps, &best_pass);
        }
        (best_pass, best, passes)
    }

    /// The segment of a route without breaks and without gaps between windows, whatever choices its
    /// steps hold.
    fn relaxed(&self, steps: &[Step]) -> TimeSegment {
        let visits = steps[1..steps.len() - 1].iter().fold(steps[0].times, |so_far, step| {
            let times = step.chooses_for.map_or(step.times, |row| {
                let windows = &self.windows[row as usize];
                TimeSegment::stop([windows[0][0], windows[windows.len() - 1][1]], step.times.busy)
            });
            so_far.join(step.travel, times.not_before(step.release))
        });
        visits.join(0.0, self.over(self.vehicle.loading.may_rest))
    }

    /// The next start that may give a briefer route than the `best`, after a `start` that gave the
    /// segment `whole`. `relaxed` is the segment without breaks and without gaps between windows.
    fn next_start(&self, start: f64, [whole, relaxed, best]: [TimeSegment; 3]) -> f64 {
        let exemptions = self.vehicle.breaks.iter().map(|each| each.exempt_from);
        let exemption = exemptions.filter(|&from| from > start).fold(f64::INFINITY, f64::min);
        let least =
            whole.busy.max(relaxed.duration()).max(whole.earliest_end - relaxed.latest_start);
        let latest = greater(whole.latest_start, start);
        let margin = (JUST_AFTER * (latest.abs() + whole.busy.abs())).min(0.5);
        let may_gain = best.time_warp > 0.0 || least < best.duration();
        if whole.time_warp == 0.0 && may_gain {
            exemption.min((latest + margin).next_up())
        } else {
            exemption
        }
    }

    /// Finds the legs for the breaks that give the earliest end from a `start`.
    fn pass(&self, steps: &[Step], start: f64, is_tolerant: bool) -> Pass {
        let mut pass = Pass { start, is_tolerant, breaks: Breaks::default(), work: 1 };
        for (position, each) in self.vehicle.breaks.iter().enumerate() {
            pass.breaks.done |= BreakSet::from(each.exempt_from <= start) << position;
        }
        if pass.breaks.done == self.vehicle.loading.may_rest {
            return pass;
        }
        let first = Progress { time_warp: 0.0, now: start, rested_at: start, breaks: pass.breaks };
        let owed = self.vehicle.loading.may_rest & !pass.breaks.done;
        if owed.is_power_of_two() {
            let best =
                self.with_one_break(steps, first, owed.trailing_zeros() as usize, is_tolerant);
            return Pass { breaks: best.breaks, ..pass };
        }
        let (best, states) = self.with_any_breaks(steps, first, is_tolerant);
        Pass {
            breaks: best.breaks,
            work: states * owed.count_ones() as usize / steps.len(),
            ..pass
        }
    }

    /// The best end of a pass that owes only the break in this position. It gives what
    /// `with_any_breaks` would, but needs just two states: one before the break and one after it.
    fn with_one_break(
        &self,
        steps: &[Step],
        first: Progress,
        owed: usize,
        is_tolerant: bool,
    ) -> Progress {
        let its = &self.vehicle.breaks[owed];
        let (mut before, mut after, mut position) = (first, None::<Progress>, 1);
        let may_rest = |position: usize| {
            steps.get(position).is_some_and(|step| step.may_rest >> owed & 1 == 1)
        };
        while position < steps.len() {
            let served = self.visited(before, steps, position, is_tolerant);
            after = after.map(|state| self.visited(state, steps, position, is_tolerant));
            // A break that opens only after this visit can just as well follow it.
            if may_rest(position) && !(may_rest(position + 1) && served.now <= its.windows[0][0]) {
                let rested = before.after(its, owed, position, is_tolerant);
                let new = self.visited(rested, steps, position, is_tolerant);
                after = after.filter(|old| old.dominates(&new)).or(Some(new));
            }
            if let Some(rested) = after.filter(|_| before.now > its.deadline) {
                return rested;
            }
            (before, position) = (served, position + 1);
        }
        after.filter(|rested| rested.merit() < before.merit()).unwrap_or(before)
    }

    /// The best end of a pass, and the sum of its states over the steps. It keeps the earliest
    /// state for each set of breaks, sorted by that.
    fn with_any_breaks(
        &self,
        steps: &[Step],
        first: Progress,
        is_tolerant: bool,
    ) -> (Progress, usize) {
        let (mut states, mut count) = (Vec::with_capacity(8), 1);
        states.push(first);
        for position in 1..steps.len() {
            self.add_breaks(&mut states, steps, position, is_tolerant);
            for state in &mut states {
                *state = self.visited(*state, steps, position, is_tolerant);
            }
            // Of equal states the first is kept, which took its breaks first.
            states.dedup_by(|later, kept| {
                let is_rival = later.breaks.done == kept.breaks.done;
                if is_rival && !kept.dominates(later) {
                    *kept = *later;
                }
                is_rival
            });
            count += states.len();
        }
        let better =
            |best: Progress, each: Progress| if each.merit() < best.merit() { each } else { best };
        (states.into_iter().reduce(better).expect("some state is always kept"), count)
    }

    /// The progress after the visit of the step in this position.
    #[inline(always)]
    fn visited(
        &self,
        state: Progress,
        steps: &[Step],
        position: usize,
        is_tolerant: bool,
    ) -> Progress {
        let step = &steps[position];
        let arrival = greater(state.now, state.rested_at + step.travel);
        let visit = if position == steps.len() - 1 {
            self.over(state.breaks.done)
        } else {
            self.visit(step, arrival, is_tolerant).not_before(step.release)
        };
        let time_warp =
            state.time_warp + (greater(arrival - visit.latest_start, 0.0) + visit.time_warp);
        let now = visit.end_after(arrival);
        Progress { time_warp, now, rested_at: now, ..state }
    }

    /// Adds the states that take further breaks on the leg of the step in this position. Then drops
    /// those that are too late for one, unless all are.
    #[inline(always)]
    fn add_breaks(
        &self,
        states: &mut Vec<Progress>,
        steps: &[Step],
        position: usize,
        is_tolerant: bool,
    ) {
        let (step, all) = (&steps[position], &self.vehicle.breaks);
        let later = steps.get(position + 1).map_or(0, |next| next.may_rest);
        let mut index = 0;
        while let Some(&state) = states.get(index) {
            let open = step.may_rest & !state.breaks.done;
            index += 1;
            if open == 0 {
                continue;
            }
            let served = self.visited(state, steps, position, is_tolerant).now;
            for taken in members(open.into()) {
                // A break that opens only after this visit can just as well follow it.
                if open & !later == 0 && served <= all[taken].windows[0][0] {
                    continue;
                }
                let new = state.after(&all[taken], taken, position, is_tolerant);
                let is_more_urgent = |other: usize| {
                    all[other].deadline < all[taken].deadline && all[other].deadline < new.now
                };
                if !members(open.into()).any(is_more_urgent) {
                    keep_unless_dominated(states, new);
                }
            }
        }
        let is_in_time = |state: &Progress| {
            let owed = self.vehicle.loading.may_rest & !state.breaks.done;
            members(owed.into()).all(|each| state.now <= all[each].deadline)
        };
        if states.len() > 1 && states.iter().any(is_in_time) {
            states.retain(is_in_time);
        }
    }

    /// Gives the steps the choices of a pass in place of any others, and returns the segment of the
    /// whole route.
    fn drive(&self, steps: &mut [Step], pass: &Pass) -> TimeSegment {
        let (breaks, last) = (&pass.breaks, steps.len() - 1);
        let (mut so_far, mut next_break) = (TimeSegment::ANY_TIME.not_before(pass.start), 0);
        for (position, step) in steps.iter_mut().enumerate().skip(1) {
            let mut now = so_far.earliest_end;
            step.rest = None;
            while next_break < breaks.count as usize && breaks.steps[next_break] == position as u32
            {
                let each = &self.vehicle.breaks[breaks.positions[next_break] as usize];
                let rest = TimeSegment::stop(
                    window_for(&each.windows, now, pass.is_tolerant),
                    each.duration,
                );
                step.rest = Some(step.rest.map_or(rest, |earlier| earlier.join(0.0, rest)));
                (now, next_break) = (rest.end_after(now), next_break + 1);
            }
            so_far = step.reached(so_far);
            step.times = if position == last {
                self.over(breaks.done)
            } else {
                self.visit(step, so_far.earliest_end, pass.is_tolerant)
            };
            so_far = so_far.join(0.0, step.visit());
        }
        so_far
    }

    /// The segment of a step's visit, in the window that suits an `arrival`.
    #[inline(always)]
    fn visit(&self, step: &Step, arrival: f64, is_tolerant: bool) -> TimeSegment {
        let Some(row) = step.chooses_for else { return step.times };
        let ready = greater(arrival, step.release);
        TimeSegment::stop(
            window_for(&self.windows[row as usize], ready, is_tolerant),
            step.times.busy,
        )
    }

    /// The segment of the moment at which a route is over that has `done` some breaks. It must be
    /// over before it owes another, and one that is always owed counts as time warp.
    fn over(&self, done: BreakSet) -> TimeSegment {
        let mut over = TimeSegment::stop([f64::NEG_INFINITY, self.vehicle.shift_end], 0.0);
        for position in members((self.vehicle.loading.may_rest & !done).into()) {
            let each = &self.vehicle.breaks[position];
            if self.vehicle.always_owed >> position & 1 == 1 {
                over.time_warp += each.duration.max(1.0);
            } else {
                over.latest_start = lesser(over.latest_start, each.deadline);
            }
        }
        over
    }
}

impl Progress {
    /// The progress after one more break, which has this position, on the leg of a `step`.
    fn after(
        mut self,
        taken: &TimedBreak,
        position: usize,
        step: usize,
        is_tolerant: bool,
    ) -> Self {
        let [opens, closes] = window_for(&taken.windows, self.now, is_tolerant);
        let delay = greater(self.now - closes, 0.0);
        self.time_warp += delay;
        self.now = greater(lesser(self.now, closes), opens) + taken.duration;
        self.rested_at += taken.duration - delay;
        let Breaks { done, count, positions, steps } = &mut self.breaks;
        (positions[*count as usize], steps[*count as usize]) = (position as u8, step as u32);
        (*done, *count) = (*done | 1 << position, *count + 1);
        self
    }

    /// What the ends of a pass compete by. Less is better.
    fn merit(&self) -> (f64, f64, u8) {
        (self.time_warp, self.now, self.breaks.count)
    }

    /// Whether it is as good in every way as another with the same breaks.
    #[inline(always)]
    fn dominates(&self, other: &Self) -> bool {
        self.time_warp < other.time_warp
            || (self.time_warp == other.time_warp
                && self.now <= other.now
                && self.rested_at <= other.rested_at)
    }
}

/// Adds a state to some that are sorted by their sets of breaks, unless one of them dominates it.
/// It takes the place of one that it dominates.
#[inline(always)]
fn keep_unless_dominated(states: &mut Vec<Progress>, new: Progress) {
    let first = states.partition_point(|old| old.breaks.done < new.breaks.done);
    let count = states[first..].iter().take_while(|old| old.breaks.done == new.breaks.done).count();
    let rivals = &mut states[first..first + count];
    if !rivals.iter().any(|old| old.dominates(&new)) {
        match rivals.iter_mut().find(|old| new.dominates(old)) {
            Some(old) => *old = new,
            None => states.insert(first + count, new),
        }
    }
}

/// The first of some `windows` that has not closed at a `time`, or else the last. One who
/// `is_tolerant` takes a window that has closed, if that is nearer than the opening of the next.
#[inline(always)]
fn window_for(windows: &[[f64; 2]], time: f64, is_tolerant: bool) -> [f64; 2] {
    let first_open = windows.iter().position(|window| time <= window[1]);
    match first_open {
        Some(next @ 1..)
            if is_tolerant && time - windows[next - 1][1] < windows[next][0] - time =>
        {
            windows[next - 1]
        }
        _ => windows[first_open.unwrap_or(windows.len() - 1)],
    }
}
