//! Iterated local search: kick the tour, descend, and keep the result if it is good enough.

use fastrand::Rng;

use super::descent::Descent;
use super::graph::{FIXED, Graph};
use super::tour::{Piece, Tour};
use crate::control::Control;
use crate::knob;
use crate::metric::Metric;

/// Work between two looks at the clock: about a tenth of a millisecond.
const WORK_PER_LOOK: u64 = 2000;

/// The price of overload at which one average amount too many costs one average leg.
pub fn usual_price<M: Metric>(graph: &Graph<M>) -> f64 {
    let amounts = graph.net[..graph.penalties.len()].iter().filter(|&&net| net != 0);
    let (count, sum) = amounts.fold((0.0, 0.0), |(count, sum), net| (count + 1.0, sum + net.abs() as f64));
    graph.spacing * (count + 1.0) / (sum + 1.0)
}

#[derive(Clone, Copy)]
pub struct Kicks {
    pub work: u64,
    /// A result that is worse by this many average legs is kept about one time in three. The heat
    /// falls evenly from its first value to its second.
    pub heat: [f64; 2],
    /// Whether to pass through overloaded tours, at a price that keeps about half feasible.
    pub may_overload: bool,
}

pub struct Walk<'a, M> {
    pub descent: Descent<'a, M>,
    control: &'a Control,
    rng: Rng,
    /// The tour before the present kick.
    kept: Tour,
    /// The cheapest feasible tour so far, in the direction in which it is driven, and its cost.
    pub best: Option<(i64, Vec<u32>)>,
    next_look: u64,
    pub kicks: u64,
    is_stopped: bool,
}

impl<'a, M: Metric> Walk<'a, M> {
    pub fn new(graph: &'a Graph<M>, stops: &[u32], price: f64, seed: u64, control: &'a Control) -> Self {
        let descent = Descent::new(graph, stops, price);
        let (rng, kept) = (Rng::with_seed(seed), descent.tour.clone());
        let mut walk = Self { descent, control, rng, kept, best: None, next_look: 0, kicks: 0, is_stopped: false };
        walk.note_best();
        walk
    }

    fn note_best(&mut self) {
        let tour = &self.descent.tour;
        if tour.overload == 0 && self.best.as_ref().is_none_or(|best| tour.cost < best.0) {
            self.best = Some((tour.cost, tour.driven(self.descent.graph)));
        }
    }

    /// Descends from the woken stops, or until the tour is back to a `known` cost and overload.
    fn settle(&mut self, known: Option<(i64, i64)>) {
        self.descent.run(|descent| {
            if descent.work >= self.next_look {
                self.next_look = descent.work + WORK_PER_LOOK;
                self.is_stopped = self.control.proceed().is_err();
            }
            self.is_stopped || known == Some((descent.tour.cost, descent.tour.overload))
        });
        self.note_best();
    }

    pub fn descend_from(&mut self, stops: impl IntoIterator<Item = u32>) {
        stops.into_iter().for_each(|stop| self.descent.wake(stop));
        self.settle(None);
        self.kept.copy_changes(&mut self.descent.tour);
    }

