//! Changes a drawn fleet into a day of another shape.

use fastrand::Rng;

use super::mixed::{MixedFleet, Tables};
use crate::model::{Capacity, VehicleType};

impl MixedFleet {
    /// Gives the vehicles room and time for a hundred stops. One customer in ten keeps a window,
    /// which closes late.
    pub fn with_long_days(mut self, rng: &mut Rng) -> Self {
        for vehicle in self.vehicles.iter_mut().filter(|vehicle| vehicle.costs.fixed < 100.0) {
            vehicle.capacity.fill(Capacity::of(400));
            vehicle.limits = VehicleType::new(0, vec![]).limits;
            vehicle.shift.closes = f64::INFINITY;
        }
        for row in 0..self.size {
            let keeps_window = (1..=self.customers as usize).contains(&row) && rng.u32(..10) == 0;
            let later = if keeps_window { 200.0 } else { f64::INFINITY };
            let only = self.times.as_mut().map(|times| &mut times[row].window);
            for window in only.into_iter().chain(self.windows[row].last_mut()) {
                window.closes += later;
            }
        }
        self
    }

    /// Moves the customers to the places of the first twelve. Most take over the rules of those.
    pub fn with_crowds(mut self, rng: &mut Rng) -> Self {
        let (size, customers) = (self.size, 1..=self.customers as usize);
        let first = |row: usize| if customers.contains(&row) { (row - 1) % 12 + 1 } else { row };
        for Tables { lengths, metres, durations } in &mut self.tables {
            for table in [Some(lengths), metres.as_mut(), durations.as_mut()].into_iter().flatten()
            {
                let cell = |k: usize| table[first(k / size) * size + first(k % size)];
                *table = (0..size * size).map(cell).collect();
            }
        }
        for row in customers.clone().filter(|_| rng.u32(..10) > 0) {
            self.times.iter_mut().for_each(|times| times[row].window = times[first(row)].window);
            self.windows[row] = self.windows[first(row)].clone();
            (self.releases[row], self.worth[row]) =
                (self.releases[first(row)], self.worth[first(row)]);
            self.requirements[row] = self.requirements[first(row)].clone();
        }
        self.with_easy_drops()
    }
}
