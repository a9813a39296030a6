//! A global that holds results.

use serde::{Deserialize, Serialize};

use super::number::{Field, Number, NumberKind};
use crate::ir::{Global, Scalar};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    pub symbol: String,
    pub bytes: u64,
    /// Its name in messages.
    pub(super) label: String,
    /// The numbers in one element. Empty if they are not known, and then it is compared as bytes.
    pub(super) numbers: Vec<Field>,
    pub(super) element_bytes: u64,
}

impl Output {
    pub(super) fn of(global: &Global) -> Self {
        let number = global.element.filter(|&scalar| scalar != Scalar::Ptr).map(|scalar| {
            let kind = if scalar.is_float() { NumberKind::Float } else { NumberKind::Signed };
            Number::new(kind, (scalar.constant_bits() / 8).into())
        });
        Self {
            symbol: global.name.clone(),
            bytes: global.size,
            label: global.name.clone(),
            numbers: Vec::from_iter(number.map(|number| (0, number, String::new()))),
            element_bytes: number.map_or(1, |number| number.bytes() as u64),
        }
    }
}
