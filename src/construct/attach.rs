//! Mosheiov's construction: any cycle of the customers has an arc that can take the depot.

use crate::distance::Distances;

/// The shortest feasible tour made by putting the depot into an arc of `cycle`, in O(n).
/// Ties go to the cycle's own direction, then to the earliest first stop.
pub fn attach_depot(
    distances: &Distances,
    net: &[i64],
    slack: i64,
    depot: usize,
    cycle: &[u32],
) -> Vec<u32> {
    let mut tour = vec![depot as u32];
    if cycle.len() < 2 {
        tour.extend(cycle);
        return tour;
    }
    let reversed: Vec<u32> = cycle.iter().rev().copied().collect();
    let [forward, backward] = [cycle, &reversed].map(|cycle| {
        let (detour, first) = cheapest_start(distances, net, slack, depot, cycle);
        (if distances.is_symmetric() { detour } else { detour + distances.tour_cost(cycle) }, first)
    });
    let (cycle, first) =
        if backward.0 < forward.0 { (&reversed[..], backward.1) } else { (cycle, forward.1) };
    tour.extend(&cycle[first..]);
    tour.extend(&cycle[..first]);
    tour
}

/// The cheapest feasible detour in one direction, and the position of its first stop.
fn cheapest_start(
    distances: &Distances,
    net: &[i64],
    slack: i64,
    depot: usize,
    cycle: &[u32],
) -> (f64, usize) {
    // Entry k: the highest rise of the load over the stops from k to the end of the list.
    let mut rise = vec![0; cycle.len() + 1];
    for (k, &row) in cycle.iter().enumerate().rev() {
        rise[k] = (net[row as usize] + rise[k + 1]).max(0);
    }
    let total: i64 = cycle.iter().map(|&row| net[row as usize]).sum();
    let (mut level, mut highest) = (0, 0);
    let mut last = cycle[cycle.len() - 1] as usize;
    let mut best = (f64::INFINITY, 0);
    for (k, &first) in cycle.iter().enumerate() {
        let first = first as usize;
        // The stops before k come last, and begin at the level `total - level`.
        if rise[k].max(total - level + highest) <= slack {
            let detour = distances.cost(last, depot) + distances.cost(depot, first)
                - distances.cost(last, first);
            if detour < best.0 {
                best = (detour, k);
            }
        }
        level += net[first];
        highest = highest.max(level);
        last = first;
    }
    best
}
