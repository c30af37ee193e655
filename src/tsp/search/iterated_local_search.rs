//! Iterated Lin-Kernighan (Martin, Otto and Felten 1991). Each iteration perturbs the tour by a
//! double bridge, runs the local search, and accepts or rejects the result as in simulated
//! annealing, with a falling temperature. Unlike theirs, this search may pass through overloaded
//! tours, at a penalty.

use fastrand::Rng;

use super::double_bridge::double_bridge;
use super::lin_kernighan::LinKernighan;
use super::penalty::Penalty;
use super::problem_data::ProblemData;
use super::relief::Relief;
use super::representation::Tour;
use crate::control::Control;

/// The starting temperature, in average legs. At first a result that is worse by this much is
/// accepted about one time in three, and at the end never. A higher temperature escapes deeper
/// local optima, but converges later.
const TEMPERATURE: f64 = 0.3;
/// The work between two checks for the deadline or an interrupt, about a third of a millisecond.
const WORK_PER_CLOCK_CHECK: u64 = 2000;
/// The work that is counted for choosing a double bridge and computing its overload.
const WORK_PER_DOUBLE_BRIDGE: u64 = 8;
/// Local optima are remembered in a hash table with this many bits of index. A local search that
/// reaches one stops there, which spares its last and longest part, in which no chain succeeds.
const OPTIMA_BITS: u32 = 9;
/// Before the first iteration, overload is removed by moves that cost up to this many times the
/// starting penalty weight per unit. More expensive moves add legs that are hard to get rid of.
const FIRST_RELIEF_FACTOR: f64 = 8.0;
/// Under asymmetric distances, a search with less work than this for each stop has chains of only
/// that many steps. With full ones, its first descent would take most of the work.
const HURRIED_BELOW_WORK_PER_STOP: u64 = 120;
const HURRIED_STEPS: usize = 2;

/// A feasible tour and its cost.
pub struct BestTour {
    cost: i64,
    /// The stops in the direction in which they are driven.
    pub stops: Vec<u32>,
}

/// One run of the search, on one thread.
pub struct IteratedLocalSearch<'a> {
    /// The local search, which holds the working tour, the penalty and the count of work.
    pub local_search: LinKernighan<'a>,
    /// The cheapest feasible tour so far. It is not an `Incumbent`, because it belongs to one
    /// thread, may be a tour of a subproblem, and changes far too often to be measured each time.
    pub best: Option<BestTour>,
    /// The last tour that was accepted, to which the search returns when it rejects a result.
    accepted: Tour,
    /// A hash table of the keys of earlier local optima. A key replaces the one in its slot, and 0
    /// marks an empty slot.
    optima: Vec<i64>,
    rng: Rng,
    control: &'a Control,
    /// The count of work at which `control` is next asked whether to go on.
    next_clock_check: u64,
    /// Whether `control` has ended the search.
    is_stopped: bool,
}

impl<'a> IteratedLocalSearch<'a> {
    /// Starts from the tour `stops`, which has the depot first and may be overloaded.
    pub fn new(
        data: &'a ProblemData,
        stops: &[u32],
        penalty: Penalty,
        seed: u64,
        control: &'a Control,
    ) -> Self {
        let local_search = LinKernighan::new(data, stops, penalty);
        let (rng, accepted) = (Rng::with_seed(seed), local_search.tour.clone());
        let (best, optima) = (None, vec![0; 1 << OPTIMA_BITS]);
        let mut ils = Self {
            local_search,
            best,
            accepted,
            optima,
            rng,
            control,
            next_clock_check: 0,
            is_stopped: false,
        };
        ils.update_best();
        ils
    }

    /// Records the working tour if it is feasible and the cheapest so far.
    fn update_best(&mut self) {
        let tour = &self.local_search.tour;
        if tour.overload == 0 && self.best.as_ref().is_none_or(|best| tour.cost < best.cost) {
            let stops = tour.stops_as_driven(self.local_search.data);
            self.best = Some(BestTour { cost: tour.cost, stops });
        }
    }

    /// Runs the local search from the active stops until it ends or reaches an earlier local
    /// optimum. Returns whether the result is a new local optimum.
    fn descend(&mut self) -> bool {
        self.local_search.run(|local_search| {
            if local_search.work >= self.next_clock_check {
                self.next_clock_check = local_search.work + WORK_PER_CLOCK_CHECK;
                self.is_stopped = self.control.proceed().is_err();
            }
            let (key, slot) = key_and_slot(&local_search.tour);
            self.is_stopped || self.optima[slot] == key
        });
        self.update_best();
        self.remember_optimum()
    }

    /// Enters the working tour in the table of local optima, and returns whether it is new there.
    fn remember_optimum(&mut self) -> bool {
        let (key, slot) = key_and_slot(&self.local_search.tour);
        std::mem::replace(&mut self.optima[slot], key) != key
    }

