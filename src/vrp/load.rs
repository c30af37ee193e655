//! Loads in several load dimensions at once, such as weight and volume, and their overload.
//!
//! The search is compiled for a few fixed numbers `K` of load dimensions, so that a load is a plain
//! array and the loops over it unroll. It sees only the *binding* dimensions, which are those that
//! some route could overload, and pads them to `K` with empty ones.
//!
//! Overload is counted in average stops: in each dimension, the amount of an average stop counts as
//! 1. Dimensions with different units can then be added up.

use std::array::from_fn;

use crate::model::{Amounts, Capacity, Order, Problem, RELOAD, Stops};
use crate::segment::LoadSegment;

/// The deliveries or the backhauls in one load dimension. A route's total of each must fit the
/// capacity, whatever the order of its visits.
#[derive(Clone, Copy)]
pub struct DimensionSide {
    /// The position of the load dimension among the binding ones.
    dimension: usize,
    /// This is 0 for the deliveries and 1 for the backhauls.
    side: usize,
}

impl DimensionSide {
    /// Returns the deliveries and the backhauls of a load dimension, in that order.
    fn both(dimension: usize) -> [Self; 2] {
        [Self { dimension, side: 0 }, Self { dimension, side: 1 }]
    }
}

/// The load of some consecutive stops, as a load segment for each of `K` load dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadByDimension<const K: usize>(pub [LoadSegment; K]);

impl<const K: usize> LoadByDimension<K> {
    /// The load without stops.
    pub const EMPTY: Self = Self([LoadSegment::EMPTY; K]);

    /// Returns the load of a trip that has nothing yet but these amounts, which stay on board.
    #[inline(always)]
    pub fn carrying(amounts: [i64; K]) -> Self {
        Self(amounts.map(|amount| LoadSegment::stop(0, amount)))
    }

    /// Returns the load of a trip without what it `carried` from the start, as [`Self::carrying`]
    /// gives that.
    #[inline(always)]
    pub fn without(self, carried: Self) -> Self {
        Self(from_fn(|k| {
            let (LoadSegment { delivery, backhaul, peak }, amount) =
                (self.0[k], carried.0[k].backhaul);
            LoadSegment { delivery, backhaul: backhaul - amount, peak: peak - amount }
        }))
    }

    /// Returns the load of these stops followed by those of `next`.
    #[inline(always)]
    pub fn join(self, next: Self) -> Self {
        Self(from_fn(|k| self.0[k].join(next.0[k])))
    }

    /// Combines the stops of both loads, with a lower bound on the peaks of any order of them.
    #[inline(always)]
    pub fn merged_at_best(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k].merged_at_best(other.0[k])))
    }

    /// Combines the stops of both loads, with an upper bound on the peaks wherever `other` is
    /// inserted.
    #[inline(always)]
    pub fn merged_at_worst(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k].merged_at_worst(other.0[k])))
    }

    /// Returns a load that fits wherever both of these do, and nowhere else.
    #[inline(always)]
    pub fn at_least(self, other: Self) -> Self {
        Self(from_fn(|k| LoadSegment {
            delivery: self.0[k].delivery.max(other.0[k].delivery),
            backhaul: self.0[k].backhaul.max(other.0[k].backhaul),
            peak: self.0[k].peak.max(other.0[k].peak),
        }))
    }

    /// Returns what is on board between these stops and those of `next`, on one trip.
    #[inline(always)]
    pub fn between(self, next: Self) -> Self {
        Self(from_fn(|k| LoadSegment::stop(self.0[k].backhaul + next.0[k].delivery, 0)))
    }

    /// Returns the load without the stops of `removed` and with those of `added`. Only its totals
    /// are exact: each peak is the larger total.
    #[inline(always)]
    pub fn exchanging(&self, removed: &Self, added: &Self) -> Self {
        Self(from_fn(|k| {
            LoadSegment::stop(
                self.0[k].delivery - removed.0[k].delivery + added.0[k].delivery,
                self.0[k].backhaul - removed.0[k].backhaul + added.0[k].backhaul,
            )
        }))
    }

    /// Returns the total of the deliveries or of the backhauls in one load dimension, in its units.
    #[inline(always)]
    pub fn total(&self, DimensionSide { dimension, side }: DimensionSide) -> i64 {
        [self.0[dimension].delivery, self.0[dimension].backhaul][side]
    }
}

