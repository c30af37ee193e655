//! The minimum spanning tree of the complete graph under node penalties.
//!
//! For points this is Borůvka's algorithm on a k-d tree, in O(n log n). A box can hold a lighter
//! edge only if its distance plus its lowest penalty is lighter, and good first guesses leave few
//! such boxes. It cannot be `boruvka`, whose lists of nearest neighbours penalties put out of
//! order. Nor can it replace that: without penalties it takes four to seven times as long, and
//! fixes no ties.

use super::edge::Edge;
use super::prim;
use crate::control::Control;
use crate::disjoint_sets::DisjointSets;
use crate::distance::{Distances, Matrix, Metric, Pair, Points};
use crate::error::Result;
use crate::float::lesser;
use crate::parallel;
use crate::spatial::{Bounds, KdTree, Point};

const MIXED: u32 = u32::MAX;
/// Points per job; below this a thread costs more than it saves.
const JOB: usize = 4096;

/// What is added to the cost of a leg at its two ends. Every tour grows by the same amount.
#[derive(Clone, Default)]
pub struct Penalties {
    pub leaving: Vec<f64>,
    /// The same as `leaving` under symmetric distances.
    pub arriving: Vec<f64>,
}

impl Penalties {
    pub fn none(size: usize) -> Self {
        Self { leaving: vec![0.0; size], arriving: vec![0.0; size] }
    }

    #[inline(always)]
    pub fn on(&self, from: usize, to: usize) -> f64 {
        self.leaving[from] + self.arriving[to]
    }

    pub fn subset(&self, rows: &[u32]) -> Self {
        let of = |side: &[f64]| rows.iter().map(|&row| side[row as usize]).collect();
        Self { leaving: of(&self.leaving), arriving: of(&self.arriving) }
    }

    pub fn largest(&self) -> f64 {
        self.leaving.iter().chain(&self.arriving).fold(0.0, |most, penalty| most.max(penalty.abs()))
    }
}

struct Forest<const D: usize> {
    index: KdTree<D>,
    metric: Metric,
    /// By point, in the order of the index.
    penalty: Vec<f64>,
    component: Vec<u32>,
    /// By node: the lowest penalty under it, and its one component or `MIXED`.
    lowest: Vec<f64>,
    owner: Vec<u32>,
}

/// The minimum spanning tree of all locations but 0, with each pair weighed by its cheaper
/// direction under `penalties`. Pairs that are `likely` to be in it speed the work up.
pub fn penalised_tree(
    distances: &Distances,
    penalties: &Penalties,
    likely: &[Pair],
    control: &Control,
) -> Result<Vec<Pair>> {
    match distances {
        Distances::Plane(points) => span(points, &penalties.leaving, likely, control),
        Distances::Space(points) => span(points, &penalties.leaving, likely, control),
        Distances::Matrix(matrix) => of_matrix(matrix, penalties, control),
    }
}

fn of_matrix(matrix: &Matrix, penalties: &Penalties, control: &Control) -> Result<Vec<Pair>> {
    prim::without_depot(
        matrix.size(),
        #[inline(always)]
        |a, b| {
            let [there, back] = matrix.costs(a, b);
            lesser(there + penalties.on(a, b), back + penalties.on(b, a))
        },
        control,
    )
}

fn span<const D: usize>(
    points: &Points<D>,
    penalty: &[f64],
    likely: &[Pair],
    control: &Control,
) -> Result<Vec<Pair>> {
    let (mut forest, mut likely) = Forest::new(points, penalty, likely, control)?;
    let (mut tree, mut components) = (vec![], points.at.len() - 1);
    while components > 1 {
        let mut sets = DisjointSets::new(components);
        for Edge { a, b, .. } in forest.lightest_edges(components, &mut likely, control)? {
            // Edges that close a cycle weigh the same, so any one of them can go.
            if sets.join(forest.component[a as usize], forest.component[b as usize]) {
                tree.push(forest.pair(a, b));
            }
        }
        let number;
        (number, components) = sets.into_numbers();
        for component in &mut forest.component {
            *component = number[*component as usize];
        }
    }
    Ok(tree)
}

