//! The problem as the search sees it: whole costs, a few candidate legs per stop, the depot at 0.

use crate::bound::{Nearness, Relaxation};
use crate::control::Control;
use crate::distance::Distances;
use crate::error::Result;

/// What a tour of the usual length costs. Whole costs make every gain exact, whatever the unit.
const TOUR_COST: f64 = (1_u64 << 44) as f64;
/// No leg costs more, so that the legs of the largest matrix can be summed.
pub const DEAREST: i64 = 1 << 47;
/// The cost of a leg that must stay: no gain can pay for its removal.
pub const FIXED: i64 = -(1 << 56);
/// Candidates per stop: more find rarer moves, at the square of the time.
const CANDIDATES: usize = 6;
/// A stop that shares its address needs more, since its neighbours come in pairs too.
const CANDIDATES_OF_A_PAIR: usize = 11;
/// The depot lists this many first stops, and as many last stops.
const DEPOT_CANDIDATES: usize = 6;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub stop: u32,
    pub cost: i64,
}

/// A list per stop, cheapest first.
#[derive(Clone)]
pub struct Candidates {
    starts: Vec<u32>,
    all: Vec<Candidate>,
}

impl Candidates {
    pub fn with_capacity(stops: usize) -> Self {
        let mut starts = Vec::with_capacity(stops + 1);
        starts.push(0);
        Self { starts, all: Vec::with_capacity(CANDIDATES * stops) }
    }

    pub fn push(&mut self, list: impl Iterator<Item = Candidate>) {
        self.all.extend(list);
        self.starts.push(self.all.len() as u32);
    }

    #[inline(always)]
    pub fn of(&self, stop: u32) -> &[Candidate] {
        &self.all[self.starts[stop as usize] as usize..self.starts[stop as usize + 1] as usize]
    }
}

pub struct ProblemData {
    pub distances: Distances,
    /// Cost per unit of distance.
    pub scale: f64,
    /// The bound's penalties on leaving and on arriving, which make gains far better guides.
    /// Stops beyond this list stand for a segment of tour, and their legs are [`FIXED`].
    pub node_penalties: Vec<[i64; 2]>,
    pub net: Vec<i64>,
    /// How far the load may rise above its start; None if no order can overload the vehicle.
    pub slack: Option<i64>,
    /// Whether a tour may be driven in whichever direction suits its load.
    pub is_reversible: bool,
    /// The legs from each stop and, if distances are asymmetric, the legs to it.
    pub candidates: Vec<Candidates>,
    /// The cost of an average leg.
    pub spacing: f64,
}

impl ProblemData {
    /// `0, 1, 2, ...` is a feasible tour, and none is shorter than `bound`.
    pub fn new(
        distances: Distances,
        net: Vec<i64>,
        slack: i64,
        bound: f64,
        relaxation: &Relaxation,
        control: &Control,
    ) -> Result<Self> {
        let length = usual_length(&distances, bound);
        let scale = (TOUR_COST / length).log2().round().min(1000.0).exp2();
        let whole = |penalty: f64| ((penalty * scale) as i64).clamp(-DEAREST / 8, DEAREST / 8);
        let penalties = relaxation.penalties.leaving.iter().zip(&relaxation.penalties.arriving);
        let highest: i64 = net.iter().filter(|&&net| net > 0).sum();
        let spacing = (1.15 * relaxation.usual_leg * scale).clamp(1.0, DEAREST as f64);
        let mut data = Self {
            is_reversible: distances.is_symmetric(),
            distances,
            scale,
            node_penalties: penalties
                .map(|(&leaving, &arriving)| [whole(leaving), whole(arriving)])
                .collect(),
            slack: (highest > slack).then_some(slack),
            net,
            candidates: vec![],
            spacing,
        };
        data.choose_candidates(relaxation, control)?;
        Ok(data)
    }

    pub fn size(&self) -> usize {
        self.net.len()
    }

    #[inline(always)]
    pub fn is_directed(&self) -> bool {
        !self.distances.is_symmetric()
    }

    #[inline(always)]
    pub fn cost(&self, from: u32, to: u32) -> i64 {
        let (from, to) = (from as usize, to as usize);
        let (Some([leaving, _]), Some([_, arriving])) =
            (self.node_penalties.get(from), self.node_penalties.get(to))
        else {
            return FIXED;
        };
        ((self.distances.cost(from, to) * self.scale) as i64).min(DEAREST) + leaving + arriving
    }

