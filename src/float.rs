//! Arithmetic on floats that is exact, or quicker than the standard library's.

/// Every float from here up is a whole number.
pub const ALL_WHOLE_FROM: f64 = (1_u64 << 52) as f64;

#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The bits of a float, changed so that they are ordered like the floats.
#[inline(always)]
pub fn rank(value: f32) -> u32 {
    value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)
}

/// The power of two that lies so many bits below the first bit of `length`, or the smallest float.
/// Dividing by it is exact.
pub fn unit_of(length: f64, bits: i32) -> f64 {
    const EXPONENT: u64 = 0x7FF << 52;
    (f64::from_bits(length.to_bits() & EXPONENT) / 2_f64.powi(bits)).max(f64::from_bits(1))
}

/// A sum in twice the working precision, so that the order of the terms does not show.
#[derive(Default)]
pub struct AccurateSum {
    sum: f64,
    lost: f64,
}

impl AccurateSum {
    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        let next = self.sum + term;
        let kept = next - self.sum;
        self.lost += (self.sum - (next - kept)) + (term - kept);
        self.sum = next;
    }

    pub fn total(&self) -> f64 {
        if self.sum.is_finite() { self.sum + self.lost } else { self.sum }
    }
}

pub fn accurate_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = AccurateSum::default();
    terms.into_iter().for_each(|term| sum.add(term));
    sum.total()
}
