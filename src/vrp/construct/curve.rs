//! Sorts rows along a curve that fills the plane. It needs only their distances.

use crate::distance::Distances;

/// The curve passes groups of up to this many rows, within which it has no order.
pub const GROUP_SIZE: usize = 4;

/// Sorts the `rows` by halving them between two that are far apart, again and again. The half that
/// is nearer to the `last` row so far comes first, and `last` is kept up to date.
pub fn sort_along_curve(distances: &Distances, rows: &mut [u32], last: &mut u32) {
    let mut keyed: Vec<(f64, u32)> = rows.iter().map(|&row| (0.0, row)).collect();
    sort_by_halving(distances, &mut keyed, last);
    rows.iter_mut().zip(keyed).for_each(|(row, (_, sorted))| *row = sorted);
}

/// Each row comes with room for its key.
fn sort_by_halving(distances: &Distances, rows: &mut [(f64, u32)], last: &mut u32) {
    if rows.len() <= GROUP_SIZE {
        *last = rows.last().map_or(*last, |&(_, row)| row);
        return;
    }
    let apart = |a: u32, b: u32| distances.cost(a as usize, b as usize);
    let farthest_from = |from: u32| {
        // Floats that are not negative are ordered like their bits.
        let farthest = rows.iter().map(|&(_, row)| row).max_by_key(|&to| apart(from, to).to_bits());
        farthest.expect("there are rows")
    };
    let one_end = farthest_from(rows[0].1);
    let other_end = farthest_from(one_end);
    let is_reversed = apart(*last, other_end) < apart(*last, one_end);
    let (one_end, other_end) =
        if is_reversed { (other_end, one_end) } else { (one_end, other_end) };
    for (side, row) in &mut *rows {
        *side = apart(one_end, *row).powi(2) - apart(other_end, *row).powi(2);
    }
    let middle = rows.len() / 2;
    rows.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    let (first, second) = rows.split_at_mut(middle);
    sort_by_halving(distances, first, last);
    sort_by_halving(distances, second, last);
}
