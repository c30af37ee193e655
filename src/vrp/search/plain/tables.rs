//! What the plain kernel knows of its subproblem: a matrix of whole costs, and each node's load and
//! times.
//!
//! Node 0 is the depot where a leg leaves it, and the end of the route where a leg arrives.

use super::screen::Screen;
use super::times::NodeTimes;
use crate::control::Control;
use crate::error::Result;
use crate::float::{fixed_point_unit, lesser};
use crate::model::{Times, UniformProblem, scopes};
use crate::segment::TimeSegment;
use crate::vrp::load::{BindingDimensions, LoadByDimension};
use crate::vrp::search::kernel::{Bursts, Subproblem, Tuning};
use crate::vrp::search::neighbours::Neighbours;
use crate::vrp::search::node::{ByNode, Node};
use crate::vrp::search::numbering::Numbering;
use crate::vrp::search::table::{LegTable, Line};

/// The cost of a forbidden leg: a missing link, or a leg that the problem's `order` rules out.
pub const FORBIDDEN: i32 = 1 << 29;
/// The longest leg of the given routes costs about 2 to this power. More bits would round less, but
/// leave less room for longer legs below `MAX_LEG_COST`.
const COST_BITS: i32 = 24;
/// The cost of a leg that is not forbidden is capped at this value.
const MAX_LEG_COST: f64 = (FORBIDDEN / 2) as f64;
/// When the unit of cost is chosen, a leg counts as no longer than this many median legs. One huge
/// leg would otherwise round all others to nothing.
const MAX_LEG_OVER_MEDIAN: f64 = 16384.0;
/// Windows let many tails be exchanged, and removing strings does that slowly. Without windows the
/// capacity forbids most exchanges, so that a look would be wasted.
const TAIL_LOOKS_WITH_WINDOWS: usize = 32;
/// The factor on the temperatures. A lower one leaves long routes in their first shapes.
const HEAT: f64 = 1.5;
/// Under windows the factor falls for shorter routes, to 1 for this many customers. Heat would
/// spread those over more vehicles, and a route is hard to empty again.
const UNHEATED_ROUTE_SIZE: f64 = 12.0;

/// The costs of all legs from one node, or of all legs to it.
pub type CostLine<'a> = Line<'a, i32>;

pub struct PlainKernel<'a, const K: usize> {
    pub(super) subproblem: Subproblem,
    /// The load dimensions that a route could overload, with their capacities.
    pub(super) dimensions: BindingDimensions<'a, K>,
    /// The load of each node alone.
    pub(super) loads: ByNode<LoadByDimension<K>>,
    /// The size of each node's load as one number, by which insertions can be ordered.
    pub(super) demand: ByNode<f32>,
    costs: LegTable<i32>,
    /// These are None unless times may rule out a route.
    pub(super) times: Option<NodeTimes<'a>>,
}

impl<'a, const K: usize> PlainKernel<'a, K> {
    /// Fills the tables for some `nodes`, all of which are on their initial routes.
    pub(super) fn of(
        problem: &'a UniformProblem<'a>,
        nodes: Numbering,
        control: &Control,
    ) -> Result<Self> {
        let dimensions = BindingDimensions::new(problem.model, &problem.vehicle.capacity);
        let (loads, demand) = nodes.loads_and_demands(&dimensions);
        // A leg runs from the last row of one node to the first row of another.
        let [first_rows, last_rows] = nodes.first_and_last_rows(problem.depot);
        let length = |from: usize, to: usize| problem.leg(last_rows[from], first_rows[to]);
        let (unit, mean_leg) = unit_and_mean_leg(&nodes, length);

        // A fixed segment of several rows is entered at one and left at another, which makes the
        // tables asymmetric.
        let is_two_way = problem.legs_are_two_way() && first_rows == last_rows;
        let is_symmetric = is_two_way
            && problem.distances.is_symmetric()
            && problem.times.as_ref().is_none_or(Times::is_symmetric);
        let cost = |from: usize, to: usize| cost_of(length(from, to), unit);
        let costs = LegTable::new(nodes.size, is_symmetric, cost, control)?;

        let mut node_times = None;
        if let Some(times) = problem.binding_times() {
            let mut segments = ByNode::filled(TimeSegment::ANY_TIME);
            segments[0] = times.stop(problem.depot);
            for node in nodes.customers() {
                segments[node] = times.along(nodes.rows(node).iter().copied()).0;
            }
            let travel = |from: usize, to: usize| times.travel(last_rows[from], first_rows[to]);
            let is_symmetric = is_two_way && times.is_symmetric();
            let travel = LegTable::new(nodes.size, is_symmetric, travel, control)?;
            let stops_per_time = times.per_stop.recip();
            let screen = Screen::new(times, &nodes, &segments, (&costs, &travel), control)?;
            node_times =
                Some(NodeTimes { problem: times, segments, travel, stops_per_time, screen });
        }

        let has_windows = problem.has_windows();
        let windows = node_times.as_ref().filter(|_| has_windows);
        let subproblem = Subproblem {
            losses: vec![],
            is_strict: false,
            // The sizes of the ruin are those of the original.
            tuning: Tuning {
                max_string_length: 10.0,
                mean_removed: 10.0,
                neighbours_tried: 8,
                two_opt_tries: 8,
                tail_looks: if has_windows { TAIL_LOOKS_WITH_WINDOWS } else { 0 },
                heat: [heat(&nodes, has_windows); 2],
                population_heat: [1.0; 2],
            },
            bursts: Bursts::choose(&nodes, node_times.is_some(), |from, to| {
                costs.at(from, to) == FORBIDDEN
            }),
            neighbours: list_neighbours(&nodes, &costs, windows, mean_leg, control)?,
            nodes,
            // Temperatures and penalty weights are multiples of this, so it may not be 0.
            mean_leg: mean_leg.max(1.0),
            penalty_unit: mean_leg.max(1.0),
            is_reversible: scopes::REVERSAL.covers(problem.model),
            has_windows,
        };
        Ok(Self { subproblem, dimensions, loads, demand, costs, times: node_times })
    }

