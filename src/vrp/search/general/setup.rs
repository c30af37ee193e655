//! Fills the general kernel's tables for a subproblem, and chooses its unit of cost.

use super::node_steps::{add_node_steps, address_changes, handling_within};
use super::on_board::changes_on_board;
use super::roads::Roads;
use super::route::{GeneralRoute, capped};
use super::tables::{GeneralKernel, RoundTrip, Work};
use super::tuning::tuning;
use super::vehicle::{SearchVehicle, link_siblings};
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::float::fixed_point_unit;
use crate::model::{
    Feature, Loss, MixedProblem, MixedVehicle, RELOAD, RouteTotals, VehicleType, scopes,
};
use crate::segment::TimeSegment;
use crate::vrp::search::kernel::{Bursts, Subproblem};
use crate::vrp::search::neighbours::{Neighbours, window_mismatch};
use crate::vrp::search::node::{ByNode, MAX_NODES, Node};
use crate::vrp::search::numbering::Numbering;
use crate::vrp::search::solution::{NodeLoss, SearchRoute};

/// A usual route costs about 2 to this power. More bits would round less, but leave less room for
/// dearer routes.
const COST_BITS: i32 = 32;
/// With a smaller unit of cost, the dearest legs could overflow.
const MIN_UNIT: f64 = 1e-50;
/// Penalties start from at least this share of a route's cost per stop, or it would pay to overload
/// routes for a long time in order to save one.
const MIN_PENALTY_SHARE: f64 = 0.05;
/// Legs that make less than this share of a route's cost count as free. The distances then only
/// guide the choice of neighbours and of the temperature.
const FREE_LEGS_BELOW: f64 = 1e-7;
/// Among windows, a neighbour is this many mean legs farther for each average stop's time by which
/// its window does not suit. More would bring in neighbours that are too far to share a route.
const MISMATCH_WEIGHT: f64 = 0.5;
/// Two customers that no vehicle may both serve are this many mean legs farther apart. They still
/// count as neighbours, since their vehicles compete for the customers around them.
const LEGS_APART: f64 = 3.0;
/// A prize of more than this many mean legs is huge.
const HUGE_PRIZE: f64 = 1000.0;
/// The highest prize is about 2 to this power, unless a usual route would then have fewer bits than
/// `LEAST_COST_BITS`.
const PRIZE_BITS: i32 = 44;
const LEAST_COST_BITS: i32 = 14;
/// The proximity of two nodes is capped at this value, which the lists of neighbours have room for.
const MAX_PROXIMITY: f64 = (1_u64 << 47) as f64;

impl<'a, const K: usize> GeneralKernel<'a, K> {
    /// Fills the tables for some `nodes`. It fails if they leave no room for their terminals.
    pub(super) fn of(
        problem: &'a MixedProblem<'a>,
        nodes: Numbering,
        control: &Control,
    ) -> Result<Self> {
        let (terminals, unit) = (terminals_of(problem, &nodes)?, unit_of_cost(problem, &nodes));
        let (mut vehicles, roads) = vehicles_and_roads(problem, &nodes, &terminals, unit, control)?;
        link_siblings(&mut vehicles, problem.model.stops.requirements.is_some());
        add_node_steps(problem, &nodes, &mut vehicles);
        let (loads, demand) = nodes.loads_and_demands(&vehicles[0].dimensions);
        let has_reloads = vehicles.iter().any(|vehicle| vehicle.rules.given.reloads > 0);
        let bursts = if has_reloads || nodes.has_shipments() {
            Bursts::None
        } else {
            Bursts::choose(&nodes, problem.is_timed, |from, to| roads[0].forbids(from, to))
        };
        let mut kernel = Self {
            may_serve: permissions(problem, &nodes, &vehicles),
            is_by_distance: !problem.is_timed
                && !problem.model.features().has(Feature::MaxDistance)
                && roads[0].is_forbidden.is_none(),
            is_building: nodes.is_being_built,
            has_reloads,
            has_releases: problem.model.stops.releases.is_some(),
            has_choices: problem.model.stops.several_windows.is_some()
                || problem.model.features().has(Feature::Breaks),
            is_reload_a_detour: roads.iter().all(|each| each.is_forbidden.is_none())
                && problem
                    .model
                    .profiles
                    .iter()
                    .all(|each| each.distances.obeys_triangle_inequality())
                && vehicles.iter().all(|vehicle| vehicle.laden_breaks.is_empty()),
            changes_address: address_changes(problem, &nodes, &terminals, control)?,
            changes_on_board: changes_on_board(problem, &nodes, &vehicles[0].dimensions),
            subproblem: Subproblem {
                tuning: tuning(problem, &nodes),
                losses: losses(problem, &nodes, unit),
                is_strict: problem.model.features().has(Feature::Priorities),
                bursts,
                nodes,
                neighbours: Neighbours::default(),
                mean_leg: 1.0,
                penalty_unit: 1.0,
                is_reversible: scopes::REVERSAL.covers(problem.model),
                has_windows: problem.model.features().has(Feature::CustomerWindows),
            },
            problem,
            vehicles,
            roads,
            loads,
            segments: ByNode::filled(TimeSegment::ANY_TIME),
            work: ByNode::filled(Work::default()),
            demand,
            remoteness: ByNode::filled(0.0),
            least_cost_of_service: ByNode::filled(0.0),
            round_trips: vec![],
        };
        kernel.summarise_nodes();
        kernel.list_round_trips(control)?;
        kernel.list_neighbours(control)?;
        kernel.price_services();
        kernel.subproblem.is_strict |= kernel.has_huge_prizes();
        kernel.estimate_full_routes();
        Ok(kernel)
    }

