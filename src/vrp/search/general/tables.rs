//! What the general kernel knows of its subproblem: the vehicles, their roads, and what each node
//! brings to a route.

use super::on_board::OnBoard;
use super::roads::Roads;
use super::vehicle::SearchVehicle;
use crate::model::MixedProblem;
use crate::segment::TimeSegment;
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::kernel::Subproblem;
use crate::vrp::search::node::{ByNode, Node};
use crate::vrp::search::penalty::Excess;
use crate::vrp::search::table::LegTable;

/// What a node adds to a route, apart from its legs, its load and its time segment.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub stops: u32,
    pub service: f64,
    /// The travel time and the reloads within a fixed segment.
    pub driving: f64,
    pub reloads: u32,
}

/// The route on which one vehicle type serves a customer's job alone.
#[derive(Clone, Copy)]
pub struct RoundTrip {
    pub vehicle_type: usize,
    /// This includes the cost of its forbidden legs.
    pub cost: f64,
    pub excess: Excess,
    /// An estimate of what the customer costs on a full route of this type.
    pub cost_when_full: f64,
}

#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own about the problem")]
pub struct GeneralKernel<'a, const K: usize> {
    pub(super) subproblem: Subproblem,
    pub(super) problem: &'a MixedProblem<'a>,
    /// There is one for each entry of the subproblem's fleet.
    pub(super) vehicles: Vec<SearchVehicle<'a, K>>,
    pub(super) roads: Vec<Roads>,
    pub(super) loads: ByNode<LoadByDimension<K>>,
    pub(super) segments: ByNode<TimeSegment>,
    pub(super) work: ByNode<Work>,
    /// Whether each leg leads to another address. This is None without set-ups.
    pub(super) changes_address: Option<LegTable<bool>>,
    /// What each node adds to the shipments on board. This is None without shipments.
    pub(super) changes_on_board: Option<ByNode<OnBoard<K>>>,
    /// Insertions can be ordered by the size of a node's load, and by the legs of its round trip.
    pub(super) demand: ByNode<f32>,
    pub(super) remoteness: ByNode<f32>,
    /// The least that any vehicle charges for the service of a free node's job.
    pub(super) least_cost_of_service: ByNode<f64>,
    /// For each node in turn, whether each vehicle type may serve it. It is empty if all may.
    pub(super) may_serve: Vec<bool>,
    /// For each free node, the round trips of the types that may serve it, the cheapest first.
    pub(super) round_trips: Vec<Vec<RoundTrip>>,
    /// Whether an insertion's cost follows from its distance alone, as far as its load fits.
    pub(super) is_by_distance: bool,
    /// Whether the kernel builds first routes. It then sends out the vehicles that will be cheapest
    /// once they are full, and upgrades none.
    pub(super) is_building: bool,
    /// Whether any of its vehicles can reload.
    pub(super) has_reloads: bool,
    pub(super) has_releases: bool,
    /// Whether a schedule has windows or breaks to choose.
    pub(super) has_choices: bool,
    /// Whether a way by the start is never shorter than the direct one, nor the only one allowed.
    pub(super) is_reload_a_detour: bool,
}

impl<const K: usize> GeneralKernel<'_, K> {
    /// Whether a customer's set-up is spent if the vehicle comes from another node.
    #[inline(always)]
    pub(super) fn needs_setup(&self, from: Node, to: Node) -> bool {
        self.changes_address.as_ref().is_some_and(|table| table.at(from, to))
    }

    /// The set-up that a vehicle spends at a node if it comes from another.
    #[inline(always)]
    pub(super) fn setup(&self, vehicle: &SearchVehicle<K>, from: Node, to: Node) -> f64 {
        match vehicle.node_steps.get(to as usize) {
            Some(its) if self.needs_setup(from, to) => its.setup,
            _ => 0.0,
        }
    }

    /// Whether the vehicle type in this position of the subproblem's fleet may serve a node.
    #[inline(always)]
    pub(super) fn may_serve(&self, vehicle_type: usize, node: Node) -> bool {
        self.may_serve.is_empty()
            || self.may_serve[node as usize * self.vehicles.len() + vehicle_type]
    }

    #[inline(always)]
    pub(super) fn may_serve_all(
        &self,
        vehicle_type: usize,
        mut nodes: impl Iterator<Item = Node>,
    ) -> bool {
        self.may_serve.is_empty() || nodes.all(|node| self.may_serve(vehicle_type, node))
    }
}
