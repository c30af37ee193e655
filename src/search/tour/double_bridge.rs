//! The double bridge (Martin, Otto and Felten 1991): four legs go, and the three segments between
//! them change their order. The cuts are mostly near each other, as in Applegate, Cook and Rohe
//! (2003).

use fastrand::Rng;

use super::problem_data::{FIXED, ProblemData};
use super::representation::{Segment, Tour};

/// Both of these shares are taken from plain double bridges, which mend the most legs per second.
/// This one cuts long legs anywhere, which changes the order of clusters.
const AT_LONG_LEGS: f64 = 0.03;
/// This one also reverses a segment, which changes how its load rises and falls.
const REVERSING: f64 = 0.3;
/// The others cut up to this far apart along the tour, or this many steps apart in space.
/// Nearer cuts are mended faster, but more often back into the same tour.
const MAX_STOPS: u32 = 50;
const MAX_STEPS: u32 = 60;

/// An arranged double bridge from one of `stops`; None if its cuts cannot be made.
pub fn double_bridge(
    data: &ProblemData,
    tour: &Tour,
    stops: &[u32],
    rng: &mut Rng,
) -> Option<Vec<Segment>> {
    let size = tour.size() as u32;
    let first = tour.position[stops[rng.usize(..stops.len())] as usize];
    let (mut cuts, is_at_long_legs, is_along) = ([first; 4], rng.f64() < AT_LONG_LEGS, rng.bool());
    for k in usize::from(!is_at_long_legs)..4 {
        cuts[k] = if is_at_long_legs {
            long_leg(tour, rng)
        } else if is_along {
            (cuts[k - 1] + rng.u32(1..=(size / 4).clamp(1, MAX_STOPS))) % size
        } else {
            tour.position[wander(data, tour.order[cuts[k - 1] as usize], rng) as usize]
        };
    }
    cuts.sort_unstable();
    if (0..4).any(|k| tour.legs[cuts[k] as usize] == FIXED || cuts[k] == cuts[(k + 1) % 4]) {
        return None;
    }
    let after = |k: usize| Segment {
        low: (cuts[k] + 1) % size,
        high: cuts[(k + 1) % 4],
        is_reversed: false,
    };
    let mut segments = vec![after(3), after(2), after(1), after(0)];
    let turned = &mut segments[rng.usize(..4)];
    // Under asymmetric distances the price of driving a fixed segment backward is not known.
    let may_turn = !data.is_directed() || data.node_penalties.len() == data.size();
    turned.is_reversed = may_turn && rng.f64() < REVERSING;
    tour.arrange(&mut segments);
    Some(segments)
}

/// The position of the dearest leg in a random segment.
fn long_leg(tour: &Tour, rng: &mut Rng) -> u32 {
    let size = tour.size() as u32;
    let start = rng.u32(..size);
    let sub_path = start..size.min(start + (size >> rng.u32(2..7)) + 1);
    sub_path.max_by_key(|&position| tour.legs[position as usize]).unwrap_or(start)
}

/// The end of a random walk along candidate legs.
fn wander(data: &ProblemData, start: u32, rng: &mut Rng) -> u32 {
    (0..rng.u32(1..=MAX_STEPS)).fold(start, |stop, _| {
        let bits = rng.u64(..);
        let legs = data.legs(stop, bits & 1 == 0);
        legs.get((((bits >> 32) * legs.len() as u64) >> 32) as usize).map_or(stop, |leg| leg.stop)
    })
}
