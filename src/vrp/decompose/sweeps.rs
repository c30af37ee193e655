//! Anneals or repairs the routes of many customers part by part, with several parts in parallel. A
//! part is a set of routes that pass near each other.
//!
//! A *sweep* is one pass over all customers, which gives each the same work. It has nothing to do
//! with the sweep heuristic for building routes. Each sweep draws new parts and covers the next
//! stage of one cooling, so the sweeps together are one annealing of the whole problem. Work is in
//! the units of `effort::budget`, which do not depend on the machine.

use fastrand::Rng;

use super::parts::{Part, PartPicker};
use super::spare_capacity::SpareCapacity;
use super::spare_vehicles::share_out;
use crate::control::{Control, cores};
use crate::effort::budget::Budget;
use crate::error::{Fault, Result};
use crate::model::RELOAD;
use crate::parallel;
use crate::vrp::adjacency::Adjacency;
use crate::vrp::incumbent::Incumbent;
use crate::vrp::problem::FleetProblem;
use crate::vrp::routes::{RouteOf, Routes};
use crate::vrp::score::Score;
use crate::vrp::search::annealing::Annealing;
use crate::vrp::search::cooling::{Cooling, Stage};
use crate::vrp::search::for_kernel;
use crate::vrp::search::kernel::Kernel;
use crate::vrp::search::numbering::{Numbering, Vehicles};
use crate::vrp::search::penalty::LogWeights;
use crate::vrp::search::seeds::Seeds;

/// A part that is repaired has about this many free customers. A larger one has more routes to
/// take the excess, and takes longer to set up.
const REPAIR_PART_SIZE: usize = 200;
/// A round of repairs first gets this much work per free customer. That doubles after each round
/// that gains nothing, up to `MAX_DOUBLINGS` times, so that only hard cases take long.
const REPAIR_WORK_PER_CUSTOMER: u64 = 200;
const MAX_DOUBLINGS: u32 = 6;
/// The first so many rounds of a repair use only the routes nearby, which keeps the detours short.
const NEAR_ROUNDS: u32 = 2;
/// In later rounds a part also takes routes from this many places that have room, however far.
const FAR_SEEDS: usize = 2;
/// The repair after a sweep leaves the rest to the next sweep once this many of its rounds have
/// gained nothing.
const MAX_FAILED_ROUNDS_AFTER_SWEEP: u32 = 3;
/// The budget is divided into this many sweeps, as far as a sweep's work per customer then lies
/// between the two limits below. More sweeps redraw the parts more often, and build more matrices.
const TARGET_SWEEPS: f64 = 6.0;
const MIN_SWEEP_WORK: f64 = 30.0;
const MAX_SWEEP_WORK: f64 = 1000.0;
/// The free customers of a part lie between these numbers, and grow with the sweep's work. With
/// little work, a large part's matrix would take most of it.
const MIN_PART_SIZE: f64 = 100.0;
const MAX_PART_SIZE: f64 = 400.0;
/// Parts are resized so that each thread gets as many, but to no less than this share of their
/// size.
const MIN_SHARE_OF_USUAL_SIZE: f64 = 0.5;
/// A part that reaches less than this share of its size waits until more routes are available.
const MIN_FILLED_SHARE: f64 = 0.5;
/// A part is worth its matrix only if this share of its free customers is still due in the sweep.
const MIN_DUE_SHARE: f64 = 0.15;
/// Sweeps that end before this share of the budget may leave routes infeasible. Repairing them each
/// time gives longer routes in the end.
const FEASIBLE_FROM: f64 = 0.7;

/// The current routes of the whole problem, which are searched part by part. They may break rules.
pub struct Decomposition<'a> {
    problem: &'a FleetProblem<'a>,
    adjacency: &'a Adjacency,
    routes: Routes,
    /// For each row, the penalty weights of its route, which one part hands on to the next.
    log_weights: Vec<LogWeights>,
    rng: Rng,
}

/// What is done with a part.
#[derive(Clone, Copy)]
enum Task {
    /// The part's routes are to become feasible.
    Repair,
    /// The part's routes are annealed through one stage of a cooling.
    Anneal(Cooling, Stage),
}

