//! Distances computed from coordinates.

use std::mem::replace;

use crate::error::{Fault, Result};
use crate::float::{ALL_WHOLE_FROM, AccurateSum};
use crate::gather::gather;

const EARTH_RADIUS_METRES: f64 = 6_371_008.8;
const TSPLIB_EARTH_RADIUS_KM: f64 = 6_378.388;
#[allow(clippy::approx_constant, reason = "TSPLIB's distances depend on this very value")]
const TSPLIB_PI: f64 = 3.141_592;
/// Squares of coordinate differences, and their sums, stay finite below this.
const LARGEST_COORDINATE: f64 = 1e150;

/// How two points give a distance. All but `Euclidean`, `Dimacs` and `GreatCircle` are TSPLIB's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Euclidean,
    Rounded,
    Ceiling,
    Floor,
    /// Cut to a tenth, as in the DIMACS challenge.
    Dimacs,
    Att,
    Manhattan,
    Maximum,
    /// Metres between unit vectors.
    GreatCircle,
    /// Whole kilometres between unit vectors.
    Geo,
}

#[derive(Clone, Debug)]
pub struct Points<const D: usize> {
    pub at: Vec<[f64; D]>,
    pub metric: Metric,
}

/// The key that orders edges. It is never computed with a fused multiply-add.
#[inline(always)]
pub fn squared_distance<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    let square = |axis: usize| (a[axis] - b[axis]) * (a[axis] - b[axis]);
    (1..D).fold(square(0), |sum, axis| sum + square(axis))
}

/// `floor` for values that are not negative, without the library call of baseline x86-64.
#[inline(always)]
fn whole_part(value: f64) -> f64 {
    if value < ALL_WHOLE_FROM { value as i64 as f64 } else { value }
}

#[inline(always)]
fn next_whole(value: f64) -> f64 {
    let whole = whole_part(value);
    whole + f64::from(u8::from(whole < value))
}

impl Metric {
    pub fn is_whole(self) -> bool {
        !matches!(self, Self::Euclidean | Self::Dimacs | Self::GreatCircle)
    }

    /// Whether the distance never falls as the straight line grows, so one index serves it.
    pub fn follows_straight_line(self) -> bool {
        !matches!(self, Self::Manhattan | Self::Maximum)
    }

    /// The distance for a squared straight line; for `Manhattan` and `Maximum`, a lower bound.
    #[inline(always)]
    pub fn of_squared(self, squared: f64) -> f64 {
        let line = squared.sqrt();
        let angle = || 2.0 * (0.5 * line).min(1.0).asin();
        match self {
            Self::Euclidean => line,
            Self::Rounded => whole_part(line + 0.5),
            Self::Ceiling => next_whole(line),
            Self::Floor | Self::Manhattan => whole_part(line),
            Self::Dimacs => whole_part((100.0 * squared).sqrt()) / 10.0,
            Self::Maximum => whole_part(0.577 * line),
            Self::Att => next_whole((squared / 10.0).sqrt()),
            Self::GreatCircle => EARTH_RADIUS_METRES * angle(),
            Self::Geo => whole_part(TSPLIB_EARTH_RADIUS_KM * angle() + 1.0),
        }
    }

    /// The distance before it is rounded, which keeps the triangle inequality.
    pub fn unrounded<const D: usize>(self, a: &[f64; D], b: &[f64; D]) -> f64 {
        let (sides, line) =
            (a.iter().zip(b).map(|(a, b)| (a - b).abs()), Self::Euclidean.between(a, b));
        match self {
            Self::Euclidean | Self::Rounded | Self::Ceiling | Self::Floor | Self::Dimacs => line,
            Self::Att => line / 10_f64.sqrt(),
            Self::Manhattan => sides.sum(),
            Self::Maximum => sides.fold(0.0, f64::max),
            Self::GreatCircle => self.between(a, b),
            Self::Geo => {
                Self::GreatCircle.between(a, b) * (TSPLIB_EARTH_RADIUS_KM / EARTH_RADIUS_METRES)
            }
        }
    }

