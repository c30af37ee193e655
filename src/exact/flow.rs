//! Minimum cuts in the graph of a fractional solution, by augmenting paths.

/// Less room than this in an arc is a rounding error.
const NOTHING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Source,
    Sink,
    Free,
}

/// An undirected graph. Arcs `2k` and `2k + 1` are the two directions of edge k.
pub struct Network {
    /// By node: (the node at the other end, the arc that leads there).
    pub arcs: Vec<Vec<(usize, usize)>>,
    pub capacity: Vec<f64>,
}

impl Network {
    pub fn new(size: usize, edges: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut network = Self { arcs: vec![vec![]; size], capacity: vec![] };
        for (a, b, capacity) in edges.filter(|edge| edge.2 > NOTHING) {
            network.arcs[a].push((b, network.capacity.len()));
            network.arcs[b].push((a, network.capacity.len() + 1));
            network.capacity.extend([capacity; 2]);
        }
        network
    }

    /// Pushes more flow through the `room` that is left. Returns how much, and the source's side of
    /// a minimum cut; or None once it has pushed `enough`.
    pub fn cut(&self, sides: &[Side], room: &mut [f64], enough: f64) -> Option<(f64, Vec<bool>)> {
        let (mut pushed, mut came_by) = (0.0, vec![(0, 0); sides.len()]);
        let (mut is_reached, mut queue) = (vec![], Vec::with_capacity(sides.len()));
        while pushed < enough {
            is_reached.clear();
            is_reached.extend(sides.iter().map(|&side| side == Side::Source));
            queue.clear();
            queue.extend((0..sides.len()).filter(|&node| is_reached[node]));
            let mut next = 0;
            while next < queue.len() && sides[queue[next]] != Side::Sink {
                let from = queue[next];
                for &(to, arc) in &self.arcs[from] {
                    if room[arc] > NOTHING && !std::mem::replace(&mut is_reached[to], true) {
                        came_by[to] = (from, arc);
                        queue.push(to);
                    }
                }
                next += 1;
            }
            let Some(&sink) = queue.get(next) else { return Some((pushed, is_reached)) };
            let back =
                |&(node, _): &(usize, usize)| (sides[node] != Side::Source).then(|| came_by[node]);
            let path = || std::iter::successors(Some(came_by[sink]), back).map(|step| step.1);
            let amount = path().map(|arc| room[arc]).fold(f64::INFINITY, f64::min);
            for arc in path() {
                room[arc] -= amount;
                room[arc ^ 1] += amount;
            }
            pushed += amount;
        }
        None
    }
}
