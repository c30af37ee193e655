//! What merging stops relies on: which rows are duplicates, and where the triangle inequality holds.

use fastrand::Rng;
use proptest::prelude::*;

use super::*;
use crate::testing::{self, seeded};
use crate::with_metric;

/// The most by which a detour is shorter than the direct leg, as a share of the longest leg.
fn best_short_cut(metric: &impl Metric) -> f64 {
    let (size, leg) = (metric.size(), |a, b| metric.distance(a, b));
    let triples = (0..size.pow(3)).map(|k| (k % size, k / size % size, k / size / size));
    let saved = triples.map(|(a, b, c)| leg(a, c) - leg(a, b) - leg(b, c)).fold(0.0, f64::max);
    saved / (0..size * size).map(|k| leg(k % size, k / size)).fold(f64::MIN_POSITIVE, f64::max)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn duplicates_are_the_rows_with_the_same_distances(size in 2..12_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let (share, at) = (rng.f64() * rng.f64(), (0..size).map(|_| rng.usize(..size)).collect::<Vec<_>>());
        let ones: Vec<bool> = (0..size * size).map(|k| k % (size + 1) != 0 && rng.f64() < share).collect();
        let cell = |a: usize, b: usize| f64::from(ones[at[a] * size + at[b]]);
        let matrix = Matrix::new((0..size * size).map(|k| cell(k / size, k % size)).collect(), size);
        let same = |a, b| (0..size).all(|c| (cell(a, c), cell(c, a)) == (cell(b, c), cell(c, b)));
        let expected = (0..size).filter_map(|row| Some((row as u32, (0..row).find(|&b| same(row, b))? as u32)));
        prop_assert_eq!(matrix.unwrap().duplicates(&Control::new(Some(1))).unwrap(), expected.collect::<Vec<_>>());
    }

    #[test]
    fn no_detour_is_a_short_cut_where_none_is_said_to_be(size in 3..12_usize, seed: u64) {
        with_metric!(&testing::problem(size, &mut Rng::with_seed(seed)).geometry, metric => {
            let rounding = if metric.is_whole() { 0.0 } else { 4.0 * f64::EPSILON };
            prop_assert!(!metric.is_triangular() || best_short_cut(metric) <= rounding);
        });
    }
}

#[test]
fn errors_of_rounding_can_make_a_short_cut() {
    let plane = |at: &[[f64; 2]], rule| Points::new(at.to_vec(), rule).unwrap();
    // The steps are 1 and 5 long, but together come out just above 6 and so count as 7.
    let ceiling = plane(&[[0.0, 0.1], [0.6, 0.9], [3.6, 4.9]], Rule::Ceiling);
    let underflow = plane(&[[0.0, 0.0], [1e-162, 0.0], [2e-162, 0.0]], Rule::Euclidean);
    for points in [ceiling, underflow] {
        assert!(best_short_cut(&points) > 0.1 && !points.is_triangular());
    }
    let opposite = plane(&[[0.0, 0.0], [0.0, 90.0], [0.0, 179.999_999_9]], Rule::GreatCircle);
    let opposite = Points::on_sphere(&opposite).unwrap();
    assert!(best_short_cut(&opposite) > 1e-10 && !opposite.is_triangular());
    assert!(plane(&[[2.0, 0.0], [3.0, 0.0], [4.0, 7.0]], Rule::Ceiling).is_triangular());
}

#[test]
fn huge_cells_are_whole() {
    assert!(Matrix::new(vec![0.0, 1e30, 7.0, 0.0], 2).unwrap().is_whole());
    assert!(!Matrix::new(vec![0.0, 1e30, 7.5, 0.0], 2).unwrap().is_whole());
}
