//! Borůvka's (1926) algorithm on a k-d tree, in O(n log n).
//!
//! Each component takes its lightest edge, round after round. Most of those edges are in short
//! neighbour lists; a point searches the k-d tree only when an unlisted edge could be lighter.
//! Blocks of the k-d tree first grow alone, in parallel and in the cache, until each component's
//! lightest edge leaves its block. The few components left are then joined across blocks.

mod forest;
mod listed;
mod order;
mod unlisted;

use pulp::Arch;

use self::forest::{Forest, Found, LISTED};
use super::edge::Edge;
use crate::control::Control;
use crate::error::Result;
use crate::parallel;
use crate::spatial::KdTree;

/// Points per block; its working set fits the second cache.
const BLOCK: usize = 8192;

/// The row of each node, and the tree's edges between nodes, weighed by squared distance.
pub fn span<const D: usize>(
    at: &[[f64; D]],
    arch: Arch,
    control: &Control,
) -> Result<(Vec<u32>, Vec<Edge>)> {
    let mut index = KdTree::new(at, control);
    control.proceed()?;
    let duplicates = index.duplicates(control.threads);
    if !duplicates.is_empty() {
        let mut is_duplicate = vec![false; at.len()];
        for &(duplicate, _) in &duplicates {
            is_duplicate[duplicate as usize] = true;
        }
        index.points.retain(|point| !is_duplicate[point.row as usize]);
        index = KdTree::of(index.points, control);
    }
    let mut edges = span_distinct(&index, arch, control)?;
    let mut rows: Vec<u32> = index.points.iter().map(|point| point.row).collect();
    if !duplicates.is_empty() {
        hang_duplicates(&duplicates, &mut rows, &mut edges, at);
    }
    Ok((rows, edges))
}

/// A row that repeats a place is a leaf on the lowest row at no distance from it.
fn hang_duplicates<const D: usize>(
    duplicates: &[(u32, u32)],
    rows: &mut Vec<u32>,
    edges: &mut Vec<Edge>,
    at: &[[f64; D]],
) {
    let mut holder = vec![0_u32; at.len()];
    for (node, &row) in rows.iter().enumerate() {
        holder[row as usize] = node as u32;
    }
    // Different places are at no distance when the square underflows.
    for edge in edges.iter().filter(|edge| edge.weight == 0.0) {
        for (end, other) in [(edge.a, edge.b), (edge.b, edge.a)] {
            let holder = &mut holder[rows[end as usize] as usize];
            if rows[other as usize] < rows[*holder as usize] {
                *holder = other;
            }
        }
    }
    for &(duplicate, first) in duplicates {
        edges.push(Edge { weight: 0.0, a: holder[first as usize], b: rows.len() as u32 });
        rows.push(duplicate);
    }
}

fn span_distinct<const D: usize>(
    index: &KdTree<D>,
    arch: Arch,
    control: &Control,
) -> Result<Vec<Edge>> {
    let len = index.points.len();
    let (mut lists, mut floor, mut component) =
        (vec![[0; LISTED]; len], vec![0; len], vec![0; len]);
    let (mut all_lists, mut all_floors, mut all_components) =
        (&mut lists[..], &mut floor[..], &mut component[..]);
    let blocks = index.highest(|node| node.range().len() <= BLOCK);
    let jobs = blocks.iter().map(|&top| {
        let own = ..index.nodes[top].range().len();
        let shares = (
            all_lists.split_off_mut(own),
            all_floors.split_off_mut(own),
            all_components.split_off_mut(own),
        );
        let (Some(lists), Some(floor), Some(component)) = shares else {
            unreachable!("blocks tile the points")
        };
        Forest::new(index, top, lists, floor, component)
    });
    let grown = parallel::map(control.threads, jobs.collect(), |mut forest| {
        control.proceed()?;
        forest.plant(arch);
        forest.grow(1, control)?;
        Ok((forest.lightest.len(), forest.found))
    });

    let (mut all, mut components) = (Found::default(), 0);
    all.edges.reserve(len);
    all.listings.resize(control.threads.min(blocks.len()), vec![]);
    for (k, (&top, block)) in blocks.iter().zip(grown).enumerate() {
        let (count, block): (usize, Found) = block?;
        for component in &mut component[index.nodes[top].range()] {
            *component += components as u32;
        }
        components += count;
        all.edges.extend(block.edges);
        all.leaving.extend(block.leaving);
        let share = k * all.listings.len() / blocks.len();
        all.listings[share].extend(&block.listings[0]);
    }
    let mut forest = Forest::new(index, 0, &mut lists, &mut floor, &mut component);
    let leaving = std::mem::take(&mut all.leaving);
    forest.found = all;
    if blocks.len() > 1 {
        forest.lightest = vec![Edge::NONE; components];
        for edge in leaving {
            forest.lightest[forest.component[edge.a as usize] as usize] = edge;
        }
        forest.grow(control.threads, control)?;
    }
    Ok(forest.found.edges)
}
