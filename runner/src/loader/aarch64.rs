//! The relocations of AArch64's small position-independent code model (ELF for the Arm 64-bit Architecture, 5.7).

use object::elf;

use super::linker::{Fixup, Linker, LoadError, distance};

pub fn apply(linker: &mut Linker, fixup: Fixup) -> Result<(), LoadError> {
    let (place, target) = (fixup.place, fixup.target());
    let (mask, field) = match fixup.kind {
        elf::R_AARCH64_ABS64 => {
            linker.write(place, &target.to_le_bytes());
            return Ok(());
        }
        elf::R_AARCH64_PREL32 => (u32::MAX, distance(place, target, 32)? as u32),
        elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => {
            (0x03ff_ffff, (distance(place, linker.callable(target), 28)? >> 2) as u32)
        }
        elf::R_AARCH64_CONDBR19 | elf::R_AARCH64_LD_PREL_LO19 => {
            (0x00ff_ffe0, (distance(place, target, 21)? << 3) as u32)
        }
        elf::R_AARCH64_ADR_PREL_LO21 => adr_field(distance(place, target, 21)?),
        elf::R_AARCH64_ADR_PREL_PG_HI21 => page_field(place, target)?,
        elf::R_AARCH64_ADR_GOT_PAGE => page_field(place, linker.slot(target))?,
        elf::R_AARCH64_LD64_GOT_LO12_NC => offset_field(linker.slot(target), 8),
        elf::R_AARCH64_ADD_ABS_LO12_NC | elf::R_AARCH64_LDST8_ABS_LO12_NC => offset_field(target, 1),
        elf::R_AARCH64_LDST16_ABS_LO12_NC => offset_field(target, 2),
        elf::R_AARCH64_LDST32_ABS_LO12_NC => offset_field(target, 4),
        elf::R_AARCH64_LDST64_ABS_LO12_NC => offset_field(target, 8),
        elf::R_AARCH64_LDST128_ABS_LO12_NC => offset_field(target, 16),
        _ => return Err(fixup.unknown()),
    };
    let mut word = [0; 4];
    word.copy_from_slice(linker.mapping.bytes(place, 4));
    linker.write(place, &(u32::from_le_bytes(word) & !mask | field & mask).to_le_bytes());
    Ok(())
}

/// `adr` and `adrp` keep the two low bits of their operand apart from the rest.
fn adr_field(value: i64) -> (u32, u32) {
    (0x60ff_ffe0, (value as u32 & 3) << 29 | ((value >> 2) as u32 & 0x7_ffff) << 5)
}

fn page_field(place: u64, target: u64) -> Result<(u32, u32), LoadError> {
    Ok(adr_field(distance(place & !0xfff, target & !0xfff, 33)? >> 12))
}

/// The offset into the page, in units of the access's size.
fn offset_field(target: u64, unit: u32) -> (u32, u32) {
    (0x003f_fc00, ((target as u32 & 0xfff) / unit) << 10)
}

/// `ldr x16, .+8`, `br x16`, and the address.
pub fn stub(target: u64) -> [u8; 16] {
    (u128::from(target) << 64 | 0xd61f_0200_5800_0050).to_le_bytes()
}