    /// Lowers the overload by [`Relief`] moves, with a local search after each. It goes on while a
    /// move costs less than `max_price` per unit of overload and the tour costs less than
    /// `max_cost`, which is `i64::MAX` for no limit.
    fn relieve(&mut self, max_price: f64, max_cost: i64) {
        // The loop is bounded because the penalty is capped, and at the cap the local search might
        // undo each move for ever.
        for _ in 0..self.accepted.size() {
            let LinKernighan { data, tour, penalty, work, .. } = &mut self.local_search;
            if tour.overload == 0 || tour.cost >= max_cost || self.is_stopped {
                break;
            }
            let Relief { price, segments, work: spent, .. } =
                Relief::cheapest(data, tour, max_price);
            *work += spent;
            if segments.is_empty() {
                break;
            }
            if max_cost == i64::MAX {
                // The move may cost more than the penalty that it saves. Raising the weight keeps
                // the local search from undoing it.
                penalty.raise_to(2.0 * price);
            }
            self.local_search.apply(&segments);
            self.descend();
        }
    }

    /// Finds a first local optimum, with chains that start at `stops`. If that optimum is
    /// overloaded, it also looks for a feasible tour to fall back on.
    pub fn optimise_from(&mut self, stops: &[u32]) {
        for &stop in stops {
            self.local_search.activate(stop);
        }
        self.descend();
        self.relieve(FIRST_RELIEF_FACTOR * self.local_search.penalty.weight, i64::MAX);
        self.accepted.copy_changes(&mut self.local_search.tour);
        // A detour removes the remaining overload at any price. It serves only to fill `best`, so
        // the tour and the penalty are restored afterwards.
        let penalty = self.local_search.penalty;
        self.relieve(f64::INFINITY, i64::MAX);
        self.local_search.tour.copy_changes(&mut self.accepted);
        self.local_search.penalty = penalty;
    }

    /// Iterates until `work` is spent, while the temperature falls linearly to zero. Double bridges
    /// with nearby cuts start at one of `stops`.
    pub fn iterate(&mut self, stops: &[u32], work: u64) {
        let (start, data) = (self.local_search.work, self.local_search.data);
        while self.local_search.work - start < work && !self.is_stopped {
            self.remember_optimum();
            self.perturb(stops);
            let is_new = self.descend();
            let share_left = 1.0 - ((self.local_search.work - start) as f64 / work as f64).min(1.0);
            let threshold =
                TEMPERATURE * share_left * data.average_leg * -self.rng.f64().max(1e-9).ln();
            let penalty = self.local_search.penalty;
            let penalised_cost = |tour: &Tour| tour.cost + penalty.cost(tour.overload);
            let max_cost = penalised_cost(&self.accepted) + threshold as i64;
            if is_new {
                self.relieve(penalty.weight, max_cost);
            }
            if penalised_cost(&self.local_search.tour) <= max_cost {
                self.accepted.copy_changes(&mut self.local_search.tour);
            } else {
                self.local_search.tour.copy_changes(&mut self.accepted);
            }
            self.local_search.penalty.update(self.accepted.overload > 0);
        }
    }

    /// Applies a random double bridge, unless the draw fails or gives an overload that is
    /// forbidden.
    fn perturb(&mut self, stops: &[u32]) {
        let (data, tour) = (self.local_search.data, &self.accepted);
        let may_overload = self.local_search.penalty.allows_overload();
        self.local_search.work += WORK_PER_DOUBLE_BRIDGE;
        if let Some(segments) = double_bridge(data, tour, stops, &mut self.rng)
            && (may_overload || tour.overload_after(data, &segments, 0).is_some())
        {
            self.local_search.apply(&segments);
        }
    }
}

/// The key that stands for a tour in the table of local optima, which is never 0, and its slot.
fn key_and_slot(tour: &Tour) -> (i64, usize) {
    let key = tour.hash.wrapping_add(tour.cost) | 1;
    let slot = (tour.hash as u64 >> (u64::BITS - OPTIMA_BITS)) as usize;
    (key, slot)
}

/// Takes the whole tour `start` to a local optimum, and then spends `work` on iterations. Returns
/// the best feasible tour, if there is one, and all the work done. If the search met no feasible
/// tour, the result is its last tour with the depot moved to where the load fits.
pub fn search_from(
    data: &ProblemData,
    start: &[u32],
    work: u64,
    seed: u64,
    control: &Control,
) -> (Option<Vec<u32>>, u64) {
    let all_stops: Vec<u32> = (0..data.size() as u32).collect();
    let mut ils = IteratedLocalSearch::new(data, start, Penalty::new(data, 1.0), seed, control);
    if data.is_directed() && work < HURRIED_BELOW_WORK_PER_STOP * data.size() as u64 {
        ils.local_search.max_steps = HURRIED_STEPS;
    }
    ils.optimise_from(&all_stops);
    ils.iterate(&all_stops, work);
    let feasible = ils
        .best
        .map(|best| best.stops)
        .or_else(|| data.relocate_depot(ils.local_search.tour.stops()));
    (feasible, ils.local_search.work + 4 * all_stops.len() as u64)
}
