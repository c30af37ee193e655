//! Each point's nearest neighbours, and its nearest in every quadrant that those leave empty.
//!
//! At the rim of a cluster all the nearest points lie inside it; the quadrants add the ways out.

use pulp::Arch;

use super::kd_tree::{Bounds, KdTree};
use crate::control::Control;
use crate::distance::squared_distance;
use crate::error::Result;
use crate::parallel;

/// With fewer the bound's sparse graph lacks more edges, and with more each of its trees takes
/// longer.
const NEAREST: usize = 8;
/// Points per job, between two looks at the clock.
const JOB: usize = 1024;

/// Rows, filled up with the point's own.
type List = [u32; NEAREST + 4];

/// A quarter of the plane of two axes. Each owns one of its borders, so that lines have two sides.
#[derive(Clone, Copy)]
struct Quadrant<const D: usize> {
    origin: [f64; D],
    axes: [usize; 2],
    turn: usize,
}

impl<const D: usize> Quadrant<D> {
    #[inline(always)]
    fn meets(&self, Bounds { low, high }: &Bounds<D>) -> bool {
        let ([x, y], origin) = (self.axes, &self.origin);
        match self.turn {
            0 => high[x] > origin[x] && high[y] >= origin[y],
            1 => low[x] <= origin[x] && high[y] > origin[y],
            2 => low[x] < origin[x] && low[y] <= origin[y],
            _ => high[x] >= origin[x] && low[y] < origin[y],
        }
    }
}

impl<const D: usize> KdTree<D> {
    /// The list of each row.
    pub fn quadrant_neighbours(&self, control: &Control) -> Result<Vec<List>> {
        control.proceed()?;
        let Bounds { low, high } = self.nodes[0].bounds;
        let mut axes: [usize; D] = std::array::from_fn(|axis| axis);
        axes.sort_by(|&a, &b| (high[b] - low[b]).total_cmp(&(high[a] - low[a])));
        let tops = self.highest(|node| node.range().len() <= JOB);
        let found = parallel::map(control.threads, tops, |top| {
            control.proceed()?;
            let mut lists = Vec::with_capacity(JOB);
            self.nearest::<{ NEAREST + 1 }>(top, Arch::new(), |own, ranked| {
                let near = ranked.iter().map(|ranked| ranked.position as usize);
                let near = near.filter(|&other| other != own && other < self.points.len());
                lists.push(self.list(own, near, [axes[0], axes[1]]));
            });
            Ok(lists)
        });
        let (mut lists, mut points) =
            (vec![[0; NEAREST + 4]; self.points.len()], self.points.iter());
        for job in found {
            for (list, point) in job?.into_iter().zip(&mut points) {
                lists[point.row as usize] = list;
            }
        }
        Ok(lists)
    }

    fn list(&self, own: usize, near: impl Iterator<Item = usize>, axes: [usize; 2]) -> List {
        let point = &self.points[own];
        let quadrants = [0, 1, 2, 3].map(|turn| Quadrant { origin: point.at, axes, turn });
        let (mut list, mut is_filled) = ([point.row; NEAREST + 4], [false; 4]);
        for (row, other) in list[..NEAREST].iter_mut().zip(near) {
            *row = self.points[other].row;
            for (is_filled, quadrant) in is_filled.iter_mut().zip(&quadrants) {
                *is_filled |= quadrant.meets(&Bounds::point(self.points[other].at));
            }
        }
        for quadrant in quadrants.iter().filter(|quadrant| !is_filled[quadrant.turn]) {
            let mut nearest = (f64::INFINITY, point.row);
            self.search_quadrant(0, quadrant, &mut nearest);
            list[NEAREST + quadrant.turn] = nearest.1;
        }
        list
    }

    fn search_quadrant(&self, node: usize, quadrant: &Quadrant<D>, nearest: &mut (f64, u32)) {
        let (bounds, origin) = (&self.nodes[node].bounds, &quadrant.origin);
        // Any point nearly as near will do; seen from afar, many boxes are about equally near.
        if !quadrant.meets(bounds) || 1.2 * bounds.squared_gap(&Bounds::point(*origin)) >= nearest.0
        {
            return;
        }
        if let Some(children) = self.children_from(node, origin) {
            for child in children {
                self.search_quadrant(child, quadrant, nearest);
            }
            return;
        }
        for point in &self.points[self.nodes[node].range()] {
            let squared = squared_distance(origin, &point.at);
            if squared < nearest.0 && quadrant.meets(&Bounds::point(point.at)) {
                *nearest = (squared, point.row);
            }
        }
    }
}
