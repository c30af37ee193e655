//! Turns the slots of a route's customers, such as the morning and the afternoon, into costs for
//! the one-vehicle solver, which knows no windows.
//!
//! A leg between two slots costs a toll for each step from one to the other. The shortest tour then
//! serves slot after slot, and finds the best places to pass from each to the next.

use crate::distance::{Distances, Matrix};
use crate::model::{Feature, Problem, Window};

/// Customers with more different windows than these have no slots.
const MAX_WINDOWS: usize = 8;
/// A route with several slots needs a matrix, and may have no more customers than these.
const MAX_CUSTOMERS: usize = 3000;
/// The toll is this many times the longest leg, so that no shortcut pays for a further one.
const TOLL_IN_LONGEST_LEGS: f64 = 2.0;

/// The slot of each of some customers, numbered by time. It is None for one whose window spans
/// several slots.
pub struct Slots(Vec<Option<u8>>);

impl Slots {
    /// Gives None unless the customers have few windows, and most of them are in one slot each.
    pub fn of(problem: &Problem, customers: &[u32]) -> Option<Self> {
        let times = problem
            .stops
            .times
            .as_ref()
            .filter(|_| problem.features().has(Feature::CustomerWindows));
        let window_of =
            |&row: &u32| times.map_or(Window::ALWAYS, |times| times[row as usize].window);
        let mut windows: Vec<Window> = vec![];
        for window in customers.iter().map(window_of) {
            windows.extend((!windows.contains(&window)).then_some(window));
            if windows.len() > MAX_WINDOWS {
                return None;
            }
        }
        let spans = |wide: &Window, other: &Window| {
            wide != other && wide.opens <= other.opens && other.closes <= wide.closes
        };
        let mut slots = windows.clone();
        slots.retain(|window| !windows.iter().any(|other| spans(window, other)));
        slots.sort_by(|a, b| a.opens.total_cmp(&b.opens));
        let slot_of = |window| slots.iter().position(|&slot| slot == window).map(|slot| slot as u8);
        let of_customers: Vec<_> = customers.iter().map(window_of).map(slot_of).collect();
        let are_most_in_slots = 2 * of_customers.iter().flatten().count() > customers.len();
        let has_room = slots.len() == 1 || customers.len() <= MAX_CUSTOMERS;
        (are_most_in_slots && has_room).then_some(Self(of_customers))
    }

    /// Whether the customers are in more than one slot.
    pub fn are_several(&self) -> bool {
        self.0.iter().flatten().any(|&slot| slot > 0)
    }

    /// Adds the tolls to the `costs` among a start, the customers and any end. A customer without a
    /// slot takes that of the nearest who has one.
    pub fn with_tolls(&self, costs: Distances) -> Option<Distances> {
        if !self.are_several() {
            return Some(costs);
        }
        let size = costs.size();
        let leg = |from: usize, to: usize| if from == to { 0.0 } else { costs.distance(from, to) };
        let slot_of = |row: usize| {
            let own = *self.0.get(row.checked_sub(1)?)?;
            let in_slots = (1..).zip(&self.0).filter_map(|(other, slot)| Some((other, (*slot)?)));
            let nearest = || in_slots.min_by_key(|&(other, _)| leg(row, other).to_bits());
            own.or_else(|| Some(nearest()?.1))
        };
        let slots: Vec<Option<u8>> = (0..size).map(slot_of).collect();
        let mut cells: Vec<f64> =
            (0..size * size).map(|cell| leg(cell / size, cell % size)).collect();
        let longest = cells.iter().copied().filter(|cell| cell.is_finite()).fold(0.0, f64::max);
        for (row, from) in cells.chunks_exact_mut(size).zip(&slots) {
            for (cell, to) in row.iter_mut().zip(&slots) {
                let steps = from.zip(*to).map_or(0, |(from, to)| from.abs_diff(to));
                *cell += TOLL_IN_LONGEST_LEGS * longest * f64::from(steps);
            }
        }
        Matrix::new(cells, size).ok().map(Distances::Matrix)
    }
}
