//! The problem as the search sees it: whole costs, a few candidate legs per stop, the depot at 0.

use crate::bound::Relaxation;
use crate::construct::attach::attach_depot;
use crate::control::Control;
use crate::distance::Distances;
use crate::error::Result;
use crate::search::candidates::{self, Candidate, Candidates};

/// What a tour of the usual length costs. Whole costs make every gain exact, whatever the unit.
const TOUR_COST: f64 = (1_u64 << 44) as f64;
/// No leg costs more, so that the legs of the largest matrix can be summed.
pub const DEAREST: i64 = 1 << 47;
/// The cost of a leg that must stay: no gain can pay for its removal.
pub const FIXED: i64 = -(1 << 56);
/// A good tour is about this many times as long as the spanning tree. It sets the unit of the
/// temperature, the noise and the penalty.
const LEG_PER_EDGE: f64 = 1.15;

pub struct ProblemData {
    pub distances: Distances,
    /// Cost per unit of distance.
    pub scale: f64,
    /// The bound's penalties on leaving and on arriving, which make gains far better guides.
    /// Stops beyond this list are dummies for a segment of the tour, and their legs are [`FIXED`].
    pub node_penalties: Vec<[i64; 2]>,
    pub net: Vec<i64>,
    /// How far the load may rise above its start; None if no order can overload the vehicle.
    pub slack: Option<i64>,
    /// Whether a tour may be driven in whichever direction suits its load. Small instances then
    /// miss their optimum about half as often.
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
        let spacing = (LEG_PER_EDGE * relaxation.usual_leg * scale).clamp(1.0, DEAREST as f64);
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
        let cost = |from, to| data.cost(from, to);
        data.candidates =
            candidates::by_nearness(&data.distances, relaxation, scale, cost, control)?;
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
        self.cost_of::<false>(from, to)
    }

    /// The same. If the caller knows that distances are asymmetric, only a matrix need be compiled
    /// in, which keeps its loops small.
    #[inline(always)]
    pub fn cost_of<const DIRECTED: bool>(&self, from: u32, to: u32) -> i64 {
        let (from, to) = (from as usize, to as usize);
        let (Some([leaving, _]), Some([_, arriving])) =
            (self.node_penalties.get(from), self.node_penalties.get(to))
        else {
            return FIXED;
        };
        let distance = match &self.distances {
            Distances::Matrix(matrix) if DIRECTED => matrix.cost(from, to),
            _ if DIRECTED => unreachable!("only a matrix is asymmetric"),
            distances => distances.cost(from, to),
        };
        ((distance * self.scale) as i64).min(DEAREST) + leaving + arriving
    }

    /// How much more an asymmetric leg costs backward. What a fixed one stands for is not known.
    #[inline(always)]
    pub fn skew(&self, from: u32, to: u32) -> i64 {
        let there = self.cost_of::<true>(from, to);
        if there == FIXED { DEAREST / 4 } else { self.cost_of::<true>(to, from) - there }
    }

    /// The candidate legs from `stop`, or those to it.
    #[inline(always)]
    pub fn legs(&self, stop: u32, arriving: bool) -> &[Candidate] {
        self.legs_of::<true>(stop, arriving && self.is_directed())
    }

    /// The same, for callers that know whether distances are asymmetric.
    #[inline(always)]
    pub fn legs_of<const DIRECTED: bool>(&self, stop: u32, arriving: bool) -> &[Candidate] {
        self.candidates[usize::from(arriving & DIRECTED)].of(stop)
    }

    /// The same cycle of customers, with the depot in the cheapest place that the rules allow.
    /// None if there is no such place.
    pub fn repair(&self, stops: &[u32]) -> Option<Vec<u32>> {
        attach_depot(&self.distances, &self.net, self.slack.unwrap_or(i64::MAX), 0, &stops[1..])
    }
}

/// About the length of the first tour, or of a few missing links if it needs them.
fn usual_length(distances: &Distances, bound: f64) -> f64 {
    let first: Vec<u32> = (0..distances.size() as u32).collect();
    let cost = distances.tour_cost(&first);
    // Missing links, or huge cells that stand for them, must not squeeze the rest to nothing.
    if bound > 0.0 { cost.min(bound * 1e6) } else { cost.max(f64::MIN_POSITIVE) }
}