    /// Whether the usual prize is worth many routes, as where prizes only stand for priorities.
    fn has_huge_prizes(&self) -> bool {
        let prizes = self.subproblem.losses.iter().flatten().map(|loss| loss.prize as f64);
        let huge =
            prizes.clone().filter(|&prize| prize > HUGE_PRIZE * self.subproblem.penalty_unit);
        2 * huge.count() > prizes.count()
    }

    fn may_share_route(&self, node: Node, other: Node) -> bool {
        self.may_serve.is_empty()
            || (0..self.vehicles.len())
                .any(|each| self.may_serve(each, node) && self.may_serve(each, other))
    }

    /// Gives each node its times and its work. Those of a fixed segment are as its vehicle drives
    /// it.
    fn summarise_nodes(&mut self) {
        let nodes = &self.subproblem.nodes;
        let on_routes = nodes.initial_routes.iter().map(|route| (route.vehicle_type, &route.stops));
        for (vehicle_type, stops) in on_routes.chain([(0, &nodes.absent)]) {
            for &node in stops.iter().filter(|&&node| !nodes.is_reload(node)) {
                let rows = nodes.rows(node);
                let RouteTotals { stops, mut service, driving, times, .. } =
                    self.problem.totals_within(&self.vehicles[vehicle_type].rules, rows);
                service += handling_within(self.problem, &self.vehicles[vehicle_type].rules, rows);
                let reloads = rows.len() as u32 - stops;
                (self.segments[node], self.work[node]) =
                    (times, Work { stops, service, driving, reloads });
            }
        }
    }

    fn list_round_trips(&mut self, control: &Control) -> Result<()> {
        let mut round_trips = vec![vec![]; self.subproblem.nodes.size];
        let mut route = GeneralRoute::of(self, 0, &[]);
        for &node in &self.subproblem.nodes.free {
            control.proceed()?;
            let (trips, mut least_distance) = (&mut round_trips[node as usize], f64::INFINITY);
            for vehicle_type in (0..self.vehicles.len()).filter(|&each| self.may_serve(each, node))
            {
                route.set_nodes(self, vehicle_type, self.subproblem.nodes.job(&node));
                trips.push(RoundTrip {
                    vehicle_type,
                    cost: route.cost() as f64,
                    excess: route.excess,
                    cost_when_full: 0.0,
                });
                least_distance = least_distance.min(route.totals.distance);
            }
            trips.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            self.remoteness[node] = least_distance as f32;
        }
        self.round_trips = round_trips;
        Ok(())
    }

