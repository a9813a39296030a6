//! How data and frames are aligned, and how large they may be.

use super::emit::EmitError;
use super::legalize::Code;
use crate::ir::{Global, Slot};

/// Arrays start on a cache line, so that fewer vector accesses straddle two.
pub fn data_alignment(global: &Global) -> u32 {
    let preferred = match global.size {
        ..16 => 1,
        16..256 => 16,
        256.. => 64,
    };
    global.align.max(preferred)
}

/// The x86-64 ABI promises 16 bytes to a local array of that size or more, and other code may rely on it.
pub fn stack_alignment(slot: &Slot) -> u32 {
    slot.align.max(if slot.size >= 16 { 16 } else { 1 })
}

pub const MAX_FRAME_BYTES: u64 = 1 << 30;

pub fn check_frame(function: &str, code: &Code) -> Result<(), EmitError> {
    let sizes = code.used_slots().into_iter().map(|slot| code.slots[slot].size + u64::from(code.slots[slot].align));
    if sizes.fold(0, u64::saturating_add) > MAX_FRAME_BYTES {
        return Err(EmitError::Unsupported(format!("the local variables of `{function}` pass the limit of 1 GiB")));
    }
    Ok(())
}
