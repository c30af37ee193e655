//! Simulated annealing over moves of ruin and recreate, as in SISR (Christiaens and Vanden Berghe
//! 2020).
//!
//! A move removes some customers near a *seed* customer and inserts them again. It is accepted if
//! the cost, with the penalties for overload and lateness, rises by less than a random threshold
//! that scales with the temperature. Unlike in the original, the threshold is drawn before the
//! insertions, so that a hopeless move is given up early. Some moves also begin with 2-opt or
//! 2-opt*. Between batches of moves come exchanges of tails alone, and bursts of k-opt.
//!
//! Since the routes may be infeasible when the cooling ends, this module also has the ways to make
//! them feasible. Work is in the units of `effort::budget`, which do not depend on the machine.

use fastrand::Rng;

use super::best::Best;
use super::bursts;
use super::cooling::{Cooling, Stage, threshold};
use super::kernel::{Bursts, Kernel, Move, Reconnection};
use super::node::Node;
use super::numbering::NodeRoute;
use super::penalty::{LogWeights, PenaltyManager};
use super::recreate::{Recreate, rise_and_forbidden_legs};
use super::ruin::remove_strings;
use super::seeds::Seeds;
use super::selection::{Lenience, Selection, Terms};
use super::solution::{ABSENT, CandidateRoutes, SearchRoute, Solution};
use super::two_opt::TwoOptMoves;
use crate::control::Control;
use crate::vrp::score::Score;

/// The moves between two looks at the clock and the temperature. More would spend less time on
/// looking, and overrun a limit by more.
const MOVES_PER_BATCH: usize = 32;
/// Effort is counted in visits scanned. With one load dimension, so many make one unit of work.
const SCANS_PER_WORK: u64 = 64;
/// A move takes as long as scanning this many visits, apart from its insertions.
const SCANS_PER_MOVE: u64 = 100;
/// Making an exchange of tails takes as long as scanning this many visits.
const SCANS_PER_EXCHANGE_OF_TAILS: u64 = 400;
/// A burst's descent leads to far better routes than a recreate step does, so its kicks are judged
/// at this many times the temperature.
const BURST_HEAT: f64 = 3.0;
/// The share of moves that begin with 2-opt or 2-opt*, in place of a plain ruin and recreate.
const TWO_OPT_RATE: f64 = 0.2;

/// How the moves of a batch are made.
#[derive(Clone, Copy)]
struct MoveSettings {
    /// This is in the unit of `Subproblem::temperature_unit`. At 0, only gains are accepted.
    temperature: f64,
    /// The share of moves whose seed is drawn from an infeasible route, while there is one.
    infeasible_seed_rate: f64,
    candidates: CandidateRoutes,
}

/// The moves of the annealing itself, which sets their temperature batch by batch.
const ANNEALING_MOVES: MoveSettings =
    MoveSettings { temperature: 0.0, infeasible_seed_rate: 0.1, candidates: CandidateRoutes::Near };
/// The moves of a repair, which concentrate on the infeasible routes.
const REPAIR_MOVES: MoveSettings = MoveSettings { infeasible_seed_rate: 0.7, ..ANNEALING_MOVES };
/// The moves that improve the routes after the packing has made their totals fit.
const MOVES_AFTER_PACKING: MoveSettings =
    MoveSettings { infeasible_seed_rate: 0.5, ..ANNEALING_MOVES };
/// The last resort of a repair, as where links are missing. These moves may make things worse, may
/// ruin a second place as well, and try every route.
const GLOBAL_REPAIR_MOVES: MoveSettings =
    MoveSettings { temperature: 0.3, candidates: CandidateRoutes::All, ..REPAIR_MOVES };

/// One search on a subproblem, with its current routes and its best ones. It ends with `finish`,
/// `pause` or `repair`, each of which hands the routes over.
pub struct Annealing<'k, 'a, Kn: Kernel<'a>> {
    kernel: &'k Kn,
    solution: Solution<Kn::Route>,
    penalties: PenaltyManager,
    best: Best,
    two_opt: TwoOptMoves,
    recreate: Recreate,
    /// This is None unless customers may be left out.
    selection: Option<Selection>,
    rng: Rng,
    /// The visits scanned so far, which measures the work. Other effort is converted into scans.
    scanned: u64,
    /// The scans that bursts may still take. It is negative if they have taken more than their
    /// share.
    burst_credit: f64,
    /// The customers from which a move draws its seed. They are all free ones unless the caller
    /// narrows them down, to concentrate the search.
    pub seeds: Seeds,
}

