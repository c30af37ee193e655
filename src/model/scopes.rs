//! Which features each search, shortcut, bound and proof supports.
//!
//! A method is used only on a problem all of whose features are in its scope. A new feature is in
//! no scope, so nothing claims anything of a problem that has it until it is listed here: a solver
//! refuses the problem by name, and a shortcut, a bound or a proof is left out. Each list is
//! written out in full for that reason.

use super::features::Feature::{
    self, Allowed, Breaks, Costs, Crews, CustomerWindows, DeliveriesFirst, IdleTerminals,
    MaxDistance, MaxDriving, MaxDuration, MaxStops, Metres, MissingDurations, MissingLinks, Needs,
    OpenRoutes, OpenStarts, Priorities, Prizes, Releases, Reloads, Schedule, Setups,
    SeveralLoadDimensions, SeveralVehicles, SeveralWindows, Shifts, Shipments, SpeedFactors,
    TotalsExceedCapacity, UnlikeVehicles, Vrpb, Windows,
};
use super::problem::Problem;
use crate::error::{Fault, Result};

pub struct Scope {
    /// The method takes these features into account, or they make no difference to it.
    keeps: &'static [Feature],
    /// A bound or a proof may ignore these features, since they only rule routes out or make them
    /// dearer.
    relaxes: &'static [Feature],
}

impl Scope {
    /// Whether the method may be used on a problem.
    pub fn covers(&self, problem: &Problem) -> bool {
        self.first_unsupported(problem).is_none()
    }

    /// Refuses a problem that the scope does not cover. `method` is the name that Python has for
    /// it.
    pub fn require(&self, problem: &Problem, method: &'static str) -> Result<()> {
        let Some(feature) = self.first_unsupported(problem) else { return Ok(()) };
        let error = Fault::Input.error("unsupported_feature");
        Err(error.with("method", method).with("feature", feature.name()))
    }

    fn first_unsupported(&self, problem: &Problem) -> Option<Feature> {
        let is_listed = |feature| self.keeps.contains(&feature) || self.relaxes.contains(&feature);
        problem.features().iter().find(|&feature| !is_listed(feature))
    }
}

// Solvers. What they return must keep every feature, so they relax none.

/// The paper's constructions: 2MST, cheapest insertion, and putting the depot into a cycle.
pub const CONSTRUCTIONS: Scope =
    Scope { keeps: &[SeveralVehicles, OpenRoutes, Schedule, MissingLinks], relaxes: &[] };

/// The one-vehicle solver. Its search, bounds and exact methods see nothing but `tsp::Nodes`, so
/// this scope is theirs too.
pub const TOUR_SOLVER: Scope =
    Scope { keeps: &[OpenRoutes, DeliveriesFirst, Vrpb, Schedule, MissingLinks], relaxes: &[] };

