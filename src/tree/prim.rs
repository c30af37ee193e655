//! Prim's (1957) O(n²) algorithm: one vector pass over the outside nodes per step, and no matrix.

use pulp::Arch;

use super::edge::Edge;
use crate::control::Control;
use crate::distance::Pair;
use crate::error::Result;
use crate::spatial::KdTree;

/// Nodes per block. A block is rewritten only if one of its keys falls.
const LANES: usize = 32;
/// From this size, packing neighbours into the same block saves more rewrites than it costs.
const SORTED_FROM: usize = 400;
/// The key of a lane whose node has joined the tree. No weight can improve on it.
const VACANT: f64 = f64::NEG_INFINITY;

type Lanes = [f64; LANES];

#[derive(Clone)]
#[repr(C, align(64))]
struct Block<const D: usize> {
    at: [Lanes; D],
    /// The weight of each node's lightest edge into the tree.
    key: Lanes,
}

#[derive(Clone)]
struct Rows {
    own: [u32; LANES],
    /// The tree's end of the lightest edge.
    nearest: [u32; LANES],
}

#[derive(Clone, Copy)]
struct Node<const D: usize> {
    at: [f64; D],
    key: f64,
    row: u32,
    nearest: u32,
}

/// The nodes that have yet to join the tree.
struct Outside<const D: usize> {
    blocks: Vec<Block<D>>,
    rows: Vec<Rows>,
    /// The lowest key of each block.
    lowest: Vec<f64>,
}

/// The tree's edges between rows, weighed by squared distance.
pub fn of_points<const D: usize>(
    at: &[[f64; D]],
    arch: Arch,
    control: &Control,
) -> Result<Vec<Edge>> {
    let nodes = if at.len() < SORTED_FROM {
        at.iter().zip(0..).map(|(&at, row)| Node::new(at, row)).collect()
    } else {
        KdTree::new(at, control).points.iter().map(|p| Node::new(p.at, p.row)).collect()
    };
    arch.dispatch(
        #[inline(always)]
        || {
            grow(
                nodes,
                || control.proceed(),
                #[inline(always)]
                |joined: &Node<D>, block: &Block<D>, _: &Rows| {
                    let mut squared = [0.0; LANES];
                    for axis in 0..D {
                        for (sum, at) in squared.iter_mut().zip(&block.at[axis]) {
                            let square = (at - joined.at[axis]) * (at - joined.at[axis]);
                            *sum = if axis == 0 { square } else { *sum + square };
                        }
                    }
                    squared
                },
            )
        },
    )
}

/// The tree's edges under any finite symmetric weights. `proceed` may end the work early.
pub fn by_weight(
    size: usize,
    weight: impl Fn(usize, usize) -> f64,
    arch: Arch,
    proceed: impl Fn() -> Result<()>,
) -> Result<Vec<Edge>> {
    let nodes = (0..size as u32).map(|row| Node::new([], row)).collect();
    arch.dispatch(
        #[inline(always)]
        || {
            grow(
                nodes,
                proceed,
                #[inline(always)]
                |joined, _, rows| {
                    let mut weights = [0.0; LANES];
                    for (own, &row) in weights.iter_mut().zip(&rows.own) {
                        *own = weight(joined.row as usize, row as usize);
                    }
                    weights
                },
            )
        },
    )
}

/// The same for all locations but 0, as pairs.
#[inline(always)]
pub fn without_depot(
    size: usize,
    weight: impl Fn(usize, usize) -> f64,
    control: &Control,
) -> Result<Vec<Pair>> {
    let edges = by_weight(
        size - 1,
        #[inline(always)]
        |a, b| weight(a + 1, b + 1),
        Arch::new(),
        || control.proceed(),
    )?;
    Ok(edges.iter().map(|edge| (edge.a.min(edge.b) + 1, edge.a.max(edge.b) + 1)).collect())
}

