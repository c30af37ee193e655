//! Algorithm 3.1 of Anily and Mosheiov (1994). Step 1 is [`minimum_spanning_tree`].

use std::hint::select_unpredictable;
use std::ops::AddAssign;

use crate::control::Control;
use crate::distance::Distances;
use crate::error::Result;
use crate::tree::{Algorithm, Tree, minimum_spanning_tree};

/// The 2MST tour, its tree, and the length of that.
pub fn two_mst(
    distances: &Distances,
    net: &[i64],
    depot: usize,
    control: &Control,
) -> Result<(Vec<u32>, Tree, f64)> {
    let (tree, length) = minimum_spanning_tree(distances, depot, Algorithm::Auto, control)?;
    let net: Vec<i64> = tree.rows.iter().map(|&row| net[row as usize]).collect();
    control.proceed()?;
    Ok((traverse(&tree, &net), tree, length))
}

/// Step 2: `e()`, the change in load from serving a node and all below it. Both are by node.
pub fn net_effects(tree: &Tree, net: &[i64]) -> Vec<i64> {
    below(tree, net.to_vec())
}

/// Each node's value plus those of all below it.
fn below<T: AddAssign + Copy>(tree: &Tree, mut values: Vec<T>) -> Vec<T> {
    for &node in &tree.upward {
        let own = values[node as usize];
        values[tree.parent[node as usize] as usize] += own;
    }
    values
}

/// Step 3: the rows in the order of a walk round the tree that takes children by rising (e, row),
/// and serves a delivery on first arrival and a backhaul on last leaving.
///
/// A subtree fills one stretch of the tour, so each node's place follows from the sizes of the
/// subtrees before it, with no walk and no stack.
pub fn traverse(tree: &Tree, net: &[i64]) -> Vec<u32> {
    let (effect, size) = (net_effects(tree, net), below(tree, vec![1_u32; net.len()]));
    let mut start = offsets_among_siblings(tree, &effect, &size);
    drop(effect);
    let mut tour = vec![tree.rows[tree.root as usize]; net.len()];
    // From here on, `start` of a placed node is where the stretch of its first child begins.
    start[tree.root as usize] = 1;
    for &node in tree.upward.iter().rev() {
        let node = node as usize;
        let first = start[tree.parent[node] as usize] + start[node];
        let is_delivery = net[node] <= 0;
        let place = first + u32::from(!is_delivery) * (size[node] - 1);
        tour[place as usize] = tree.rows[node];
        start[node] = first + u32::from(is_delivery);
    }
    tour
}

/// For each node, the number of nodes under the siblings that are served before it.
fn offsets_among_siblings(tree: &Tree, effect: &[i64], size: &[u32]) -> Vec<u32> {
    let len = tree.rows.len();
    // Each node links to an earlier sibling, or to itself.
    let (mut last_child, mut sibling) = (vec![u32::MAX; len], vec![0; len]);
    let (mut later, mut count) = (vec![0; len], 0);
    for node in (0..len as u32).filter(|&node| node != tree.root) {
        let last = &mut last_child[tree.parent[node as usize] as usize];
        sibling[node as usize] = std::mem::replace(last, node).min(node);
        later[count] = node;
        count += usize::from(sibling[node as usize] != node);
    }
    let key = |node: usize| i128::from(effect[node]) << 32 | i128::from(tree.rows[node]);
    let (mut offset, mut siblings) = (vec![0; len], vec![]);
    for &node in &later[..count] {
        let (a, b) = (node as usize, sibling[node as usize] as usize);
        if last_child[tree.parent[a] as usize] != node {
            continue;
        }
        if sibling[b] as usize == b {
            let (first, second) = select_unpredictable(key(a) < key(b), (a, b), (b, a));
            offset[second] = size[first];
            continue;
        }
        let earlier = |&node: &usize| Some(sibling[node] as usize).filter(|&other| other != node);
        siblings.extend(std::iter::successors(Some(a), earlier).map(|node| (key(node), node)));
        siblings.sort_unstable();
        siblings.drain(..).fold(0, |before, (_, child)| {
            offset[child] = before;
            before + size[child]
        });
    }
    offset
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn the_steps_on_a_small_tree() {
        let tree = Tree::from_parents(&[-1, 0, 1, 2, 0, 4, 4]).unwrap();
        let net = [0, 2, -4, 3, -3, 3, -1];
        assert_eq!(net_effects(&tree, &net), [0, 1, -1, 3, -1, 3, -1]);
        assert_eq!(traverse(&tree, &net), [0, 4, 6, 5, 2, 3, 1]);
    }

    #[test]
    fn a_long_path_needs_no_stack() {
        let parents: Vec<i64> = (-1..999_999).collect();
        let tour = traverse(&Tree::from_parents(&parents).unwrap(), &vec![1; parents.len()]);
        assert!(tour[1..].iter().copied().eq((1..1_000_000).rev()));
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn theorem_1_holds_on_any_tree(nodes in prop::collection::vec((0..1000_i64, -5..=5_i64), 0..40)) {
            let parents = nodes.iter().zip(1..).map(|(node, row)| node.0 % row);
            let parents: Vec<i64> = std::iter::once(-1).chain(parents).collect();
            let net: Vec<i64> = std::iter::once(0).chain(nodes.iter().map(|node| node.1)).collect();
            let mut tour = traverse(&Tree::from_parents(&parents).unwrap(), &net);
            let mut level = 0;
            for &row in &tour {
                level += net[row as usize];
                prop_assert!(level <= net.iter().sum::<i64>().max(0));
            }
            tour.sort_unstable();
            prop_assert!(tour.into_iter().eq(0..net.len() as u32));
        }
    }
}
