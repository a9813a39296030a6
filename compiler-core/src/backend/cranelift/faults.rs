//! Cranelift's errors, which are all Lanewise's faults.

use std::fmt::Display;

use crate::backend::EmitError;

pub fn internal(error: impl Display + std::fmt::Debug) -> EmitError {
    EmitError::Internal(format!("Cranelift: {error} ({error:?})"))
}
