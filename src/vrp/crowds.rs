//! Finds the customers that crowd at one address, as in a block of flats, and puts them into
//! groups.
//!
//! A ruin removes some ten customers, so it can never move such an address as a whole. The driver
//! therefore first solves the problem of the groups, and its search may then part them again.

use super::adjacency::Adjacency;
use super::problem::FleetProblem;
use super::routes::Routes;
use crate::control::Control;
use crate::disjoint_sets::DisjointSets;
use crate::error::Result;
use crate::model::{Grouped, Order, Problem, StopTimes, times_together};
use crate::tree::{Algorithm, minimum_spanning_tree};

/// A leg is within an address if it is shorter than this share of the mean leg between addresses.
const ADDRESS_SHARE_OF_LEG: f64 = 0.15;
/// The search moves fewer customers than these well enough, so they are no crowd.
const MIN_CROWD: usize = 4;
/// Groups are worth a solve of their own if they spare this share of the customers.
const MIN_SPARED_SHARE: f64 = 0.08;
/// A group takes no more than this share of a vehicle's room or of its day. Larger ones would be
/// hard to fit together.
const MAX_SHARE_OF_VEHICLE: f64 = 0.3;
/// A group's service stays far below the largest time that a problem may have.
const MAX_SERVICE: f64 = 1e50;
/// A group's window is at least this share of its narrowest member's.
const MIN_SHARE_OF_WINDOW: f64 = 0.5;

/// Returns the problem of the groups, if there are enough of them. `routes` are any first ones.
pub fn grouped(
    problem: &FleetProblem,
    adjacency: &Adjacency,
    routes: &Routes,
    control: &Control,
) -> Result<Option<Grouped>> {
    let (model, customers) = (problem.model(), problem.customers());
    let least_spared = (MIN_SPARED_SHARE * customers.len() as f64) as usize + MIN_CROWD;
    if count_in_crowds(problem, adjacency, routes) < least_spared {
        return Ok(None);
    }
    let mut address_of = addresses(problem, control)?;
    let mut rows: Vec<_> = (customers.into_iter())
        .filter(|&row| model.stops.shipment(row as usize).is_none())
        .map(|row| ((address_of.leader(row), kind_of(model, row as usize)), row))
        .collect();
    let key = |row: u32| (times_of(model, row).window.closes, model.stops.net(row as usize), row);
    rows.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| key(a.1).partial_cmp(&key(b.1)).expect("no time is NaN"))
    });
    let mut groups = vec![];
    for crowd in rows.chunk_by(|a, b| a.0 == b.0).filter(|crowd| crowd.len() >= MIN_CROWD) {
        let mut left: &[u32] = &crowd.iter().map(|&(_, row)| row).collect::<Vec<_>>();
        while !left.is_empty() {
            let group = left.split_off(..group_size(model, left)).expect("it is within them");
            groups.push(group.to_vec());
        }
    }
    let spared: usize = groups.iter().map(|group| group.len() - 1).sum();
    Ok((spared >= least_spared).then(|| Grouped::new(model, groups)))
}

/// The length up to which a leg is within an address, among some `legs` between near customers.
fn longest_within_address(legs: &[f64]) -> f64 {
    let mut longest = 0.0;
    // Each round leaves more short legs out of the mean, and so raises it.
    for _ in 0..8 {
        let longer = legs.iter().filter(|&&leg| leg > longest && leg.is_finite());
        let (sum, count) = longer.fold((0.0, 0.0), |(sum, count), leg| (sum + leg, count + 1.0));
        longest = f64::max(ADDRESS_SHARE_OF_LEG * sum / f64::max(count, 1.0), longest);
    }
    longest
}

/// A quick guess at the number of customers that are in crowds, which errs on the high side.
fn count_in_crowds(problem: &FleetProblem, adjacency: &Adjacency, routes: &Routes) -> usize {
    let length = |from: u32, to: u32| problem.distances().distance(from as usize, to as usize);
    let of_routes =
        routes.iter().flat_map(|route| route.customers().zip(route.customers().skip(1)));
    let longest = longest_within_address(&of_routes.map(|(a, b)| length(a, b)).collect::<Vec<_>>());
    let is_in_crowd = |&row: &u32| {
        let near = adjacency.neighbours(row).iter().filter(|&&near| length(row, near) <= longest);
        near.count() >= 2
    };
    problem.customers().into_iter().filter(is_in_crowd).count()
}

