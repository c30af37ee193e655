//! Subgradient ascent: raise the penalty of a stop with too many legs, lower it with too few.

use super::clusters::Clusters;
use super::{Effort, Relaxation};
use crate::control::Control;
use crate::error::Result;
use crate::metric::{Metric, Penalties};

/// The shares of the ascent after which the complete graph is asked for the edges that it lacks.
const PRICED_AT: [f64; 5] = [0.1, 0.2, 0.35, 0.5, 0.7];
/// Pricing costs as much as dozens of steps, so it waits for at least this many.
const STEPS_PER_PRICING: usize = 25;
/// The first and the last step, in usual legs: far enough to arrive, fine enough to settle.
const STRIDES: [f64; 2] = [0.7, 0.002];
/// The share of its velocity that a penalty keeps, which damps zigzags.
const MOMENTUM: f64 = 0.8;

/// One side's penalties in motion.
struct Motion {
    /// Legs at each stop in the last tree, less the one that a tour has.
    excess: Vec<f64>,
    velocity: Vec<f64>,
}

pub fn ascend(
    relaxation: &mut Relaxation,
    metric: &impl Metric,
    effort: Effort,
    started: f64,
    control: &Control,
) -> Result<()> {
    let size = metric.size();
    let before = control.seconds();
    relaxation.certify(metric, control)?;
    let from = control.seconds();
    // The last certificate takes about as long as the first.
    let seconds = effort.seconds - (from - started) - (from - before);
    let spacing = spacing(relaxation, size);
    let mut clusters = Clusters::new(metric, &relaxation.tree);
    let mut sides = [(); 2].map(|()| Motion { excess: vec![0.0; size], velocity: vec![0.0; size] });
    let mut best = (relaxation.bound, relaxation.penalties.clone());
    let mut proven = (relaxation.bound, relaxation.penalties.clone(), relaxation.tree.clone());
    let (mut pricings, mut priced_at) = (0, 0);
    for step in 0.. {
        let by_time = if seconds > 0.0 { (control.seconds() - from) / seconds } else { 1.0 };
        let done = by_time.max((step as f64 + 0.5) / effort.steps as f64);
        if done >= 1.0 {
            if step == 0 {
                return Ok(());
            }
            break;
        }
        if PRICED_AT.get(pricings).is_some_and(|&at| done >= at) && step >= priced_at + STEPS_PER_PRICING {
            (pricings, priced_at) = (pricings + 1, step);
            if metric.shortcut_loss().is_none() {
                let pairs = metric.near_pairs(&relaxation.penalties, control)?;
                relaxation.sparse.add(metric, &pairs, control)?;
            }
            relaxation.certify(metric, control)?;
            best = (relaxation.bound, relaxation.penalties.clone());
            if relaxation.bound > proven.0 {
                proven = (relaxation.bound, relaxation.penalties.clone(), relaxation.tree.clone());
            }
        }
        let value = count_legs(relaxation, &mut sides, metric.is_symmetric(), control)?;
        let is_tour = sides.iter().all(|side| side.excess.iter().all(|&excess| excess == 0.0));
        if value > best.0 || is_tour {
            best.0 = value;
            best.1.leaving.copy_from_slice(&relaxation.penalties.leaving);
            best.1.arriving.copy_from_slice(&relaxation.penalties.arriving);
        }
        if is_tour {
            break;
        }
        let stride = STRIDES[0] * (STRIDES[1] / STRIDES[0]).powf(done * done.sqrt());
        let Penalties { leaving, arriving } = &mut relaxation.penalties;
        sides[0].advance(leaving, &spacing, &mut clusters, stride);
        if metric.is_symmetric() {
            arriving.copy_from_slice(leaving);
        } else {
            sides[1].advance(arriving, &spacing, &mut clusters, stride);
        }
    }
    relaxation.penalties = best.1;
    relaxation.certify(metric, control)?;
    // The ascent may have leant on the absence of edges that the complete graph has.
    if relaxation.bound < proven.0 {
        (relaxation.bound, relaxation.penalties, relaxation.tree) = proven;
    }
    Ok(())
}

/// The usual length of a leg near each stop, which sets the size of its steps.
fn spacing(relaxation: &Relaxation, size: usize) -> Vec<f64> {
    let mut nearest = vec![[f64::INFINITY; 3]; size];
    for link in relaxation.sparse.links.iter() {
        let cost = link.there.min(link.back);
        for end in [link.a, link.b].into_iter().filter(|_| cost > 0.0) {
            let [a, b, c] = nearest[end as usize];
            nearest[end as usize] = [a.min(cost), b.min(a.max(cost)), c.min(b.max(cost))];
        }
    }
    let mut spacing: Vec<f64> = nearest.iter().map(|near| near[1]).collect();
    let mut sorted: Vec<f64> = spacing.iter().copied().filter(|s| s.is_finite()).collect();
    if sorted.is_empty() {
        return vec![0.0; size];
    }
    let middle = sorted.len() / 2;
    let median = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
    let mean = (relaxation.bound / size as f64).clamp(median, 1000.0 * median);
    for spacing in &mut spacing {
        *spacing = 0.8 * spacing.min(20.0 * mean) + 0.2 * mean;
    }
    spacing
}

/// Sets each side's excess for the sparse graph's tree, and returns that tree's value.
fn count_legs(
    relaxation: &mut Relaxation,
    [leaving, arriving]: &mut [Motion; 2],
    is_symmetric: bool,
    control: &Control,
) -> Result<f64> {
    let Relaxation { penalties, sparse, depot_legs, .. } = relaxation;
    let (first, last, mut value) = depot_legs.cheapest(penalties);
    leaving.excess[1..].fill(-1.0);
    arriving.excess[1..].fill(-1.0);
    arriving.excess[first] += 1.0;
    leaving.excess[last] += 1.0;
    for link in sparse.tree(penalties, control)? {
        let (weight, from, to) = sparse.links[link as usize].lighter(penalties);
        value += weight;
        leaving.excess[from] += 1.0;
        arriving.excess[to] += 1.0;
    }
    if is_symmetric {
        for (both, arriving) in leaving.excess.iter_mut().zip(&mut arriving.excess) {
            *both += std::mem::take(arriving);
        }
    }
    Ok(value - penalties.leaving.iter().zip(&penalties.arriving).map(|(a, b)| a + b).sum::<f64>())
}

impl Motion {
    fn advance(&mut self, penalties: &mut [f64], spacing: &[f64], clusters: &mut Clusters, stride: f64) {
        let pulls = self.excess.iter().zip(spacing).zip(clusters.pull(&self.excess));
        let pulls = pulls.map(|((excess, spacing), together)| excess.min(3.0) * spacing + together);
        for ((penalty, velocity), pull) in penalties.iter_mut().zip(&mut self.velocity).zip(pulls) {
            *velocity = MOMENTUM * *velocity + (1.0 - MOMENTUM) * pull;
            *penalty += stride * (*velocity + 0.3 * pull);
        }
    }
}