#[inline(always)]
fn grow<const D: usize>(
    mut nodes: Vec<Node<D>>,
    proceed: impl Fn() -> Result<()>,
    weigh: impl Fn(&Node<D>, &Block<D>, &Rows) -> Lanes,
) -> Result<Vec<Edge>> {
    let mut edges = Vec::with_capacity(nodes.len());
    let Some(mut joined) = nodes.pop() else { return Ok(edges) };
    let mut outside = Outside::pack(&nodes);
    for left in (0..nodes.len()).rev() {
        proceed()?;
        let mut lightest = f64::INFINITY;
        let blocks = outside.blocks.iter_mut().zip(&mut outside.rows);
        for ((block, rows), lowest) in blocks.zip(&mut outside.lowest) {
            let weights = weigh(&joined, block, rows);
            if weights.iter().zip(&block.key).fold(false, |any, (new, key)| any | (new <= key)) {
                relax(block, rows, &weights, joined.row);
                *lowest = lowest_key(&block.key);
            }
            if *lowest < lightest {
                lightest = *lowest;
            }
        }
        joined = outside.take(lightest);
        edges.push(Edge { weight: lightest, a: joined.nearest, b: joined.row });
        // Closing the gaps once a sixteenth of the lanes is vacant keeps both costs small.
        if (left + left / 16).div_ceil(LANES) + 1 < outside.blocks.len() {
            outside = Outside::pack(&outside.nodes());
        }
    }
    Ok(edges)
}

#[inline(always)]
fn relax<const D: usize>(block: &mut Block<D>, rows: &mut Rows, weights: &Lanes, joined: u32) {
    for ((key, nearest), &new) in block.key.iter_mut().zip(&mut rows.nearest).zip(weights) {
        // Of two equally heavy edges at one node, the one with the lower other end comes first.
        let better = (new < *key) | ((new == *key) & (joined < *nearest));
        *nearest = if better { joined } else { *nearest };
        *key = if new < *key { new } else { *key };
    }
}

#[inline(always)]
fn lowest_key(keys: &Lanes) -> f64 {
    let mut lowest = [f64::INFINITY; 8];
    for keys in keys.as_chunks::<8>().0 {
        for (lowest, &key) in lowest.iter_mut().zip(keys) {
            let key = if key == VACANT { f64::INFINITY } else { key };
            *lowest = if key < *lowest { key } else { *lowest };
        }
    }
    lowest.into_iter().fold(f64::INFINITY, |a, b| if a < b { a } else { b })
}

impl<const D: usize> Node<D> {
    fn new(at: [f64; D], row: u32) -> Self {
        Self { at, key: f64::INFINITY, row, nearest: u32::MAX }
    }
}

impl<const D: usize> Outside<D> {
    fn pack(nodes: &[Node<D>]) -> Self {
        let count = nodes.len().div_ceil(LANES);
        let mut blocks = vec![Block { at: [[0.0; LANES]; D], key: [VACANT; LANES] }; count];
        let mut rows = vec![Rows { own: [0; LANES], nearest: [0; LANES] }; count];
        for (k, node) in nodes.iter().enumerate() {
            let (block, rows, lane) = (&mut blocks[k / LANES], &mut rows[k / LANES], k % LANES);
            for axis in 0..D {
                block.at[axis][lane] = node.at[axis];
            }
            (block.key[lane], rows.own[lane], rows.nearest[lane]) =
                (node.key, node.row, node.nearest);
        }
        let lowest = blocks.iter().map(|block| lowest_key(&block.key)).collect();
        Self { blocks, rows, lowest }
    }

    #[inline(always)]
    fn node(&self, block: usize, lane: usize) -> Node<D> {
        Node {
            at: std::array::from_fn(|axis| self.blocks[block].at[axis][lane]),
            key: self.blocks[block].key[lane],
            row: self.rows[block].own[lane],
            nearest: self.rows[block].nearest[lane],
        }
    }

    fn nodes(&self) -> Vec<Node<D>> {
        let all = (0..self.blocks.len() * LANES).map(|k| self.node(k / LANES, k % LANES));
        all.filter(|node| node.key != VACANT).collect()
    }

    /// Removes the node with the first edge of weight `lightest`.
    #[inline(always)]
    fn take(&mut self, lightest: f64) -> Node<D> {
        let mut first = ((u32::MAX, u32::MAX), 0, 0);
        for block in (0..self.blocks.len()).filter(|&block| self.lowest[block] == lightest) {
            let keys = self.blocks[block].key.iter().enumerate();
            let mut lanes =
                keys.fold(0_u32, |set, (k, &key)| set | u32::from(key == lightest) << k);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                let (a, b) = (self.rows[block].own[lane], self.rows[block].nearest[lane]);
                first = first.min(((a.min(b), a.max(b)), block, lane));
                lanes &= lanes - 1;
            }
        }
        let (_, block, lane) = first;
        let node = self.node(block, lane);
        self.blocks[block].key[lane] = VACANT;
        self.lowest[block] = lowest_key(&self.blocks[block].key);
        node
    }
}
