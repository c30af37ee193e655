//! Searching the k-d tree for the few edges that the lists lack.

use super::forest::{Forest, MIXED};
use super::order::{edge, offer, precedes};
use crate::control::Control;
use crate::distance::squared_distance;
use crate::error::Result;
use crate::parallel;
use crate::spatial::{Bounds, coarse, from_coarse};
use crate::tree::edge::Edge;

impl<const D: usize> Forest<'_, D> {
    #[inline(always)]
    fn owner_of(&self, node: usize) -> u32 {
        *self.owner.get(node.wrapping_sub(self.nodes.start)).unwrap_or(&MIXED)
    }

    pub fn offer_unlisted(&mut self, threads: usize, control: &Control) -> Result<()> {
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
}
