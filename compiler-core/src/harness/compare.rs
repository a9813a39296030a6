//! The rule by which the results of two runs agree.

use super::{Element, Harness, Output};
use crate::ir::sign_extend;

impl Harness {
    /// Compares two runs, each given as its outputs' bytes, joined in order. Gives the largest error among the floats,
    /// which is 0 if all are identical, or else names the first element that is wrong. Any NaN matches any other.
    pub fn compare(&self, expected: &[u8], actual: &[u8]) -> Result<f64, String> {
        let total: u64 = self.outputs.iter().map(|output| output.bytes).sum();
        if [expected, actual].iter().any(|run| run.len() as u64 != total) {
            return Err(format!("the outputs have {} and {} bytes, not {total}", expected.len(), actual.len()));
        }
        let (mut start, mut largest) = (0, 0.0_f64);
        for output in &self.outputs {
            let range = start..start + output.bytes as usize;
            start = range.end;
            largest = largest.max(output.compare(&expected[range.clone()], &actual[range], self.tolerance)?);
        }
        Ok(largest)
    }
}

impl Output {
    fn compare(&self, expected: &[u8], actual: &[u8], tolerance: f64) -> Result<f64, String> {
        if expected == actual {
            return Ok(0.0);
        }
        let size = self.element.bytes();
        let mut largest = 0.0_f64;
        for (index, (expected, actual)) in expected.chunks(size).zip(actual.chunks(size)).enumerate() {
            let (expected, actual) = (bits_of(expected), bits_of(actual));
            match self.element.error(expected, actual) {
                None => {}
                Some(error) if error <= tolerance && tolerance > 0.0 => largest = largest.max(error),
                Some(_) => {
                    let (expected, actual) = (self.element.show(expected), self.element.show(actual));
                    return Err(format!("{} is {actual}, and should be {expected}", self.place(index)));
                }
            }
        }
        Ok(largest)
    }

    fn place(&self, index: usize) -> String {
        match self.element {
            Element::Mixed => format!("byte {index} of {}", self.label),
            _ if self.bytes as usize == self.element.bytes() => self.label.clone(),
            _ => format!("{}[{}]", self.label, index as i64 - self.origin as i64),
        }
    }
}

fn bits_of(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
}

impl Element {
    fn bytes(self) -> usize {
        match self {
            Self::Integer(bytes) => bytes.clamp(1, 8) as usize,
            Self::Float => 4,
            Self::Double => 8,
            Self::Mixed => 1,
        }
    }

    /// `None` if the two are the same, and infinite if no tolerance may excuse the difference.
    fn error(self, expected: u64, actual: u64) -> Option<f64> {
        let (expected, actual) = match self {
            _ if expected == actual => return None,
            Self::Float => (f32::from_bits(expected as u32).into(), f32::from_bits(actual as u32).into()),
            Self::Double => (f64::from_bits(expected), f64::from_bits(actual)),
            Self::Integer(_) | Self::Mixed => return Some(f64::INFINITY),
        };
        if expected.is_finite() && actual.is_finite() {
            Some(((expected - actual).abs() / expected.abs().max(1.0)).max(f64::MIN_POSITIVE))
        } else {
            (!(expected.is_nan() && actual.is_nan())).then_some(f64::INFINITY)
        }
    }

    fn show(self, bits: u64) -> String {
        match self {
            Self::Integer(bytes) => sign_extend(bits, 8 * bytes).to_string(),
            Self::Float => format!("{:?}", f32::from_bits(bits as u32)),
            Self::Double => format!("{:?}", f64::from_bits(bits)),
            Self::Mixed => format!("{bits:#04x}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Scalar;

    fn compare(element: Scalar, expected: [f32; 2], actual: [f32; 2], tolerance: f64) -> Result<f64, String> {
        let bytes = |values: [f32; 2]| values.map(f32::to_le_bytes).concat();
        Output::new("out", 8, Some(element)).compare(&bytes(expected), &bytes(actual), tolerance)
    }

    #[test]
    fn without_a_tolerance_only_nans_may_differ() {
        assert_eq!(compare(Scalar::F32, [1.0, f32::NAN], [1.0, -f32::NAN], 0.0), Ok(0.0));
        assert_eq!(compare(Scalar::F32, [1.0, 0.0], [1.0, -0.0], 0.0), Err("out[1] is -0.0, and should be 0.0".into()));
    }

    #[test]
    fn a_tolerance_is_relative_above_one_and_covers_only_finite_floats() {
        assert_eq!(compare(Scalar::F32, [1024.0, 0.0], [1025.0, 0.0], 1e-3), Ok(1.0 / 1024.0));
        assert!(compare(Scalar::F32, [0.5, 0.0], [0.502, 0.0], 1e-3).is_err());
        assert!(compare(Scalar::F32, [1.0, 0.0], [f32::NAN, 0.0], 0.9).is_err());
        assert!(compare(Scalar::F32, [f32::INFINITY, 0.0], [f32::MAX, 0.0], 0.9).is_err());
        assert!(compare(Scalar::I32, [1024.0, 0.0], [1025.0, 0.0], 0.9).is_err());
    }
}