    /// Kicks near `stops`, which rise.
    pub fn kick(&mut self, stops: &[u32], Kicks { work, heat, may_overload }: Kicks) {
        let (start, spacing) = (self.descent.work, self.descent.graph.spacing);
        let usual = usual_price(self.descent.graph);
        while self.descent.work - start < work && !self.is_stopped {
            self.descent.work += 1;
            let mut chosen: Option<(i64, Vec<Piece>)> = None;
            for _ in 0..knob!("TOUR", 1) as usize {
                let Some(pieces) = self.choose_kick(stops) else { continue };
                self.descent.work += 3;
                let Some(overload) = self.kept.overload_of(self.descent.graph, &pieces, if may_overload { i64::MAX } else { 0 }) else { continue };
                let end = |p: &Piece, exit: bool| self.kept.order[if exit == p.is_reversed { p.low } else { p.high } as usize];
                let added: i64 = (0..pieces.len()).map(|k| self.descent.graph.cost(end(&pieces[k], true), end(&pieces[(k + 1) % pieces.len()], false)) - self.kept.legs[pieces[k].high as usize]).sum();
                let value = self.descent.fine(overload) + (knob!("TC", 0.0) * added as f64) as i64;
                if chosen.as_ref().is_none_or(|c| value < c.0) { chosen = Some((value, pieces)); }
            }
            let Some((_, pieces)) = chosen else { continue };
            self.kicks += 1;
            self.descent.apply(&pieces);
            self.settle(Some((self.kept.cost, self.kept.overload)));
            let done = (self.descent.work - start) as f64 / work as f64;
            let tolerance = (heat[0] + (heat[1] - heat[0]) * done).max(0.0) * -self.rng.f64().max(1e-9).ln();
            let value = |tour: &Tour| tour.cost + self.descent.fine(tour.overload);
            if value(&self.descent.tour) <= value(&self.kept) + (tolerance * spacing) as i64 {
                self.kept.copy_changes(&mut self.descent.tour);
            } else {
                self.descent.tour.copy_changes(&mut self.kept);
            }
            if may_overload {
                let rate = knob!("ADAPT", 1.02) + knob!("FAST", 4) / (self.kicks + 20) as f64;
                let factor = if self.kept.overload > 0 { rate } else { rate.powf(-knob!("DOWN", 0.5)) };
                self.descent.price = (self.descent.price * factor).clamp(usual * knob!("PMIN", 0.05) * (250.0 / self.descent.graph.size() as f64).min(1.0), usual * 1e4);
            }
        }
    }

    /// A double bridge: four legs go, and the three stretches between them change their order.
    fn choose_kick(&mut self, stops: &[u32]) -> Option<Vec<Piece>> {
        let (graph, tour, rng) = (self.descent.graph, &self.kept, &mut self.rng);
        let size = tour.size() as u32;
        let mut stop = stops[rng.usize(..stops.len())];
        let at_depot = stops[0] == 0 && graph.slack.is_some() && rng.f64() < knob!("DK", 0.1);
        if at_depot {
            stop = if rng.bool() { 0 } else { tour.order[size as usize - 1] };
        }
        let mut cuts = [tour.position[stop as usize]; 4];
        let is_along = rng.f64() < knob!("ALONG", 0.5);
        let is_long = rng.f64() < knob!("LONG", 0.03);
        for k in usize::from(!is_long)..4 {
            if is_long {
                let start = rng.u32(..size);
                let window = start..size.min(start + (size >> rng.u32(2..7)) + 1);
                cuts[k] = window.max_by_key(|&k| tour.legs[k as usize]).unwrap_or(start);
            } else if is_along {
                let reach = (size / 4).clamp(1, knob!("SEG", 50) as u32);
                cuts[k] = (cuts[k - 1] + rng.u32(1..=reach)) % size;
            } else {
                for _ in 0..rng.u32(1..=knob!("WALK", 80) as u32) {
                    let legs = graph.legs(stop, rng.bool());
                    stop = legs.get(rng.usize(..legs.len().max(1))).map_or(stop, |leg| leg.stop);
                }
                cuts[k] = tour.position[stop as usize];
            }
        }
        cuts.sort_unstable();
        let is_usable = |k: usize| tour.legs[cuts[k] as usize] != FIXED && cuts[k] != cuts[(k + 1) % 4];
        if !(0..4).all(is_usable) {
            return None;
        }
        let after = |k: usize| Piece { low: (cuts[k] + 1) % size, high: cuts[(k + 1) % 4], is_reversed: false };
        let mut pieces = vec![after(3), after(2), after(1), after(0)];
        if rng.f64() < knob!("REV", 0.3) { pieces[rng.usize(..4)].is_reversed = true; }
        tour.arrange(&mut pieces);
        Some(pieces)
    }
}
