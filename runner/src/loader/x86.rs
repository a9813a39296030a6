//! The relocations of x86-64's small position-independent code model (System V ABI, section 4.4).

use object::elf;

use super::linker::{Fixup, Linker, LoadError, distance};

pub fn apply(linker: &mut Linker, fixup: Fixup) -> Result<(), LoadError> {
    let base = match fixup.kind {
        elf::R_X86_64_64 => {
            linker.write(fixup.place, &fixup.target().to_le_bytes());
            return Ok(());
        }
        elf::R_X86_64_PC32 => fixup.symbol,
        elf::R_X86_64_PLT32 => linker.callable(fixup.symbol),
        elf::R_X86_64_GOTPCREL | elf::R_X86_64_GOTPCRELX | elf::R_X86_64_REX_GOTPCRELX => linker.slot(fixup.symbol),
        _ => return Err(fixup.unknown()),
    };
    let relative = distance(fixup.place, base.wrapping_add_signed(fixup.addend), 32)? as i32;
    linker.write(fixup.place, &relative.to_le_bytes());
    Ok(())
}

/// `jmp *2(%rip)`, `ud2`, and the address.
pub fn stub(target: u64) -> [u8; 16] {
    let code = u64::from_le_bytes([0xff, 0x25, 2, 0, 0, 0, 0x0f, 0x0b]);
    (u128::from(target) << 64 | u128::from(code)).to_le_bytes()
}
