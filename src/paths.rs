//! Dijkstra's algorithm on a complete graph, in O(n²).

use crate::error::Result;
use crate::float::lesser;

/// The least label of each `open` node, from those of reaching it directly. `onward` gives the label
/// of a second node by way of a first, and is no less than the first's.
pub fn least_labels(
    mut labels: Vec<f64>,
    mut open: Vec<usize>,
    onward: impl Fn(f64, usize, usize) -> f64,
    proceed: impl Fn() -> Result<()>,
) -> Result<Vec<f64>> {
    while let Some(k) = (0..open.len()).min_by(|&a, &b| labels[open[a]].total_cmp(&labels[open[b]]))
    {
        proceed()?;
        let settled = open.remove(k);
        for &other in &open {
            labels[other] = lesser(onward(labels[settled], settled, other), labels[other]);
        }
    }
    Ok(labels)
}

/// The same for lengths, which add up along the legs.
pub fn shortest_ways(
    direct: Vec<f64>,
    open: Vec<usize>,
    leg: impl Fn(usize, usize) -> f64,
    proceed: impl Fn() -> Result<()>,
) -> Result<Vec<f64>> {
    least_labels(direct, open, |way, from, to| way + leg(from, to), proceed)
}
