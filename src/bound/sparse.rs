//! The promising pairs of customers, and their minimum spanning tree under penalties.
//!
//! The ascent needs hundreds of these trees and none has to be exact, so this is Borůvka's
//! algorithm on a list of edges ranked as `f32`. It shares only its disjoint sets with the two on
//! k-d trees: the penalised one takes over ten times as long, and Kruskal's up to three and a half
//! times.

use crate::control::Control;
use crate::disjoint_sets::DisjointSets;
use crate::distance::{Distances, Pair};
use crate::error::Result;
use crate::float::rank;
use crate::tree::Penalties;

/// Links handled between two looks at the clock.
const BATCH: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Link {
    pub a: u32,
    pub b: u32,
    /// The cost from `a` to `b`, and from `b` to `a`.
    pub there: f64,
    pub back: f64,
}

impl Link {
    pub fn new(distances: &Distances, (a, b): Pair) -> Self {
        let there = distances.cost(a as usize, b as usize);
        let back =
            if distances.is_symmetric() { there } else { distances.cost(b as usize, a as usize) };
        Self { a, b, there, back }
    }

    pub fn pair(&self) -> Pair {
        (self.a, self.b)
    }

    /// The penalised cost of the cheaper direction, and that direction's two ends.
    #[inline(always)]
    pub fn lighter(&self, penalties: &Penalties) -> (f64, usize, usize) {
        let (a, b) = (self.a as usize, self.b as usize);
        let (there, back) = (self.there + penalties.on(a, b), self.back + penalties.on(b, a));
        if there <= back { (there, a, b) } else { (back, b, a) }
    }
}

/// A link between two components during Borůvka's algorithm.
#[derive(Clone, Copy, Default)]
struct Crossing {
    /// Ordered like the weights, to 24 bits of precision.
    rank: u32,
    link: u32,
    ends: [u32; 2],
}

pub struct Sparse {
    pub links: Vec<Link>,
    size: usize,
    is_symmetric: bool,
    /// A cost of the usual size; dividing by it keeps weights within the range of `f32`.
    unit: f64,
    crossings: Vec<Crossing>,
}

impl Sparse {
    /// The given pairs and the path 1, 2, 3, ..., which connects the graph and bounds the ascent.
    pub fn new(distances: &Distances, pairs: &[Pair], control: &Control) -> Result<Self> {
        let size = distances.size();
        let mut links = Vec::with_capacity(pairs.len() + size + size / 8);
        for (k, &(a, b)) in pairs.iter().enumerate() {
            if k % BATCH == 0 {
                control.proceed()?;
            }
            if a != 0 && a + 1 != b {
                links.push(Link::new(distances, (a, b)));
            }
        }
        links.extend((2..size as u32).map(|b| Link::new(distances, (b - 1, b))));
        let unit = links.iter().map(|link| link.there).find(|&cost| cost > 0.0).unwrap_or(1.0);
        Ok(Self { links, size, is_symmetric: distances.is_symmetric(), unit, crossings: vec![] })
    }

    /// Adds those of the distinct `pairs` that are new.
    pub fn add(&mut self, distances: &Distances, pairs: &[Pair], control: &Control) -> Result<()> {
        const NONE: u32 = u32::MAX;
        // The pairs at each lower end are chained through `next`.
        let (mut first, mut next) = (vec![NONE; self.size], vec![NONE; pairs.len()]);
        for (k, &(a, _)) in pairs.iter().enumerate() {
            next[k] = std::mem::replace(&mut first[a as usize], k as u32);
        }
        let mut is_new = vec![true; pairs.len()];
        for links in self.links.chunks(BATCH) {
            control.proceed()?;
            for link in links {
                let mut k = first[link.a as usize];
                while k != NONE {
                    is_new[k as usize] &= pairs[k as usize].1 != link.b;
                    k = next[k as usize];
                }
            }
        }
        let new = pairs.iter().zip(is_new).filter(|&(pair, is_new)| is_new && pair.0 != 0);
        self.links.extend(new.map(|(&pair, _)| Link::new(distances, pair)));
        Ok(())
    }

    pub fn tree_pairs(&mut self, penalties: &Penalties, control: &Control) -> Result<Vec<Pair>> {
        Ok(self.tree(penalties, control)?.iter().map(|&k| self.links[k as usize].pair()).collect())
    }

    /// The links of a minimum spanning tree, to the precision of `f32`.
    pub fn tree(&mut self, penalties: &Penalties, control: &Control) -> Result<Vec<u32>> {
        let per_unit = self.unit.recip();
        self.crossings.clear();
        for (start, links) in (0..).step_by(BATCH).zip(self.links.chunks(BATCH)) {
            control.proceed()?;
            self.crossings.extend(links.iter().zip(start..).map(|(link, k)| {
                let weight = if self.is_symmetric {
                    link.there + penalties.on(link.a as usize, link.b as usize)
                } else {
                    link.lighter(penalties).0
                };
                Crossing { rank: rank((weight * per_unit) as f32), link: k, ends: [link.a, link.b] }
            }));
        }
        let (mut tree, mut components) = (vec![0; self.size], self.size);
        let mut found = 0;
        while !self.crossings.is_empty() {
            control.proceed()?;
            let mut lightest = vec![u64::MAX; components];
            for (crossing, k) in self.crossings.iter().zip(0..) {
                for end in crossing.ends {
                    let known = &mut lightest[end as usize];
                    *known = (*known).min(u64::from(crossing.rank) << 32 | k);
                }
            }
            let mut sets = DisjointSets::new(components);
            for key in lightest.into_iter().filter(|&key| key != u64::MAX) {
                let Crossing { link, ends: [a, b], .. } = self.crossings[key as u32 as usize];
                tree[found] = link;
                found += usize::from(sets.join(a, b));
            }
            let number;
            (number, components) = sets.into_numbers();
            self.contract(&number);
        }
        tree.truncate(found);
        Ok(tree)
    }

    /// Renumbers the ends, and drops the links that are now inside a component.
    fn contract(&mut self, number: &[u32]) {
        let mut kept = 0;
        for k in 0..self.crossings.len() {
            let crossing = self.crossings[k];
            let ends = crossing.ends.map(|end| number[end as usize]);
            self.crossings[kept] = Crossing { ends, ..crossing };
            kept += usize::from(ends[0] != ends[1]);
        }
        self.crossings.truncate(kept);
    }
}
