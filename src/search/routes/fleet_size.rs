//! Fewer routes, whatever that overloads, and the words for when the rest of the search could not
//! mend it.

use super::parts::Adjacency;
use super::plan::{Plan, fullness};
use crate::error::{Error, Fault};
use crate::problem::Problem;
use crate::segment::Cargo;

/// An error names no more stops than this.
const MAX_NAMED: usize = 10;

/// Shares the emptiest routes out among the others until there is a vehicle for each, and puts each
/// in order. A customer goes after its nearest neighbour, and the rest of its string with it.
pub fn within_fleet(problem: &Problem, near: &Adjacency, mut plan: Plan) -> Plan {
    if plan.len() > problem.rules.vehicles {
        plan.sort_by_cached_key(|route| std::cmp::Reverse(fullness(problem, route).to_bits()));
        let dissolved = plan.split_off(problem.rules.vehicles);
        let mut is_kept = vec![false; problem.size()];
        plan.iter().flatten().for_each(|&row| is_kept[row as usize] = true);
        let mut guests: Vec<Vec<u32>> = vec![vec![]; problem.size()];
        for (route, emptiest) in dissolved.iter().zip(plan.iter().rev().cycle()) {
            let host_of = |&row: &u32| {
                let kept = near.of(row).iter().copied().filter(|&other| is_kept[other as usize]);
                kept.min_by_key(|&other| {
                    problem.distances.cost(other as usize, row as usize).to_bits()
                })
            };
            let mut host = route.iter().find_map(host_of).unwrap_or(emptiest[emptiest.len() - 1]);
            for row in route {
                host = host_of(row).unwrap_or(host);
                guests[host as usize].push(*row);
            }
        }
        for route in &mut plan {
            *route = route
                .iter()
                .flat_map(|row| [row].into_iter().chain(&guests[*row as usize]))
                .copied()
                .collect();
        }
    }
    for route in &mut plan {
        problem.put_in_order(route);
    }
    plan
}

/// Names the stops without which the routes of the best attempt would keep the rules.
pub fn no_routes_found(problem: &Problem, plan: &Plan) -> Error {
    let (mut left_out, mut is_by_load) = (vec![], false);
    for route in plan {
        let (mut kept, mut cargo) = (vec![problem.depot], vec![Cargo::EMPTY; problem.holds.len()]);
        for row in route.iter().map(|&row| row as usize) {
            let with = || {
                problem
                    .holds
                    .iter()
                    .zip(&cargo)
                    .map(|(hold, own)| (hold, own.join(hold.cargo(row))))
            };
            let fits = with().all(|(hold, cargo)| cargo.fits(hold.capacity));
            if fits && problem.leg(kept[kept.len() - 1], row).is_finite() {
                cargo = with().map(|(_, cargo)| cargo).collect();
                kept.push(row);
            } else {
                is_by_load |= !fits;
                left_out.push(row);
            }
        }
        left_out.extend(std::iter::from_fn(|| {
            kept.pop_if(|&mut last| problem.leg(last, problem.depot).is_infinite())
        }));
    }
    left_out.sort_unstable();
    let mut named: Vec<String> =
        left_out.iter().take(MAX_NAMED).map(|row| format!("row {row}")).collect();
    named.extend(
        (left_out.len() > MAX_NAMED).then(|| format!("{} more", left_out.len() - MAX_NAMED)),
    );
    let (rule, remedy) = if is_by_load {
        ("the capacity", "give more vehicles, more capacity")
    } else {
        ("the links and the order", "add links, or give more vehicles")
    };
    Fault::NoTour.at(left_out[0], format!(
        "no routes were found that keep {rule}, though some may exist: {} did not fit; {remedy} or \
         more time",
        named.join(", ")
    ))
}
