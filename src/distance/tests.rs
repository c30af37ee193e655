//! What merging stops relies on: where the triangle inequality holds.

use fastrand::Rng;
use proptest::prelude::*;

use super::*;
use crate::testing::{self, seeded};

/// The most by which a detour is shorter than the direct leg, as a share of the longest leg.
fn best_short_cut(distances: &Distances) -> f64 {
    let (size, leg) = (distances.size(), |a, b| distances.distance(a, b));
    let triples = (0..size.pow(3)).map(|k| (k % size, k / size % size, k / size / size));
    let saved = triples.map(|(a, b, c)| leg(a, c) - leg(a, b) - leg(b, c)).fold(0.0, f64::max);
    saved / (0..size * size).map(|k| leg(k % size, k / size)).fold(f64::MIN_POSITIVE, f64::max)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_detour_is_a_short_cut_where_none_is_said_to_be(size in 3..12_usize, seed: u64) {
        let distances = testing::problem(size, &mut Rng::with_seed(seed)).distances;
        let rounding = if distances.is_whole() { 0.0 } else { 4.0 * f64::EPSILON };
        prop_assert!(!distances.is_triangular() || best_short_cut(&distances) <= rounding);
    }
}

#[test]
fn errors_of_rounding_can_make_a_short_cut() {
    let plane =
        |at: &[[f64; 2]], metric| Distances::new(at.as_flattened(), 2, Some(metric)).unwrap();
    // The steps are 1 and 5 long, but together come out just above 6 and so count as 7.
    let ceiling = plane(&[[0.0, 0.1], [0.6, 0.9], [3.6, 4.9]], Metric::Ceiling);
    let underflow = plane(&[[0.0, 0.0], [1e-162, 0.0], [2e-162, 0.0]], Metric::Euclidean);
    for points in [ceiling, underflow] {
        assert!(best_short_cut(&points) > 0.1 && !points.is_triangular());
    }
    let opposite = plane(&[[0.0, 0.0], [0.0, 90.0], [0.0, 179.999_999_9]], Metric::GreatCircle);
    assert!(best_short_cut(&opposite) > 1e-10 && !opposite.is_triangular());
    assert!(plane(&[[2.0, 0.0], [3.0, 0.0], [4.0, 7.0]], Metric::Ceiling).is_triangular());
}

#[test]
fn huge_cells_are_whole() {
    assert!(Matrix::new(vec![0.0, 1e30, 7.0, 0.0], 2).unwrap().is_whole());
    assert!(!Matrix::new(vec![0.0, 1e30, 7.5, 0.0], 2).unwrap().is_whole());
}
