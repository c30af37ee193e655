//! Improving a stretch of a long tour, one compact part after another.
//!
//! A stretch with fixed ends has a fixed load at both ends, so stretches need not know of each
//! other. They share arrays indexed by stop, but each writes only the entries of its own stops.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::graph::Graph;
use super::part::{Frame, Part};
use super::walk::{Kicks, Temper, Walk, usual_price};
use crate::control::Control;
use crate::metric::Metric;

const OUTSIDE: u32 = u32::MAX;
/// The rings of neighbours round a part's own stops, into which its moves may reach.
const RINGS: usize = 3;
const HEAT: f64 = 0.25;

pub struct Shared<'a, M> {
    pub graph: &'a Graph<M>,
    pub control: &'a Control,
    /// By stop: its position in the whole tour, and whether this sweep has yet to treat it.
    pub position: Vec<AtomicU32>,
    pub is_pending: Vec<AtomicBool>,
}

/// What to do at each pending stop.
#[derive(Clone, Copy)]
pub struct Treatment {
    /// Pending stops per part.
    pub part_size: usize,
    /// The work of the kicks, per stop. Without any, the part only descends.
    pub work: u64,
    pub may_overload: bool,
}

pub struct Stretch<'a, M> {
    shared: &'a Shared<'a, M>,
    stops: &'a mut [u32],
    /// The position of the first stop in the whole tour.
    offset: u32,
    frame: Frame,
    /// By place: the index in the part that is being gathered.
    number: Vec<u32>,
    rng: Rng,
}

impl<'a, M: Metric> Stretch<'a, M> {
    pub fn new(
        shared: &'a Shared<M>,
        stops: &'a mut [u32],
        offset: usize,
        frame: Frame,
        seed: u64,
    ) -> Self {
        Self {
            shared,
            stops,
            offset: offset as u32,
            frame,
            number: vec![],
            rng: Rng::with_seed(seed),
        }
    }

    #[inline(always)]
    fn place(&self, stop: u32) -> Option<u32> {
        let place = self.shared.position[stop as usize].load(Relaxed).wrapping_sub(self.offset);
        ((place as usize) < self.stops.len()).then_some(place)
    }

    fn neighbours(&self, stop: u32) -> impl Iterator<Item = u32> + use<'a, M> {
        self.shared.graph.candidates.iter().flat_map(move |all| all.of(stop)).map(|leg| leg.stop)
    }

    /// Takes up a pending stop of this stretch, unless it has candidates in another.
    fn claim(&self, stop: u32) -> bool {
        let is_pending = &self.shared.is_pending[stop as usize];
        let is_ours = is_pending.load(Relaxed)
            && (self.frame.is_closed
                || self.neighbours(stop).all(|other| self.place(other).is_some()));
        if is_ours {
            is_pending.store(false, Relaxed);
        }
        is_ours
    }

    /// Treats every pending stop that it can, and returns the work done.
    pub fn improve(mut self, treatment: Treatment) -> u64 {
        self.number = vec![OUTSIDE; self.stops.len()];
        let (mut work, mut next) = (0, self.rng.usize(..self.stops.len()));
        while self.shared.control.proceed().is_ok() {
            let core = self.gather(treatment.part_size, &mut next);
            if core.is_empty() {
                break;
            }
            work += self.treat(&core, treatment);
        }
        work
    }

    /// Up to about `size` pending stops, in patches that spread from the places after `next`.
    fn gather(&self, size: usize, next: &mut usize) -> Vec<u32> {
        let (mut core, mut spread) = (vec![], 0);
        for _ in 0..self.stops.len() {
            *next = if *next + 1 < self.stops.len() { *next + 1 } else { 0 };
            core.extend(Some(self.stops[*next]).filter(|&stop| self.claim(stop)));
            while spread < core.len() && core.len() < size {
                let near = self.neighbours(core[spread]);
                core.extend(near.filter(|&stop| self.place(stop).is_some() && self.claim(stop)));
                spread += 1;
            }
            if core.len() >= size {
                break;
            }
        }
        core
    }

    /// The places of the first stop, of `core`, and of enough around it for moves to have room.
    fn surround(&mut self, core: &[u32]) -> Vec<u32> {
        let mut number = std::mem::take(&mut self.number);
        let mut places = vec![];
        let mut add = |places: &mut Vec<u32>, place: u32| {
            if std::mem::replace(&mut number[place as usize], 0) == OUTSIDE {
                places.push(place);
            }
        };
        core.iter().filter_map(|&stop| self.place(stop)).for_each(|place| add(&mut places, place));
        let (len, mut ring) = (self.stops.len() as u32, 0..places.len());
        for _ in 0..RINGS {
            for k in ring.clone() {
                let near = self
                    .neighbours(self.stops[places[k] as usize])
                    .filter_map(|stop| self.place(stop));
                let beside = [(places[k] + 1) % len, (places[k] + len - 1) % len];
                near.chain(beside).for_each(|place| add(&mut places, place));
            }
            ring = ring.end..places.len();
        }
        add(&mut places, 0);
        places.sort_unstable();
        for (&place, k) in places.iter().zip(0..) {
            number[place as usize] = k;
        }
        self.number = number;
        places
    }

    fn treat(&mut self, core: &[u32], treatment: Treatment) -> u64 {
        let Shared { graph, control, position, .. } = self.shared;
        let places = self.surround(core);
        let number = |stop| {
            self.place(stop).map(|place| self.number[place as usize]).filter(|&k| k != OUTSIDE)
        };
        let part = Part::new(graph, self.stops, self.frame, places, number);
        let mut starts: Vec<u32> = core.iter().filter_map(|&stop| number(stop)).collect();
        starts.sort_unstable();
        part.places.iter().for_each(|&place| self.number[place as usize] = OUTSIDE);

        let price =
            if treatment.may_overload { 0.1 * usual_price(&part.graph) } else { f64::INFINITY };
        let mut walk = Walk::new(&part.graph, &part.tour, price, self.rng.u64(..), control);
        if treatment.work == 0 {
            walk.descend_from(&starts);
        } else {
            walk.kick(
                &starts,
                Kicks {
                    work: treatment.work * core.len() as u64,
                    heat: HEAT,
                    temper: Temper::Plain,
                },
            );
        }
        let tour = walk.best.map_or_else(|| walk.descent.tour.driven(&part.graph), |best| best.1);
        if treatment.work == 0 && tour != part.tour {
            self.requeue_rim(&part, &tour);
        }
        let stops = part.expand(self.stops, &tour);
        for ((old, new), place) in self.stops.iter_mut().zip(stops).zip(self.offset..) {
            if std::mem::replace(old, new) != new {
                position[new as usize].store(place, Relaxed);
            }
        }
        walk.descent.work + part.tour.len() as u64 + self.stops.len() as u64 / 64
    }

    /// A long leg whose end has reached the rim goes on shrinking in another part.
    fn requeue_rim(&self, part: &Part<M>, tour: &[u32]) {
        for leg in tour.windows(2) {
            if let [Some(&a), Some(&b)] = [leg[0], leg[1]].map(|k| part.places.get(k as usize))
                && a.abs_diff(b) > 1
            {
                for (_, place) in [(leg[0], a), (leg[1], b)]
                    .into_iter()
                    .filter(|end| part.is_on_rim[end.0 as usize])
                {
                    self.shared.is_pending[self.stops[place as usize] as usize]
                        .store(true, Relaxed);
                }
            }
        }
    }
}
