//! The components of one block, or of all, and the rounds in which they grow.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::control::Control;
use crate::error::Result;
use crate::spatial::{KdTree, from_coarse};
use crate::tree::edge::Edge;

/// Neighbours listed per point: more cost time for every point, fewer mean more searches.
pub const LISTED: usize = 8;
/// Components of fewer points than this are mostly sure of their lists, and wait if they are not.
const SEARCHING_FROM: usize = 64;
/// The component of a point outside the block, and of a node with points of several.
pub const MIXED: u32 = u32::MAX;

/// A point's first neighbours in the order of edges, filled up with the point itself.
pub type List = [u32; LISTED];

/// The first edge in the list of `a` that led to another component when last looked at.
#[derive(Clone, Copy)]
pub struct Listed {
    pub a: u32,
    pub b: u32,
    /// Coarse.
    pub weight: u32,
}

#[derive(Default)]
pub struct Found {
    pub edges: Vec<Edge>,
    /// Edges of the tree that leave the block. The other block may find them too.
    pub leaving: Vec<Edge>,
    /// The points whose lists may still hold a point of another component, in a share per thread.
    pub listings: Vec<Vec<Listed>>,
}

/// The components of the points under one node. Slices start at that node's first point.
pub struct Forest<'a, const D: usize> {
    pub index: &'a KdTree<D>,
    pub nodes: Range<usize>,
    pub first: usize,
    pub lists: &'a mut [List],
    /// At most the coarse squared distance of any unlisted point of another component.
    pub floor: &'a mut [u32],
    pub component: &'a mut [u32],
    /// The component that holds all the points of a node, or `MIXED`.
    pub owner: Vec<u32>,
    /// Each component's lightest edge so far; of negative weight once one has left the block.
    pub lightest: Vec<Edge>,
    pub found: Found,
}

impl<'a, const D: usize> Forest<'a, D> {
    pub fn new(
        index: &'a KdTree<D>,
        top: usize,
        lists: &'a mut [List],
        floor: &'a mut [u32],
        component: &'a mut [u32],
    ) -> Self {
        let (nodes, first) = (index.subtree(top), index.nodes[top].range().start);
        let (owner, lightest, found) = (vec![], vec![], Found::default());
        Self { index, nodes, first, lists, floor, component, owner, lightest, found }
    }

    /// Takes the lightest edges that are known, and then finds those of round after round.
    pub fn grow(&mut self, threads: usize, control: &Control) -> Result<()> {
        self.merge();
        let mut is_quick = true;
        while self.lightest.len() > 1 && self.lightest.iter().any(|edge| edge.weight >= 0.0) {
            let before = self.lightest.len();
            self.offer_listed(threads);
            if is_quick && before * SEARCHING_FROM > self.component.len() {
                self.drop_unsure();
            } else {
                self.offer_unlisted(threads, control)?;
            }
            self.merge();
            is_quick &= 2 * self.lightest.len() <= before;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn component_of(&self, point: u32) -> u32 {
        *self.component.get((point as usize).wrapping_sub(self.first)).unwrap_or(&MIXED)
    }

    /// A component sits the round out if an unlisted edge could be lighter than its lightest.
    fn drop_unsure(&mut self) {
        for (&floor, &own) in self.floor.iter().zip(&*self.component) {
            if from_coarse(floor) <= self.lightest[own as usize].weight {
                self.lightest[own as usize] = Edge::NONE;
            }
        }
    }

    /// Adds each component's lightest edge to the tree, and numbers the components afresh.
    fn merge(&mut self) {
        let (mut settled, mut edges) = (vec![], std::mem::take(&mut self.lightest));
        let mut up: Vec<u32> = (0..edges.len() as u32).collect();
        for (up, edge) in up.iter_mut().zip(&edges).filter(|(_, edge)| edge.weight.is_finite()) {
            let other = self.component_of(edge.b);
            if edge.weight < 0.0 {
                settled.push(edge.a);
            } else if other == MIXED {
                // Whatever joins this component does so by a heavier edge, so this stays its
                // lightest.
                self.found.leaving.push(*edge);
                settled.push(edge.a);
            } else {
                *up = other;
            }
        }
        // No two edges rank alike, so the only cycles are of two components that chose one edge.
        let (mut number, mut count) = (vec![0; up.len()], 0);
        for own in 0..up.len() {
            let is_root = up[up[own] as usize] as usize == own;
            up[own] = select_unpredictable(is_root, own as u32, up[own]);
            (number[own], edges[own - count]) = (count as u32, edges[own]);
            count += usize::from(is_root);
        }
        self.found.edges.extend(&edges[..up.len() - count]);
        while (0..up.len()).fold(false, |has_moved, own| {
            let above = up[up[up[own] as usize] as usize];
            has_moved | (std::mem::replace(&mut up[own], above) != above)
        }) {}
        for root in &mut up {
            *root = number[*root as usize];
        }
        for component in self.component.iter_mut() {
            *component = up[*component as usize];
        }
        edges.clear();
        edges.resize(count, Edge::NONE);
        self.lightest = edges;
        for a in settled {
            let component = self.component_of(a);
            self.lightest[component as usize] = Edge { weight: -1.0, a, b: a };
        }
    }
}
