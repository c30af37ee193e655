//! Distances given cell by cell, perhaps asymmetric and with missing links.

use std::sync::Arc;

use crate::error::{Fault, Result, Subject};
use crate::float::ALL_WHOLE_FROM;

/// Sums of cells, and of missing links priced above them, stay finite below this.
pub const LARGEST_CELL: f64 = 1e150;
/// Rows and columns compared at a time when testing for symmetry; a tile fits the first cache.
const TILE: usize = 32;

#[derive(Clone, Debug)]
pub struct Matrix {
    /// Row by row. The diagonal is 0 and a missing link is infinite.
    cells: Arc<Vec<f64>>,
    side: usize,
    /// The row of `cells` that each location stands for, so that a subset copies no cells.
    rows: Vec<u32>,
    symmetric: bool,
    whole: bool,
    complete: bool,
    missing_cost: f64,
}

impl Matrix {
    /// The diagonal is ignored; NaN and infinity are missing links.
    pub fn new(mut cells: Vec<f64>, side: usize) -> Result<Self> {
        let (mut longest, mut whole, mut complete) = (0.0_f64, true, true);
        for (from, row) in cells.chunks_exact_mut(side).enumerate() {
            row[from] = 0.0;
            for (to, cell) in row.iter_mut().enumerate() {
                if (0.0..=LARGEST_CELL).contains(cell) {
                    *cell = cell.abs();
                    longest = longest.max(*cell);
                    whole &= (*cell as i64 as f64 == *cell) | (*cell >= ALL_WHOLE_FROM);
                } else if cell.is_nan() || *cell == f64::INFINITY {
                    *cell = f64::INFINITY;
                    complete = false;
                } else {
                    let error = Fault::Input.at(from, unusable_cell(from, to, *cell));
                    return Err(error.about(Subject::Matrix));
                }
            }
        }
        Ok(Self {
            symmetric: is_mirrored(&cells, side),
            cells: Arc::new(cells),
            side,
            rows: (0..side as u32).collect(),
            whole,
            complete,
            missing_cost: if longest > 0.0 { 2.0 * longest * side as f64 } else { 1.0 },
        })
    }

    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    /// More than any tour without a missing link costs.
    pub fn missing_cost(&self) -> f64 {
        self.missing_cost
    }

    /// Whether no link is missing.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.cells[self.rows[from] as usize * self.side + self.rows[to] as usize]
    }

    /// The cells from a location, among which [`Self::column`] finds another.
    pub fn row(&self, from: usize) -> &[f64] {
        &self.cells[self.rows[from] as usize * self.side..][..self.side]
    }

    pub fn column(&self, to: usize) -> u32 {
        self.rows[to]
    }

    #[inline(always)]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        let distance = self.distance(from, to);
        if distance < self.missing_cost { distance } else { self.missing_cost }
    }

    /// The cost from one location to another, and back.
    #[inline(always)]
    pub fn costs(&self, a: usize, b: usize) -> [f64; 2] {
        let there = self.cost(a, b);
        [there, if self.symmetric { there } else { self.cost(b, a) }]
    }

    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    pub fn is_whole(&self) -> bool {
        self.whole
    }

    pub fn subset(&self, rows: &[u32]) -> Self {
        let rows = rows.iter().map(|&row| self.rows[row as usize]).collect();
        Self { cells: Arc::clone(&self.cells), rows, ..*self }
    }
}

fn unusable_cell(from: usize, to: usize, value: f64) -> String {
    let problem = if value < 0.0 {
        format!("{value}, but a distance cannot be negative")
    } else {
        format!("{value:e}, so large that lengths would overflow")
    };
    format!(
        "matrix cell ({from}, {to}) is {problem}; correct it, or mark a missing link with NaN or infinity"
    )
}

fn is_mirrored(cells: &[f64], side: usize) -> bool {
    let tile = |start: usize| start..side.min(start + TILE);
    (0..side).step_by(TILE).all(|top| {
        (top..side).step_by(TILE).all(|left| {
            tile(top).all(|a| tile(left).all(|b| cells[a * side + b] == cells[b * side + a]))
        })
    })
}
