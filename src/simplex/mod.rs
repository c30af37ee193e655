//! The dual simplex method, for programs that gain and lose rows between solves.
//!
//! Each row is an equation with a slack of its own, and every variable lies between two bounds. Any
//! basis is then dual feasible, once each other variable is at the bound that its reduced cost asks
//! for. Nothing here is exact: the caller takes the duals as advice, and proves its own bound.
//!
//! It counts its work in steps of a few nanoseconds, and sums in a fixed order, so that its
//! results do not depend on the machine.

mod basis;
mod inverse;
mod matrix;
mod overlay;
mod pivot;
#[cfg(test)]
mod tests;
mod trials;

use inverse::{Inverse, Pivots};
use matrix::Matrix;
pub use matrix::{Entries, Entry};
pub use trials::Trials;

/// By how much a value may miss its bound, and a reduced cost its sign. Costs should be about 1.
pub const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-9;
const NOT_BASIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    /// The objective has passed the cutoff, or can rise without end.
    Cutoff,
    /// It was asked to stop.
    Unfinished,
    /// Rounding has spoilt the inverse.
    Unstable,
}

/// One of the columns, or after them the slack of a row.
#[derive(Clone, Copy)]
pub struct Variable {
    pub cost: f64,
    pub bounds: [f64; 2],
}

/// What holds for each variable.
#[derive(Clone, Default)]
struct Variables {
    bounds: Vec<[f64; 2]>,
    reduced: Vec<f64>,
    /// 1 at the lower bound and -1 at the upper; 0 if it is basic or fixed.
    heading: Vec<f64>,
    position: Vec<u32>,
    /// The columns that have entries.
    live: Vec<u32>,
}

/// What holds for each position of the basis.
#[derive(Clone, Copy)]
struct Basic {
    variable: usize,
    value: f64,
    bounds: [f64; 2],
    /// The squared norm of its part of the inverse, which is its steepest-edge weight.
    weight: f64,
}

impl Variables {
    fn copy_from(&mut self, other: &Self) {
        self.bounds.clone_from(&other.bounds);
        self.reduced.clone_from(&other.reduced);
        self.heading.clone_from(&other.heading);
        self.position.clone_from(&other.position);
    }
}

#[derive(Clone, Default)]
pub struct Simplex<I = Inverse> {
    matrix: Matrix,
    sides: Vec<f64>,
    variables: Variables,
    basis: Vec<Basic>,
    inverse: I,
    scratch: pivot::Scratch,
    objective: f64,
    pub work: u64,
}

impl<I: Pivots> Simplex<I> {
    fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables.position.get(variable).is_some_and(|&own| own != NOT_BASIC)
    }

    pub fn value(&self, variable: usize) -> f64 {
        let Variables { bounds, heading, position, .. } = &self.variables;
        match position[variable] {
            NOT_BASIC => bounds[variable][usize::from(heading[variable] < 0.0)],
            position => self.basis[position as usize].value,
        }
    }

    /// That of a slack is its cost less the row's dual value.
    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.variables.reduced[variable]
    }

    /// Pivots for as long as `may_go_on` allows it, which is given the work so far.
    pub fn solve(&mut self, cutoff: f64, mut may_go_on: impl FnMut(u64) -> bool) -> Outcome {
        loop {
            if self.objective >= cutoff {
                return Outcome::Cutoff;
            }
            let Some(position) = self.leaving() else { return Outcome::Optimal };
            if !may_go_on(self.work) {
                return Outcome::Unfinished;
            }
            if let Some(outcome) = self.pivot(position, cutoff) {
                return outcome;
            }
        }
    }
}

impl Simplex {
    /// Sets the costs and the bounds of all variables, and finds the basis's solution under them.
    pub fn restate(&mut self, all: &[Variable]) {
        let Self { variables: own, matrix, inverse, basis, .. } = self;
        let costs = basis.iter().map(|basic| -all[basic.variable].cost).enumerate();
        let costs: Vec<_> = costs.filter(|cost| cost.1 != 0.0).collect();
        let (duals, for_duals) = inverse.combined(&costs);
        let duals: Vec<_> = duals.into_iter().enumerate().filter(|dual| dual.1 != 0.0).collect();
        own.reduced.clear();
        own.reduced.extend(all.iter().map(|variable| variable.cost));
        let work = matrix.add_rows(&duals, &mut own.reduced);
        let mut left = self.sides.clone();
        self.objective = 0.0;
        for (k, &Variable { cost, bounds }) in all.iter().enumerate() {
            own.bounds[k] = bounds;
            if let Some(basic) = basis.get_mut(own.position[k] as usize) {
                (basic.bounds, own.reduced[k]) = (bounds, 0.0);
                continue;
            }
            let is_clear = own.reduced[k].abs() > DUAL_TOLERANCE;
            let is_up = if is_clear { own.reduced[k] < 0.0 } else { own.heading[k] < 0.0 };
            own.heading[k] =
                if bounds[0] == bounds[1] { 0.0 } else { [1.0, -1.0][usize::from(is_up)] };
            let value = bounds[usize::from(is_up)];
            if value != 0.0 {
                matrix.each_of(k, |row, by| left[row] -= by * value);
                self.objective += cost * value;
            }
        }
        let left: Vec<_> = left.into_iter().enumerate().filter(|own| own.1 != 0.0).collect();
        let mut values = vec![];
        let work = work + inverse.product(&left, &mut values) + for_duals;
        for (basic, value) in basis.iter_mut().zip(values) {
            basic.value = value;
            self.objective += all[basic.variable].cost * value;
        }
        self.spend(work + 5 * all.len());
    }
}
