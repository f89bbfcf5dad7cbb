//! Turns the user's decimals into integer ticks.

use crate::InputError;

const FINEST: f64 = 1e6;
/// Whole numbers up to here survive a trip through a float.
const WHOLE_LIMIT: i64 = (1 << 53) - 1;
/// Decimals of up to fifteen digits do.
const DECIMAL_LIMIT: i64 = 1_000_000_000_000_000;

/// The least power of ten that makes every number seen so far whole.
pub(super) struct Scale {
    factor: f64,
    pub rounded: bool,
}

/// A table's name and shape, for naming the place of a bad entry.
pub(super) struct Place<'a> {
    pub name: &'a str,
    pub outer: &'a [usize],
    pub inner_sizes: &'a [usize],
}

pub(super) fn place<'a>(name: &'a str, outer: &'a [usize], inner_sizes: &'a [usize]) -> Place<'a> {
    Place { name, outer, inner_sizes }
}

impl Place<'_> {
    fn of(&self, mut flat: usize) -> String {
        let mut indices = Vec::new();
        for &size in self.inner_sizes.iter().rev() {
            indices.push(flat % size);
            flat /= size;
        }
        indices.push(flat);
        let path = self.outer.iter().chain(indices.iter().rev());
        path.fold(self.name.to_string(), |text, index| format!("{text}[{index}]"))
    }
}

impl Scale {
    pub fn new() -> Self {
        Self { factor: 1.0, rounded: false }
    }

    /// Checks a table and refines the scale to hold it. Infinity passes if `blanks` are allowed.
    pub fn admit(&mut self, values: &[f64], blanks: bool, at: Place) -> Result<(), InputError> {
        for (index, &value) in values.iter().enumerate() {
            if !(0.0..=WHOLE_LIMIT as f64).contains(&value) {
                if blanks && value == f64::INFINITY {
                    continue;
                }
                return Err(refusal(at.of(index), value, blanks));
            }
            if (value as i64) as f64 != value {
                self.refine(value);
            }
        }
        Ok(())
    }

    fn refine(&mut self, value: f64) {
        let is_whole_at = |value: f64, factor: f64| nearest(value * factor) / factor == value;
        if is_whole_at(value, self.factor) {
            return;
        }
        let kept = to_six_places(value);
        self.rounded |= kept != value;
        while self.factor < FINEST && !is_whole_at(kept, self.factor) {
            self.factor *= 10.0;
        }
    }

    pub fn factor(&self) -> i64 {
        self.factor as i64
    }

    pub fn limit(&self) -> i64 {
        limit_at(self.factor())
    }

    /// Saturates far above the limit, which the horizon check then reports.
    #[inline]
    pub fn ticks(&self, value: f64) -> i64 {
        (nearest(value * self.factor) as i64).min(1 << 59)
    }

    pub fn table(&self, values: &[f64], blank: i64) -> Vec<i64> {
        values.iter().map(|&v| if v == f64::INFINITY { blank } else { self.ticks(v) }).collect()
    }
}

/// The most ticks that come back exactly in the user's unit.
pub(super) fn limit_at(factor: i64) -> i64 {
    if factor == 1 { WHOLE_LIMIT } else { DECIMAL_LIMIT }
}

/// Rounds half to even, as numpy does, without a call into the maths library.
#[inline]
fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    if value < SHIFT { (value + SHIFT) - SHIFT } else { value }
}

fn to_six_places(value: f64) -> f64 {
    let is_short = |factor: f64| nearest(value * factor) / factor == value;
    // A large short decimal can lose its last digit when multiplied by a million.
    if [1e1, 1e2, 1e3, 1e4, 1e5].into_iter().any(is_short) {
        return value;
    }
    nearest(value * FINEST) / FINEST
}

fn refusal(place: String, value: f64, blanks: bool) -> InputError {
    InputError::new(if value.is_nan() {
        let remedy = if blanks { "a number, or None for no value" } else { "a number" };
        format!("{place} is NaN; give {remedy}")
    } else if value < 0.0 {
        format!("{place} is {value}, which is negative; give 0 or more")
    } else if value.is_infinite() {
        format!("{place} is missing or infinite; give a finite number")
    } else {
        format!("{place} is {value:e}, too large to count exactly; use a coarser unit")
    })
}
