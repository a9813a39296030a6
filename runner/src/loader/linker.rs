//! What the relocations of both architectures are applied with.

use std::collections::HashMap;

use super::mapping::Mapping;

pub const STUB_BYTES: u64 = 16;

#[derive(Debug, PartialEq)]
pub enum LoadError {
    OutOfMemory,
    Invalid(String),
}

impl<T: ToString> From<T> for LoadError {
    fn from(cause: T) -> Self {
        Self::Invalid(cause.to_string())
    }
}

/// One relocation, in the terms of the ABI documents: `place` is P, `symbol` S and `addend` A.
#[derive(Clone, Copy)]
pub struct Fixup {
    pub kind: u32,
    pub place: u64,
    pub symbol: u64,
    pub addend: i64,
}

impl Fixup {
    pub fn target(self) -> u64 {
        self.symbol.wrapping_add_signed(self.addend)
    }

    pub fn unknown(self) -> LoadError {
        format!("it has a relocation of the unknown type {}", self.kind).into()
    }
}

/// The distance between two addresses, which must fit in a signed field of so many bits.
pub fn distance(from: u64, to: u64, bits: u32) -> Result<i64, LoadError> {
    let distance = to.wrapping_sub(from) as i64;
    let fits = (-1 << (bits - 1)..1 << (bits - 1)).contains(&distance);
    if fits { Ok(distance) } else { Err("a reference does not reach its target".into()) }
}

/// Entries that are made on demand, one for each address.
pub struct Table {
    next: u64,
    entries: HashMap<u64, u64>,
}

impl Table {
    pub fn at(next: u64) -> Self {
        Self { next, entries: HashMap::new() }
    }

    fn entry(&mut self, mapping: &mut Mapping, target: u64, contents: &[u8]) -> u64 {
        *self.entries.entry(target).or_insert_with(|| {
            let address = self.next;
            self.next += contents.len() as u64;
            mapping.bytes(address, contents.len()).copy_from_slice(contents);
            address
        })
    }
}

pub struct Linker {
    pub mapping: Mapping,
    pub stubs: Table,
    pub slots: Table,
    pub stub: fn(u64) -> [u8; STUB_BYTES as usize],
}

impl Linker {
    pub fn write(&mut self, place: u64, bytes: &[u8]) {
        self.mapping.bytes(place, bytes.len()).copy_from_slice(bytes);
    }

    /// The address of a slot in the global offset table that holds `target`.
    pub fn slot(&mut self, target: u64) -> u64 {
        self.slots.entry(&mut self.mapping, target, &target.to_le_bytes())
    }

    /// An address inside the image at which the function can be called.
    pub fn callable(&mut self, function: u64) -> u64 {
        if self.mapping.contains(function) {
            return function;
        }
        self.stubs.entry(&mut self.mapping, function, &(self.stub)(function))
    }
}