    /// A wage for the whole day does not count here, since a service may only use up waiting.
    fn price_services(&mut self) {
        let nodes = &self.subproblem.nodes;
        for &node in &nodes.free {
            let charge = |trip: &RoundTrip| {
                let vehicle = &self.vehicles[trip.vehicle_type];
                let service = |&node: &Node| {
                    let extra = vehicle.node_steps.get(node as usize).map(|its| its.extra_service);
                    self.work[node].service + extra.unwrap_or(0.0)
                };
                capped(
                    vehicle.rules.tariff.per_service
                        * nodes.job(&node).iter().map(service).sum::<f64>(),
                )
            };
            let least = self.round_trips[node as usize].iter().map(charge).reduce(f64::min);
            self.least_cost_of_service[node] = least.unwrap_or(0.0);
        }
    }

    /// On a full route a customer costs a leg to a neighbour, and its share of the round trip. That
    /// share is about that of the vehicle's room which an average stop takes.
    fn estimate_full_routes(&mut self) {
        let nodes = &self.subproblem.nodes;
        let mean_demand = nodes.free.iter().map(|&node| f64::from(self.demand[node])).sum::<f64>()
            / nodes.free.len() as f64;
        for &node in &nodes.free {
            let near = self
                .subproblem
                .neighbours
                .of(node)
                .iter()
                .take(3)
                .next_back()
                .copied()
                .unwrap_or(node);
            for trip in &mut self.round_trips[node as usize] {
                let vehicle = &self.vehicles[trip.vehicle_type];
                let (roads, [per_distance, per_time]) =
                    (&self.roads[vehicle.roads], vehicle.rules.leg_rates());
                let leg = per_distance * roads.distance.at(node, near)
                    + per_time * roads.time().at(node, near);
                let most_stops = vehicle.rules.limits.stops.min(nodes.free.len() as f64);
                let stops = (vehicle.dimensions.room() / mean_demand).min(most_stops).max(1.0);
                trip.cost_when_full = leg + trip.cost / stops;
            }
            if self.is_building {
                self.round_trips[node as usize]
                    .sort_by(|a, b| a.cost_when_full.total_cmp(&b.cost_when_full));
            }
        }
    }

    /// Two nodes are as near as the cheaper leg between them, on the first vehicle's roads and at
    /// the mean rates of the initial routes. Among windows, a leg also pays for how badly they suit
    /// it.
    fn list_neighbours(&mut self, control: &Control) -> Result<()> {
        let UsualCosts { rates: [per_distance, per_time], mean_leg, least_penalty } =
            self.usual_costs();
        let (roads, pace) = (&self.roads[0], self.vehicles[0].rules.pace);
        let cost = |from: Node, to: Node| {
            let cost =
                per_distance * roads.distance.at(from, to) + per_time * roads.time().at(from, to);
            if roads.forbids(from, to) { MAX_PROXIMITY } else { cost.min(MAX_PROXIMITY) }
        };
        let per_mismatch = if self.subproblem.has_windows {
            MISMATCH_WEIGHT * mean_leg * self.problem.stops_per_time
        } else {
            0.0
        };
        let one_way = |from: Node, to: Node| {
            if per_mismatch == 0.0 {
                return cost(from, to);
            }
            let travel = pace * roads.time().at(from, to);
            cost(from, to)
                + per_mismatch * window_mismatch(self.segments[from], travel, self.segments[to])
        };
        let this = &*self;
        let proximity_to = |node: Node| {
            move |other: Node| {
                let apart =
                    if this.may_share_route(node, other) { 0.0 } else { LEGS_APART * mean_leg };
                let nearer =
                    (one_way(node, other).min(one_way(other, node)) + apart).min(MAX_PROXIMITY);
                if other == node { 0 } else { nearer as u64 }
            }
        };
        let leg_cost = |node, other| {
            Some(cost(node, other).min(cost(other, node)))
                .filter(|&cost| cost > 0.0 && cost < MAX_PROXIMITY)
        };
        self.subproblem.neighbours =
            Neighbours::new(&self.subproblem.nodes, proximity_to, leg_cost, mean_leg, control)?;
        self.subproblem.mean_leg = mean_leg.max(1.0);
        self.subproblem.penalty_unit = mean_leg.max(least_penalty).max(1.0);
        Ok(())
    }

