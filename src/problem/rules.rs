//! The rules of a route beside its load: where it ends, and in which order it serves.
//!
//! A rule is defined here, with the amounts that it refuses and the words for breaking it. `check`
//! holds every tour against that definition, and `nodes` puts it in the form that algorithms use.

use super::loads::{Amounts, Loads};
use crate::error::{Error, Fault, Result, Subject};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    pub end: End,
    pub order: Order,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    #[default]
    Depot,
    /// Not the depot. It is no customer.
    Row(usize),
    /// At the last customer.
    Anywhere,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Mixed,
    /// No delivery follows a backhaul. A stop with neither amount counts as a delivery.
    DeliveriesFirst,
    /// That, and no route holds only backhauls.
    Vrpb,
}

impl End {
    pub fn row(self) -> Option<usize> {
        if let Self::Row(row) = self { Some(row) } else { None }
    }

    /// The row to which a route drives from its last customer.
    pub fn target(self, depot: usize) -> Option<usize> {
        if self == Self::Depot { Some(depot) } else { self.row() }
    }

    /// Refuses the rows after a tour's start if they pass the end, or end at the depot instead.
    pub(super) fn check(self, depot: usize, rows: &[i64]) -> Result<()> {
        let place = match self {
            Self::Depot => return Ok(()),
            Self::Row(row) => format!("at row {row}"),
            Self::Anywhere => "at its last customer".to_owned(),
        };
        if let Some(end) = self.row()
            && let Some(leg) = rows.windows(2).find(|leg| leg[0] == end as i64)
        {
            let fault = format!("the tour goes on from its end, row {end}, to row {}", leg[1]);
            return Err(Fault::Tour.at(end, format!("{fault}; visit the end last")));
        }
        if rows.last() == Some(&(depot as i64)) {
            let fault = format!("the tour returns to the depot, row {depot}");
            return Err(Fault::Tour.at(depot, format!("{fault}, but it must end {place}")));
        }
        Ok(())
    }
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Mixed, Self::DeliveriesFirst, Self::Vrpb];

    pub fn name(self) -> &'static str {
        match self {
            Self::Mixed => "mixed",
            Self::DeliveriesFirst => "deliveries_first",
            Self::Vrpb => "vrpb",
        }
    }

    /// Whether a customer with this net amount must come after all that need not.
    #[inline(always)]
    pub fn is_late(self, net: i64) -> bool {
        self != Self::Mixed && net > 0
    }

    /// Refuses a leg between two customers that is out of order.
    pub(super) fn check(self, net: &[i64], from: usize, to: usize) -> Result<()> {
        if self.is_late(net[from]) && !self.is_late(net[to]) {
            let kind = if net[to] < 0 { "is a delivery" } else { "counts as a delivery" };
            return Err(Fault::Tour.at(to, format!(
                "row {to} {kind} but follows the backhaul at row {from}; under the order \"{}\", \
                 serve every delivery first",
                self.name()
            )));
        }
        Ok(())
    }

    /// Refuses customers that no route can serve in this order.
    pub(super) fn check_possible(self, mut nets: impl Iterator<Item = i64>) -> Result<()> {
        let is_late = |net| self.is_late(net);
        if self == Self::Vrpb && nets.next().is_some_and(is_late) && nets.all(is_late) {
            return Err(Fault::Infeasible.because(
                "there are only backhauls, and under the order \"vrpb\" a route needs a delivery; \
                 use \"deliveries_first\"",
            ));
        }
        Ok(())
    }

    /// The error of a construction that knows nothing of order.
    pub fn check_kept_by(self, construction: &str) -> Result<()> {
        if self == Self::Mixed {
            return Ok(());
        }
        Err(Fault::Input.because(format!(
            "{construction} cannot keep the order \"{}\"; use method=\"search\" or \"exact\"",
            self.name()
        )))
    }
}

impl Rules {
    /// Refuses amounts at the end, and stops that have no place in the order.
    pub fn check_amounts(self, amounts: Amounts, goods: usize, loads: &Loads) -> Result<()> {
        let refuse = |row, message| Error::about(Fault::Input.at(row, message), Subject::Amounts);
        if let Some(row) = self.end.row().filter(|&row| amounts.has(row, goods) != [false; 2]) {
            let side = if amounts.has(row, goods)[0] { "delivery" } else { "backhaul" };
            return Err(refuse(
                row,
                format!(
                    "row {row} is the end but has a {side}; set it to 0, or add a row without amounts \
                 at the same place and end there"
                ),
            ));
        }
        for row in (0..loads.net.len()).filter(|_| self.order != Order::Mixed) {
            let fault = match amounts.has(row, goods) {
                [true, true] => "both a delivery and a backhaul; make it two rows at one place",
                [_, true] if loads.net[row] == 0 => "a backhaul too small to count; set it to 0",
                _ => continue,
            };
            let rule = format!("the order \"{}\" cannot place row {row}", self.order.name());
            return Err(refuse(row, format!("{rule}, which has {fault}")));
        }
        Ok(())
    }
}
