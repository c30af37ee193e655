//! Prices all positions of a route under time windows at once, in vector instructions and without a
//! branch.
//!
//! The screen works in single precision, so it only chooses a position. The lateness that a route
//! then has is exact. It knows no limit on a route's duration, which needs the `timetable`.

use std::array::from_fn;

use super::visit::Visit;
use crate::control::Control;
use crate::error::Result;
use crate::float::{greater, lesser};
use crate::model::Times;
use crate::segment::TimeSegment;
use crate::vrp::search::node::{ByNode, MAX_NODES, Node};
use crate::vrp::search::numbering::{NodeRoute, Numbering};
use crate::vrp::search::table::LegTable;

/// The positions that are priced together. Fewer are slower, even with vectors of four floats.
const LANES: usize = 8;
/// Single precision has room for the times and their prices if a stop's time is in this range.
const TIME_PER_STOP: std::ops::Range<f64> = 1e-12..1e12;
/// The number of arrays in [`Columns`].
const COLUMNS: usize = 5;
/// A price carries its position in these bits, so that one minimum finds both.
const POSITION_BITS: u32 = MAX_NODES as u32 - 1;

/// A cost and a travel time lie together, so that one read fetches both.
#[derive(Clone, Copy, Default)]
struct Leg {
    cost: f32,
    travel: f32,
}

/// A [`TimeSegment`] in single precision, whose times count from the screen's origin.
#[derive(Clone, Copy)]
struct Window {
    earliest_end: f32,
    latest_start: f32,
    busy: f32,
    time_warp: f32,
}

impl Window {
    fn of(segment: TimeSegment, origin: f64) -> Self {
        Self {
            earliest_end: (segment.earliest_end - origin) as f32,
            latest_start: (segment.latest_start - origin) as f32,
            busy: segment.busy as f32,
            time_warp: segment.time_warp as f32,
        }
    }
}

/// The legs and the windows of a subproblem, as the screen reads them.
pub struct Screen {
    /// A time within the day. Counting from it keeps the digits that a date would take up.
    origin: f64,
    legs: LegTable<Leg>,
    /// The window of each node. That of node 0 is the end of a route.
    windows: ByNode<Window>,
}

/// What the screen caches of one route.
#[derive(Clone, Default)]
pub struct RouteSlack {
    /// Node 0, the customers, and then node 0 again until the last lane is full.
    path: Vec<Node>,
    /// The arrays of [`Columns`], one after another. Each is padded to whole lanes.
    cells: Vec<f32>,
}

/// Entry p of each array is about the leg that arrives at visit p.
struct Columns<Array> {
    cost: Array,
    /// The earliest time at which the vehicle starts on the leg.
    departure: Array,
    /// The latest time at which it may end the leg without adding time warp.
    deadline: Array,
    /// The time warp of the route up to the leg, and that of the route after it.
    warp_before: Array,
    warp_after: Array,
}

impl<Array> Columns<Array> {
    /// Takes the arrays in the order in which they lie in memory.
    #[inline(always)]
    fn of(mut next: impl FnMut() -> Array) -> Self {
        let [cost, departure, deadline, warp_before, warp_after] =
            from_fn::<_, COLUMNS, _>(|_| next());
        Self { cost, departure, deadline, warp_before, warp_after }
    }
}

impl RouteSlack {
    /// Marks the slack as outdated, and keeps its memory.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.path.clear();
    }

    #[inline(always)]
    fn columns(&self) -> Columns<&[f32]> {
        let (mut rest, width) = (&self.cells[..], self.path.len() - 1);
        Columns::of(|| rest.split_off(..width).expect("the slack is up to date"))
    }

    /// Returns the time warp of a route that follows this one up to a `position`, travels for so
    /// long, and then follows the `tail` from a position of that.
    #[inline(always)]
    pub fn warp_when_joined(&self, position: usize, travel: f64, tail: (&Self, usize)) -> f64 {
        let (head, tail, tail_position) = (self.columns(), tail.0.columns(), tail.1);
        let late_by = head.departure[position] + travel as f32 - tail.deadline[tail_position];
        f64::from(head.warp_before[position] + positive(late_by) + tail.warp_after[tail_position])
    }
}

impl Screen {
    /// Builds the screen from the exact tables, unless it does not suit the times.
    pub fn new(
        times: &Times,
        nodes: &Numbering,
        segments: &ByNode<TimeSegment>,
        (costs, travel): (&LegTable<i32>, &LegTable<f64>),
        control: &Control,
    ) -> Result<Option<Self>> {
        if times.max_duration.is_finite() || !TIME_PER_STOP.contains(&times.per_stop) {
            return Ok(None);
        }
        let origin = usual_time(nodes, segments);
        let mut windows = ByNode::filled(Window::of(times.end, origin));
        nodes.customers().for_each(|node| windows[node] = Window::of(segments[node], origin));
        control.proceed()?;
        let leg = |cost: i32, travel: f64| Leg { cost: cost as f32, travel: travel as f32 };
        Ok(Some(Self { origin, legs: costs.zip_with(travel, leg), windows }))
    }

