//! Draws the customers around which the moves ruin.
//!
//! Customers that follow each other in the list were on the same or on nearby routes. Drawing from
//! a few of them for a while keeps their legs and their routes in the processor's cache.

use fastrand::Rng;

use super::node::Node;

/// The seeds of a batch of moves come from this many customers that follow each other.
const FOCUS_SIZE: usize = 48;
/// With each batch the focus moves on by this many customers, and by that many once it has passed
/// all so often. A short run must get round to every customer.
const QUICK_STEP: usize = 32;
const SLOW_STEP: usize = 12;
const QUICK_PASSES: usize = 2;

pub struct Seeds {
    customers: Vec<Node>,
    /// The position of the first customer in the focus, which wraps round the end of the list.
    focus: usize,
    /// The customers by which the focus has moved on in all.
    travelled: usize,
}

impl Seeds {
    /// Draws from some `customers`, of which there is at least one.
    pub fn among(customers: Vec<Node>) -> Self {
        Self { customers, focus: 0, travelled: 0 }
    }

    pub fn count(&self) -> usize {
        self.customers.len()
    }

    /// Begins a batch of moves.
    pub fn move_on(&mut self, rng: &mut Rng) {
        if self.travelled == 0 {
            self.focus = rng.usize(..self.count());
        }
        let step =
            if self.travelled < QUICK_PASSES * self.count() { QUICK_STEP } else { SLOW_STEP };
        self.travelled += step;
        self.focus = (self.focus + step) % self.count();
    }

    #[inline(always)]
    pub fn draw(&self, rng: &mut Rng) -> Node {
        let position = self.focus + rng.usize(..FOCUS_SIZE.min(self.count()));
        self.customers[position.min(position.wrapping_sub(self.count()))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_customer_is_drawn_about_equally_often() {
        for count in [1, 12, 47, 48, 49, 96, 400] {
            let (mut seeds, mut rng) = (Seeds::among((0..count).collect()), Rng::with_seed(1));
            let mut draws = vec![0; count.into()];
            for _ in 0..10 * count {
                seeds.move_on(&mut rng);
                (0..32).for_each(|_| draws[seeds.draw(&mut rng) as usize] += 1);
            }
            assert!(draws.iter().all(|drawn| (220..420).contains(drawn)), "{count}: {draws:?}");
        }
    }
}