/// Handing a problem without customers to the one-vehicle solver, which gives the one empty route.
pub const NO_CUSTOMERS: Scope = Scope {
    keeps: &[
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

/// The savings, and the plain kernel of the fleet search.
pub const PLAIN_SEARCH: Scope = Scope {
    keeps: &[
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

/// The general kernel of the fleet search, and the construction that uses it.
pub const GENERAL_SEARCH: Scope = Scope {
    keeps: &[
        Shipments,
        Prizes,
        Priorities,
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        Shifts,
        SpeedFactors,
        MaxDriving,
        MaxDistance,
        MaxStops,
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

/// The dynamic program for a mixed fleet, which proves an optimum or that there are no routes.
pub const GENERAL_DYNAMIC_PROGRAM: Scope = Scope {
    keeps: &[
        Shipments,
        Prizes,
        Priorities,
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        Shifts,
        SpeedFactors,
        MaxDriving,
        MaxDistance,
        MaxStops,
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

/// The dynamic program for vehicles that are alike and cost their length.
pub const PLAIN_DYNAMIC_PROGRAM: Scope = Scope {
    keeps: &[
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

// Shortcuts of the fleet search. It checks each route that they suggest.

/// Driving a route, or a part of it, the other way round.
pub const REVERSAL: Scope = Scope {
    keeps: &[
        Prizes,
        Priorities,
        Setups,
        Crews,
        Releases,
        Breaks,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        Shifts,
        SpeedFactors,
        MaxDriving,
        MaxDistance,
        MaxStops,
        SeveralVehicles,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[],
};

/// Handing all customers to the one-vehicle solver, and trying its tour in both directions.
pub const ONE_TOUR_TRIAL: Scope = Scope {
    keeps: &[
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        Schedule,
        MissingLinks,
    ],
    relaxes: &[SeveralLoadDimensions, Windows, CustomerWindows, MaxDuration, MissingDurations],
};

/// Handing a long route to the one-vehicle solver, which sees windows only as the order of slots.
pub const POLISH: Scope = Scope {
    keeps: &[
        Prizes,
        Priorities,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        SpeedFactors,
        MaxStops,
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        Schedule,
        MissingLinks,
    ],
    relaxes: &[
        Setups,
        Crews,
        Releases,
        Breaks,
        Shifts,
        MaxDriving,
        MaxDistance,
        SeveralLoadDimensions,
        CustomerWindows,
        Windows,
        MaxDuration,
        MissingDurations,
    ],
};

// Lower bounds on the cost.

/// The lightest spanning tree of all stops.
pub const TREE_BOUND: Scope = Scope {
    keeps: &[SeveralVehicles, OpenRoutes, Schedule, MissingLinks],
    relaxes: &[
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
    ],
};

/// The one-vehicle solver's bound for all customers, under the fullest load dimension alone.
pub const ONE_TOUR_BOUND: Scope = Scope {
    keeps: &[OpenRoutes, DeliveriesFirst, Vrpb, Schedule, MissingLinks],
    relaxes: &[SeveralLoadDimensions, Windows, CustomerWindows, MaxDuration, MissingDurations],
};

/// The radial and the forest bound, and the ascent that joins them.
pub const FLEET_BOUND: Scope = Scope {
    keeps: &[
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        CustomerWindows,
        MissingLinks,
    ],
    relaxes: &[Windows, MaxDuration, MissingDurations],
};

/// The bounds for a mixed fleet, in which each leg and each stop gets its cheapest vehicle.
pub const MIXED_BOUND: Scope = Scope {
    keeps: &[
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        SpeedFactors,
        SeveralVehicles,
        OpenRoutes,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[
        Shipments,
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        Shifts,
        MaxDriving,
        MaxDistance,
        MaxStops,
        DeliveriesFirst,
        Vrpb,
        Windows,
        CustomerWindows,
        MaxDuration,
    ],
};

/// The bound under prizes, in which each stop costs its prize or its cheapest legs.
pub const PRIZE_BOUND: Scope = Scope {
    keeps: &[
        Prizes,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        SpeedFactors,
        SeveralVehicles,
        OpenRoutes,
        Schedule,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[
        Shipments,
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Shifts,
        MaxDriving,
        MaxDistance,
        MaxStops,
        DeliveriesFirst,
        Vrpb,
        Windows,
        CustomerWindows,
        MaxDuration,
    ],
};

// Proofs that no routes exist. Costs make no difference to most of them.

/// The vehicles cannot carry the amounts, or the order leaves too few of them a first customer.
pub const CAPACITY_PROOF: Scope = Scope {
    keeps: &[
        Costs,
        SeveralVehicles,
        OpenRoutes,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
    ],
    relaxes: &[
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
};

/// No chain of links leads from the start to some stop, or from there to the end.
pub const LINK_PROOF: Scope = Scope {
    keeps: &[Costs, SeveralVehicles, OpenRoutes, Schedule, MissingDurations, MissingLinks],
    relaxes: &[
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Windows,
        CustomerWindows,
        MaxDuration,
    ],
};

/// No vehicle can serve some stop, on any route.
pub const STOP_PROOF: Scope = Scope {
    keeps: &[
        Prizes,
        Priorities,
        SeveralWindows,
        Releases,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        Shifts,
        SpeedFactors,
        MaxDriving,
        MaxDistance,
        SeveralVehicles,
        OpenRoutes,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
    relaxes: &[Shipments, Setups, Crews, Breaks, MaxStops, DeliveriesFirst, Vrpb],
};

/// A mixed fleet has too little room for the amounts or the number of the stops.
pub const FLEET_SIZE_PROOF: Scope = Scope {
    keeps: &[
        Prizes,
        Priorities,
        Reloads,
        UnlikeVehicles,
        Costs,
        Metres,
        Needs,
        Allowed,
        IdleTerminals,
        OpenStarts,
        SpeedFactors,
        MaxStops,
        SeveralVehicles,
        OpenRoutes,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        Schedule,
    ],
    relaxes: &[
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        Shifts,
        MaxDriving,
        MaxDistance,
        DeliveriesFirst,
        Vrpb,
        Windows,
        CustomerWindows,
        MaxDuration,
        MissingDurations,
        MissingLinks,
    ],
};

/// There is more work than the vehicles have time for. This proof takes a lower bound on the cost
/// for one on the length, so it does not support `Costs`.
pub const TOTAL_TIME_PROOF: Scope = Scope {
    keeps: &[SeveralVehicles, OpenRoutes, Schedule, Windows, MaxDuration],
    relaxes: &[
        SeveralWindows,
        Setups,
        Crews,
        Releases,
        Breaks,
        DeliveriesFirst,
        Vrpb,
        TotalsExceedCapacity,
        SeveralLoadDimensions,
        CustomerWindows,
        MissingDurations,
        MissingLinks,
    ],
};