/// A part that is waiting to be searched.
struct Job {
    part: Part,
    /// The rows of the customers around which the moves ruin.
    seeds: Vec<u32>,
    /// The work that the search may take.
    work: u64,
}

/// What the search of one part gives back.
struct Outcome {
    /// The routes that replace the part's.
    routes: Routes,
    /// The part's nodes, each by its first row and with the penalty weights of its route.
    log_weights: Vec<(u32, LogWeights)>,
    /// The work that was spent, including that of building the subproblem.
    work: u64,
}

impl<'a> Decomposition<'a> {
    /// Starts from `routes`, which must be no more than the vehicles.
    pub fn new(
        problem: &'a FleetProblem<'a>,
        adjacency: &'a Adjacency,
        routes: Routes,
        rng_seed: u64,
    ) -> Self {
        Self {
            problem,
            adjacency,
            routes,
            log_weights: vec![LogWeights::INITIAL; problem.size()],
            rng: Rng::with_seed(rng_seed),
        }
    }

    /// Searches around the infeasible routes in rounds, and offers each result to `best`. It ends
    /// once the routes are feasible, the budget is spent, or `max_failed_rounds` rounds in all have
    /// brought them no nearer to feasible.
    pub fn repair(
        &mut self,
        max_failed_rounds: u32,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<()> {
        let (mut score, mut failed_rounds) = (Score::of(self.problem, &self.routes), 0);
        for round in 0.. {
            if score.is_feasible() || budget.left() == 0 || failed_rounds >= max_failed_rounds {
                break;
            }
            let work_per_customer = REPAIR_WORK_PER_CUSTOMER << failed_rounds.min(MAX_DOUBLINGS);
            let far_seeds = if round < NEAR_ROUNDS { 0 } else { FAR_SEEDS };
            let jobs = self.repair_jobs(far_seeds, work_per_customer, budget.left());
            self.run_jobs(jobs, Task::Repair, budget)?;
            best.offer(&self.routes);
            let old = std::mem::replace(&mut score, Score::of(self.problem, &self.routes));
            let has_failed =
                (score.forbidden_legs, score.excess) >= (old.forbidden_legs, old.excess);
            failed_rounds += u32::from(has_failed);
        }
        Ok(())
    }

    /// Makes a job around each infeasible route that an earlier job has not taken. Its part also
    /// grows from up to `far_seeds` places that have room. No job gets more than `max_work`.
    fn repair_jobs(&mut self, far_seeds: usize, work_per_customer: u64, max_work: u64) -> Vec<Job> {
        let problem = self.problem;
        let spare_capacity = SpareCapacity::new(problem.model(), &self.routes);
        let mut picker = PartPicker::new(problem, self.adjacency, &self.routes, REPAIR_PART_SIZE);
        let mut jobs = vec![];
        for (index, route) in self.routes.iter().enumerate() {
            if Score::of_route(problem, route).is_feasible() || picker.is_taken(route.stops[0]) {
                continue;
            }
            let mut seeds = vec![draw_customer(route, &mut self.rng)];
            for _ in 0..far_seeds {
                let far_route = &self.routes[spare_capacity.draw_route_for(index, &mut self.rng)];
                if !picker.is_taken(far_route.stops[0]) {
                    seeds.push(draw_customer(far_route, &mut self.rng));
                }
            }
            let part = picker.take_around(&seeds);
            let work = max_work.min(work_per_customer * part.free.len() as u64);
            jobs.push(Job { seeds: part.free.clone(), work, part });
        }
        jobs
    }

    /// Spends the budget on sweeps, and offers the routes to `best` after each. A warm start, which
    /// is one from routes that are worth keeping, begins at a lower temperature.
    pub fn improve(
        &mut self,
        is_warm_start: bool,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut customers = self.problem.customers();
        let count = customers.len() as f64;
        let (mut chosen_cooling, mut sweeps_done) = (None, 0_u32);
        while budget.left() > 0 {
            // The work here is per customer. Under a time limit it is only an estimate, so the
            // sweeps that are left are planned anew each time.
            let (progress, work_left) = (budget.share(), budget.left() as f64 / count);
            let total_work = work_left / (1.0 - progress).max(1e-9);
            let sweep_work = (total_work / TARGET_SWEEPS).clamp(MIN_SWEEP_WORK, MAX_SWEEP_WORK);
            let sweeps_left = (work_left / sweep_work).round().max(1.0);
            let cooling =
                *chosen_cooling.get_or_insert(Cooling::for_work(total_work, is_warm_start));
            let stage = Stage { from: progress, until: progress + (1.0 - progress) / sweeps_left };
            self.rng.shuffle(&mut customers);
            self.sweep(&customers, work_left / sweeps_left, Task::Anneal(cooling, stage), budget)?;
            best.offer(&self.routes);
            sweeps_done += 1;
            if stage.until >= FEASIBLE_FROM {
                self.repair(MAX_FAILED_ROUNDS_AFTER_SWEEP, best, budget)?;
            } else if sweeps_done.is_power_of_two() && sweeps_left > TARGET_SWEEPS {
                // A long search repairs a copy from time to time, so that it has something to show
                // if it is stopped early.
                let mut copy = Self {
                    routes: self.routes.clone(),
                    log_weights: self.log_weights.clone(),
                    rng: self.rng.fork(),
                    ..*self
                };
                copy.repair(1, best, budget)?;
            }
        }
        Ok(())
    }

    /// Gives each customer its work once, in batches of parts that share no route. Parts grow from
    /// `customers` in their order. A customer is *due* until some part has freed it. One whose part
    /// would have few others that are due is passed over.
    fn sweep(
        &mut self,
        customers: &[u32],
        work_per_customer: f64,
        task: Task,
        budget: &mut Budget,
    ) -> Result<()> {
        let part_size = part_size(customers.len(), work_per_customer, budget);
        let mut is_due = vec![true; self.problem.size()];
        while budget.left() > 0 {
            let mut picker = PartPicker::new(self.problem, self.adjacency, &self.routes, part_size);
            let mut jobs = vec![];
            let mut is_deferred = vec![false; is_due.len()];
            for &seed in customers {
                if !is_due[seed as usize] || is_deferred[seed as usize] || picker.is_taken(seed) {
                    continue;
                }
                let part = picker.take_around(&[seed]);
                let free_count = part.free.len() as f64;
                if !jobs.is_empty() && free_count < MIN_FILLED_SHARE * part_size as f64 {
                    // The part is hemmed in by others, and waits for the next batch.
                    part.free.iter().for_each(|&row| is_deferred[row as usize] = true);
                    picker.give_back(&part);
                    continue;
                }
                // The due customers become the job's seeds. They cease to be due, job or no job.
                let seeds: Vec<u32> = (part.free.iter().copied())
                    .filter(|&row| std::mem::take(&mut is_due[row as usize]))
                    .collect();
                if (seeds.len() as f64) < MIN_DUE_SHARE * free_count {
                    picker.give_back(&part);
                } else {
                    let work = (work_per_customer * seeds.len() as f64).ceil() as u64;
                    jobs.push(Job { part, seeds, work });
                }
            }
            if jobs.is_empty() {
                break;
            }
            self.run_jobs(jobs, task, budget)?;
        }
        Ok(())
    }

    /// Searches the jobs' parts in parallel, and replaces their routes by the results.
    fn run_jobs(&mut self, mut jobs: Vec<Job>, task: Task, budget: &mut Budget) -> Result<()> {
        let (problem, control) = (self.problem, budget.control);
        // With the longest jobs first, the threads end at nearly the same time.
        jobs.sort_by_key(|job| std::cmp::Reverse(job.work));
        let first_seeds: Vec<u32> = jobs.iter().map(|job| job.seeds[0]).collect();
        let shares = share_out(problem, &self.routes, &first_seeds, &mut self.rng);
        let inputs: Vec<_> =
            jobs.iter().zip(shares).map(|(job, spare)| (job, spare, self.rng.u64(..))).collect();
        let search_part = for_kernel!(problem, Self::search_part);
        let outcomes = parallel::map(control.threads, inputs, |(job, spare, rng_seed)| {
            search_part(self, job, spare, task, rng_seed, control)
        });
        control.check_not_aborted()?;
        for (job, outcome) in jobs.iter().zip(outcomes) {
            // A part that was cut short before its search began, or has no vehicle, or too many
            // terminals for a subproblem, stays as it is.
            let Ok(outcome) = outcome else {
                budget.spend(job.work);
                continue;
            };
            // The old routes are only emptied here, so that the other parts' indexes still hold.
            job.part.routes.iter().for_each(|&index| self.routes[index].stops.clear());
            self.routes.extend(outcome.routes);
            for &(row, log_weights) in &outcome.log_weights {
                self.log_weights[row as usize] = log_weights;
            }
            budget.spend(outcome.work);
        }
        self.routes.retain(|route| !route.stops.is_empty());
        Ok(())
    }

    /// Builds the subproblem of one job and does the task on it. The part may use the `spare`
    /// vehicles beside those of its routes.
    fn search_part<Kn: Kernel<'a>>(
        &self,
        job: &Job,
        spare: Vec<Vehicles>,
        task: Task,
        rng_seed: u64,
        control: &Control,
    ) -> Result<Outcome> {
        control.proceed()?;
        let routes: Vec<_> = job.part.routes.iter().map(|&index| &self.routes[index]).collect();
        let [is_free, is_seed] = [&job.part.free, &job.seeds].map(|rows| {
            let mut sorted = rows.clone();
            sorted.sort_unstable();
            move |row: u32| sorted.binary_search(&row).is_ok()
        });
        if routes.is_empty() && spare.is_empty() {
            return Err(Fault::Aborted.error("cut_short"));
        }
        let nodes = Numbering::new(self.problem, &routes, is_free, &job.part.unserved, spare);
        let kernel = Kn::new(self.problem, nodes, control)?;
        let nodes = &kernel.subproblem().nodes;
        let first_row = |node| nodes.rows(node)[0];
        let log_weights_of = |node| self.log_weights[first_row(node) as usize];
        let mut annealing =
            Annealing::new(&kernel, &nodes.initial_routes, log_weights_of, rng_seed);
        annealing.seeds = Seeds::among(
            nodes.free.iter().copied().filter(|&node| is_seed(first_row(node))).collect(),
        );
        if let Task::Anneal(cooling, stage) = task {
            annealing.run(job.work, cooling, stage, control);
        }
        // The weights are read first, because finishing or repairing drives them up.
        let log_weights = (annealing.log_weights())
            .map(|(node, log_weights)| (first_row(node), log_weights))
            .collect();
        let new_routes = match task {
            Task::Anneal(_, stage) if stage.until >= FEASIBLE_FROM => {
                annealing.finish(job.work, control)
            }
            Task::Anneal(..) => annealing.pause(),
            Task::Repair => annealing.repair(job.work, control),
        };
        let work = annealing.work() + nodes.setup_work();
        Ok(Outcome { routes: nodes.rows_of(&new_routes), log_weights, work })
    }
}

/// Returns the number of free customers that the parts of a sweep should have.
fn part_size(customers: usize, work_per_customer: f64, budget: &Budget) -> usize {
    let size_factor = (work_per_customer / MAX_SWEEP_WORK).min(1.0).powf(0.3);
    let usual = (MAX_PART_SIZE * size_factor).max(MIN_PART_SIZE);
    // Only under a time limit may the parts depend on the number of threads.
    let threads = budget.control.threads.min(cores()) as f64;
    if !budget.is_timed() || threads < 2.0 {
        return usual as usize;
    }
    let parts = threads * (customers as f64 / usual / threads).round().max(1.0);
    (customers as f64 / parts).max(MIN_SHARE_OF_USUAL_SIZE * usual) as usize
}

/// Draws a customer of a route. A reload stands for the customer after it.
fn draw_customer(route: &RouteOf<u32>, rng: &mut Rng) -> u32 {
    let position = rng.usize(..route.stops.len());
    route.stops[position + usize::from(route.stops[position] == RELOAD)]
}
