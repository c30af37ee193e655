//! A memetic search: a few annealed solutions exchange routes, and each child is annealed briefly
//! where it has changed.
//!
//! Survivors must differ from each other by a distance that falls to nothing as the budget is
//! spent, after Segura, Coello Coello, Segredo and Hernández Aguirre (2016). They also treat
//! diversity as a second objective, while we simply take the best member that is far enough. The
//! distance of two members is the number of customers whose neighbours on their routes differ.

use fastrand::Rng;

use super::crossover::exchange_routes;
use super::fleet_trials;
use crate::control::{Control, cores};
use crate::effort::budget::Budget;
use crate::error::Result;
use crate::model::Feature;
use crate::parallel;
use crate::vrp::incumbent::Incumbent;
use crate::vrp::problem::FleetProblem;
use crate::vrp::routes::{unserved, unused_vehicles};
use crate::vrp::score::Score;
use crate::vrp::search::annealing::Annealing;
use crate::vrp::search::cooling::{Cooling, Stage};
use crate::vrp::search::kernel::Kernel;
use crate::vrp::search::node::{ByNode, MAX_NODES, Node};
use crate::vrp::search::numbering::{NodeRoute, Numbering, Vehicles};
use crate::vrp::search::penalty::LogWeights;
use crate::vrp::search::seeds::Seeds;
use crate::vrp::search::selection::Lenience;

/// The number of members is this factor times the square root of the work, over the number of
/// customers, up to `MAX_MEMBERS`. More members would leave each too little work.
const MEMBERS_FACTOR: f64 = 0.45;
const MAX_MEMBERS: f64 = 32.0;
/// If the budget affords fewer members than these, a decomposition does better.
const MIN_MEMBERS: f64 = 2.5;
/// Under windows a member takes longer to settle, so for like vehicles the least number is this.
const MIN_MEMBERS_WITH_WINDOWS: f64 = 6.0;
/// Up to this many customers, a population is used however small the budget is.
const ALWAYS_UP_TO_CUSTOMERS: usize = 300;
/// Trips take long to fit together, so with reloads those two numbers are these.
const WITH_RELOADS: (usize, f64) = (30, 10.0);
/// With more customers a decomposition always does better, since their matrix outgrows the cache.
const MAX_CUSTOMERS: usize = 1500;
/// Annealing the first members takes this share of the budget, and breeding takes the rest.
const INITIAL_SHARE: f64 = 0.4;
/// After trials of fleets the first members differ by their vehicles, which breeding seldom joins
/// well. So they get this share of what is left.
const INITIAL_SHARE_AFTER_TRIALS: f64 = 0.6;
/// A tight mix takes long to settle, so there is then only this share of the members.
const MEMBERS_AFTER_TRIALS: f64 = 1.0 / 3.0;
/// The first members are annealed in this many stages. Between them the work that is left is
/// estimated anew, so that the cooling keeps pace with the clock.
const INITIAL_STAGES: usize = 24;
/// The first members start hot, which makes them differ.
const INITIAL_COOLING: Cooling = Cooling { start: 2.5, end: 0.05 };
/// With more customers than these they start cooler, since many take long to recover from the heat.
const FULL_HEAT_UP_TO_CUSTOMERS: f64 = 150.0;
/// A child takes no more routes than these from its donor. More would take longer to anneal.
const MAX_EXCHANGED_ROUTES: usize = 8;
/// A child gets this much work for each customer of the exchanged routes. More would give better
/// children but fewer generations.
const CHILD_WORK_PER_CUSTOMER: u64 = 100;
/// A child starts cool, so that it keeps most of what it has inherited.
const CHILD_COOLING: Cooling = Cooling { start: 0.23, end: 0.04 };
/// At first, survivors must differ in more than this share of the customers. A larger share
/// explores more and converges later.
const INITIAL_MIN_DISTANCE: f64 = 0.2;

/// One solution in the population.
struct Member {
    /// None of these routes is empty.
    routes: Vec<NodeRoute>,
    score: Score<i64>,
    /// The penalty weights of each node's route, which the member's children inherit.
    log_weights: ByNode<LogWeights>,
    /// The nodes before and after each node, with 0 for the depot.
    links: ByNode<[Node; 2]>,
}

