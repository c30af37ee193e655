//! Floating-point helpers that are more exact, or quicker, than those of the standard library.

/// Every `f64` from this value up is a whole number.
pub const ALL_WHOLE_FROM: f64 = (1_u64 << 52) as f64;

/// Returns the smaller value, or `b` if either is NaN. This is quicker than `f64::min`, which has
/// to pass over a NaN.
#[inline(always)]
pub fn lesser<Float: PartialOrd>(a: Float, b: Float) -> Float {
    if a < b { a } else { b }
}

/// Returns the larger value, or `b` if either is NaN. This is quicker than `f64::max`, which has to
/// pass over a NaN.
#[inline(always)]
pub fn greater<Float: PartialOrd>(a: Float, b: Float) -> Float {
    if a > b { a } else { b }
}

/// Maps a float to an integer sort key: the keys are ordered like the floats, negative ones
/// included.
#[inline(always)]
pub fn rank(value: f32) -> u32 {
    value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)
}

/// Returns a unit for fixed-point arithmetic in which `length` is between 2^`bits` and twice that.
///
/// The unit is the power of two that lies `bits` bits below the leading bit of `length`, or the
/// smallest positive float if that would underflow. Dividing by it is exact.
pub fn fixed_point_unit(length: f64, bits: i32) -> f64 {
    const EXPONENT: u64 = 0x7FF << 52;
    (f64::from_bits(length.to_bits() & EXPONENT) / 2_f64.powi(bits)).max(f64::from_bits(1))
}

/// A compensated sum, which is as accurate as one in twice the working precision, so that the order
/// of the terms does not show. This is Sum2 of Ogita, Rump and Oishi (2005).
#[derive(Default)]
pub struct AccurateSum {
    sum: f64,
    /// The total of the rounding errors that `sum` has suffered.
    error: f64,
}

impl AccurateSum {
    /// Adds a term, and recovers the rounding error of that addition by Knuth's two-sum.
    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        let new_sum = self.sum + term;
        let rounded_term = new_sum - self.sum;
        self.error += (self.sum - (new_sum - rounded_term)) + (term - rounded_term);
        self.sum = new_sum;
    }

    /// Returns the sum, corrected for its rounding errors unless it is not finite.
    pub fn total(&self) -> f64 {
        if self.sum.is_finite() { self.sum + self.error } else { self.sum }
    }
}

/// Adds up `terms` in an [`AccurateSum`].
pub fn accurate_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = AccurateSum::default();
    terms.into_iter().for_each(|term| sum.add(term));
    sum.total()
}
