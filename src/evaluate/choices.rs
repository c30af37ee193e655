//! Chooses the window of each visit and the leg of each break, by trying all ways along a route.
//!
//! A *label* is a day so far. Of two with the same breaks, one is dropped if it ends no earlier and
//! may start no later. So the best choices are among the labels that are left at the end: those
//! that keep the rules, then the cheapest, then those that end first, and then those that start
//! last. If none keeps the rules, the driver takes as many breaks as can be, and is late by as
//! little as can be.
//!
//! Breaks with many windows allow countless starts. A quick run that heeds only the end mostly
//! shows that the late ones are of no use.

use std::collections::BTreeMap;

use super::schedule::{Day, EarliestDay, Visit};
use crate::bits::members;
use crate::model::{Allowance, Break, BreakSet, SUMMATION_ERROR, StopTimes, VehicleType, Window};

/// What a route leaves open.
pub struct Choices<'a> {
    pub vehicle: &'a VehicleType,
    pub allowance: Allowance,
    /// The day without breaks.
    pub day: &'a Day,
    /// The windows of each visit that has several. For any other the list is empty.
    pub windows: Vec<&'a [Window]>,
    /// The breaks that may be taken just before each visit, and then those after the last.
    pub may_rest: Vec<BreakSet>,
}

#[derive(Clone, Copy)]
struct Label {
    day: EarliestDay,
    /// The route starts no earlier than this, which spares it the `exempt` breaks.
    opens: f64,
    exempt: BreakSet,
    taken: BreakSet,
    /// The sum of the delays at windows that had closed.
    lateness: f64,
    /// When the last row was left, and by how much the breaks have put off the visits after them.
    departure: f64,
    delay: f64,
    /// The position in the history of its last visit, unless a `pending` one follows. A visit gets
    /// there only once its label is known to be kept.
    last: Option<u32>,
    pending: Option<(Window, Option<u8>)>,
}

/// One search over the labels.
struct Labelling<'a> {
    choices: &'a Choices<'a>,
    /// If the start is given, labels compete by their delay in place of their latest start.
    start: Option<f64>,
    /// Labels that may start this late count as equal in that.
    latest_useful_start: f64,
    /// The window of each label's last visit, the break if it is one, and the visit before it.
    history: Vec<(Window, Option<u8>, Option<u32>)>,
}

impl Choices<'_> {
    /// The day with the best choices, and the breaks that it owes but cannot take.
    pub fn best(&self) -> (Day, BreakSet) {
        let (day, missed) = self.labelled(None, self.latest_useful_start());
        if day.visits.len() == self.day.visits.len() {
            return (day, missed);
        }
        // Several legs may be equally good for a break. The one is taken where it uses up waiting.
        let start = Some(day.earliest(None).0.best_start().max(day.shift.opens));
        let (other, other_missed) = self.labelled(start, f64::INFINITY);
        let [old, new] = [&day, &other].map(|each| each.earliest(Some(self.allowance)).0);
        let noise = noise(&old, self.allowance);
        let is_as_good = other_missed == missed
            && self.is_in_time(&other)
            && new.duration() <= old.duration() + noise
            && new.end <= old.end + noise;
        (if is_as_good { other } else { day }, missed)
    }

    fn labelled(&self, start: Option<f64>, latest_useful_start: f64) -> (Day, BreakSet) {
        Labelling { choices: self, start, latest_useful_start, history: vec![] }.run()
    }

    /// A time after which the best day does not start. If the day that ends first keeps the rules
    /// and could be no cheaper, the best ends no later.
    fn latest_useful_start(&self) -> f64 {
        let breaks = &self.vehicle.breaks;
        if breaks.iter().map(|each| each.windows.len()).sum::<usize>() <= 1 {
            return f64::INFINITY;
        }
        let (day, missed) = self.labelled(None, f64::NEG_INFINITY);
        let (first, _) = day.earliest(Some(self.allowance));
        let of_breaks: f64 =
            breaks.iter().filter(|each| each.always).map(|each| each.duration).sum();
        let least_duration = self.day.driving() + self.day.service() + of_breaks;
        let noise = noise(&first, self.allowance);
        let is_cheapest = first.duration() <= self.unpaid_duration().max(least_duration + noise);
        if missed == 0 && is_cheapest && self.is_in_time(&day) && first.end.is_finite() {
            first.end - least_duration + noise
        } else {
            f64::INFINITY
        }
    }

    /// Up to this duration, a briefer day is no cheaper.
    fn unpaid_duration(&self) -> f64 {
        let costs = self.vehicle.costs;
        match (costs.per_duration > 0.0, costs.per_overtime > 0.0) {
            (true, _) => 0.0,
            (false, true) => costs.overtime_after,
            (false, false) => f64::INFINITY,
        }
    }

    fn is_in_time(&self, day: &Day) -> bool {
        let ((earliest, arrivals), allowance) =
            (day.earliest(Some(self.allowance)), self.allowance);
        let closings = day.at_rows().map(|visit| visit.times.window.closes);
        arrivals
            .into_iter()
            .zip(closings)
            .all(|(at, closes)| at <= allowance.latest_arrival(closes))
            && earliest.end <= allowance.latest_arrival(day.shift.closes)
            && earliest.duration() <= allowance.longest_duration(self.vehicle.limits.duration)
    }
}

