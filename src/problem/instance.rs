//! A checked instance.

use super::loads::Loads;
use crate::distance::{Distances, Matrix};
use crate::error::{Fault, Result};

#[derive(Clone, Debug)]
pub struct Problem {
    pub distances: Distances,
    pub loads: Loads,
    pub depot: usize,
}

impl Problem {
    pub fn new(distances: Distances, loads: Loads, depot: usize) -> Result<Self> {
        if let Distances::Matrix(matrix) = &distances {
            check_reachable(matrix, depot)?;
        }
        Ok(Self { distances, loads, depot })
    }

    pub fn size(&self) -> usize {
        self.loads.net.len()
    }

    pub fn customers(&self) -> Vec<u32> {
        (0..self.size() as u32).filter(|&row| row as usize != self.depot).collect()
    }
}

/// Refuses a matrix in which no chain of links leads from the depot to a stop, or back.
fn check_reachable(matrix: &Matrix, depot: usize) -> Result<()> {
    if matrix.is_complete() {
        return Ok(());
    }
    for outward in [true, false] {
        let mut unreached: Vec<usize> = (0..matrix.size()).filter(|&row| row != depot).collect();
        let mut frontier = vec![depot];
        while let Some(at) = frontier.pop() {
            frontier.extend(unreached.extract_if(.., |&mut other| {
                let (from, to) = if outward { (at, other) } else { (other, at) };
                matrix.distance(from, to).is_finite()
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
