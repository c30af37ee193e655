//! Dynamic programming over subsets. The load depends only on which customers have been served.

use crate::control::Control;
use crate::error::Result;
use crate::metric::Metric;

/// The table then takes 168 MB.
pub const MOST_CUSTOMERS: usize = 20;
/// This many customers take a few milliseconds.
pub const INSTANT_UP_TO: usize = 15;

/// A shortest feasible tour from location 0; None if every tour needs a missing link.
pub fn shortest_tour(
    metric: &impl Metric,
    net: &[i64],
    slack: i64,
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    let count = metric.size() - 1;
    assert!(count <= MOST_CUSTOMERS, "the table would not fit in memory");
    if count == 0 {
        return Ok(Some(vec![0]));
    }
    // Bit k of a set is location k + 1. `arriving[to * count + from]` is a leg between two.
    let arriving: Vec<f64> =
        (0..count * count).map(|k| metric.distance(k % count + 1, k / count + 1)).collect();
    // Entry `set * count + last`: the shortest feasible path through `set` that ends at `last`.
    let mut shortest = vec![0.0; count << count];
    let mut is_reached = vec![false; 1 << count];
    for set in 1..1_usize << count {
        if set % 1024 == 0 {
            control.proceed()?;
        }
        if members(set).map(|k| net[k + 1]).sum::<i64>() > slack {
            continue;
        }
        for last in members(set) {
            let before = set ^ 1 << last;
            let length = if before == 0 {
                metric.distance(0, last + 1)
            } else if is_reached[before] {
                let (paths, legs) = (&shortest[before * count..], &arriving[last * count..]);
                members(before).map(|k| paths[k] + legs[k]).fold(f64::INFINITY, lesser)
            } else {
                f64::INFINITY
            };
            shortest[set * count + last] = length;
            is_reached[set] |= length < f64::INFINITY;
        }
    }
    let (mut set, mut tour, mut after) = ((1 << count) - 1, vec![], 0);
    while set != 0 {
        let through = |k: usize| shortest[set * count + k] + metric.distance(k + 1, after);
        let last = members(set).min_by(|&a, &b| through(a).total_cmp(&through(b)));
        let Some(last) = last.filter(|&last| is_reached[set] && through(last).is_finite()) else {
            return Ok(None);
        };
        (set, after) = (set ^ 1 << last, last + 1);
        tour.push(after as u32);
    }
    tour.push(0);
    tour.reverse();
    Ok(Some(tour))
}

fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

fn members(set: usize) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
