//! Amounts as whole numbers of a common unit, so that no rounding can overload the vehicle.

use crate::error::{Fault, Result, Subject};

/// Totals stay below this, so that sums and differences of a few loads cannot overflow.
const LARGEST_TOTAL: i64 = 1 << 60;
/// Amounts with up to this many decimal places are counted exactly.
const MAX_DECIMALS: i32 = 9;
/// A capacity short of a fractional total by at most this share is a float sum of that total.
const SUMMATION_ERROR: f64 = 1e-12;

/// Deliveries and backhauls, each row by row with one column per good.
#[derive(Clone, Copy)]
pub enum Amounts<'a> {
    Whole([&'a [i64]; 2]),
    Real([&'a [f64]; 2]),
}

impl Amounts<'_> {
    /// Whether a row has any delivery, and any backhaul.
    pub fn has(self, row: usize, goods: usize) -> [bool; 2] {
        let own = row * goods..(row + 1) * goods;
        match self {
            Self::Whole(sides) => sides.map(|side| side[own.clone()].iter().any(|&a| a != 0)),
            Self::Real(sides) => sides.map(|side| side[own.clone()].iter().any(|&a| a != 0.0)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Capacity {
    /// The larger total.
    Tight,
    Whole(i64),
    Real(f64),
}

#[derive(Clone, Debug)]
pub struct Loads {
    /// Backhaul minus delivery of each row, over all goods.
    pub net: Vec<i64>,
    /// The same per good, row by row; empty when there is one good.
    net_by_good: Vec<i64>,
    /// The load of each good on leaving the depot.
    start: Vec<i64>,
    /// The larger of the two totals.
    pub needed: i64,
    pub capacity: i64,
    /// Units per amount of 1.
    pub scale: f64,
}

const SIDES: [&str; 2] = ["delivery", "backhaul"];

impl Loads {
    pub fn new(amounts: Amounts, goods: usize, capacity: Capacity, depot: usize) -> Result<Self> {
        let loads = Self::tight(amounts, goods, depot).map_err(|e| e.about(Subject::Amounts))?;
        loads.limited_to(capacity).map_err(|error| error.about(Subject::Capacity))
    }

    fn tight(amounts: Amounts, goods: usize, depot: usize) -> Result<Self> {
        match amounts {
            Amounts::Whole(sides) => {
                check_amounts(sides, goods, depot, |amount| amount as f64)?;
                Self::count(sides, goods, 1.0, |amount| amount)
            }
            Amounts::Real(sides) => {
                check_amounts(sides, goods, depot, |amount| amount)?;
                let scale = common_scale(sides)?;
                Self::count(sides, goods, scale, |amount| nearest(amount * scale))
            }
        }
    }

    fn limited_to(mut self, capacity: Capacity) -> Result<Self> {
        let needed = self.needed;
        self.capacity = self.capacity_in_units(capacity, needed)?;
        if self.capacity < needed {
            let side = if self.start() == needed { "deliveries" } else { "backhauls" };
            let given = match capacity {
                Capacity::Real(given) => given.to_string(),
                _ => self.show(self.capacity),
            };
            let needed = self.show(needed);
            return Err(Fault::Infeasible.because(format!(
                "{side} total {needed} but the capacity is {given}; \
                 raise it to at least {needed} or split the stops"
            )));
        }
        Ok(self)
    }

    fn count<T: Copy>(
        [delivery, backhaul]: [&[T]; 2],
        goods: usize,
        scale: f64,
        units: impl Fn(T) -> i64,
    ) -> Result<Self> {
        let mut totals = [0_i64; 2];
        let mut net = Vec::with_capacity(delivery.len());
        for (cell, (&out, &back)) in delivery.iter().zip(backhaul).enumerate() {
            let (out, back) = (units(out), units(back));
            totals = [totals[0].saturating_add(out), totals[1].saturating_add(back)];
            if totals[0].max(totals[1]) > LARGEST_TOTAL {
                let row = cell / goods;
                return Err(Fault::Input.at(row, format!(
                    "the total of the amounts would overflow at row {row} (the limit is 2^60); use a larger unit"
                )));
            }
            net.push(back - out);
        }
        let (start, needed) = (vec![totals[0]], totals[0].max(totals[1]));
        let mut loads = Self { net, net_by_good: vec![], start, needed, capacity: needed, scale };
        if goods > 1 {
            let of_good = |good| delivery[good..].iter().step_by(goods).map(|&a| units(a)).sum();
            loads.start = (0..goods).map(of_good).collect();
            let net = loads.net.chunks_exact(goods).map(|row| row.iter().sum()).collect();
            loads.net_by_good = std::mem::replace(&mut loads.net, net);
        }
        Ok(loads)
    }

    fn capacity_in_units(&self, capacity: Capacity, needed: i64) -> Result<i64> {
        let given = match capacity {
            Capacity::Tight => return Ok(needed),
            Capacity::Whole(given) if given >= 0 && self.scale == 1.0 => {
                return Ok(given.min(2 * LARGEST_TOTAL));
            }
            Capacity::Whole(given) => given as f64,
            Capacity::Real(given) => given,
        };
        if given.is_nan() || given < 0.0 {
            return Err(Fault::Input.because(format!(
                "the capacity is {given}; give a number from 0 up, \"tight\" or infinity"
            )));
        }
        let exact = (given * self.scale).min(2.0 * LARGEST_TOTAL as f64);
        if self.scale <= 10f64.powi(MAX_DECIMALS) && is_whole_at(given, self.scale) {
            return Ok(nearest(exact));
        }
        let forgiven = self.scale != 1.0 && exact >= needed as f64 * (1.0 - SUMMATION_ERROR);
        Ok(if forgiven { needed.max(exact as i64) } else { exact as i64 })
    }

    /// The load on leaving the depot: every delivery.
    pub fn start(&self) -> i64 {
        self.start.iter().sum()
    }

    /// How far the load may rise above its start.
    pub fn slack(&self) -> i64 {
        self.capacity - self.start()
    }

    /// The load of each good on leaving each stop of `tour`, stop by stop.
    pub fn along(&self, tour: impl ExactSizeIterator<Item = usize>) -> Vec<i64> {
        let goods = self.start.len();
        let net = if goods > 1 { &self.net_by_good } else { &self.net };
        let mut load = self.start.clone();
        let mut loads = Vec::with_capacity(tour.len() * goods);
        for row in tour {
            for (load, change) in load.iter_mut().zip(&net[row * goods..]) {
                *load += change;
                loads.push(*load);
            }
        }
        loads
    }

    /// A number of units as the user would write it.
    pub fn show(&self, units: i64) -> String {
        if self.scale == 1.0 { units.to_string() } else { (units as f64 / self.scale).to_string() }
    }
}

fn check_amounts<T: Copy>(
    sides: [&[T]; 2],
    goods: usize,
    depot: usize,
    value: impl Fn(T) -> f64,
) -> Result<()> {
    for (side, amounts) in sides.iter().enumerate() {
        let name = SIDES[side];
        if let Some(cell) = amounts.iter().position(|&a| !(0.0..f64::INFINITY).contains(&value(a)))
        {
            let (row, amount) = (cell / goods, value(amounts[cell]));
            let remedy = if amount.is_finite() {
                format!(
                    "amounts cannot be negative, so enter it as a {} of {}",
                    SIDES[1 - side],
                    -amount
                )
            } else {
                "give a finite number, or 0 for none".to_owned()
            };
            return Err(
                Fault::Input.at(row, format!("row {row} has a {name} of {amount}; {remedy}"))
            );
        }
        if let Some(&amount) = amounts[depot * goods..][..goods].iter().find(|&&a| value(a) != 0.0)
        {
            return Err(Fault::Input.at(depot, format!(
                "row {depot} is the depot but has a {name} of {}; set it to 0, or choose another row as the depot",
                value(amount)
            )));
        }
    }
    Ok(())
}

/// The nearest whole number to a value that is not negative; halves go up.
fn nearest(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_add(i64::from(value - whole as f64 >= 0.5))
}

fn is_whole_at(amount: f64, scale: f64) -> bool {
    nearest(amount * scale) as f64 / scale == amount
}

/// The smallest power of ten that makes every amount whole, or else the power of two that puts
/// the larger total between 2^58 and 2^59.
fn common_scale(sides: [&[f64]; 2]) -> Result<f64> {
    let total = sides.map(|side| side.iter().sum::<f64>()).into_iter().fold(0.0, f64::max);
    if total > LARGEST_TOTAL as f64 {
        // Counting finds the row at which the total overflows.
        return Ok(1.0);
    }
    let fits = |&scale: &f64| {
        total * scale <= LARGEST_TOTAL as f64
            && sides.iter().all(|side| side.iter().all(|&amount| is_whole_at(amount, scale)))
    };
    if let Some(scale) = (0..=MAX_DECIMALS).map(|places| 10f64.powi(places)).find(fits) {
        return Ok(scale);
    }
    let exponent = (total.to_bits() >> 52) as i32 - 1023;
    let scale = 2f64.powi(58 - exponent);
    if scale.is_finite() {
        Ok(scale)
    } else {
        Err(Fault::Input.because(format!("the amounts total only {total:e}; use a smaller unit")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deliveries(amounts: &[f64], capacity: f64) -> Result<Loads> {
        let none = vec![0.0; amounts.len()];
        Loads::new(Amounts::Real([amounts, &none]), 1, Capacity::Real(capacity), 0)
    }

    #[test]
    fn decimals_are_counted_exactly() {
        let loads = deliveries(&[0.0, 0.1, 0.2], 0.3).unwrap();
        assert_eq!((loads.net, loads.capacity), (vec![0, -1, -2], 3));
        assert_eq!(deliveries(&[0.0, 0.1, 0.2], 0.29).unwrap_err().fault, Fault::Infeasible);
    }

    #[test]
    fn a_float_sum_serves_as_the_capacity() {
        assert_eq!(deliveries(&[0.0, 0.1, 0.7], 0.1 + 0.7).unwrap().capacity, 8);
        assert!(deliveries(&[0.0, 1.0 / 3.0, 1.0 / 7.0], 1.0 / 3.0 + 1.0 / 7.0).is_ok());
        assert!(deliveries(&[0.0, 1.0 / 3.0, 1.0 / 7.0], 0.476_190_47).is_err());
    }

    #[test]
    fn an_overflow_names_its_row() {
        let amounts = Amounts::Whole([&[0, 1, i64::MAX, 1], &[0; 4]]);
        assert_eq!(Loads::new(amounts, 1, Capacity::Tight, 0).unwrap_err().row, Some(2));
        assert_eq!(deliveries(&[0.0, 1.0, 1e308, 1e308], 1.0).unwrap_err().row, Some(2));
    }
}
