//! Mosheiov's (1994) construction: any cycle of the customers has an arc that can take the depot.
//! He shows that there is one; we take the cheapest, in either direction.

use crate::distance::Distances;
use crate::segment::LoadSegment;

/// The shortest feasible tour made by putting the depot into an arc of `cycle`, in O(n).
/// Ties go to the cycle's own direction, then to the earliest first stop.
///
/// None if no arc will do. While the load is the only rule, that takes totals that do not fit.
pub fn attach_depot(
    distances: &Distances,
    net: &[i64],
    slack: i64,
    depot: usize,
    cycle: &[u32],
) -> Option<Vec<u32>> {
    let from = |cycle: &[u32], first| [&[depot as u32], &cycle[first..], &cycle[..first]].concat();
    if cycle.len() < 2 {
        return LoadSegment::of(cycle, net).fits(slack).then(|| from(cycle, 0));
    }
    let reversed: Vec<u32> = cycle.iter().rev().copied().collect();
    let ways = [cycle, &reversed].into_iter().filter_map(|cycle| {
        let (detour, first) = cheapest_start(distances, net, slack, depot, cycle)?;
        let way = if distances.is_symmetric() { 0.0 } else { distances.tour_cost(cycle) };
        Some((detour + way, cycle, first))
    });
    ways.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cycle, first)| from(cycle, first))
}

/// The cheapest feasible detour in one direction, and the position of its first stop.
fn cheapest_start(
    distances: &Distances,
    net: &[i64],
    slack: i64,
    depot: usize,
    cycle: &[u32],
) -> Option<(f64, usize)> {
    let stop = |row: u32| LoadSegment::stop(net[row as usize]);
    // Entry k: the stops from k to the end of the list.
    let mut tails = vec![LoadSegment::EMPTY; cycle.len() + 1];
    for (k, &row) in cycle.iter().enumerate().rev() {
        tails[k] = stop(row).join(tails[k + 1]);
    }
    let cost = |from: u32, to: u32| distances.cost(from as usize, to as usize);
    let (depot, mut head, mut last) = (depot as u32, LoadSegment::EMPTY, cycle[cycle.len() - 1]);
    let mut best: Option<(f64, usize)> = None;
    for (k, (&first, tail)) in cycle.iter().zip(tails).enumerate() {
        if tail.join(head).fits(slack) {
            let detour = cost(last, depot) + cost(depot, first) - cost(last, first);
            if best.is_none_or(|best| detour < best.0) {
                best = Some((detour, k));
            }
        }
        (head, last) = (head.join(stop(first)), first);
    }
    best
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{self, fits, seeded};

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn it_fails_exactly_if_the_totals_do_not_fit(size in 2..12_usize, seed: u64) {
            let mut rng = Rng::with_seed(seed);
            let problem = testing::problem(size, &mut rng);
            let (mut cycle, net) = (problem.customers(), &problem.loads.net);
            rng.shuffle(&mut cycle);
            let attached = |slack| attach_depot(&problem.distances, net, slack, 0, &cycle);
            prop_assert!(fits(&problem.loads, &attached(problem.loads.slack()).unwrap()));
            let needed = net.iter().sum::<i64>().max(0);
            prop_assert!(attached(needed).is_some() && attached(needed - 1).is_none());
        }
    }
}
