//! A matrix with a value, such as a cost or a travel time, for each leg between the nodes of a
//! subproblem.
//!
//! To insert a node, the search reads many legs from that node and many legs to it. The matrix is
//! therefore stored both by rows and by columns, so that either kind lies together in memory.

use super::node::{MAX_NODES, Node};
use crate::control::Control;
use crate::error::Result;

/// A row or a column of a table: the values of all legs from one node, or of all legs to it.
#[derive(Clone, Copy)]
pub struct Line<'a, T>(&'a [T; MAX_NODES]);

impl<T: Copy> Line<'_, T> {
    /// Returns the value of the leg whose other end is `node`.
    #[inline(always)]
    pub fn at(self, node: Node) -> T {
        self.0[node as usize % MAX_NODES]
    }
}

/// A square matrix with a value for each leg.
#[derive(Default)]
pub struct LegTable<T> {
    /// The number of nodes.
    size: usize,
    /// The values row by row. Padding follows the last row, so that every row can be read as a
    /// `Line` of `MAX_NODES` values, which needs no bounds checks.
    by_rows: Vec<T>,
    /// The transpose of `by_rows`. It is empty if the table is symmetric.
    by_columns: Vec<T>,
}

impl<T: Copy + Default> LegTable<T> {
    /// Fills a table for `size` nodes with `value(from, to)`, and its diagonal with 0. If it
    /// `is_symmetric`, each pair of nodes is asked for only once.
    pub fn new(
        size: usize,
        is_symmetric: bool,
        value: impl Fn(usize, usize) -> T,
        control: &Control,
    ) -> Result<Self> {
        let (mut by_rows, mut by_columns) = (vec![T::default(); size * size + MAX_NODES], vec![]);
        for from in 0..size {
            control.proceed()?;
            let first_to = if is_symmetric { from } else { 0 };
            for to in (first_to..size).filter(|&to| to != from) {
                by_rows[from * size + to] = value(from, to);
                if is_symmetric {
                    by_rows[to * size + from] = by_rows[from * size + to];
                }
            }
        }
        if !is_symmetric {
            by_columns = vec![T::default(); by_rows.len()];
            for (to, column) in by_columns.chunks_exact_mut(size).take(size).enumerate() {
                column
                    .iter_mut()
                    .zip(by_rows[to..].iter().step_by(size))
                    .for_each(|(copy, &cell)| *copy = cell);
            }
        }
        Ok(Self { size, by_rows, by_columns })
    }

    /// Makes a table of what `combine` gives for each leg's values here and in an `other` table.
    pub fn zip_with<U: Copy, V>(
        &self,
        other: &LegTable<U>,
        combine: impl Fn(T, U) -> V,
    ) -> LegTable<V> {
        let zip = |cells: &[T], others: &[U]| {
            cells.iter().zip(others).map(|(&cell, &other)| combine(cell, other)).collect()
        };
        let is_symmetric = self.by_columns.is_empty() && other.by_columns.is_empty();
        let by_columns = if is_symmetric { vec![] } else { zip(self.columns(), other.columns()) };
        LegTable { size: self.size, by_rows: zip(&self.by_rows, &other.by_rows), by_columns }
    }

    /// Returns the values of the legs that leave a node.
    #[inline(always)]
    pub fn leaving(&self, from: Node) -> Line<'_, T> {
        self.line_of(&self.by_rows, from)
    }

    /// Returns the values of the legs that arrive at a node.
    #[inline(always)]
    pub fn arriving(&self, to: Node) -> Line<'_, T> {
        self.line_of(self.columns(), to)
    }

    #[inline(always)]
    fn line_of<'a>(&self, cells: &'a [T], node: Node) -> Line<'a, T> {
        Line(cells[node as usize * self.size..].first_chunk().expect("the last line is padded"))
    }

    /// Returns the value of one leg.
    #[inline(always)]
    pub fn at(&self, from: Node, to: Node) -> T {
        self.by_rows[from as usize * self.size + to as usize]
    }
}

impl<T> LegTable<T> {
    #[inline(always)]
    fn columns(&self) -> &[T] {
        if self.by_columns.is_empty() { &self.by_rows } else { &self.by_columns }
    }
}
