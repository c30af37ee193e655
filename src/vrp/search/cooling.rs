//! The temperatures of the annealing, and the test that they set for a move.

use fastrand::Rng;

/// The cooling of a run with at least `FULL_COOLING_FROM` units of work per customer. A run with
/// less starts cooler.
const FULL_COOLING: Cooling = Cooling { start: 0.7, end: 0.03 };
const FULL_COOLING_FROM: f64 = 5000.0;
/// However cool a run starts, its temperature falls by at least this factor.
const MIN_COOLING_FACTOR: f64 = 5.0;
/// A warm start begins at this share of the usual temperature, so that less of its routes is lost.
const WARM_START_FACTOR: f64 = 0.3;

/// A temperature that falls geometrically from `start` to `end`. Both are in the unit of
/// `Subproblem::temperature_unit`, which is about the cost of one leg.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub start: f64,
    pub end: f64,
}

impl Cooling {
    /// Chooses the cooling for so much work per customer. A short run starts cooler, since it could
    /// not make up for what a high temperature destroys. So does a warm start, which is one from
    /// routes that are worth keeping.
    pub fn for_work(work_per_customer: f64, is_warm_start: bool) -> Self {
        let start = FULL_COOLING.start * (work_per_customer / FULL_COOLING_FROM).min(1.0).powf(0.6);
        let start = if is_warm_start { WARM_START_FACTOR * start } else { start };
        Self { start, end: FULL_COOLING.end.min(start / MIN_COOLING_FACTOR) }
    }

    /// Returns this cooling with these factors on its start and its end.
    pub fn heated(self, [start, end]: [f64; 2]) -> Self {
        Self { start: start * self.start, end: end * self.end }
    }

    /// Returns the temperature once the share `progress` of the cooling is done.
    pub fn temperature_at(self, progress: f64) -> f64 {
        self.start * (self.end / self.start).powf(progress)
    }
}

/// The part of a cooling that one run covers, between two shares of it from 0 to 1.
#[derive(Clone, Copy)]
pub struct Stage {
    pub from: f64,
    pub until: f64,
}

impl Stage {
    /// The stage that covers a whole cooling.
    pub const WHOLE: Self = Self { from: 0.0, until: 1.0 };
}

/// Draws the rise in cost below which a move is accepted. A rise is thus accepted with the
/// probability exp(-rise / temperature).
#[inline(always)]
pub fn threshold(temperature: f64, rng: &mut Rng) -> f64 {
    -temperature * f64::from((1.0 - rng.f32()).ln())
}
