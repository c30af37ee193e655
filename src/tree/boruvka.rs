//! Borůvka's (1926) algorithm on a k-d tree, in O(n log n).
//!
//! Each component takes its lightest edge, round after round. Most of those edges are in short
//! neighbour lists; a point searches the k-d tree only when an unlisted edge could be lighter.
//! Blocks of the k-d tree first grow alone, in parallel and in the cache, until each component's
//! lightest edge leaves its block. The few components left are then joined across blocks.

use std::hint::select_unpredictable;
use std::ops::Range;

use pulp::Arch;

use super::edge::Edge;
use crate::control::Control;
use crate::distance::squared_distance;
use crate::error::Result;
use crate::parallel;
use crate::spatial::{Bounds, KdTree, Ranked, coarse, from_coarse};

/// Neighbours listed per point: more cost time for every point, fewer mean more searches.
const LISTED: usize = 8;
/// Points per block; its working set fits the second cache.
const BLOCK: usize = 8192;
/// Components of fewer points than this are mostly sure of their lists, and wait if they are not.
const SEARCHING_FROM: usize = 64;
/// From this size only the points that could have a component's lightest edge look at their lists.
/// In smaller ones the processor cannot predict which those are.
const LAZY_FROM: usize = 24;
/// The component of a point outside the block, and of a node with points of several.
const MIXED: u32 = u32::MAX;

/// A point's first neighbours in the order of edges, filled up with the point itself.
type List = [u32; LISTED];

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
        forest.merge();
        forest.grow(control.threads, control)?;
    }
    Ok(forest.found.edges)
}

/// The first edge in the list of `a` that led to another component when last looked at.
#[derive(Clone, Copy)]
struct Listed {
    a: u32,
    b: u32,
    /// Coarse.
    weight: u32,
}

#[derive(Default)]
struct Found {
    edges: Vec<Edge>,
    /// Edges of the tree that leave the block. The other block may find them too.
    leaving: Vec<Edge>,
    /// The points whose lists may still hold a point of another component, in a share per thread.
    listings: Vec<Vec<Listed>>,
}

/// The components of the points under one node. Slices start at that node's first point.
struct Forest<'a, const D: usize> {
    index: &'a KdTree<D>,
    nodes: Range<usize>,
    first: usize,
    lists: &'a mut [List],
    /// At most the coarse squared distance of any unlisted point of another component.
    floor: &'a mut [u32],
    component: &'a mut [u32],
    /// The component that holds all the points of a node, or `MIXED`.
    owner: Vec<u32>,
    /// Each component's lightest edge so far; of negative weight once one has left the block.
    lightest: Vec<Edge>,
    found: Found,
}

