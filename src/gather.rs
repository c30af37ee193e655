//! Reading a long array in the order of a tour.

/// Calls `visit` with the value of each row in turn. They are fetched in batches, by a loop that
/// does nothing else and so keeps many cache misses in flight.
#[inline(always)]
pub fn gather<T: Copy>(values: &[T], rows: &[u32], mut visit: impl FnMut(T)) {
    const BATCH: usize = 128;
    let Some(&any) = values.first() else { return };
    let mut batch = [any; BATCH];
    for rows in rows.chunks(BATCH) {
        for (value, &row) in batch.iter_mut().zip(rows) {
            *value = values[row as usize];
        }
        batch[..rows.len()].iter().copied().for_each(&mut visit);
    }
}