/// Returns the positions of the load dimensions in which some vehicle could be overloaded, or be
/// too laden for a break.
pub fn binding_dimensions(problem: &Problem) -> Vec<usize> {
    let may_overload = |&dimension: &usize| {
        let [deliveries, backhauls] = problem.stops.amounts[dimension].totals;
        let is_too_much = |limits: &Vec<Capacity>| deliveries + backhauls > limits[dimension].units;
        problem.vehicle_types.iter().any(|vehicle| {
            let in_breaks = vehicle.breaks.iter().filter_map(|each| each.max_load.as_ref());
            in_breaks.chain([&vehicle.capacity]).any(is_too_much)
        })
    };
    (0..problem.stops.amounts.len()).filter(may_overload).collect()
}

/// Returns the overload, in average stops, that one unit beyond a dimension's capacity counts as.
pub fn overload_per_unit(amounts: &Amounts) -> f64 {
    let [deliveries, backhauls] = amounts.totals;
    amounts.net.len() as f64 / (deliveries + backhauls).max(1) as f64
}

/// A problem's binding load dimensions, which measure a load against one vehicle's capacities.
#[derive(Clone)]
pub struct BindingDimensions<'a, const K: usize> {
    /// These are their positions among all load dimensions, and no more than `K`. The arrays below
    /// are padded with zeros.
    binding: Vec<usize>,
    stops: &'a Stops,
    capacity: [i64; K],
    overload_per_unit: [f64; K],
    /// Whether some order of visits that the rules allow can make a peak exceed both totals. If
    /// not, a route's load is the same wherever a customer is inserted.
    pub peak_depends_on_order: bool,
}

impl<'a, const K: usize> BindingDimensions<'a, K> {
    /// Collects the binding load dimensions of a problem that has no more than `K` of them.
    /// `limits` has a capacity for each of its load dimensions.
    pub fn new(problem: &'a Problem, limits: &[Capacity]) -> Self {
        let binding = binding_dimensions(problem);
        let amounts: Vec<_> = binding.iter().map(|&k| &problem.stops.amounts[k]).collect();
        let has_both_sides = amounts.iter().any(|each| each.totals[0].min(each.totals[1]) > 0);
        Self {
            capacity: from_fn(|k| binding.get(k).map_or(0, |&k| limits[k].units)),
            overload_per_unit: from_fn(|k| amounts.get(k).map_or(0.0, |a| overload_per_unit(a))),
            peak_depends_on_order: has_both_sides && problem.order == Order::Mixed,
            stops: &problem.stops,
            binding,
        }
    }

    /// Returns what the vehicle can carry as one number: the sum of its capacities in average
    /// stops.
    pub fn room(&self) -> f64 {
        (0..K).map(|k| self.capacity[k] as f64 * self.overload_per_unit[k]).sum()
    }

    /// Returns a measure of a load's peaks that grows by an average stop for each one that a full
    /// vehicle takes, and hardly grows where there is room to spare.
    #[inline(always)]
    pub fn crowding(&self, load: LoadByDimension<K>) -> f64 {
        let in_dimension = |k: usize| {
            let (peak, capacity) = (load.0[k].peak as f64, self.capacity[k].max(1) as f64);
            peak * self.overload_per_unit[k] * (peak / capacity).powi(7) / 8.0
        };
        (0..K).map(in_dimension).sum()
    }

    /// Returns the share of a load's totals that the vehicle can carry, which is at most 1.
    pub fn share_of_totals(&self, load: LoadByDimension<K>) -> f64 {
        let totals = load.0.iter().map(|each| each.delivery.max(each.backhaul));
        let beyond = totals.zip(self.capacity).filter(|&(total, room)| total > room);
        beyond.map(|(total, room)| room as f64 / total as f64).fold(1.0, f64::min)
    }

    /// Tests whether this vehicle can carry more than another in some load dimension.
    pub fn has_more_room_than(&self, other: &Self) -> bool {
        self.capacity.iter().zip(other.capacity).any(|(&room, other_room)| room > other_room)
    }