    /// Returns the costs of the legs that leave a node.
    #[inline(always)]
    pub(super) fn leaving(&self, from: Node) -> CostLine<'_> {
        self.costs.leaving(from)
    }

    /// Returns the costs of the legs that arrive at a node.
    #[inline(always)]
    pub(super) fn arriving(&self, to: Node) -> CostLine<'_> {
        self.costs.arriving(to)
    }

    /// Returns the cost of one leg, which may be `FORBIDDEN`.
    #[inline(always)]
    pub(super) fn cost(&self, from: Node, to: Node) -> i32 {
        self.costs.at(from, to)
    }
}

/// Returns the factor on the temperatures.
fn heat(nodes: &Numbering, has_windows: bool) -> f64 {
    let route_size = nodes.size as f64 / nodes.initial_routes.len().max(1) as f64;
    if has_windows { (route_size / UNHEATED_ROUTE_SIZE).sqrt().clamp(1.0, HEAT) } else { HEAT }
}

/// Rounds the length of a leg to a whole number of a `unit`.
#[inline(always)]
fn cost_of(length: f64, unit: f64) -> i32 {
    if length.is_finite() { (lesser(length / unit, MAX_LEG_COST) + 0.5) as i32 } else { FORBIDDEN }
}

/// Chooses the unit of cost from the legs of the initial routes, and gives their cost per node.
fn unit_and_mean_leg(nodes: &Numbering, length: impl Fn(usize, usize) -> f64) -> (f64, f64) {
    let mut legs = vec![];
    for route in &nodes.initial_routes {
        let path = || [0].iter().chain(&route.stops).chain(&[0]).map(|&node| node as usize);
        legs.extend(path().zip(path().skip(1)).map(|(from, to)| length(from, to)));
    }
    legs.retain(|&leg| leg > 0.0 && leg.is_finite());
    legs.sort_unstable_by(f64::total_cmp);
    let longest =
        legs.last().map_or(1.0, |&last| last.min(MAX_LEG_OVER_MEDIAN * legs[legs.len() / 2]));
    let unit = fixed_point_unit(longest, COST_BITS);
    let total: f64 = legs.iter().map(|&leg| f64::from(cost_of(leg.min(longest), unit))).sum();
    (unit, total / nodes.size as f64)
}

/// Two nodes are as near as the cheaper leg between them. Among `windows`, a leg also pays for how
/// badly they suit it.
fn list_neighbours(
    nodes: &Numbering,
    costs: &LegTable<i32>,
    windows: Option<&NodeTimes>,
    mean_leg: f64,
    control: &Control,
) -> Result<Neighbours> {
    let proximity_to = |node: Node| {
        let (from_node, to_node) = (costs.leaving(node), costs.arriving(node));
        move |other: Node| match windows {
            Some(times) if other != node => {
                let one_way =
                    |from, to, cost| f64::from(cost) + mean_leg * times.window_mismatch(from, to);
                let there = one_way(node, other, from_node.at(other));
                let back = one_way(other, node, to_node.at(other));
                there.min(back).min(f64::from(FORBIDDEN)) as u64
            }
            _ => from_node.at(other).min(to_node.at(other)) as u64,
        }
    };
    let leg_cost = |node, other| {
        let cost = f64::from(costs.at(node, other).min(costs.at(other, node)));
        (cost > 0.0 && cost < MAX_LEG_COST).then_some(cost)
    };
    Neighbours::new(nodes, proximity_to, leg_cost, mean_leg, control)
}
