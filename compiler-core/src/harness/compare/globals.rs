//! Compares the globals that hold the results.

use super::difference::{Excuse, Position, Wrong, numbers};
use crate::harness::number::{Number, NumberKind};
use crate::harness::output::Output;

/// Each run is given as the outputs' bytes, joined in order.
pub fn outputs(outputs: &[Output], expected: &[u8], actual: &[u8], excuse: Excuse) -> Result<(), Wrong> {
    let bytes = [(0, Number::new(NumberKind::Unsigned, 1), String::new())];
    let mut end = 0;
    for output in outputs {
        let (start, step) = (end, output.element_bytes.max(1) as usize);
        end += output.bytes as usize;
        if expected.get(start..end) == actual.get(start..end) {
            continue;
        }
        let name = |index: usize, member: &str| match &output.label {
            label if output.numbers.is_empty() => format!("byte {index} of {label}"),
            label if output.bytes == output.element_bytes => format!("{label}{member}"),
            label => format!("{label}[{index}]{member}"),
        };
        for (index, element) in (start..end).step_by(step).enumerate() {
            for (offset, number, member) in if output.numbers.is_empty() { &bytes[..] } else { &output.numbers } {
                let at = element + *offset as usize;
                let values = [expected, actual].map(|run| number.read(run, at));
                numbers(Position::Output(at), *number, values, excuse, || name(index, member))?;
            }
        }
    }
    Ok(())
}