impl Member {
    /// Finishes an annealing that has run for so much work, and makes a member of its best routes.
    fn from_annealing<'a, Kn: Kernel<'a>>(
        annealing: &mut Annealing<'_, 'a, Kn>,
        work: u64,
        control: &Control,
    ) -> Self {
        // The weights are read first, because finishing drives them up.
        let mut log_weights = ByNode::filled(LogWeights::INITIAL);
        annealing.log_weights().for_each(|(node, weights)| log_weights[node] = weights);
        let mut routes = annealing.finish(work, control);
        routes.retain(|route| !route.stops.is_empty());
        let mut links = ByNode::filled([0; 2]);
        for leg in routes.iter().flat_map(|route| route.stops.windows(2)) {
            let (from, to) = (leg[0], leg[1]);
            (links[from][1], links[to][0]) = (to, from);
        }
        Self { routes, score: annealing.best_score(), log_weights, links }
    }

    /// Yields those of `nodes` whose two neighbours differ between the members, whichever way the
    /// routes run.
    fn differences<'a>(&'a self, other: &'a Self, nodes: &'a [Node]) -> impl Iterator<Item = Node> {
        nodes.iter().copied().filter(|&node| {
            let ([before, after], other_links) = (self.links[node], other.links[node]);
            (other_links != [before, after]) & (other_links != [after, before])
        })
    }
}

/// Returns the number of members that a budget affords, before rounding.
fn affordable_members(customers: usize, budget: &Budget) -> f64 {
    ((budget.left() as f64).sqrt() * MEMBERS_FACTOR / customers as f64).min(MAX_MEMBERS)
}

/// Tests whether a problem with so many customers fits one subproblem, and a population is likely
/// to do better on it than a decomposition.
pub fn is_worthwhile(problem: &FleetProblem, customers: usize, budget: &Budget) -> bool {
    let has_reloads = problem.model().features().has(Feature::Reloads);
    let (always_up_to, min_members) = match problem.alike() {
        _ if has_reloads => WITH_RELOADS,
        Some(alike) if alike.has_windows() => (ALWAYS_UP_TO_CUSTOMERS, MIN_MEMBERS_WITH_WINDOWS),
        _ => (ALWAYS_UP_TO_CUSTOMERS, MIN_MEMBERS),
    };
    problem.size() < MAX_NODES - 1
        && (customers <= always_up_to
            || (customers <= MAX_CUSTOMERS && affordable_members(customers, budget) >= min_members))
}

/// Spends the budget on a population that starts from the routes of `best`, and offers it each
/// improvement. On a warm start, those routes also enter the population as they are.
pub fn improve<'a, Kn: Kernel<'a>>(
    problem: &'a FleetProblem<'a>,
    is_warm_start: bool,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng_seed: u64,
) -> Result<()> {
    let control = budget.control;
    let routes: Vec<_> = best.routes.iter().collect();
    let unused = (0..).zip(unused_vehicles(problem.model(), &best.routes));
    let spare = unused.map(|(vehicle_type, count)| Vehicles { vehicle_type, count }).collect();
    let absent = unserved(problem.model(), &best.routes);
    let kernel =
        Kn::new(problem, Numbering::new(problem, &routes, |_| true, &absent, spare), control)?;
    let nodes = &kernel.subproblem().nodes;
    // The size is rounded up so that it keeps the threads busy. Only under a time limit may it
    // depend on their number.
    let in_parallel = if budget.is_timed() { control.threads.min(cores()) } else { 2 };
    let has_trials = fleet_trials::are_worthwhile(problem, &best.routes);
    let share = if has_trials { MEMBERS_AFTER_TRIALS } else { 1.0 };
    let affordable = (share * affordable_members(nodes.free.len(), budget)).round() as usize;
    let size = affordable.max(2).next_multiple_of(in_parallel);
    let mut population =
        Population { kernel: &kernel, nodes, members: vec![], rng: Rng::with_seed(rng_seed) };
    let mut mixes = vec![];
    if has_trials {
        mixes = fleet_trials::promising_mixes(&kernel, budget, &mut population.rng);
        for routes in &mixes {
            best.offer(&nodes.rows_of(routes));
        }
    }
    population.initialise(size, &mixes, is_warm_start, best, budget);
    let share_before_breeding = budget.share();
    while budget.left() > 0 {
        let old_best = population.members[0].score;
        population.breed(budget);
        let progress = (budget.share() - share_before_breeding) / (1.0 - share_before_breeding);
        population.select_survivors(size, progress);
        if population.members[0].score < old_best {
            best.offer(&nodes.rows_of(&population.members[0].routes));
        }
    }
    control.check_not_aborted()
}