    /// Computes the slack of a route with these `visits`, and returns its exact time warp. The
    /// `segments` are those of the nodes, and `end` is that of the route's end.
    #[inline(always)]
    pub fn update(
        &self,
        slack: &mut RouteSlack,
        visits: &[Visit],
        (segments, end): (&ByNode<TimeSegment>, TimeSegment),
    ) -> f64 {
        let (count, width) = (visits.len(), visits.len().next_multiple_of(LANES));
        slack.path.resize(width + 1, 0);
        slack.cells.resize(COLUMNS * width, 0.0);
        *slack.path.last_chunk_mut().expect("it has a lane") = [0; LANES];
        let mut rest = &mut slack.cells[..];
        let mut columns = Columns::of(|| rest.split_off_mut(..width).expect("it has been resized"));
        // No detour can make up for the loss of a leg that pads the lanes.
        *columns.cost.last_chunk_mut().expect("it has a lane") = [f32::NEG_INFINITY; LANES];
        let head = self.fill(&mut slack.path[1..=count], &mut columns, visits, segments);
        head.join(visits[count - 1].travel, end).time_warp
    }

    /// Walks along a route from both ends in one loop, so that the two chains of arithmetic
    /// overlap. Returns the times up to its last customer, of which only the earliest end and the
    /// time warp are meant.
    #[inline(always)]
    fn fill(
        &self,
        path: &mut [Node],
        columns: &mut Columns<&mut [f32]>,
        visits: &[Visit],
        segments: &ByNode<TimeSegment>,
    ) -> TimeSegment {
        let count = visits.len();
        let (path, cost) = (&mut path[..count], &mut columns.cost[..count]);
        let (departure, deadline) =
            (&mut columns.departure[..count], &mut columns.deadline[..count]);
        let warp_before = &mut columns.warp_before[..count];
        let warp_after = &mut columns.warp_after[..count];
        let (mut head, mut before_visit) = (segments[0], segments[0]);
        let Window { latest_start: mut latest, time_warp: mut warp, .. } = self.windows[0];
        for (position, back) in (0..count).zip((0..count).rev()) {
            let visit = visits[position];
            (path[position], cost[position]) = (visit.node, visit.leg_cost as f32);
            departure[position] = (head.earliest_end - self.origin) as f32;
            warp_before[position] = head.time_warp as f32;
            // The two fields that are set here need not be computed, and affect no others.
            before_visit = TimeSegment { latest_start: 0.0, busy: 0.0, ..head };
            head = before_visit.join(visit.travel, segments[visit.node]);

            (deadline[back], warp_after[back]) = (latest, warp);
            let window = self.windows[visits[back.saturating_sub(1)].node];
            let travel = visits[back].travel as f32;
            let arrival = window.earliest_end + travel;
            warp += window.time_warp + positive(arrival - latest);
            latest = lesser(greater(arrival, latest) - (window.busy + travel), window.latest_start);
        }
        before_visit
    }

    /// Returns the least price of inserting a node into a route, and its position. A price is the
    /// detour, plus `weight` times the time warp beyond the `old_warp`, plus the `surcharge` of the
    /// position. It is infinite if no position has a price.
    #[inline(always)]
    pub fn cheapest(
        &self,
        node: Node,
        slack: &RouteSlack,
        [weight, old_warp]: [f32; 2],
        surcharge: impl Fn(usize) -> f32,
    ) -> (f64, usize) {
        let (to_node, from_node) = (self.legs.arriving(node), self.legs.leaving(node));
        let (window, columns) = (self.windows[node], slack.columns());
        let mut best = [f32::INFINITY; LANES];
        for start in (0..columns.cost.len() / LANES).map(|block| block * LANES) {
            let lanes =
                |array: &[f32]| *array[start..].first_chunk::<LANES>().expect("it is padded");
            let path: &[Node; LANES + 1] = slack.path[start..].first_chunk().expect("it is padded");
            let there: [Leg; LANES] = from_fn(|lane| to_node.at(path[lane]));
            let onward: [Leg; LANES] = from_fn(|lane| from_node.at(path[lane + 1]));
            let (cost, departure) = (lanes(columns.cost), lanes(columns.departure));
            let (warp_before, warp_after) = (lanes(columns.warp_before), lanes(columns.warp_after));
            let deadline = lanes(columns.deadline);
            let surcharges: [f32; LANES] = from_fn(|lane| surcharge(start + lane));
            for lane in 0..LANES {
                let arrival = departure[lane] + there[lane].travel;
                let start_of_service = lesser(arrival, window.latest_start);
                let end = greater(start_of_service + window.busy, window.earliest_end);
                let warp = (warp_before[lane] + warp_after[lane] - old_warp)
                    + positive(arrival - window.latest_start)
                    + positive(end + onward[lane].travel - deadline[lane]);
                let detour = there[lane].cost + onward[lane].cost - cost[lane];
                let price = detour + weight * warp + surcharges[lane];
                let packed = price.to_bits() & !POSITION_BITS | (start as u32 + lane as u32);
                best[lane] = lesser(f32::from_bits(packed), best[lane]);
            }
        }
        let halves: [f32; 4] = from_fn(|lane| lesser(best[lane], best[lane + 4]));
        let best = lesser(lesser(halves[0], halves[2]), lesser(halves[1], halves[3])).to_bits();
        (f32::from_bits(best & !POSITION_BITS).into(), (best & POSITION_BITS) as usize)
    }
}

/// Returns a time at which routes are under way: the median of their last openings. Most stops may
/// have opened long before that.
fn usual_time(nodes: &Numbering, segments: &ByNode<TimeSegment>) -> f64 {
    let last_opening = |route: &NodeRoute| {
        let ends = route.stops.iter().map(|&node| segments[node].earliest_end);
        ends.fold(segments[0].earliest_end, f64::max)
    };
    let mut times: Vec<f64> = nodes.initial_routes.iter().map(last_opening).collect();
    times.retain(|time| time.is_finite());
    times.sort_unstable_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or(0.0)
}

#[inline(always)]
fn positive(value: f32) -> f32 {
    greater(value, 0.0)
}