    /// The candidate legs from `stop`, or those to it.
    #[inline(always)]
    pub fn legs(&self, stop: u32, arriving: bool) -> &[Candidate] {
        self.candidates[usize::from(arriving && self.is_directed())].of(stop)
    }

    /// Keeps the legs that raise the bound least.
    fn choose_candidates(&mut self, relaxation: &Relaxation, control: &Control) -> Result<()> {
        let (size, sides) = (self.size(), 1 + usize::from(self.is_directed()));
        let nearness = Nearness::new(relaxation, &self.distances);
        // Among equally near legs the shorter comes first.
        let key = |alpha: f64, cost: f64| ((alpha + cost * 1e-3) * self.scale) as f32;
        let mut lists = vec![vec![[(f32::INFINITY, 0); CANDIDATES_OF_A_PAIR]; size]; sides];
        let mut room = vec![CANDIDATES; size];
        for link in relaxation.sparse.links.iter().filter(|link| link.there + link.back == 0.0) {
            (room[link.a as usize], room[link.b as usize]) =
                (CANDIDATES_OF_A_PAIR, CANDIDATES_OF_A_PAIR);
        }
        let mut offer = |from: u32, to: u32, key: f32| {
            keep_lowest(&mut lists[0][from as usize][..room[from as usize]], key, to);
            keep_lowest(&mut lists[sides - 1][to as usize][..room[to as usize]], key, from);
        };
        for links in relaxation.sparse.links.chunks(1 << 14) {
            control.proceed()?;
            for link in links {
                let [there, back] = nearness.of_link(link);
                offer(link.a, link.b, key(there, link.there));
                if sides == 2 {
                    offer(link.b, link.a, key(back, link.back));
                }
            }
        }
        let mut ends = [[(f32::INFINITY, 0); DEPOT_CANDIDATES]; 2];
        for customer in 1..size as u32 {
            let [first, last] = nearness.of_ends(customer as usize).map(|alpha| key(alpha, 0.0));
            keep_lowest(&mut ends[0], first, customer);
            keep_lowest(&mut ends[1], last, customer);
        }
        for (side, lists) in lists.iter().enumerate() {
            let (own, other) = (ends[side].as_slice(), ends[1 - side].as_slice());
            let (from_depot, to_depot) = if sides == 2 {
                (own.to_vec(), other.to_vec())
            } else {
                (ends.concat(), ends.concat())
            };
            let (mut candidates, mut list) = (Candidates::with_capacity(size), vec![]);
            for stop in 0..size as u32 {
                if stop % 4096 == 0 {
                    control.proceed()?;
                }
                let chosen = if stop == 0 { &from_depot[..] } else { &lists[stop as usize][..] };
                let others = chosen.iter().filter(|listed| listed.1 != 0).map(|listed| listed.1);
                let depot =
                    to_depot.iter().any(|listed| listed.1 == stop && stop != 0).then_some(0);
                list.extend(others.chain(depot).map(|other| {
                    let cost =
                        if side == 0 { self.cost(stop, other) } else { self.cost(other, stop) };
                    Candidate { stop: other, cost }
                }));
                list.sort_unstable_by_key(|candidate| (candidate.cost, candidate.stop));
                list.dedup_by_key(|candidate| candidate.stop);
                candidates.push(list.drain(..));
            }
            self.candidates.push(candidates);
        }
        Ok(())
    }
}

/// About the length of the first tour, or of a few missing links if it needs them.
fn usual_length(distances: &Distances, bound: f64) -> f64 {
    let first: Vec<u32> = (0..distances.size() as u32).collect();
    let cost = distances.tour_cost(&first);
    // Missing links, or huge cells that stand for them, must not squeeze the rest to nothing.
    if bound > 0.0 { cost.min(bound * 1e6) } else { cost.max(f64::MIN_POSITIVE) }
}

fn keep_lowest(list: &mut [(f32, u32)], key: f32, stop: u32) {
    let mut place = list.len();
    while place > 0 && key < list[place - 1].0 {
        place -= 1;
    }
    if place < list.len() {
        list[place..].rotate_right(1);
        list[place] = (key, stop);
    }
}
