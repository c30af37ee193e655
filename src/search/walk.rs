//! Iterated local search: kick the tour, descend, and keep the result if it is good enough.

use fastrand::Rng;

use super::descent::Descent;
use super::graph::Graph;
use super::kick::double_bridge;
use super::tour::{Piece, Tour};
use crate::control::Control;
use crate::metric::Metric;

/// Work between two looks at the clock: about a third of a millisecond.
const WORK_PER_LOOK: u64 = 2000;
/// What choosing and pricing a kick counts as.
const WORK_PER_KICK: u64 = 8;
/// The factor by which a kick changes the price of overload, once that has settled.
const PRICE_STEP: f64 = 1.02;
/// The factor on the price in a strict descent, and the average legs that a mending chain may add.
const STRICTNESS: f64 = 1000.0;
const CREDIT: f64 = 1.5;
/// Of this many random kicks, an overloaded tour takes the one that leaves the least overload.
const KICKS_TO_CHOOSE_FROM: usize = 3;

/// The price of overload at which one average amount too many costs one average leg.
pub fn usual_price<M: Metric>(graph: &Graph<M>) -> f64 {
    let amounts = graph.net[..graph.penalties.len()].iter().filter(|&&net| net != 0);
    let (count, sum) =
        amounts.fold((1.0, 1.0), |(count, sum), net| (count + 1.0, sum + net.abs() as f64));
    graph.spacing * count / sum
}

/// How a walk deals with overload. Each way reaches some tours that the others hardly ever do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Temper {
    /// Only kicks lengthen the tour to lower its load. This is the fastest.
    Plain,
    /// Some descents hardly accept overload, and so stop at tours that a cheap price leads past.
    Strict,
    /// Chains may lengthen the tour a little to lower its load.
    Mending,
}

#[derive(Clone, Copy)]
pub struct Kicks {
    pub work: u64,
    /// At first, a result that is worse by this many average legs is kept about one time in three.
    /// The heat falls evenly to nothing.
    pub heat: f64,
    pub temper: Temper,
}

pub struct Walk<'a, M> {
    pub descent: Descent<'a, M>,
    /// The cheapest feasible tour so far, in the direction in which it is driven, and its cost.
    pub best: Option<(i64, Vec<u32>)>,
    /// The tour before the present kick.
    kept: Tour,
    kicks: u64,
    rng: Rng,
    control: &'a Control,
    next_look: u64,
    is_stopped: bool,
}

impl<'a, M: Metric> Walk<'a, M> {
    /// A finite `price` lets the walk pass through overloaded tours, and is adjusted to keep about
    /// half of them feasible. An infinite one keeps a feasible tour feasible.
    pub fn new(
        graph: &'a Graph<M>,
        stops: &[u32],
        price: f64,
        seed: u64,
        control: &'a Control,
    ) -> Self {
        let descent = Descent::new(graph, stops, price);
        let (rng, kept) = (Rng::with_seed(seed), descent.tour.clone());
        let mut walk = Self {
            descent,
            best: None,
            kept,
            kicks: 0,
            rng,
            control,
            next_look: 0,
            is_stopped: false,
        };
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

    pub fn descend_from(&mut self, stops: &[u32]) {
        for &stop in stops {
            self.descent.wake(stop);
        }
        self.settle(None);
        self.kept.copy_changes(&mut self.descent.tour);
    }

    /// Kicks near `stops`, which rise.
    pub fn kick(&mut self, stops: &[u32], Kicks { work, heat, temper }: Kicks) {
        let (start, graph) = (self.descent.work, self.descent.graph);
        // Long tours meet the load at a low price, since they have many cheap ways to reorder.
        let usual = usual_price(graph);
        let (lowest, highest) = (usual * (12.0 / graph.size() as f64).min(0.05), usual * 1e9);
        if temper == Temper::Mending {
            self.descent.most_credit = (CREDIT * graph.spacing) as i64;
        }
        while self.descent.work - start < work && !self.is_stopped {
            if let Some(pieces) = self.choose_kick(stops) {
                self.descent.apply(&pieces);
            }
            let price = self.descent.price;
            if temper == Temper::Strict && self.rng.bool() {
                self.descent.price *= STRICTNESS;
            }
            self.settle(Some((self.kept.cost, self.kept.overload)));
            self.descent.price = price;
            let left = 1.0 - ((self.descent.work - start) as f64 / work as f64).min(1.0);
            let tolerance = heat * left * graph.spacing * -self.rng.f64().max(1e-9).ln();
            let value = |tour: &Tour| tour.cost + self.descent.fine(tour.overload);
            if value(&self.descent.tour) <= value(&self.kept) + tolerance as i64 {
                self.kept.copy_changes(&mut self.descent.tour);
            } else {
                self.descent.tour.copy_changes(&mut self.kept);
            }
            self.kicks += 1;
            if self.descent.price.is_finite() {
                let step = PRICE_STEP + 4.0 / (self.kicks + 20) as f64;
                let factor = if self.kept.overload > 0 { step } else { step.recip() };
                self.descent.price = (self.descent.price * factor).clamp(lowest, highest);
            }
        }
    }

    fn choose_kick(&mut self, stops: &[u32]) -> Option<Vec<Piece>> {
        let (graph, tour) = (self.descent.graph, &self.kept);
        let most = if self.descent.price.is_finite() { i64::MAX } else { 0 };
        let tries = if tour.overload > 0 { KICKS_TO_CHOOSE_FROM } else { 1 };
        self.descent.work += WORK_PER_KICK * tries as u64;
        let kicks = (0..tries).filter_map(|_| double_bridge(graph, tour, stops, &mut self.rng));
        let priced =
            kicks.filter_map(|pieces| Some((tour.overload_of(graph, &pieces, most)?, pieces)));
        priced.min_by_key(|kick| kick.0).map(|kick| kick.1)
    }
}