    /// Returns the costs of the initial routes, or else those of the cheapest round trips.
    fn usual_costs(&self) -> UsualCosts {
        let nodes = &self.subproblem.nodes;
        let initial = nodes
            .initial_routes
            .iter()
            .map(|route| GeneralRoute::of(self, route.vehicle_type, &route.stops));
        let mut routes: Vec<_> = initial.collect();
        if routes.is_empty() {
            let alone = |&node: &Node| {
                let cheapest = self.round_trips[node as usize].first();
                GeneralRoute::of(
                    self,
                    cheapest.map_or(0, |trip| trip.vehicle_type),
                    nodes.job(&node),
                )
            };
            routes = nodes.free.iter().map(alone).collect();
        }
        let mean = |value: &dyn Fn(&GeneralRoute<K>, &MixedVehicle) -> f64| {
            let values =
                routes.iter().map(|route| value(route, &self.vehicles[route.vehicle_type].rules));
            values.sum::<f64>() / routes.len() as f64
        };
        let rates = [0, 1].map(|table| mean(&|_, vehicle| vehicle.leg_rates()[table]));
        let legs_per_route = mean(&|route, _| f64::from(route.totals.stops + 1));
        let of_legs = mean(&|route, vehicle| {
            let wage = vehicle.tariff.per_duration * route.totals.driving;
            (vehicle.tariff.cost_of_legs(&route.totals) + wage).min(capped(route.charge))
        });
        let per_route = mean(&|route, _| capped(route.charge));
        let least_penalty = MIN_PENALTY_SHARE * per_route / legs_per_route;
        if of_legs > FREE_LEGS_BELOW * per_route {
            return UsualCosts { rates, mean_leg: of_legs / legs_per_route, least_penalty };
        }
        let distance = mean(&|route, _| route.totals.distance) / legs_per_route;
        let per_distance = if distance > 0.0 { least_penalty.max(1.0) / distance } else { 1.0 };
        let rates = [per_distance.min(1.0 / MIN_UNIT), 0.0];
        UsualCosts { rates, mean_leg: least_penalty, least_penalty }
    }
}

/// The scale of a subproblem's costs.
struct UsualCosts {
    /// The mean rates for a unit of distance and for one of the time table.
    rates: [f64; 2],
    mean_leg: f64,
    least_penalty: f64,
}

/// The rows at which a subproblem's vehicles start and end, in rising order. It fails if the
/// `nodes` leave no room for them.
fn terminals_of(problem: &MixedProblem, nodes: &Numbering) -> Result<Vec<usize>> {
    let fleet = nodes.fleet.iter().map(|vehicles| problem.vehicles[vehicles.vehicle_type].given);
    let mut terminals: Vec<usize> = fleet.flat_map(VehicleType::terminals).collect();
    terminals.sort_unstable();
    terminals.dedup();
    if nodes.size + terminals.len() > MAX_NODES {
        return Err(Fault::Aborted.error("too_many_terminals"));
    }
    Ok(terminals)
}

/// Makes the vehicles of a subproblem's fleet, with their tariffs in this `unit`, and the roads of
/// their profiles.
fn vehicles_and_roads<'a, const K: usize>(
    problem: &'a MixedProblem<'a>,
    nodes: &Numbering,
    terminals: &[usize],
    unit: f64,
    control: &Control,
) -> Result<(Vec<SearchVehicle<'a, K>>, Vec<Roads>)> {
    let fleet = || nodes.fleet.iter().map(|vehicles| &problem.vehicles[vehicles.vehicle_type]);
    let node_of = |row: Option<usize>| {
        row.map_or(0, |row| (nodes.size + terminals.partition_point(|&other| other < row)) as Node)
    };
    let (mut vehicles, mut roads, mut profiles) = (vec![], vec![], vec![]);
    for vehicle in fleet() {
        let known = profiles.iter().position(|&profile| profile == vehicle.given.profile);
        if known.is_none() {
            profiles.push(vehicle.given.profile);
            roads.push(Roads::new(problem, vehicle, nodes, terminals, control)?);
        }
        let rules = MixedVehicle { tariff: vehicle.tariff.in_unit(unit), ..vehicle.clone() };
        let ends = [vehicle.start, vehicle.end].map(node_of);
        vehicles.push(SearchVehicle::new(problem, rules, known.unwrap_or(roads.len() - 1), ends));
    }
    Ok((vehicles, roads))
}