impl<'a, const D: usize> Forest<'a, D> {
    fn new(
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

    /// Lists each point's neighbours, and joins it to the first.
    fn plant(&mut self, arch: Arch) {
        let (index, first, len) = (self.index, self.first, self.lists.len());
        self.lightest.resize(len, Edge::NONE);
        let points = first as u32..(first + len) as u32;
        self.found.listings = vec![points.map(|a| Listed { a, b: a, weight: 0 }).collect()];
        index.nearest(
            self.nodes.start,
            arch,
            #[inline(always)]
            |point, ranked| {
                let (own, a) = (point - first, point as u32);
                (self.lists[own], self.floor[own]) = list(index, point, &ranked);
                self.component[own] = own as u32;
                if self.lists[own][0] != a {
                    self.lightest[own] = edge(index, a, self.lists[own][0]);
                }
            },
        );
        self.found.edges.reserve(len);
        self.merge();
    }

    fn grow(&mut self, threads: usize, control: &Control) -> Result<()> {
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
    fn component_of(&self, point: u32) -> u32 {
        *self.component.get((point as usize).wrapping_sub(self.first)).unwrap_or(&MIXED)
    }

    #[inline(always)]
    fn owner_of(&self, node: usize) -> u32 {
        *self.owner.get(node.wrapping_sub(self.nodes.start)).unwrap_or(&MIXED)
    }

    fn offer_listed(&mut self, threads: usize) {
        let mut listings = std::mem::take(&mut self.found.listings);
        let found = parallel::map(threads, listings.iter_mut().collect(), |own| self.look_up(own));
        for (listing, keys) in listings.iter().zip(found) {
            for (lightest, key) in self.lightest.iter_mut().zip(keys) {
                if let Some(&Listed { a, b, .. }) = listing.get(key as u32 as usize) {
                    offer(self.index, lightest, edge(self.index, a, b));
                }
            }
        }
        self.found.listings = listings;
    }

    /// Brings a listing up to date. Returns by component the coarse weight of its lightest edge
    /// there, followed by that edge's place.
    fn look_up(&self, listing: &mut Vec<Listed>) -> Vec<u64> {
        let index = self.index;
        let is_lazy = self.lightest.len() * LAZY_FROM <= self.component.len();
        let mut keys = vec![u64::MAX; self.lightest.len()];
        let listed = |Listed { a, b, .. }| edge(index, a, b);
        let mut kept = 0;
        for k in 0..listing.len() {
            let Listed { a, weight, .. } = listing[k];
            let own = self.component[a as usize - self.first];
            let lightest = &mut keys[own as usize];
            if is_lazy && u64::from(weight) << 32 > *lightest {
                listing[kept] = listing[k];
                kept += 1;
                continue;
            }
            let b = self.lists[a as usize - self.first].iter().rev().fold(a, |b, &other| {
                select_unpredictable(self.component_of(other) == own, b, other)
            });
            let edge = edge(index, a, b);
            let weight = coarse(edge.weight);
            let key = u64::from(weight) << 32 | kept as u64;
            if (key ^ *lightest) >> 32 != 0 {
                *lightest = select_unpredictable(a == b, u64::MAX, key).min(*lightest);
            } else if a != b && precedes(index, &edge, &listed(listing[*lightest as u32 as usize]))
            {
                *lightest = key;
            }
            listing[kept] = Listed { a, b, weight };
            kept += usize::from(a != b);
        }
        listing.truncate(kept);
        keys
    }

    /// A component sits the round out if an unlisted edge could be lighter than its lightest.
    fn drop_unsure(&mut self) {
        for (&floor, &own) in self.floor.iter().zip(&*self.component) {
            if from_coarse(floor) <= self.lightest[own as usize].weight {
                self.lightest[own as usize] = Edge::NONE;
            }
        }
    }

    fn offer_unlisted(&mut self, threads: usize, control: &Control) -> Result<()> {
        let (index, all_floors) = (self.index, std::mem::take(&mut self.floor));
        let mut lightest = std::mem::take(&mut self.lightest);
        self.find_owners();
        if threads < 2 {
            self.search_under(self.nodes.start, all_floors, &mut lightest, control)?;
        } else {
            // Several shares per thread even out the work; each has its own lightest edges.
            let share = all_floors.len() / (3 * threads);
            let mut floors = &mut *all_floors;
            let jobs = index.highest(|node| node.range().len() <= share).into_iter().map(|top| {
                let own = floors.split_off_mut(..index.nodes[top].range().len());
                (top, own.expect("shares tile the points"))
            });
            let shares = parallel::map(threads, jobs.collect(), |(top, floor)| {
                let mut lightest = lightest.clone();
                self.search_under(top, floor, &mut lightest, control).map(|()| lightest)
            });
            for share in shares {
                for (lightest, edge) in lightest.iter_mut().zip(share?) {
                    offer(index, lightest, edge);
                }
            }
        }
        (self.floor, self.lightest) = (all_floors, lightest);
        Ok(())
    }

    /// Searches from the points under `top` that may have an unlisted edge lighter than their
    /// component's lightest. `floor` starts at the first of those points.
    fn search_under(
        &self,
        top: usize,
        floor: &mut [u32],
        lightest: &mut [Edge],
        control: &Control,
    ) -> Result<()> {
        let index = self.index;
        let first = index.nodes[top].range().start;
        for leaf in index.subtree(top).filter(|&node| index.children(node).is_none()) {
            let (node, owner) = (&index.nodes[leaf], self.owner_of(leaf));
            let points = node.range();
            let floors = &mut floor[points.start - first..points.end - first];
            let components = &self.component[points.start - self.first..points.end - self.first];
            let searching = if owner == MIXED {
                let weights = components.iter().map(|&own| lightest[own as usize].weight);
                floors
                    .iter()
                    .zip(weights)
                    .filter(|&(&low, weight)| from_coarse(low) <= weight)
                    .count()
            } else {
                let weight = lightest[owner as usize].weight;
                floors.iter().filter(|&&low| from_coarse(low) <= weight).count()
            };
            if searching == 0 {
                continue;
            }
            control.proceed()?;
            // Looking a little further than needed spares the same search in the next rounds.
            let extent = squared_distance(&node.bounds.low, &node.bounds.high);
            let reach = |lightest: &Edge| lightest.weight + extent.min(lightest.weight);
            if searching > 2 && owner != MIXED {
                let reach = reach(&lightest[owner as usize]);
                if !self.is_near_another(0, &node.bounds, owner, reach) {
                    for floor in floors {
                        *floor = coarse(reach).max(*floor);
                    }
                    continue;
                }
            }
            for ((point, floor), &own) in points.zip(floors).zip(components) {
                let (a, lightest) = (point as u32, &mut lightest[own as usize]);
                if from_coarse(*floor) <= lightest.weight {
                    let mut nearest = Edge { weight: reach(lightest), a, b: a };
                    self.search(0, own, &mut nearest);
                    *floor = coarse(nearest.weight);
                    if nearest.b != a {
                        offer(index, lightest, nearest);
                    }
                }
            }
        }
        Ok(())
    }

    fn find_owners(&mut self) {
        self.owner.resize(self.nodes.len(), MIXED);
        for node in self.nodes.clone().rev() {
            let (one, is_all) = if let Some([first, second]) = self.index.children(node) {
                (self.owner_of(first), self.owner_of(first) == self.owner_of(second))
            } else {
                let points = self.index.nodes[node].range();
                let all = &self.component[points.start - self.first..points.end - self.first];
                (all[0], all.iter().fold(0, |differ, other| differ | (other ^ all[0])) == 0)
            };
            self.owner[node - self.nodes.start] = if is_all { one } else { MIXED };
        }
    }

    /// Whether a leaf with a point of another component lies within `reach` of `bounds`.
    fn is_near_another(&self, node: usize, bounds: &Bounds<D>, own: u32, reach: f64) -> bool {
        self.owner_of(node) != own
            && self.index.nodes[node].bounds.squared_gap(bounds) <= reach
            && self.index.children(node).is_none_or(|children| {
                children.into_iter().any(|child| self.is_near_another(child, bounds, own, reach))
            })
    }

    /// Improves `nearest`, the first edge from its end `a` to another component.
    fn search(&self, node: usize, own: u32, nearest: &mut Edge) {
        let index = self.index;
        let at = index.points[nearest.a as usize].at;
        let Some(children) = index.children_from(node, &at) else {
            for b in index.nodes[node].range().map(|b| b as u32) {
                let edge = edge(index, nearest.a, b);
                if (edge.weight <= nearest.weight) & (self.component_of(b) != own)
                    && (nearest.a == nearest.b || precedes(index, &edge, nearest))
                {
                    *nearest = edge;
                }
            }
            return;
        };
        for child in children {
            let gap = index.nodes[child].bounds.squared_gap(&Bounds::point(at));
            if gap <= nearest.weight && self.owner_of(child) != own {
                self.search(child, own, nearest);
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

#[inline(always)]
fn edge<const D: usize>(index: &KdTree<D>, a: u32, b: u32) -> Edge {
    let at = |point: u32| &index.points[point as usize].at;
    Edge { weight: squared_distance(at(a), at(b)), a, b }
}

fn offer<const D: usize>(index: &KdTree<D>, lightest: &mut Edge, edge: Edge) {
    let is_tied = edge.weight == lightest.weight;
    if edge.weight < lightest.weight || (is_tied && precedes(index, &edge, lightest)) {
        *lightest = edge;
    }
}

/// The place of an edge in the order (weight, lower row, higher row).
fn rank<const D: usize>(index: &KdTree<D>, edge: &Edge) -> (u64, u32, u32) {
    let (a, b) = (index.points[edge.a as usize].row, index.points[edge.b as usize].row);
    (edge.weight.to_bits(), a.min(b), a.max(b))
}

fn precedes<const D: usize>(index: &KdTree<D>, first: &Edge, second: &Edge) -> bool {
    rank(index, first) < rank(index, second)
}

/// The neighbours that surely come before all others, and the floor under those others.
#[inline(always)]
fn list<const D: usize>(
    index: &KdTree<D>,
    point: usize,
    ranked: &[Ranked; LISTED + 2],
) -> (List, u32) {
    let (point, floor) = (point as u32, ranked[LISTED + 1].floor);
    if ranked.windows(2).fold(true, |rising, pair| rising & (pair[0].floor < pair[1].floor)) {
        return (std::array::from_fn(|k| ranked[k + 1].position), floor);
    }
    let mut list = [point; LISTED];
    let sure = ranked.iter().filter(|other| other.floor < floor && other.position != point);
    let len = list.iter_mut().zip(sure).map(|(place, other)| *place = other.position).count();
    list[..len].sort_unstable_by_key(|&other| rank(index, &edge(index, point, other)));
    (list, floor)
}
