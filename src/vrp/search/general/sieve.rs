//! A quick lower bound on what one node's legs and time add to one route under day rules, which
//! rules most positions out.

use super::placement::Reload;
use super::tables::GeneralKernel;
use super::vehicle::SearchVehicle;
use super::visit::Visit;
use crate::float::{greater, lesser};
use crate::model::{MixedVehicle, RouteTotals};
use crate::vrp::search::node::Node;
use crate::vrp::search::table::{LegTable, Line};

pub struct Sieve<'r> {
    /// The distances and then the times of the legs to the node, from it, to the start and from
    /// that.
    lines: [[Line<'r, f64>; 4]; 2],
    node: Node,
    start: Node,
    rules: &'r MixedVehicle<'r>,
    /// The time that loading takes, and the least that the node adds to the service.
    pub loading: f64,
    service: f64,
    /// The route's waiting, which added time may use up for free.
    waiting: f64,
}

impl<'r> Sieve<'r> {
    #[inline(always)]
    pub fn new<const K: usize>(
        kernel: &'r GeneralKernel<K>,
        vehicle: &'r SearchVehicle<K>,
        node: Node,
        old: &RouteTotals,
    ) -> Self {
        let (roads, start) = (&kernel.roads[vehicle.roads], vehicle.start);
        let its = &vehicle.node_steps[node as usize];
        let lines = |table: &'r LegTable<f64>| {
            [table.arriving(node), table.leaving(node), table.arriving(start), table.leaving(start)]
        };
        Self {
            lines: [lines(&roads.distance), lines(roads.time())],
            node,
            start,
            rules: &vehicle.rules,
            loading: vehicle.rules.loading.times.busy,
            service: kernel.work[node].service + its.extra_service - its.most_setup_spared,
            waiting: old.times.duration() - old.times.busy,
        }
    }

    /// The bound for the node between a `previous` one and the `next`, whose leg takes so much
    /// `travel`.
    #[inline(always)]
    pub fn least_cost(&self, previous: Node, next: Visit, travel: f64, reload: Reload) -> f64 {
        let way = |[to_node, from_node, to_start, from_start]: [Line<f64>; 4]| match reload {
            Reload::None => to_node.at(previous) + from_node.at(next.node),
            Reload::Before => {
                to_start.at(previous) + from_start.at(self.node) + from_node.at(next.node)
            }
            Reload::After => {
                to_node.at(previous) + from_node.at(self.start) + from_start.at(next.node)
            }
        };
        let (tariff, driving) = (&self.rules.tariff, self.rules.pace * way(self.lines[1]) - travel);
        let busy = driving + self.service;
        tariff.per_distance * (way(self.lines[0]) - next.distance)
            + tariff.per_driving * driving
            + tariff.per_service * self.service
            + tariff.per_duration * greater(busy - self.waiting, lesser(busy, 0.0))
    }
}
