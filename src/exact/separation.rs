//! Separation of subtour cuts (Dantzig, Fulkerson and Johnson 1954) and of load cuts: sets of stops
//! that a fractional solution crosses too seldom.
//!
//! The first node is the start and the last node the end. A path between them crosses the border
//! of a set of customers at least twice. It crosses that of a set with the start but not the end
//! just once if it serves that set first, and at least three times if the load forbids that.

use super::flow::{Network, Side};

/// Smaller violations move the bound too little to be worth a row.
pub const MIN_VIOLATION: f64 = 0.02;
/// The most load cuts per call, and the most minimum cuts spent on finding them.
const MAX_CUTS: usize = 12;
const MAX_FLOWS: usize = 6000;

pub type Set = Vec<bool>;

/// Sets of customers that are crossed less than twice.
pub fn loops(network: &Network) -> Vec<Set> {
    let size = network.arcs.len();
    let mut sides = vec![Side::Free; size];
    (sides[0], sides[size - 1]) = (Side::Sink, Side::Sink);
    let (mut sets, mut is_covered) = (vec![], vec![false; size]);
    for customer in 1..size - 1 {
        sides[customer] = Side::Source;
        if !is_covered[customer]
            && let Some((_, set)) =
                network.cut(&sides, &mut network.capacity.clone(), 2.0 - MIN_VIOLATION)
        {
            is_covered.iter_mut().zip(&set).for_each(|(is_covered, is_in)| *is_covered |= is_in);
            sets.push(set);
        }
        sides[customer] = Side::Sink;
    }
    sets
}

/// Sets that cannot be served first but are crossed less than three times, the worst first.
/// For a whole path the answer is empty only if the path is feasible.
pub fn overloads(network: &Network, net: &[i64], slack: i64) -> Vec<Set> {
    let size = network.arcs.len();
    let mut search = Search { network, net, slack, order: vec![], found: vec![], flows: 0 };
    search.grow_from_start();
    let mut sides = vec![Side::Free; size];
    (sides[0], sides[size - 1]) = (Side::Source, Side::Sink);
    search.branch(0, &mut sides, network.capacity.clone(), 0.0);
    search.found.into_iter().map(|found| found.1).collect()
}

struct Search<'a> {
    network: &'a Network,
    net: &'a [i64],
    slack: i64,
    /// The customers, each the most tightly tied to the start and to those before it.
    order: Vec<usize>,
    /// By rising crossings.
    found: Vec<(f64, Set)>,
    flows: usize,
}

impl Search<'_> {
    /// A set must be crossed less than this to be kept.
    fn bar(&self) -> f64 {
        self.found.get(MAX_CUTS - 1).map_or(3.0, |found| found.0) - MIN_VIOLATION
    }

    fn offer(&mut self, crossings: f64, set: &Set) {
        let level =
            || self.net.iter().zip(set).map(|(net, &is_in)| net * i64::from(is_in)).sum::<i64>();
        if crossings < self.bar() && level() > self.slack && self.found.iter().all(|f| f.1 != *set)
        {
            let place = self.found.partition_point(|found| found.0 <= crossings);
            self.found.insert(place, (crossings, set.clone()));
            self.found.truncate(MAX_CUTS);
        }
    }

    fn grow_from_start(&mut self) {
        let Network { arcs, capacity } = self.network;
        let (mut set, mut ties) = (vec![false; arcs.len()], vec![0.0_f64; arcs.len()]);
        let (mut next, mut crossings) = (Some(0), 0.0);
        while let Some(node) = next {
            set[node] = true;
            for &(other, arc) in &arcs[node] {
                ties[other] += capacity[arc];
                crossings += if set[other] { -capacity[arc] } else { capacity[arc] };
            }
            self.offer(crossings, &set);
            next = (1..arcs.len() - 1)
                .filter(|&v| !set[v])
                .max_by(|&a, &b| ties[a].total_cmp(&ties[b]));
            self.order.extend(next);
        }
    }

    /// Lists the light cuts that agree with `sides` (Vazirani and Yannakakis): the minimum, and for
    /// each free customer in turn those that first differ from the minimum there.
    fn branch(&mut self, first: usize, sides: &mut [Side], mut room: Vec<f64>, flow: f64) {
        let may_count = |(&net, &side): (&i64, &Side)| match side {
            Side::Source => net,
            Side::Free => net.max(0),
            Side::Sink => 0,
        };
        if self.flows >= MAX_FLOWS
            || self.net.iter().zip(&*sides).map(may_count).sum::<i64>() <= self.slack
        {
            return;
        }
        self.flows += 1;
        let Some((more, set)) = self.network.cut(sides, &mut room, self.bar() - flow) else {
            return;
        };
        self.offer(flow + more, &set);
        let side = |is_in| if is_in { Side::Source } else { Side::Sink };
        for &customer in &self.order[first..] {
            sides[customer] = side(set[customer]);
        }
        // The last branches are the smallest, so a limit on the flows still sees many cuts.
        for k in (first..self.order.len()).rev() {
            let customer = self.order[k];
            sides[customer] = side(!set[customer]);
            self.branch(k + 1, sides, room.clone(), flow + more);
            sides[customer] = Side::Free;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn the_lightest_overloaded_set_of_a_blend_of_paths_is_found(size in 4..11_usize, seed: u64) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut edges = vec![];
            for share in [0.5, 0.25, 0.25] {
                let mut path: Vec<usize> = (0..size).collect();
                rng.shuffle(&mut path[1..size - 1]);
                edges.extend(path.windows(2).map(|leg| (leg[0], leg[1], share)));
            }
            let net: Vec<i64> = (0..size).map(|v| if v % (size - 1) == 0 { 0 } else { rng.i64(-5..=5) }).collect();
            let slack = net.iter().sum::<i64>().max(0);
            let crossings = |set: &Set| edges.iter().filter(|e| set[e.0] != set[e.1]).map(|e| e.2).sum::<f64>();
            let sets = (0..1_usize << (size - 2)).map(|bits| (0..size).map(|v| (2 * bits + 1) >> v & 1 == 1).collect());
            let is_overloaded = |set: &Set| (0..size).filter(|&v| set[v]).map(|v| net[v]).sum::<i64>() > slack;
            let lightest = sets.filter(is_overloaded).map(|set| crossings(&set)).fold(3.0, f64::min);
            let found = overloads(&Network::new(size, edges.iter().copied()), &net, slack);
            prop_assert!(found.iter().all(is_overloaded));
            prop_assert_eq!(found.first().map_or(3.0, crossings), lightest);
        }
    }
}