/// Chooses the unit from the median cost of the initial routes, and of some round trips. A few huge
/// legs then do not round all other costs to nothing.
fn unit_of_cost(problem: &MixedProblem, nodes: &Numbering) -> f64 {
    let cost = |vehicle_type: usize, rows: &[u32]| {
        let vehicle = &problem.vehicles[vehicle_type];
        vehicle.tariff.cost(&problem.totals(vehicle, rows))
    };
    let routes = nodes.rows_of(&nodes.initial_routes);
    let round_trips = (nodes.free.iter().zip(nodes.fleet.iter().cycle()))
        .map(|(&node, vehicles)| cost(vehicles.vehicle_type, nodes.rows(node)));
    let initial = routes.iter().map(|route| cost(route.vehicle_type, &route.stops));
    let mut costs: Vec<f64> = initial.chain(round_trips).filter(|&cost| cost > 0.0).collect();
    costs.sort_unstable_by(f64::total_cmp);
    let usual = costs.get(costs.len().saturating_sub(1) / 2).copied().unwrap_or(1.0);
    let losses = nodes
        .free
        .iter()
        .filter_map(|&node| problem.model.stops.loss(nodes.rows(node)[0] as usize));
    let for_prizes =
        fixed_point_unit(losses.map(|loss| loss.prize).fold(0.0, f64::max), PRIZE_BITS);
    for_prizes
        .clamp(fixed_point_unit(usual, COST_BITS), fixed_point_unit(usual, LEAST_COST_BITS))
        .max(MIN_UNIT)
}

/// What leaving each free node's job out loses, with its prize in this `unit`. A drop has None.
fn losses(problem: &MixedProblem, nodes: &Numbering, unit: f64) -> Vec<Option<NodeLoss>> {
    let loss = |node: Node| {
        let stands_for_job = nodes.is_free[node] && nodes.job(&node)[0] == node;
        let &row = nodes.rows(node).first().filter(|_| stands_for_job)?;
        let Loss { rank, prize } = problem.model.loss_of_job(row)?;
        Some(NodeLoss { rank, prize: (capped(prize / unit) + 0.5) as i64 })
    };
    let is_any_optional = problem.model.stops.losses.is_some();
    (0..nodes.size as Node).take_while(|_| is_any_optional).map(loss).collect()
}

/// Lists, for each node in turn, whether each vehicle may serve it. A fixed segment also needs a
/// vehicle that drives like its own, or under day rules is of its own type. The list is empty if
/// all may serve all. It goes on to the nodes that mark reloads.
fn permissions<const K: usize>(
    problem: &MixedProblem,
    nodes: &Numbering,
    vehicles: &[SearchVehicle<K>],
) -> Vec<bool> {
    let mut driven_by = vec![None; nodes.size];
    for route in &nodes.initial_routes {
        for &node in route.stops.iter().filter(|&&node| nodes.rows(node).len() > 1) {
            driven_by[node as usize] = Some(route.vehicle_type);
        }
    }
    let mut table = vec![];
    for (node, driver) in (0..).zip(driven_by) {
        table.extend(nodes.fleet.iter().enumerate().map(|(position, entry)| {
            let is_allowed = |&row: &u32| {
                row == RELOAD || problem.model.can_take(entry.vehicle_type, row as usize)
            };
            let drives_like = |driver: usize| {
                position == driver
                    || (!problem.has_day_rules && vehicles[position].drives_like(&vehicles[driver]))
            };
            driver.is_none_or(drives_like) && nodes.rows(node).iter().all(is_allowed)
        }));
    }
    if !table.contains(&false) {
        return vec![];
    }
    if problem.has_day_rules {
        table.resize(MAX_NODES * vehicles.len(), true);
    }
    table
}
