//! Distances between locations.

mod matrix;
mod points;
#[cfg(test)]
mod tests;

pub use matrix::{LARGEST_CELL, Matrix};
pub use points::{Metric, Points, squared_distance};

use crate::error::{Fault, Result};
use crate::float::AccurateSum;

/// Rows are 32-bit numbers inside the core, with room to spare.
const MAX_ROWS: usize = 1 << 30;

/// Two different locations, the lower first.
pub type Pair = (u32, u32);

/// The one interface through which algorithms see distances.
///
/// An enum and not a trait, so that each algorithm is compiled once and not once per kind. The
/// branch on the kind always goes the same way, and costs next to nothing.
#[derive(Clone, Debug)]
pub enum Distances {
    Plane(Points<2>),
    Space(Points<3>),
    Matrix(Matrix),
}

#[cfg(test)]
thread_local! {
    /// The distances that this thread has measured, which tests use as a clock.
    pub static MEASURED: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

impl Distances {
    /// From `columns` numbers per row: coordinates under a metric, or without one a square matrix.
    pub fn new(cells: &[f64], columns: usize, metric: Option<Metric>) -> Result<Self> {
        if cells.len() / columns > MAX_ROWS {
            return Err(
                Fault::Input.because(format!("more than {MAX_ROWS} locations; split the stops"))
            );
        }
        Ok(match metric {
            None => Self::Matrix(Matrix::new(cells.to_vec(), columns)?),
            Some(metric) if columns == 3 => {
                Self::Space(Points::new(cells.as_chunks().0.to_vec(), metric)?)
            }
            Some(metric) => {
                let points = Points::new(cells.as_chunks().0.to_vec(), metric)?;
                match metric {
                    Metric::GreatCircle | Metric::Geo => Self::Space(Points::on_sphere(&points)?),
                    _ => Self::Plane(points),
                }
            }
        })
    }

    /// The number of locations.
    pub fn size(&self) -> usize {
        match self {
            Self::Plane(points) => points.at.len(),
            Self::Space(points) => points.at.len(),
            Self::Matrix(matrix) => matrix.size(),
        }
    }

    /// The length of the leg between two different locations; infinite for a missing link.
    #[inline(always)]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        match self {
            Self::Matrix(matrix) => matrix.distance(from, to),
            _ => self.cost(from, to),
        }
    }

    /// Like [`Self::distance`], but a missing link costs more than any tour without one.
    #[inline(always)]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        #[cfg(test)]
        MEASURED.set(MEASURED.get() + 1);
        match self {
            Self::Plane(points) => points.distance(from, to),
            Self::Space(points) => points.distance(from, to),
            Self::Matrix(matrix) => matrix.cost(from, to),
        }
    }

    #[inline(always)]
    pub fn is_symmetric(&self) -> bool {
        !matches!(self, Self::Matrix(matrix) if !matrix.is_symmetric())
    }

    /// Whether every distance is a whole number.
    pub fn is_whole(&self) -> bool {
        match self {
            Self::Plane(Points { metric, .. }) | Self::Space(Points { metric, .. }) => {
                metric.is_whole()
            }
            Self::Matrix(matrix) => matrix.is_whole(),
        }
    }

    /// Whether sums and differences of distances are exact as long as none exceeds `longest`.
    pub fn are_exact_up_to(&self, longest: f64) -> bool {
        self.is_whole() && longest < 1e15
    }

    /// Whether leaving out a stop is known never to lengthen a tour: not at all if distances are
    /// whole, and else by no more than their last digits. It may take a pass over the locations.
    pub fn is_triangular(&self) -> bool {
        match self {
            Self::Plane(points) => points.is_triangular(),
            Self::Space(points) => points.is_triangular(),
            Self::Matrix(_) => false,
        }
    }

    /// The same distances among some of the locations, numbered by their place in `rows`.
    pub fn subset(&self, rows: &[u32]) -> Self {
        match self {
            Self::Plane(points) => Self::Plane(points.subset(rows)),
            Self::Space(points) => Self::Space(points.subset(rows)),
            Self::Matrix(matrix) => Self::Matrix(matrix.subset(rows)),
        }
    }

    /// The cost of the legs along some locations, and of one `last` leg.
    pub fn path_cost(&self, path: &[u32], last: f64) -> f64 {
        #[cfg(test)]
        MEASURED.set(MEASURED.get() + path.len() as u64);
        let mut sum = AccurateSum::default();
        match self {
            Self::Plane(points) => points.add_path(path, &mut sum),
            Self::Space(points) => points.add_path(path, &mut sum),
            Self::Matrix(matrix) => {
                for leg in path.windows(2) {
                    sum.add(matrix.cost(leg[0] as usize, leg[1] as usize));
                }
            }
        }
        sum.add(last);
        sum.total()
    }

    /// The length of a tour of this cost: infinite if it has a missing link.
    pub fn length_at(&self, cost: f64) -> f64 {
        match self {
            Self::Matrix(matrix) if cost >= matrix.missing_cost() => f64::INFINITY,
            _ => cost,
        }
    }
}
