//! The times of some stops in a row, as in Vidal, Crainic, Gendreau and Prins (2013). A vehicle that
//! comes after a window has closed goes back in time to its closing, and that is its time warp.
//!
//! In place of their earliest start and duration we keep the earliest end and the time without
//! waiting, which join in fewer steps.

use crate::float::{greater, lesser};

/// Started at `t`, the stops end at `max(min(t, latest_start) + busy, earliest_end)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeSegment {
    pub earliest_end: f64,
    /// A later one adds time warp.
    pub latest_start: f64,
    /// Travel and service, less the time warp.
    pub busy: f64,
    /// The least that any start has.
    pub time_warp: f64,
}

impl TimeSegment {
    pub const ANY_TIME: Self = Self::stop([f64::NEG_INFINITY, f64::INFINITY], 0.0);

    /// The window has the earliest and the latest start of service.
    pub const fn stop([opens, closes]: [f64; 2], service: f64) -> Self {
        Self { earliest_end: opens + service, latest_start: closes, busy: service, time_warp: 0.0 }
    }

    /// `travel` is finite.
    #[inline(always)]
    pub fn join(self, travel: f64, next: Self) -> Self {
        let arrival = self.earliest_end + travel;
        let late = greater(arrival - next.latest_start, 0.0);
        let until_next = self.busy + travel;
        Self {
            earliest_end: greater(
                lesser(arrival, next.latest_start) + next.busy,
                next.earliest_end,
            ),
            latest_start: lesser(
                greater(arrival, next.latest_start) - until_next,
                self.latest_start,
            ),
            busy: until_next + next.busy - late,
            time_warp: self.time_warp + next.time_warp + late,
        }
    }

    /// The least time from start to end, with the waiting that no start avoids.
    #[inline(always)]
    pub fn duration(self) -> f64 {
        greater(self.earliest_end - self.latest_start, self.busy)
    }

    /// The latest start that gives the earliest end. Minus infinity if no window has an opening.
    pub fn best_start(self) -> f64 {
        lesser(self.earliest_end - self.busy, self.latest_start)
    }

    /// Of a whole route; 0 exactly if it keeps the windows and the limit.
    #[inline(always)]
    pub fn lateness(self, max_duration: f64) -> f64 {
        self.time_warp + greater(self.duration() - max_duration, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// The travel to it, its opening, how long it is open, and its service.
    type Stop = (i32, i32, i32, i32);

    fn of(stops: &[Stop]) -> TimeSegment {
        let own = |&(_, opens, open_for, service): &Stop| {
            TimeSegment::stop([opens, opens + open_for].map(f64::from), service.into())
        };
        stops[1..].iter().fold(own(&stops[0]), |all, stop| all.join(stop.0.into(), own(stop)))
    }

    /// The time warp and the end of a day that reaches the first stop at `start`.
    fn simulated(stops: &[Stop], start: i32) -> (i32, i32) {
        let (mut warp, mut now) = (0, start - stops[0].0);
        for &(travel, opens, open_for, service) in stops {
            now = (now + travel).max(opens);
            warp += (now - opens - open_for).max(0);
            now = now.min(opens + open_for) + service;
        }
        (warp, now)
    }

    #[test]
    fn leaving_late_spares_the_waiting_that_it_can() {
        // The second stop must be reached by 10, so the start is 7, and the third waits from 15 to 20.
        let day = of(&[(0, 0, 100, 0), (3, 0, 10, 1), (4, 20, 5, 2)]);
        assert_eq!((day.best_start(), day.duration(), day.earliest_end), (7.0, 15.0, 22.0));
        assert_eq!([15.0, 12.0].map(|most| day.lateness(most)), [0.0, 3.0]);
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn joined_in_any_way_it_agrees_with_a_simulation(stops in prop::collection::vec((0..9, 0..40, 0..50, 0..5), 2..8), cut: usize) {
            let (head, tail) = stops.split_at(1 + cut % (stops.len() - 1));
            let whole = of(head).join(tail[0].0.into(), of(tail));
            prop_assert_eq!(whole, of(&stops));
            let days: Vec<_> = (-100..100).map(|start| (start, simulated(&stops, start))).collect();
            let (warp, end) = days[0].1;
            let latest = |is_as_good: &dyn Fn((i32, i32)) -> bool| days.iter().rfind(|day| is_as_good(day.1)).unwrap().0;
            let shortest = days.iter().filter(|day| day.1.0 == warp).map(|day| day.1.1 - day.0).min().unwrap();
            let expected = [warp, end, latest(&|day| day.0 == warp), latest(&|day| day == (warp, end)), shortest];
            let found = [whole.time_warp, whole.earliest_end, whole.latest_start, whole.best_start(), whole.duration()];
            prop_assert_eq!(found, expected.map(f64::from));
        }
    }
}