/// Joins the rows by the short edges of their minimum spanning tree.
fn addresses(problem: &FleetProblem, control: &Control) -> Result<DisjointSets> {
    let distances = problem.distances();
    let (tree, _) = minimum_spanning_tree(distances, 0, Algorithm::Auto, control)?;
    let row_of = |node: u32| tree.rows[node as usize] as usize;
    let edges =
        || tree.upward.iter().map(|&node| (row_of(node), row_of(tree.parent[node as usize])));
    let length = |(a, b): (usize, usize)| distances.distance(a, b).max(distances.distance(b, a));
    let lengths: Vec<f64> = edges().map(length).collect();
    let (longest, mut sets) = (longest_within_address(&lengths), DisjointSets::new(problem.size()));
    for ((a, b), _) in edges().zip(lengths).filter(|&(_, length)| length <= longest) {
        sets.join(a as u32, b as u32);
    }
    Ok(sets)
}

/// What the rows of a group must have in common.
fn kind_of(model: &Problem, row: usize) -> (impl Ord + use<>, Vec<[u64; 2]>) {
    let stops = &model.stops;
    let is_backhaul = model.order != Order::Mixed && model.order.is_backhaul(stops.net(row));
    let requirement =
        stops.requirement(row).map(|asked| (asked.needs.clone(), asked.allowed.clone()));
    let rank = stops.loss(row).map(|loss| loss.rank);
    let windows = stops.windows_of(row).iter().map(|its| [its.opens, its.closes].map(f64::to_bits));
    ((is_backhaul, requirement, rank, stops.release(row).to_bits()), windows.collect())
}

fn times_of(model: &Problem, row: u32) -> StopTimes {
    model.stops.times.as_ref().map_or(StopTimes::ANY, |times| times[row as usize])
}

/// How many of the first `rows` make a group. They are alike, and sorted by their windows.
fn group_size(model: &Problem, rows: &[u32]) -> usize {
    let able =
        (0..).zip(&model.vehicle_types).filter(|&(k, _)| model.may_serve(k, rows[0] as usize));
    let able: Vec<_> = able.map(|(_, vehicle)| vehicle).collect();
    let share = MAX_SHARE_OF_VEHICLE / able.len().max(1) as f64;
    let room = |dimension: usize| {
        [share * able.iter().map(|each| each.capacity[dimension].units as f64).sum::<f64>(); 2]
    };
    let mut rooms: Vec<[f64; 2]> = (0..model.stops.amounts.len()).map(room).collect();
    let days =
        able.iter().map(|each| each.limits.duration.min(each.shift.closes - each.shift.opens));
    let (most_service, mut narrowest) = (MAX_SERVICE.min(share * days.sum::<f64>()), f64::INFINITY);
    let mut together = StopTimes::ANY;
    let fits = |&&row: &&u32| {
        let (its, mut has_room) = (times_of(model, row), true);
        for (dimension, room) in rooms.iter_mut().enumerate() {
            for (room, amount) in
                room.iter_mut().zip(model.stops.given_sides(dimension, row as usize))
            {
                *room -= amount as f64;
                has_room &= *room >= 0.0;
            }
        }
        let several = model.stops.windows_of(row as usize).iter();
        narrowest = (several.chain([&its.window]))
            .fold(narrowest, |least, window| least.min(window.closes - window.opens));
        let is_brief = together.service <= (1.0 - MIN_SHARE_OF_WINDOW) * narrowest;
        together = times_together(together, its);
        let width = together.window.closes - together.window.opens;
        has_room
            && is_brief
            && together.service <= most_service
            && width >= MIN_SHARE_OF_WINDOW * narrowest
    };
    rows.iter().take_while(fits).count().max(1)
}