    /// Returns the load of some rows, served in their order. That of several trips is as much as
    /// any of them has.
    pub fn load_of(&self, rows: &[u32]) -> LoadByDimension<K> {
        let segment = |row: u32, k: usize| {
            self.binding
                .get(k)
                .map_or(LoadSegment::EMPTY, |&k| self.stops.amounts[k].segment(row as usize))
        };
        let of_trip = |trip: &[u32]| {
            trip.iter().fold(LoadByDimension::EMPTY, |load, &row| {
                load.join(LoadByDimension(from_fn(|k| segment(row, k))))
            })
        };
        rows.split(|&row| row == RELOAD)
            .map(of_trip)
            .reduce(LoadByDimension::at_least)
            .unwrap_or(LoadByDimension::EMPTY)
    }

    /// Returns what a row adds to the shipments on board.
    pub fn shipped(&self, row: u32) -> [i64; K] {
        from_fn(|k| self.binding.get(k).map_or(0, |&k| self.stops.shipped(k, row as usize)))
    }

    /// Tests whether a load's peak is within the capacity in every dimension.
    #[inline(always)]
    pub fn fits(&self, load: LoadByDimension<K>) -> bool {
        (0..K).fold(true, |all_fit, k| all_fit & load.0[k].fits(self.capacity[k]))
    }

    /// Returns the overload of all dimensions, in average stops. It is 0 exactly if the load fits.
    #[inline(always)]
    pub fn overload(&self, load: LoadByDimension<K>) -> f64 {
        let in_dimension =
            |k: usize| load.0[k].overload(self.capacity[k]) as f64 * self.overload_per_unit[k];
        (1..K).fold(in_dimension(0), |sum, k| sum + in_dimension(k))
    }

    /// Returns the overload that a load would have if each peak were just the larger total. No
    /// order of its stops has less.
    #[inline(always)]
    pub fn overload_of_totals(&self, load: LoadByDimension<K>) -> f64 {
        let in_dimension = |k: usize| {
            let LoadSegment { delivery, backhaul, .. } = load.0[k];
            let units = (delivery - self.capacity[k]).max(0) + (backhaul - self.capacity[k]).max(0);
            units as f64 * self.overload_per_unit[k]
        };
        (1..K).fold(in_dimension(0), |sum, k| sum + in_dimension(k))
    }

    /// Returns a lower bound on the overload of so many `routes` that share a load between them.
    pub fn unavoidable_overload(&self, load: LoadByDimension<K>, routes: usize) -> f64 {
        let on_side = |side: DimensionSide| {
            let joint_capacity = self.capacity[side.dimension].saturating_mul(routes as i64);
            (load.total(side) - joint_capacity).max(0) as f64 * self.overload_per_unit(side)
        };
        let in_dimension = |k: usize| {
            let [deliveries, backhauls] = DimensionSide::both(k);
            on_side(deliveries) + on_side(backhauls)
        };
        (0..K).map(in_dimension).sum()
    }

    /// Returns the units by which one of a load's totals exceeds the capacity. The result is below
    /// 0 where there is room.
    #[inline(always)]
    pub fn units_over_capacity(&self, load: LoadByDimension<K>, side: DimensionSide) -> i64 {
        load.total(side) - self.capacity[side.dimension]
    }

    /// Returns the overload, in average stops, that one unit beyond the capacity counts as.
    pub fn overload_per_unit(&self, side: DimensionSide) -> f64 {
        self.overload_per_unit[side.dimension]
    }

    /// Returns the dimension and the side in which a load's total has the most overload.
    pub fn most_overloaded_side(&self, load: LoadByDimension<K>) -> DimensionSide {
        // Floats that are not negative are ordered like their bits.
        let overload_bits = |&side: &DimensionSide| {
            let units = self.units_over_capacity(load, side).max(0);
            (units as f64 * self.overload_per_unit(side)).to_bits()
        };
        let sides = (0..K).flat_map(DimensionSide::both);
        sides.max_by_key(overload_bits).expect("there is a load dimension")
    }

    /// Returns how much room a load takes, as one number: the sum of its peaks in average stops.
    pub fn demand(&self, load: LoadByDimension<K>) -> f64 {
        (0..K).map(|k| load.0[k].peak as f64 * self.overload_per_unit[k]).sum()
    }
}