impl<'k, 'a, Kn: Kernel<'a>> Annealing<'k, 'a, Kn> {
    /// Starts a search from `routes`. Each route takes its penalty weights from the mean of
    /// `log_weights_of` over its free nodes, so a search can go on from what an earlier one's
    /// [`Self::log_weights`] gave.
    pub fn new(
        kernel: &'k Kn,
        routes: &[NodeRoute],
        log_weights_of: impl Fn(Node) -> LogWeights,
        rng_seed: u64,
    ) -> Self {
        let subproblem = kernel.subproblem();
        let search_routes = routes.iter().filter(|route| !route.stops.is_empty()).map(|given| {
            let mut route = kernel.empty_route();
            kernel.set_route(&mut route, given.vehicle_type, &given.stops);
            route
        });
        let mut solution = Solution::new(&subproblem.nodes, kernel.empty_route(), search_routes);
        let selection =
            (!subproblem.losses.is_empty()).then(|| Selection::new(subproblem, &mut solution));
        let log_weights = solution.routes.iter().map(|route| {
            let free = || route.nodes().filter(|&node| subproblem.nodes.is_free[node]);
            let count = free().count().max(1) as f32;
            LogWeights {
                overload: free().map(|node| log_weights_of(node).overload).sum::<f32>() / count,
                lateness: free().map(|node| log_weights_of(node).lateness).sum::<f32>() / count,
            }
        });
        let legs = [subproblem.penalty_unit, subproblem.neighbours.near_leg];
        let mut penalties = PenaltyManager::new(legs, subproblem.nodes.max_routes, log_weights);
        if subproblem.is_strict {
            penalties.raise_to_max();
        }
        let mut best = Best { routes: routes.to_vec(), score: solution.score() };
        if Kn::MAY_LEAVE_OUT {
            // The kernel may have dropped reloads that a route cannot have.
            best.store(&solution, best.score);
        }
        Self {
            best,
            penalties,
            selection,
            two_opt: TwoOptMoves::default(),
            recreate: Recreate::default(),
            rng: Rng::with_seed(rng_seed),
            scanned: 0,
            burst_credit: 0.0,
            seeds: Seeds::among(subproblem.nodes.free.clone()),
            kernel,
            solution,
        }
    }

    /// Yields each node with the penalty weights of its current route.
    pub fn log_weights(&self) -> impl Iterator<Item = (Node, LogWeights)> {
        self.solution.routes.iter().enumerate().flat_map(|(index, route)| {
            let log_weights = self.penalties.log_weights(index);
            let customers =
                route.nodes().filter(|&node| !self.kernel.subproblem().nodes.is_reload(node));
            customers.map(move |node| (node, log_weights))
        })
    }

    /// Returns the best routes so far. Some of them may be empty.
    pub fn best_routes(&self) -> &[NodeRoute] {
        &self.best.routes
    }

    pub fn best_score(&self) -> Score<i64> {
        self.best.score
    }

    /// Returns the work that this search has done.
    pub fn work(&self) -> u64 {
        Self::work_of(self.scanned)
    }

    /// Converts visits scanned into work. Each further load dimension adds about a quarter.
    fn work_of(scanned: u64) -> u64 {
        scanned * (Kn::DIMENSIONS as u64 + 3) / (4 * SCANS_PER_WORK)
    }

    /// Keeps the search to the vehicles that its routes have now.
    pub fn keep_to_vehicles_in_use(&mut self) {
        self.solution.drop_unused_vehicles();
    }

    /// Raises the penalties so far that no saving makes up for more excess.
    pub fn forbid_excess(&mut self) {
        self.penalties.raise_to_max();
    }

    /// Inserts the customers that the first routes lacked: those that must be served whatever that
    /// costs, and the others with this `lenience`. The result takes the place of the best routes.
    pub fn insert_absent(&mut self, absent: Vec<Node>, lenience: Lenience) {
        let Self { kernel, solution, penalties, recreate, rng, scanned, .. } = self;
        solution.absent = absent;
        kernel.subproblem().nodes.keep_one_per_job(&mut solution.absent);
        let (max_rise, candidates) = (f64::INFINITY, CandidateRoutes::All);
        let state = &mut Move { solution, penalties, rng, scanned };
        let is_complete =
            if let Some(selection) = self.selection.as_mut().filter(|_| Kn::MAY_LEAVE_OUT) {
                selection.revive_absent(state.solution);
                let terms = Terms { max_rise, candidates, lenience, pioneers: 0 };
                let is_complete = selection.recreate(*kernel, recreate, state, terms);
                selection.accept(kernel.subproblem(), solution);
                is_complete
            } else {
                recreate.run(*kernel, state, max_rise, candidates)
            };
        assert!(is_complete, "every customer has some vehicle, at a finite cost");
        solution.accept();
        self.best.store(solution, solution.score());
    }

    /// Anneals through one stage of a cooling in so much work, unless the control ends it sooner.
    pub fn run(&mut self, work: u64, cooling: Cooling, stage: Stage, control: &Control) {
        let (work_before, cooling) =
            (self.work(), cooling.heated(self.kernel.subproblem().tuning.heat));
        while self.work() - work_before < work && control.proceed().is_ok() {
            let spent = (self.work() - work_before) as f64;
            let progress = stage.from + (stage.until - stage.from) * spent / work as f64;
            let searched_share =
                self.seeds.count() as f64 / self.kernel.subproblem().nodes.free.len() as f64;
            let searched_routes = searched_share * self.solution.used_routes as f64;
            self.penalties.set_annealing_target(progress, searched_routes);
            let temperature = cooling.temperature_at(progress);
            if let Some(selection) = &mut self.selection {
                selection.inflate_prizes(progress, stage.until - stage.from == 1.0);
            }
            self.run_batch(MoveSettings { temperature, ..ANNEALING_MOVES });
        }
        // A run of a few batches ends under inflated prizes, with customers that do not pay.
        let has_ended = stage.until == 1.0 && control.proceed().is_ok();
        if has_ended && self.selection.as_mut().is_some_and(Selection::end_inflation) {
            let temperature = cooling.temperature_at(1.0);
            self.run_batch(MoveSettings { temperature, ..ANNEALING_MOVES });
        }
    }

    /// Tries to make the current routes feasible, and returns the best routes. `work` is that of
    /// the run that has ended, and the attempt's limits are in proportion to it.
    pub fn finish(&mut self, work: u64, control: &Control) -> Vec<NodeRoute> {
        self.move_until_feasible(work / 5, REPAIR_MOVES, control);
        self.pack(work, control);
        std::mem::take(&mut self.best.routes)
    }

    /// Returns the current routes, from which a later run can go on. They may break a rule.
    pub fn pause(&mut self) -> Vec<NodeRoute> {
        self.best.store(&self.solution, self.solution.score());
        std::mem::take(&mut self.best.routes)
    }

    /// Returns feasible routes, or the nearest to feasible that so much work finds. It tries ever
    /// stronger means, each of which is skipped once the current routes are feasible.
    pub fn repair(&mut self, work: u64, control: &Control) -> Vec<NodeRoute> {
        self.move_until_feasible(work / 16, REPAIR_MOVES, control);
        self.pack(work / 2, control);
        self.move_until_feasible(work / 8, GLOBAL_REPAIR_MOVES, control);
        // The weights may take too long to outgrow the legs that mending a slight overload costs.
        self.forbid_excess();
        self.move_until_feasible(work / 16, REPAIR_MOVES, control);
        std::mem::take(&mut self.best.routes)
    }

    /// Makes moves under quickly rising penalties, until the routes are feasible or the work is
    /// spent.
    fn move_until_feasible(&mut self, work: u64, settings: MoveSettings, control: &Control) {
        let work_limit = self.work() + work;
        self.penalties.set_repair_target();
        while !self.solution.is_feasible() && self.work() < work_limit && control.proceed().is_ok()
        {
            self.run_batch(settings);
        }
    }

    /// Exchanges customers between routes until their totals fit as well as they can. If that takes
    /// less than `work`, a fifth of `work` then goes to mending the routes that it has changed.
    fn pack(&mut self, work: u64, control: &Control) {
        if self.solution.routes_with_excess == 0 {
            return;
        }
        let mut scanned = 0;
        let fits = self.kernel.pack(&mut self.solution, &mut self.rng, &mut |solution, so_far| {
            self.best.update(solution);
            scanned = so_far;
            Self::work_of(so_far) < work && control.proceed().is_ok()
        });
        self.scanned += scanned;
        if fits {
            self.forbid_excess();
            let work_limit = self.work() + work / 5;
            while self.work() < work_limit && control.proceed().is_ok() {
                self.run_batch(MOVES_AFTER_PACKING);
            }
        }
    }

    fn run_batch(&mut self, settings: MoveSettings) {
        let temperature = settings.temperature * self.kernel.subproblem().temperature_unit();
        self.seeds.move_on(&mut self.rng);
        self.exchange_tails(temperature);
        let scanned_before = self.scanned;
        for _ in 0..MOVES_PER_BATCH {
            if Kn::MAY_LEAVE_OUT && self.selection.is_some() {
                self.make_selecting_move(MoveSettings { temperature, ..settings });
            } else {
                self.make_move(MoveSettings { temperature, ..settings });
            }
        }
        if self.kernel.subproblem().bursts != Bursts::None {
            self.reorder_long_routes(self.scanned - scanned_before, temperature);
        }
    }

    /// Makes the cheap exchanges of tails that a batch's looks find.
    fn exchange_tails(&mut self, temperature: f64) {
        let Self { kernel, solution, penalties, rng, scanned, seeds, .. } = self;
        for _ in 0..kernel.subproblem().tuning.tail_looks {
            let (seed, max_rise) = (seeds.draw(rng), threshold(temperature, rng));
            let state = &mut Move { solution, penalties, rng, scanned };
            if let Some(cuts) = kernel.cheap_exchange_of_tails(seed, max_rise, state) {
                self.two_opt.reconnect(*kernel, solution, cuts, Reconnection::HeadToTail);
                *scanned += SCANS_PER_EXCHANGE_OF_TAILS;
                // The kernel's judgement may have been rounded.
                if rise_and_forbidden_legs(solution, penalties).0 < max_rise {
                    solution.accept();
                    self.best.update(solution);
                } else {
                    solution.undo();
                }
            }
        }
    }

    /// Gives bursts their share of the work, beside moves that have `scanned` so much.
    fn reorder_long_routes(&mut self, scanned: u64, temperature: f64) {
        let Self { kernel, solution, penalties, rng, seeds, .. } = self;
        let mut seed = seeds.draw(rng);
        let share_at = |solution: &_, seed| {
            bursts::work_over_moves(kernel.subproblem().bursts, solution, seed)
        };
        self.burst_credit += scanned as f64 * share_at(&*solution, seed);
        while self.burst_credit > 0.0 && share_at(&*solution, seed) > 0.0 {
            let scanned = bursts::make_burst(
                *kernel,
                solution,
                penalties,
                (seed, BURST_HEAT * temperature),
                rng,
            );
            self.best.update(solution);
            self.burst_credit -= scanned as f64;
            self.scanned += scanned;
            seed = seeds.draw(rng);
        }
    }

    /// Ruins and recreates once, and accepts or undoes the result. Here the temperature of the
    /// settings has been converted into units of cost.
    #[inline(always)]
    fn make_move(&mut self, settings: MoveSettings) {
        let (kernel, served) = (self.kernel, self.kernel.subproblem().nodes.free.len());
        let (_, max_rise) = self.ruin(settings, served);
        let Self { solution, penalties, rng, scanned, .. } = self;
        let state = &mut Move { solution, penalties, rng, scanned };
        kernel.after_ruin(state);
        if !self.recreate.run(kernel, state, max_rise, settings.candidates) {
            return solution.undo();
        }
        solution.accept();
        self.best.update(solution);
    }

    /// Makes such a move where customers may be left out.
    fn make_selecting_move(&mut self, settings: MoveSettings) {
        let (kernel, subproblem) = (self.kernel, self.kernel.subproblem());
        let unserved = self.selection.as_ref().map_or(0, Selection::unserved_count);
        let (seed, max_rise) = self.ruin(settings, (subproblem.nodes.free.len() - unserved).max(1));
        let Self { solution, penalties, rng, scanned, selection: Some(selection), .. } = self
        else {
            return;
        };
        let state = &mut Move { solution, penalties, rng, scanned };
        let (lenience, pioneers) = selection.revive(kernel, seed, state);
        kernel.after_ruin(state);
        let terms = Terms { max_rise, candidates: settings.candidates, lenience, pioneers };
        if !selection.recreate(kernel, &mut self.recreate, state, terms) {
            selection.undo(subproblem, solution);
            return solution.undo();
        }
        selection.accept(subproblem, solution);
        solution.accept();
        self.best.update(solution);
    }

    /// Begins a move among routes that have so many free customers as are `served`. Returns its
    /// seed, and the rise in the penalised cost below which it is to be accepted.
    #[inline(always)]
    fn ruin(&mut self, settings: MoveSettings, served: usize) -> (Node, f64) {
        let MoveSettings { temperature, infeasible_seed_rate, candidates } = settings;
        let Self { solution, penalties, rng, scanned, .. } = self;
        let (kernel, subproblem) = (self.kernel, self.kernel.subproblem());
        let random_seed = self.seeds.draw(rng);
        let mut seed = random_seed;
        if !solution.is_feasible() && rng.f64() < infeasible_seed_rate {
            let node = solution.draw_node_of_infeasible_route(rng);
            if subproblem.nodes.is_free[node] {
                seed = node;
            }
        }
        if !Kn::MAY_LEAVE_OUT || solution.route_of[seed] != ABSENT {
            if rng.f64() < TWO_OPT_RATE {
                self.two_opt.apply_random(kernel, solution, seed, rng);
            } else {
                kernel.before_ruin(seed, &mut Move { solution, penalties, rng, scanned });
            }
        }
        remove_strings(kernel, solution, seed, served, rng);
        if candidates == CandidateRoutes::All && rng.bool() {
            remove_strings(kernel, solution, random_seed, served, rng);
        }
        if !(Kn::MAY_LEAVE_OUT && subproblem.is_strict) {
            for &index in &solution.touched {
                penalties.update(index, solution.saved[index].excess());
            }
        }
        *scanned += SCANS_PER_MOVE;
        (seed, threshold(temperature, rng))
    }
}
