//! A tree hung from its root.

use super::edge::Edge;
use crate::control::Control;
use crate::error::{Fault, Result};

/// Nodes have numbers of their own, under which neighbours in space are neighbours in memory.
#[derive(Debug)]
pub struct Tree {
    /// The row of each node.
    pub rows: Vec<u32>,
    /// The parent of each node; the root's entry is itself.
    pub parent: Vec<u32>,
    /// Every node but the root, each before its parent.
    pub upward: Vec<u32>,
    pub root: u32,
}

impl Tree {
    /// Hangs a spanning tree of the nodes from the node whose row is `root_row`.
    pub fn from_edges(
        rows: Vec<u32>,
        edges: &[Edge],
        root_row: usize,
        control: &Control,
    ) -> Result<Self> {
        let root =
            rows.iter().position(|&row| row as usize == root_row).expect("the root is a row");
        // A leaf's parent is its one neighbour, so the XOR of each node's neighbours is enough.
        let mut degree = vec![0_u32; rows.len()];
        let mut parent = vec![0_u32; rows.len()];
        for edge in edges {
            for (end, other) in [(edge.a, edge.b), (edge.b, edge.a)] {
                degree[end as usize] += 1;
                parent[end as usize] ^= other;
            }
        }
        control.proceed()?;
        let upward = peel(degree, root, |leaf| {
            let above = parent[leaf] as usize;
            parent[above] ^= leaf as u32;
            above
        });
        parent[root] = root as u32;
        control.proceed()?;
        Ok(Self { rows, parent, upward, root: root as u32 })
    }

    /// Checks a parent per row, -1 at the root.
    pub fn from_parents(parents: &[i64]) -> Result<Self> {
        let len = parents.len();
        let refuse =
            |row, fault: String| Fault::Input.at(row, format!("parent is not a tree: {fault}"));
        let mut roots = (0..len).filter(|&row| parents[row] == -1);
        let Some(root) = roots.next() else {
            return Err(
                Fault::Input.because("parent is not a tree: it has no root; mark one row with -1")
            );
        };
        if let Some(row) = roots.next() {
            return Err(refuse(row, format!("rows {root} and {row} are both roots; keep one -1")));
        }
        let mut degree = vec![1_u32; len];
        let mut parent = vec![root as u32; len];
        for (row, &above) in parents.iter().enumerate().filter(|&(row, _)| row != root) {
            if !(0..len as i64).contains(&above) {
                return Err(refuse(
                    row,
                    format!("row {row} has the parent {above}; use a row from 0 to {}", len - 1),
                ));
            }
            parent[row] = above as u32;
            degree[above as usize] += 1;
        }
        let upward = peel(degree, root, |leaf| parent[leaf] as usize);
        if upward.len() + 1 < len {
            let mut on_cycle = vec![true; len];
            for &row in upward.iter().chain(&[root as u32]) {
                on_cycle[row as usize] = false;
            }
            let row = on_cycle.iter().position(|&left| left).expect("a row was left");
            return Err(refuse(
                row,
                format!("row {row} is its own ancestor; every row must lead to the root"),
            ));
        }
        Ok(Self { rows: (0..len as u32).collect(), parent, upward, root: root as u32 })
    }

    /// The parent row of each row, -1 at the root.
    pub fn parents(&self) -> Vec<i64> {
        let mut parents = vec![-1; self.rows.len()];
        for &node in &self.upward {
            let above = self.rows[self.parent[node as usize] as usize];
            parents[self.rows[node as usize] as usize] = i64::from(above);
        }
        parents
    }
}

/// Removes leaves until only the root is left; `remove` gives a leaf's parent.
fn peel(mut degree: Vec<u32>, root: usize, mut remove: impl FnMut(usize) -> usize) -> Vec<u32> {
    /// Nodes taken up at a time. Their leaves are queued without a branch and stay in the cache.
    const WINDOW: usize = 4096;
    let len = degree.len();
    degree[root] = u32::MAX;
    let mut order = vec![0; len + 1];
    let (mut head, mut tail) = (0, 0);
    for start in (0..len).step_by(WINDOW) {
        let end = len.min(start + WINDOW);
        for (node, &degree) in (start..end).zip(&degree[start..end]) {
            order[tail] = node as u32;
            tail += usize::from(degree == 1);
        }
        while head < tail {
            let above = remove(order[head] as usize);
            head += 1;
            degree[above] -= 1;
            order[tail] = above as u32;
            tail += usize::from((degree[above] == 1) & (above < end));
        }
    }
    order.truncate(tail);
    order
}
