//! The cheapest legs from and to each location of a matrix, in one pass along its rows.

use crate::control::Control;
use crate::distance::{Matrix, Pair};
use crate::error::Result;
use crate::float::{greater, lesser};

/// A location, and what is added to and taken off the cost of its legs.
#[derive(Clone, Copy)]
pub struct Listed {
    pub location: u32,
    pub leaving: f64,
    pub arriving: f64,
    /// A leg is cheaper by the highest step between its two ends in the list. This is the step
    /// from the location before.
    pub step: f64,
}

/// For each place in a list, the `K` cheapest (cost, other place), filled up with the place itself.
pub struct Cheapest<const K: usize> {
    pub leaving: Vec<[(f64, u32); K]>,
    /// Empty under symmetric distances.
    pub arriving: Vec<[(f64, u32); K]>,
}

/// What the inner loop reads of a column.
struct Column {
    cell: u32,
    arriving: f64,
    /// The steps on its two sides.
    steps: [f64; 2],
    /// A leg must be cheaper than this to be among its arriving ones.
    bar: f64,
}

impl<const K: usize> Cheapest<K> {
    pub fn new(matrix: &Matrix, list: &[Listed], control: &Control) -> Result<Self> {
        let size = list.len();
        let mut leaving: Vec<_> = (0..size as u32).map(|own| [(f64::INFINITY, own); K]).collect();
        let mut arriving = if matrix.is_symmetric() { vec![] } else { leaving.clone() };
        let column = |(k, own): (usize, &Listed)| Column {
            cell: matrix.column(own.location as usize),
            arriving: own.arriving,
            steps: [own.step, list.get(k + 1).map_or(0.0, |next| next.step)],
            bar: if matrix.is_symmetric() { f64::NEG_INFINITY } else { f64::INFINITY },
        };
        let mut columns: Vec<Column> = list.iter().enumerate().map(column).collect();
        let (dearest, bits) = (matrix.missing_cost(), size.next_power_of_two().ilog2().max(1));
        // Rows in their own order would come ever nearer to a column, and each enter its list.
        let scattered = (0..1_u32 << bits).map(|k| (k.reverse_bits() >> (32 - bits)) as usize);
        for from in scattered.filter(|&from| from < size) {
            control.proceed()?;
            let (row, own) = (matrix.row(list[from].location as usize), &mut leaving[from]);
            let (added, bar) = (list[from].leaving, f64::INFINITY);
            let (before, after) = columns.split_at_mut(from);
            let mut scan = Scan { from, row, dearest, added, bar, own, arriving: &mut arriving };
            // Outward from the diagonal, which also spreads ties over all locations.
            scan.along::<0>((from..).zip(after).skip(1));
            scan.along::<1>(before.iter_mut().enumerate().rev());
        }
        Ok(Self { leaving, arriving })
    }

    /// The pairs of locations, each once.
    pub fn pairs(&self, list: &[Listed]) -> Vec<Pair> {
        let sides = |own: usize| {
            self.leaving[own].iter().chain(self.arriving.get(own).into_iter().flatten())
        };
        let (mut pairs, mut seen) = (vec![], vec![u32::MAX; list.len()]);
        for own in 0..list.len() as u32 {
            seen[own as usize] = own;
            for &(_, other) in sides(own as usize) {
                let is_new = std::mem::replace(&mut seen[other as usize], own) != own;
                if is_new && (own < other || sides(other as usize).all(|leg| leg.1 != own)) {
                    let [a, b] = [own, other].map(|place| list[place as usize].location);
                    pairs.push((a.min(b), a.max(b)));
                }
            }
        }
        pairs
    }
}

/// A pass along one row.
struct Scan<'a, const K: usize> {
    from: usize,
    row: &'a [f64],
    dearest: f64,
    added: f64,
    bar: f64,
    own: &'a mut [(f64, u32); K],
    arriving: &'a mut [[(f64, u32); K]],
}

impl<const K: usize> Scan<'_, K> {
    #[inline(always)]
    fn along<'c, const SIDE: usize>(
        &mut self,
        columns: impl Iterator<Item = (usize, &'c mut Column)>,
    ) {
        let mut highest = f64::NEG_INFINITY;
        for (to, column) in columns {
            highest = greater(column.steps[SIDE], highest);
            let cost = lesser(self.row[column.cell as usize], self.dearest);
            let cost = cost + (self.added + column.arriving) - highest;
            if cost < self.bar {
                self.bar = keep_lowest(self.own, cost, to as u32);
            }
            if cost < column.bar {
                column.bar = keep_lowest(&mut self.arriving[to], cost, self.from as u32);
            }
        }
    }
}

/// Enters a key in a rising list if it is below the last, and returns what is then the last.
#[inline(always)]
pub fn keep_lowest<T: Copy + PartialOrd>(list: &mut [(T, u32)], key: T, other: u32) -> T {
    let end = list.len() - 1;
    if key < list[end].0 {
        let mut place = end;
        while place > 0 && key < list[place - 1].0 {
            list[place] = list[place - 1];
            place -= 1;
        }
        list[place] = (key, other);
    }
    list[end].0
}