    /// The most by which a distance is below the unrounded one. A square may also underflow.
    pub fn most_rounded_off(self) -> f64 {
        match self {
            Self::Floor => 1.0,
            Self::Dimacs => 0.1,
            Self::Rounded | Self::Manhattan | Self::Maximum => 0.5,
            _ => 1e-150,
        }
    }

    #[inline(always)]
    pub fn between<const D: usize>(self, a: &[f64; D], b: &[f64; D]) -> f64 {
        let sides = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
        match self {
            Self::Euclidean => squared_distance(a, b).sqrt(),
            Self::Manhattan => whole_part(sides().sum::<f64>() + 0.5),
            Self::Maximum => whole_part(sides().fold(0.0, f64::max) + 0.5),
            _ => self.of_squared(squared_distance(a, b)),
        }
    }
}

impl<const D: usize> Points<D> {
    pub fn new(at: Vec<[f64; D]>, metric: Metric) -> Result<Self> {
        let usable = |value: &f64| value.abs() <= LARGEST_COORDINATE;
        let Some(cell) = at.as_flattened().iter().position(|value| !usable(value)) else {
            return Ok(Self { at, metric });
        };
        let (row, value) = (cell / D, at.as_flattened()[cell]);
        let message = if value.is_finite() {
            format!(
                "row {row} has the coordinate {value:e}, so large that distances would overflow; use a larger unit"
            )
        } else {
            format!("row {row} has the coordinate {value}; give a finite number or drop the row")
        };
        Err(Fault::Input.at(row, message))
    }

    #[inline(always)]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.metric.between(&self.at[from], &self.at[to])
    }

    pub(super) fn add_path(&self, path: &[u32], sum: &mut AccurateSum) {
        let mut from = self.at[path[0] as usize];
        let go = |to: [f64; D]| sum.add(self.metric.between(&replace(&mut from, to), &to));
        gather(&self.at, &path[1..], go);
    }

    pub fn is_triangular(&self) -> bool {
        /// Whole coordinates up to this have exact squares, whose roots are rounded the right way.
        const EXACT_UP_TO: f64 = (1 << 22) as f64;
        let reach =
            || self.at.iter().map(|at| squared_distance(at, &self.at[0])).fold(0.0, f64::max);
        let is_exact = |x: &f64| x.abs() <= EXACT_UP_TO && whole_part(x.abs()) == x.abs();
        match self.metric {
            // Squares that underflow must be as nothing beside the tour.
            Metric::Euclidean => reach() > 1e-250,
            // The arcsine loses digits toward opposite ends of the earth; this is 60° from one
            // stop.
            Metric::GreatCircle => (1e-250..=1.0).contains(&reach()),
            // Rounding up keeps the inequality, unless an error lifts a whole root to the next.
            Metric::Ceiling | Metric::Att => self.at.as_flattened().iter().all(is_exact),
            _ => false,
        }
    }

    pub fn subset(&self, rows: &[u32]) -> Self {
        Self { at: rows.iter().map(|&row| self.at[row as usize]).collect(), metric: self.metric }
    }
}

impl Points<3> {
    /// Unit vectors for (latitude, longitude) pairs: degrees, or TSPLIB's DDD.MM under `Geo`.
    pub fn on_sphere(places: &Points<2>) -> Result<Self> {
        let metric = places.metric;
        let radians = |angle: f64| match metric {
            Metric::Geo => TSPLIB_PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0,
            _ => angle.to_radians(),
        };
        let mut at = Vec::with_capacity(places.at.len());
        for (row, &[lat, lon]) in places.at.iter().enumerate() {
            if metric == Metric::GreatCircle && (lat.abs() > 90.0 || lon.abs() > 360.0) {
                return Err(Fault::Input.at(row, format!(
                    "row {row} has latitude {lat} and longitude {lon}; latitude runs from -90 to 90 \
                     and longitude from -360 to 360 degrees, so check that they are not swapped"
                )));
            }
            let (lat, lon) = (radians(lat), radians(lon));
            at.push([lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]);
        }
        Ok(Self { at, metric })
    }
}
