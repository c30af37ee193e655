//! Union-find.

pub struct DisjointSets {
    /// The next element toward the leader, which is the lowest element of its set.
    up: Vec<u32>,
}

impl DisjointSets {
    pub fn new(len: usize) -> Self {
        Self { up: (0..len as u32).collect() }
    }

    pub fn leader(&mut self, mut element: u32) -> u32 {
        while self.up[element as usize] != element {
            let skip = self.up[self.up[element as usize] as usize];
            self.up[element as usize] = skip;
            element = skip;
        }
        element
    }

    /// Joins two sets; false if they were one already.
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        self.up[a.max(b) as usize] = a.min(b);
        a != b
    }

    /// The set of each element, numbered from 0, and the number of sets.
    pub fn into_numbers(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        for element in 0..self.up.len() {
            // Links point downward, so the entry linked to already holds its number.
            let up = self.up[element] as usize;
            let leads = up == element;
            self.up[element] = if leads { count } else { self.up[up] };
            count += u32::from(leads);
        }
        (self.up, count as usize)
    }
}
