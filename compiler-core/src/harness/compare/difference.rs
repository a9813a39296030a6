//! One value in which two runs differ.

use crate::harness::number::Number;

/// Where a value is in the expected run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// By the offset in the joined outputs.
    Output(usize),
    /// By the offset in the memory of the made inputs.
    Memory(usize),
    /// By line and word.
    Printed(usize, usize),
    Status,
}

#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub position: Position,
    /// Infinite unless both are finite numbers. It is 0 for zeros of two signs.
    pub distance: f64,
    pub expected: f64,
    /// Whether it is a float in memory.
    pub is_float: bool,
}

/// Says whether a difference is allowed.
pub type Excuse<'a> = &'a mut dyn FnMut(&Difference) -> bool;

/// A difference that was not excused, in words.
#[derive(Debug)]
pub struct Wrong {
    pub position: Position,
    pub name: String,
    pub expected: String,
    pub actual: String,
}

impl Difference {
    /// Any NaN is the same as any other.
    pub fn between(position: Position, number: Number, expected: u64, actual: u64) -> Option<Self> {
        if expected == actual {
            return None;
        }
        if !number.is_float() {
            let (expected, actual) = (number.integer(expected), number.integer(actual));
            let distance = (expected - actual).abs() as f64;
            return Some(Self { position, distance, expected: expected as f64, is_float: false });
        }
        let (expected, actual) = (number.float(expected), number.float(actual));
        let are_finite = expected.is_finite() && actual.is_finite();
        let distance = if are_finite { (expected - actual).abs() } else { f64::INFINITY };
        (!(expected.is_nan() && actual.is_nan())).then_some(Self { position, distance, expected, is_float: true })
    }

    /// One that has no size, such as that of a null pointer from another.
    pub fn of_kind(position: Position) -> Self {
        Self { position, distance: f64::INFINITY, expected: 0.0, is_float: false }
    }

    /// Relative to the expected value, or absolute where that is below 1. It is finite, and never 0.
    pub fn relative(&self) -> f64 {
        if self.distance.is_finite() {
            (self.distance / self.expected.abs().max(1.0)).max(f64::MIN_POSITIVE)
        } else {
            1.0
        }
    }

    pub fn is_within(&self, tolerance: f64) -> bool {
        self.is_float && self.distance.is_finite() && self.relative() <= tolerance
    }
}

impl Wrong {
    pub fn sentence(&self) -> String {
        format!("{} is {}, and should be {}", self.name, self.actual, self.expected)
    }
}

/// Compares two numbers. `name` is asked only if they are wrong.
pub fn numbers(
    position: Position,
    number: Number,
    [expected, actual]: [u64; 2],
    excuse: Excuse,
    name: impl FnOnce() -> String,
) -> Result<(), Wrong> {
    match Difference::between(position, number, expected, actual) {
        Some(difference) if !excuse(&difference) => {
            Err(Wrong { position, name: name(), expected: number.show(expected), actual: number.show(actual) })
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harness::number::NumberKind;

    fn difference(kind: NumberKind, expected: f32, actual: f32) -> Option<Difference> {
        let bits = |value: f32| value.to_bits().into();
        Difference::between(Position::Output(0), Number::new(kind, 4), bits(expected), bits(actual))
    }

    #[test]
    fn without_a_tolerance_only_nans_may_differ() {
        assert!(difference(NumberKind::Float, f32::NAN, -f32::NAN).is_none());
        assert!(!difference(NumberKind::Float, 0.0, -0.0).unwrap().is_within(0.0));
    }

    #[test]
    fn a_stated_tolerance_is_relative_above_one_and_covers_only_finite_floats() {
        let is_within =
            |kind, expected, actual, tolerance| difference(kind, expected, actual).unwrap().is_within(tolerance);
        assert!(is_within(NumberKind::Float, 1024.0, 1025.0, 1e-3));
        assert!(!is_within(NumberKind::Float, 0.5, 0.502, 1e-3));
        assert!(!is_within(NumberKind::Float, 1.0, f32::NAN, 0.9));
        assert!(!is_within(NumberKind::Float, f32::INFINITY, f32::MAX, 0.9));
        assert!(!is_within(NumberKind::Signed, 1024.0, 1025.0, 0.9));
    }
}