/// The lightest edge from a location below `split`, other than 0, to one from there on. `guess` is
/// such a pair.
pub fn lightest_across<const D: usize>(
    points: &Points<D>,
    penalty: &[f64],
    split: u32,
    guess: Pair,
    control: &Control,
) -> Result<Pair> {
    let (mut forest, mut likely) = Forest::new(points, penalty, &[guess], control)?;
    forest.component = forest.index.points.iter().map(|p| u32::from(p.row >= split)).collect();
    let Edge { a, b, .. } = forest.lightest_edges(2, &mut likely, control)?[0];
    Ok(forest.pair(a, b))
}

impl<const D: usize> Forest<D> {
    /// Each location but 0 as a component, and some pairs as edges.
    fn new(
        points: &Points<D>,
        by_row: &[f64],
        pairs: &[Pair],
        control: &Control,
    ) -> Result<(Self, Vec<Edge>)> {
        let others = points.at.iter().zip(0..).skip(1).map(|(&at, row)| Point { at, row });
        let index = KdTree::of(others.collect(), control);
        control.proceed()?;
        let mut place = vec![0; points.at.len()];
        for (point, k) in index.points.iter().zip(0..) {
            place[point.row as usize] = k;
        }
        let penalty: Vec<f64> = index.points.iter().map(|p| by_row[p.row as usize]).collect();
        let lowest = summarise(&index, &penalty, f64::min);
        let (metric, component) = (points.metric, (0..penalty.len() as u32).collect());
        let forest = Self { index, metric, penalty, component, lowest, owner: vec![] };
        let edge = |&(a, b): &Pair| forest.edge(place[a as usize], place[b as usize]);
        let edges = pairs.iter().map(edge).collect();
        Ok((forest, edges))
    }

    fn pair(&self, a: u32, b: u32) -> Pair {
        let [a, b] = [a, b].map(|end| self.index.points[end as usize].row);
        (a.min(b), a.max(b))
    }

    #[inline(always)]
    fn edge(&self, a: u32, b: u32) -> Edge {
        let [(from, first), (to, second)] =
            [a, b].map(|end| (&self.index.points[end as usize].at, self.penalty[end as usize]));
        Edge { weight: self.metric.between(from, to) + (first + second), a, b }
    }

    fn lightest_edges(
        &mut self,
        components: usize,
        likely: &mut Vec<Edge>,
        control: &Control,
    ) -> Result<Vec<Edge>> {
        self.owner = summarise(&self.index, &self.component, |a, b| if a == b { a } else { MIXED });
        let mut lightest = vec![Edge::NONE; components];
        let offer = |lightest: &mut [Edge], edge: Edge| {
            for end in [edge.a, edge.b] {
                let known = &mut lightest[self.component[end as usize] as usize];
                *known = if edge.weight < known.weight { edge } else { *known };
            }
        };
        likely.retain(|edge| self.component[edge.a as usize] != self.component[edge.b as usize]);
        for &edge in &*likely {
            offer(&mut lightest, edge);
        }
        let tops = self.index.highest(|node| node.range().len() <= JOB);
        let lighter = parallel::map(control.threads, tops, |top| {
            let mut found = vec![];
            for leaf in self.index.subtree(top).filter(|&node| self.index.children(node).is_none())
            {
                control.proceed()?;
                self.search_from(leaf, &lightest, &mut found);
            }
            Ok(found)
        });
        for found in lighter {
            for edge in found? {
                offer(&mut lightest, edge);
            }
        }
        Ok(lightest)
    }

