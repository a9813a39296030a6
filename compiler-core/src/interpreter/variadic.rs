//! Unnamed arguments. They all lie in memory, and the target's `va_list` says that the registers are used up.

use super::memory::Owner;
use super::process::Process;
use crate::ir::{Param, Passing};
use crate::target::Architecture;

/// Lays the arguments out as `va_arg` will read them, in a new object.
pub fn pack<'a>(process: &mut Process, arguments: impl Iterator<Item = (&'a Param, u64)>) -> Result<u64, String> {
    let architecture = process.module.target.architecture();
    let (mut area, mut area_align) = (Vec::new(), 16);
    for (param, bits) in arguments {
        let number = bits.to_le_bytes();
        let (bytes, align) = match &param.passing {
            Passing::ByValue(layout) if !layout.convention(architecture).is_by_address(architecture) => {
                (process.memory.read(bits, layout.size)?, layout.convention(architecture).align)
            }
            _ => (&number[..], 8),
        };
        area_align = area_align.max(align);
        area.resize(area.len().next_multiple_of(align as usize), 0);
        area.extend(bytes);
    }
    let address =
        process.memory.allocate(Owner::Stack("the unnamed arguments"), area.len() as u64, area_align.into(), 0)?;
    process.memory.store_bytes(address, &area).map(|()| address)
}

pub fn start(process: &mut Process, list: u64, area: u64) -> Result<(), String> {
    let words: &[u64] = match process.module.target.architecture() {
        // The offsets into the saved integer and float registers stand at their ends.
        Architecture::X86 => &[176 << 32 | 48, area, 0],
        Architecture::Aarch64 => &[area, 0, 0, 0],
        Architecture::Wasm => &[area],
    };
    let size = process.pointer_bytes();
    (0..).zip(words).try_for_each(|(at, &word)| process.memory.store(list.wrapping_add(8 * at), size, word))
}

/// Where the next argument is, given a `va_list` that was passed to a function.
pub fn next_argument(process: &Process, list: u64) -> Result<u64, String> {
    match process.module.target.architecture() {
        Architecture::X86 => process.memory.load(list.wrapping_add(8), 8),
        Architecture::Aarch64 => process.memory.load(list, 8),
        Architecture::Wasm => Ok(list),
    }
}
