//! Distances given cell by cell, perhaps asymmetric and with missing links.

use std::collections::HashMap;
use std::sync::Arc;

use pulp::Arch;

use super::{ALL_WHOLE_FROM, Metric, Pair, Penalties, pairs_of};
use crate::control::Control;
use crate::error::{Fault, Result, Subject};
use crate::spatial::scramble;
use crate::tree::{self, Algorithm, Tree};

/// Sums of cells, and of missing links priced above them, stay finite below this.
const LARGEST_CELL: f64 = 1e150;
/// Rows and columns compared at a time when testing for symmetry; a tile fits the first cache.
const TILE: usize = 32;
/// The cheapest legs listed from each location, and as many to it.
const NEAREST: usize = 8;

/// (cost, other location), the cheapest first.
type Cheapest = [(f64, u32); NEAREST];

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

    /// Refuses a matrix in which no chain of links leads from the depot to a stop, or back.
    pub fn check_reachable(&self, depot: usize) -> Result<()> {
        if self.complete {
            return Ok(());
        }
        for outward in [true, false] {
            let mut unreached: Vec<usize> = (0..self.size()).filter(|&row| row != depot).collect();
            let mut frontier = vec![depot];
            while let Some(at) = frontier.pop() {
                frontier.extend(unreached.extract_if(.., |&mut other| {
                    let (from, to) = if outward { (at, other) } else { (other, at) };
                    self.distance(from, to).is_finite()
                }));
            }
            if let Some(&row) = unreached.first() {
                let fault = if outward {
                    format!("row {row} cannot be reached from the depot")
                } else {
                    format!("the depot cannot be reached from row {row}")
                };
                let message = format!("{fault}; add the missing links or drop the stop");
                return Err(Fault::Infeasible.at(row, message));
            }
        }
        Ok(())
    }

    /// For each of some locations, a hash of the distances from it and to it.
    fn fingerprints(&self, locations: &[usize], control: &Control) -> Result<Vec<u64>> {
        let with = |hash: u64, from, to| {
            scramble(hash ^ self.distance(from, to).to_bits()).wrapping_add(1)
        };
        let mut hashes = Vec::with_capacity(locations.len());
        for &from in locations {
            control.proceed()?;
            hashes.push((0..self.size()).fold(0, |hash, to| with(hash, from, to)));
        }
        for from in (0..self.size()).filter(|_| !self.symmetric) {
            control.proceed()?;
            for (hash, &to) in hashes.iter_mut().zip(locations) {
                *hash = with(*hash, from, to);
            }
        }
        Ok(hashes)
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

impl Metric for Matrix {
    const PENALTIES_CHANGE_NEARNESS: bool = true;

    fn size(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn distance(&self, from: usize, to: usize) -> f64 {
        self.cells[self.rows[from] as usize * self.side + self.rows[to] as usize]
    }

    #[inline(always)]
    fn cost(&self, from: usize, to: usize) -> f64 {
        let distance = self.distance(from, to);
        if distance < self.missing_cost { distance } else { self.missing_cost }
    }

    fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    fn is_whole(&self) -> bool {
        self.whole
    }

    fn is_triangular(&self) -> bool {
        false
    }

    /// Rows with the same distances to and from everywhere, in O(n²) however many cells are 0.
    fn duplicates(&self, control: &Control) -> Result<Vec<(u32, u32)>> {
        // With links missing, an address may have to be passed more than once.
        let size = if self.complete { self.size() } else { 0 };
        let mut has_zero = vec![false; size];
        for a in 0..size {
            control.proceed()?;
            for b in (0..a).filter(|&b| self.distance(a, b) == 0.0) {
                (has_zero[a], has_zero[b]) = (true, true);
            }
        }
        let same = |a, b, other| {
            self.distance(a, other) == self.distance(b, other)
                && (self.symmetric || self.distance(other, a) == self.distance(other, b))
        };
        let rows: Vec<usize> = (0..size).filter(|&row| has_zero[row]).collect();
        let (mut duplicates, mut lowest) = (vec![], HashMap::<u64, Vec<usize>>::new());
        for (&row, hash) in rows.iter().zip(self.fingerprints(&rows, control)?) {
            control.proceed()?;
            let alike = lowest.entry(hash).or_default();
            match alike.iter().find(|&&first| (0..size).all(|other| same(row, first, other))) {
                Some(&first) => duplicates.push((row as u32, first as u32)),
                None => alike.push(row),
            }
        }
        Ok(duplicates)
    }

    fn near_pairs(&self, penalties: &Penalties, control: &Control) -> Result<Vec<Pair>> {
        fn offer(list: &mut Cheapest, cost: f64, other: usize) {
            if cost < list[NEAREST - 1].0 {
                let place = list.partition_point(|listed| listed.0 <= cost);
                list[place..].rotate_right(1);
                list[place] = (cost, other as u32);
            }
        }
        let size = self.size();
        let mut leaving: Vec<_> =
            (0..size as u32).map(|own| [(f64::INFINITY, own); NEAREST]).collect();
        let mut arriving = leaving.clone();
        for (from, list) in leaving.iter_mut().enumerate() {
            control.proceed()?;
            // Starting beside the diagonal spreads ties over all locations.
            for to in (from + 1..size).chain(0..from) {
                let cost = self.distance(from, to) + penalties.on(from, to);
                offer(list, cost, to);
                if !self.symmetric {
                    offer(&mut arriving[to], cost, from);
                }
            }
        }
        let both = |(out, into): (&Cheapest, &Cheapest)| {
            std::array::from_fn(|k| if k < NEAREST { out[k].1 } else { into[k - NEAREST].1 })
        };
        pairs_of::<{ 2 * NEAREST }>(
            &leaving.iter().zip(&arriving).map(both).collect::<Vec<_>>(),
            control,
        )
    }

    fn penalised_tree(
        &self,
        penalties: &Penalties,
        _: &[Pair],
        control: &Control,
    ) -> Result<Vec<Pair>> {
        let arc =
            |from: usize, to: usize| self.cost(from + 1, to + 1) + penalties.on(from + 1, to + 1);
        let cheaper = |a, b| if self.symmetric { arc(a, b) } else { arc(a, b).min(arc(b, a)) };
        let edges =
            tree::prim::by_weight(self.size() - 1, cheaper, Arch::new(), || control.proceed())?;
        Ok(edges.iter().map(|edge| (edge.a.min(edge.b) + 1, edge.a.max(edge.b) + 1)).collect())
    }

    fn subset(&self, rows: &[u32]) -> Self {
        let rows = rows.iter().map(|&row| self.rows[row as usize]).collect();
        Self { cells: Arc::clone(&self.cells), rows, ..*self }
    }

    fn spanning_tree(&self, root: usize, _: Algorithm, control: &Control) -> Result<(Tree, f64)> {
        // The cheaper direction of each pair keeps the tree a lower bound.
        let cheaper = |a, b| {
            if self.symmetric { self.cost(a, b) } else { self.cost(a, b).min(self.cost(b, a)) }
        };
        tree::by_weight(self.size(), root, cheaper, control)
    }
}