    /// Finds the edges from the points of a leaf that beat their components' `lightest`.
    fn search_from(&self, leaf: usize, lightest: &[Edge], found: &mut Vec<Edge>) {
        let points = self.index.nodes[leaf].range();
        let mut best = [Edge::NONE; crate::spatial::LEAF];
        for (best, point) in best.iter_mut().zip(points.clone()) {
            let own = self.component[point];
            // What an earlier leaf found for the same component is as good a bar as the guess.
            let earlier = found.last().filter(|edge| self.component[edge.a as usize] == own);
            *best = Edge { weight: earlier.unwrap_or(&lightest[own as usize]).weight, a: 0, b: 0 };
        }
        let mut reach = f64::INFINITY;
        self.search(leaf, 0, &mut best[..points.len()], &mut reach);
        let first = found.len();
        found.extend(best.into_iter().filter(|edge| edge.a != edge.b));
        found[first..].sort_by(|a, b| b.weight.total_cmp(&a.weight));
    }

    /// Improves `best`, an edge per point of `leaf`. None needs a far side heavier than `reach`.
    fn search(&self, leaf: usize, node: usize, best: &mut [Edge], reach: &mut f64) {
        let (own, other) = (&self.index.nodes[leaf], &self.index.nodes[node]);
        let floor = |from: &Bounds<D>| {
            self.metric.of_squared(other.bounds.squared_gap(from)) + self.lowest[node]
        };
        let is_inside = self.owner[node] == self.owner[leaf] && self.owner[node] != MIXED;
        if is_inside || floor(&own.bounds) >= *reach {
            return;
        }
        if let Some(children) = self.index.children_from(node, &own.bounds.low) {
            for child in children {
                self.search(leaf, child, best, reach);
            }
            return;
        }
        *reach = f64::NEG_INFINITY;
        for (a, best) in own.range().zip(best) {
            let (component, penalty) = (self.component[a], self.penalty[a]);
            if floor(&Bounds::point(self.index.points[a].at)) + penalty < best.weight {
                for b in other.range() {
                    let edge = self.edge(a as u32, b as u32);
                    if (edge.weight < best.weight) & (self.component[b] != component) {
                        *best = edge;
                    }
                }
            }
            *reach = reach.max(best.weight - penalty);
        }
    }
}

/// For each node, the values of its points combined.
fn summarise<const D: usize, T: Copy>(
    index: &KdTree<D>,
    values: &[T],
    combine: impl Fn(T, T) -> T,
) -> Vec<T> {
    let mut summary = vec![values[0]; index.nodes.len()];
    for node in (0..summary.len()).rev() {
        summary[node] = if let Some([first, second]) = index.children(node) {
            combine(summary[first], summary[second])
        } else {
            let own = &values[index.nodes[node].range()];
            own.iter().fold(own[0], |all, &value| combine(all, value))
        };
    }
    summary
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use pulp::Arch;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn it_weighs_what_prims_tree_of_the_complete_graph_does(
            cells in prop::collection::vec([0..60_u32, 0..60, 0..100], 3..300),
            spread in prop::sample::select(vec![0.0, 0.05, 1.0]),
            metric in prop::sample::select(vec![Metric::Euclidean, Metric::Rounded, Metric::Att, Metric::Manhattan, Metric::Maximum]),
        ) {
            let points = Points { at: cells.iter().map(|c| [c[0], c[1]].map(f64::from)).collect(), metric };
            let penalty: Vec<f64> = cells.iter().map(|c| spread * (f64::from(c[2]) - 50.0)).collect();
            let weight = |a: usize, b: usize| points.distance(a, b) + penalty[a] + penalty[b];
            let guess: Vec<Pair> = (2..cells.len() as u32).map(|b| (b - 1, b)).collect();
            let tree = span(&points, &penalty, &guess, &Control::new(Some(2))).unwrap();
            let by_prim = prim::by_weight(cells.len() - 1, |a, b| weight(a + 1, b + 1), Arch::new(), || Ok(()));
            let expected: f64 = by_prim.unwrap().iter().map(|edge| edge.weight).sum();
            let found: f64 = tree.iter().map(|&(a, b)| weight(a as usize, b as usize)).sum();
            prop_assert_eq!(tree.len(), cells.len() - 2);
            prop_assert!((found - expected).abs() < 1e-6);
        }
    }
}