/// Some solutions of one subproblem, in which all customers are free.
struct Population<'k, Kn> {
    kernel: &'k Kn,
    nodes: &'k Numbering,
    /// After each selection, the best member comes first.
    members: Vec<Member>,
    rng: Rng,
}

impl<'a, Kn: Kernel<'a>> Population<'_, Kn> {
    /// Makes the first `size` members, by annealing the subproblem's initial routes that many times
    /// in parallel. If there are `mixes`, the members start from those in turn, and keep to their
    /// vehicles. Improvements are offered to `best` after each stage.
    fn initialise(
        &mut self,
        size: usize,
        mixes: &[Vec<NodeRoute>],
        is_warm_start: bool,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) {
        let (kernel, nodes, control) = (self.kernel, self.nodes, budget.control);
        let mut new_annealing = |mix: Option<&Vec<NodeRoute>>| {
            let (routes, rng_seed) = (mix.unwrap_or(&nodes.initial_routes), self.rng.u64(..));
            let mut annealing = Annealing::new(kernel, routes, |_| LogWeights::INITIAL, rng_seed);
            if mix.is_some() {
                annealing.keep_to_vehicles_in_use();
            }
            annealing
        };
        let mut in_turn = mixes.iter().cycle();
        let mut annealings: Vec<_> = (0..size).map(|_| new_annealing(in_turn.next())).collect();
        if is_warm_start {
            self.members.push(Member::from_annealing(&mut new_annealing(None), 0, control));
        }
        let (share_at_start, initial_share) = match mixes {
            [] => (0.0, INITIAL_SHARE),
            _ => (budget.share(), INITIAL_SHARE_AFTER_TRIALS),
        };
        let last_share = share_at_start + initial_share * (1.0 - share_at_start);
        let work_per_member = initial_share * budget.left() as f64 / size as f64;
        let heat = (nodes.free.len() as f64 / FULL_HEAT_UP_TO_CUSTOMERS).max(1.0).powf(-0.7);
        let cooling = Cooling { start: INITIAL_COOLING.start * heat, ..INITIAL_COOLING }
            .heated(kernel.subproblem().tuning.population_heat);
        let mut best_offered = annealings[0].best_score();
        for stages_done in 0..INITIAL_STAGES {
            let share_spent = budget.share().min(last_share);
            let work_left = budget.left() as f64 * (last_share - share_spent) / (1.0 - share_spent);
            let work = (work_left / ((INITIAL_STAGES - stages_done) * size) as f64) as u64;
            let stage = Stage {
                from: stages_done as f64 / INITIAL_STAGES as f64,
                until: (stages_done + 1) as f64 / INITIAL_STAGES as f64,
            };
            let spent =
                parallel::map(control.threads, annealings.iter_mut().collect(), |annealing| {
                    let work_before = annealing.work();
                    annealing.run(work, cooling, stage, control);
                    annealing.work() - work_before
                });
            budget.spend(spent.iter().sum());
            for annealing in &annealings {
                if annealing.best_score() < best_offered {
                    best_offered = annealing.best_score();
                    best.offer(&nodes.rows_of(annealing.best_routes()));
                }
            }
        }
        let finished = parallel::map(control.threads, annealings, |mut annealing| {
            Member::from_annealing(&mut annealing, work_per_member as u64, control)
        });
        self.members.extend(finished);
        self.select_survivors(size, 0.0);
        best.offer(&nodes.rows_of(&self.members[0].routes));
    }

    /// Adds a child of each member, with a random other member as the donor.
    fn breed(&mut self, budget: &mut Budget) {
        let (control, count) = (budget.control, self.members.len());
        // Each child has a generator of its own, so that the threads do not affect the result.
        let draw_job = |(index, base): (usize, &Member)| {
            let most = (base.routes.len() / 2).clamp(1, MAX_EXCHANGED_ROUTES);
            (self.rng.usize(1..=most), index, self.rng.u64(..))
        };
        let mut jobs: Vec<_> = self.members.iter().enumerate().map(draw_job).collect();
        // With the children of the most routes first, the threads end at nearly the same time.
        jobs.sort_unstable_by(|a, b| b.cmp(a));
        let max_work = budget.left() / count as u64;
        let children = parallel::map(control.threads, jobs, |(exchanged, index, rng_seed)| {
            let mut rng = Rng::with_seed(rng_seed);
            let parents = [index, (index + rng.usize(1..count)) % count].map(|k| &self.members[k]);
            self.make_child(parents, exchanged, max_work, &mut rng, control)
        });
        for (child, work) in children {
            // Beside its annealing, a child costs some passes over all customers.
            budget.spend((work + self.nodes.free.len() as u64 / 4).max(1));
            self.members.push(child);
        }
    }

    /// Crosses two members at a place where they differ, and anneals the child around the so many
    /// `exchanged` routes. Returns it with the work that this took, which is no more than about
    /// `max_work`.
    fn make_child(
        &self,
        [base, donor]: [&Member; 2],
        exchanged: usize,
        max_work: u64,
        rng: &mut Rng,
        control: &Control,
    ) -> (Member, u64) {
        let (kernel, nodes) = (self.kernel, self.nodes);
        let differing: Vec<Node> = base.differences(donor, &nodes.free).collect();
        let candidates = if differing.is_empty() { &nodes.free } else { &differing };
        let seed = candidates[rng.usize(..candidates.len())];
        let mut child = exchange_routes(&base.routes, &donor.routes, seed, exchanged, nodes, rng);
        child.changed.extend(kernel.fit_to_fleet(&mut child.routes, &mut child.absent));
        let mut annealing =
            Annealing::new(kernel, &child.routes, |node| base.log_weights[node], rng.u64(..));
        annealing.insert_absent(child.absent, Lenience::NONE);
        // Neither parent may serve the seed.
        child.changed.extend(child.changed.is_empty().then_some(seed));
        let work = (CHILD_WORK_PER_CUSTOMER * child.changed.len() as u64).min(max_work);
        annealing.seeds = Seeds::among(child.changed);
        annealing.run(
            work,
            CHILD_COOLING.heated(kernel.subproblem().tuning.population_heat),
            Stage::WHOLE,
            control,
        );
        (Member::from_annealing(&mut annealing, work, control), annealing.work())
    }

    /// Cuts the members down to `size`. The best survives, and then each time the best that is far
    /// enough from all survivors, or else the farthest. The distance that is asked for falls to 0
    /// as `progress`, the share of the breeding that is done, rises to 1.
    fn select_survivors(&mut self, size: usize, progress: f64) {
        let nodes = &self.nodes.free;
        self.members.sort_by(|a, b| a.score.partial_cmp(&b.score).expect("no excess is NaN"));
        let min_distance =
            (INITIAL_MIN_DISTANCE * nodes.len() as f64 * (1.0 - progress).max(0.0)) as usize;
        // Each candidate comes with its distance from the nearest survivor.
        let mut candidates: Vec<(usize, Member)> =
            self.members.drain(..).map(|member| (usize::MAX, member)).collect();
        while self.members.len() < size {
            let best_far_enough =
                candidates.iter().position(|&(distance, _)| distance > min_distance);
            let farthest = || {
                let worst_first = (0..candidates.len()).rev();
                worst_first.max_by_key(|&index| candidates[index].0).expect("there are enough")
            };
            let (_, survivor) = candidates.remove(best_far_enough.unwrap_or_else(farthest));
            for (distance, member) in &mut candidates {
                *distance = member.differences(&survivor, nodes).count().min(*distance);
            }
            self.members.push(survivor);
        }
    }
}