/// Two times of such a day count as equal if they differ by no more than this.
fn noise(day: &EarliestDay, allowance: Allowance) -> f64 {
    if allowance.is_exact() {
        return 0.0;
    }
    let times = [day.end, day.latest_start, day.busy].map(f64::abs);
    4.0 * SUMMATION_ERROR * times.into_iter().filter(|time| time.is_finite()).sum::<f64>()
}

impl Labelling<'_> {
    fn run(mut self) -> (Day, BreakSet) {
        let (choices, mut labels) = (self.choices, self.first_labels());
        for (position, visit) in choices.day.visits.iter().enumerate() {
            labels = self.with_breaks(labels, choices.may_rest[position]);
            let windows = match choices.windows[position] {
                [] => std::slice::from_ref(&visit.times.window),
                several => several,
            };
            let mut next = vec![];
            for label in &labels {
                let first = self.first_open(windows, label.day.arrival(visit));
                next.extend(self.extensions(
                    label,
                    visit,
                    &windows[first.min(windows.len() - 1)..],
                ));
            }
            labels = self.undominated(next);
            for label in &mut labels {
                self.record(label);
            }
        }
        labels = self.with_breaks(labels, choices.may_rest[choices.day.visits.len()]);
        let best = self.best_at_the_end(labels);
        (self.day_of(&best), self.missed(&best))
    }

    fn closes(&self, window: Window) -> f64 {
        self.choices.allowance.latest_arrival(window.closes)
    }

    /// A label for the start of the shift, and one for each later start that spares a break.
    fn first_labels(&self) -> Vec<Label> {
        let (breaks, shift) = (&self.choices.vehicle.breaks, self.choices.day.shift);
        let exemptions = breaks.iter().map(Break::exempt_from);
        let is_possible = |&from: &f64| {
            shift.opens < from
                && from < f64::INFINITY
                && self.start.is_none_or(|start| from <= start)
        };
        let label = |opens: f64| {
            let start = self.start.unwrap_or(opens);
            let is_exempt = |position: &usize| breaks[*position].exempt_from() <= opens;
            Label {
                day: EarliestDay {
                    latest_start: self.latest_useful_start,
                    ..EarliestDay::from(start)
                },
                opens,
                exempt: (0..breaks.len())
                    .filter(is_exempt)
                    .fold(0, |set, position| set | 1 << position),
                taken: 0,
                lateness: 0.0,
                departure: start,
                delay: 0.0,
                last: None,
                pending: None,
            }
        };
        [shift.opens].into_iter().chain(exemptions.filter(is_possible)).map(label).collect()
    }

    /// The position of the first of some `windows` that has not closed at a `time`.
    fn first_open(&self, windows: &[Window], time: f64) -> usize {
        windows.partition_point(|&window| self.closes(window) < time)
    }

    /// The ways in which a label can go on to a visit in one of some `windows`. A later window only
    /// serves to allow a later start, so they end with the first that does not limit the start.
    fn extensions(
        &self,
        label: &Label,
        visit: &Visit,
        windows: &[Window],
    ) -> impl Iterator<Item = Label> {
        let mut limits_start = true;
        windows.iter().map_while(move |&window| {
            let new = limits_start.then(|| extended(*label, visit, window, self.closes(window)))?;
            limits_start = self.start.is_none() && new.day.latest_start < label.day.latest_start;
            Some(new)
        })
    }

    /// Returns some labels with those that go on to take some of these breaks, in any order and in
    /// time.
    fn with_breaks(&mut self, labels: Vec<Label>, may_rest: BreakSet) -> Vec<Label> {
        if may_rest == 0 {
            return labels;
        }
        let (vehicle, mut all) = (self.choices.vehicle, vec![]);
        let mut by_breaks: BTreeMap<_, Vec<Label>> = BTreeMap::new();
        for label in labels {
            by_breaks.entry((label.exempt, label.taken)).or_default().push(label);
        }
        // A further break makes the key greater, so each front is complete when its turn comes.
        while let Some(((exempt, taken), rivals)) = by_breaks.pop_first() {
            // The labels that came to this leg stay first, so that a tie goes to the earlier break.
            let (mut front, new): (Vec<_>, _) =
                rivals.into_iter().partition(|label| label.pending.is_none());
            for mut label in self.undominated_on_a_leg(new) {
                self.record(&mut label);
                front.push(label);
            }
            for position in members((may_rest & !taken & !exempt).into()) {
                let visit = break_visit(vehicle, position as u8, Window::ALWAYS);
                let windows = &vehicle.breaks[position].windows;
                for label in &front {
                    let open = &windows[self.first_open(windows, label.day.end)..];
                    let rivals = by_breaks.entry((exempt, taken | 1 << position)).or_default();
                    rivals.extend(self.extensions(label, &visit, open));
                }
            }
            all.append(&mut front);
        }
        all
    }

    /// Moves a label's last visit into the history.
    fn record(&mut self, label: &mut Label) {
        if let Some((window, as_break)) = label.pending.take() {
            self.history.push((window, as_break, label.last));
            label.last = Some(self.history.len() as u32 - 1);
        }
    }

    /// What a label competes by beside its end. More is better.
    fn merit(&self, label: &Label) -> f64 {
        if self.start.is_some() { -label.delay } else { label.day.latest_start }
    }

    /// A label that is later than another is dropped whatever its times.
    fn dominates(&self, one: &Label, other: &Label) -> bool {
        (one.exempt, one.taken) == (other.exempt, other.taken)
            && (one.lateness < other.lateness
                || (one.lateness == other.lateness
                    && one.day.end <= other.day.end
                    && self.merit(one) >= self.merit(other)))
    }

    /// Sorts labels so that none dominates one before it, unless they are equal.
    fn sort(&self, labels: &mut [Label]) {
        labels.sort_by(|a, b| {
            ((b.exempt, b.taken).cmp(&(a.exempt, a.taken)))
                .then(a.lateness.total_cmp(&b.lateness))
                .then(a.day.end.total_cmp(&b.day.end))
                .then(self.merit(b).total_cmp(&self.merit(a)))
        });
    }

    fn undominated(&self, mut labels: Vec<Label>) -> Vec<Label> {
        self.sort(&mut labels);
        labels.dedup_by(|later, kept| self.dominates(kept, later));
        labels
    }

    /// Does the same for labels with the same breaks that are still on a leg, where a label may be
    /// ahead in its driving.
    fn undominated_on_a_leg(&self, mut labels: Vec<Label>) -> Vec<Label> {
        self.sort(&mut labels);
        // Each label that is kept comes with the highest merit so far, which ends a search early.
        let mut kept: Vec<(Label, f64)> = vec![];
        for label in labels.iter().take_while(|label| label.lateness == labels[0].lateness) {
            let merit = self.merit(label);
            let mut rivals = kept.iter().rev().take_while(|(_, highest)| *highest >= merit);
            if !rivals.any(|(old, _)| {
                self.dominates(old, label) && old.day.rested_at <= label.day.rested_at
            }) {
                kept.push((*label, kept.last().map_or(merit, |(_, highest)| merit.max(*highest))));
            }
        }
        kept.into_iter().map(|(label, _)| label).collect()
    }

    /// The breaks that a route owes and has not taken, if it ends with this label.
    fn missed(&self, label: &Label) -> BreakSet {
        let breaks = self.choices.vehicle.breaks.iter().enumerate();
        let is_owed = |(_, each): &(usize, &Break)| {
            each.always || label.day.end > self.choices.allowance.latest_arrival(each.deadline())
        };
        breaks.filter(is_owed).fold(0, |set, (position, _)| set | 1 << position)
            & !label.taken
            & !label.exempt
    }

    fn best_at_the_end(&self, mut labels: Vec<Label>) -> Label {
        let (vehicle, allowance) = (self.choices.vehicle, self.choices.allowance);
        let shift_end = self.closes(vehicle.shift);
        for label in &mut labels {
            label.lateness += (label.day.end - shift_end).max(0.0);
            label.day.end_by(shift_end);
        }
        let longest = allowance.longest_duration(vehicle.limits.duration);
        let unpaid = self.choices.unpaid_duration();
        let noise = labels.iter().map(|label| noise(&label.day, allowance)).fold(0.0, f64::max);
        let mut keep_least = |value: &dyn Fn(&Label) -> f64, noise: f64| {
            let least = labels.iter().map(value).fold(f64::INFINITY, f64::min);
            labels.retain(|label| value(label) <= least + noise);
        };
        keep_least(&|label| self.missed(label).count_ones().into(), 0.0);
        keep_least(&|label| label.lateness, 0.0);
        keep_least(&|label| (label.day.duration() - longest).max(0.0), 0.0);
        keep_least(&|label| (label.day.duration() - unpaid).max(0.0), noise);
        keep_least(&|label| label.day.end, noise);
        keep_least(&|label| -label.day.best_start(), noise);
        keep_least(&|label| label.taken.count_ones().into(), 0.0);
        keep_least(&|label| label.delay, noise);
        labels[0]
    }

    fn day_of(&self, label: &Label) -> Day {
        let mut at_rows = self.choices.day.visits.iter().rev();
        let entries = std::iter::successors(label.last, |&last| self.history[last as usize].2);
        let visit = |last: u32| match self.history[last as usize] {
            (window, Some(position), _) => break_visit(self.choices.vehicle, position, window),
            (window, None, _) => {
                let visit = *at_rows.next().expect("each visit has one entry");
                Visit { times: StopTimes { window, ..visit.times }, ..visit }
            }
        };
        let mut visits: Vec<Visit> = entries.map(visit).collect();
        visits.reverse();
        Day { visits, shift: Window { opens: label.opens, ..self.choices.day.shift } }
    }
}

fn break_visit(vehicle: &VehicleType, position: u8, window: Window) -> Visit {
    let times = StopTimes { window, service: vehicle.breaks[position as usize].duration };
    Visit { travel: 0.0, times, release: f64::NEG_INFINITY, as_break: Some(position) }
}

/// A label that goes on to a visit in one `window`, which counts as open until it `closes`.
fn extended(mut label: Label, visit: &Visit, window: Window, closes: f64) -> Label {
    let arrival = label.day.arrival(visit);
    label.day.go_on(&Visit { times: StopTimes { window, ..visit.times }, ..*visit }, closes);
    label.pending = Some((window, visit.as_break));
    if let Some(position) = visit.as_break {
        label.taken |= 1 << position;
        return label;
    }
    label.lateness += if arrival > closes { arrival - window.closes } else { 0.0 };
    let without_breaks = (label.departure + visit.travel).max(visit.release).max(window.opens);
    label.delay += (arrival - without_breaks).max(0.0);
    label.departure = label.day.end;
    label
}
