//! Structs and unions, and their members.

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::value::{RecordId, Type};
use crate::ir::Scalar;
use crate::source::Span;

/// A struct or union.
pub struct Record<'a> {
    pub tag: Option<&'a str>,
    pub is_union: bool,
    pub span: Span,
    /// `None` while it is incomplete.
    pub layout: Option<Layout<'a>>,
    /// Present if type vectorization made it.
    pub variant: Option<Variant>,
}

pub struct Layout<'a> {
    pub members: &'a [Member<'a>],
    /// The member of each name, or the anonymous member that holds it.
    pub names: FxHashMap<&'a str, usize>,
    pub size: u64,
    pub align: u32,
    pub packing: Packing,
    /// See `Types::scalars` and `Types::element`. They are kept so that nothing recurses through records.
    pub(super) scalars: Option<Vec<(u64, Scalar)>>,
    pub(super) element: Option<Scalar>,
    pub(super) contents: Contents,
    pub(super) classes: Classes,
}

/// A record whose members have their places.
pub(super) struct Outline<'a> {
    pub members: &'a [Member<'a>],
    pub is_union: bool,
    pub size: u64,
    pub packing: Packing,
}

/// What attributes and pragmas ask of a record.
#[derive(Clone, Copy, Default)]
pub struct Packing {
    pub packed: bool,
    /// The limit that `#pragma pack` puts on the members' alignment.
    pub limit: Option<u32>,
    pub align: Option<u32>,
}

/// A member as it was declared.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: Option<&'a str>,
    pub ty: Type<'a>,
    pub width: Option<u8>,
    pub align: Option<u32>,
    pub packed: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub field: Field<'a>,
    pub offset: u64,
    pub bits: Option<BitField>,
    /// Whether nothing follows it, so that programs may use it as an array of any length.
    pub trailing: bool,
}

#[derive(Clone, Copy)]
pub struct BitField {
    /// Its first bit, counted from the member's offset.
    pub shift: u8,
    pub width: u8,
    /// The integer type in which it is read and written: its own, or bytes where it is packed.
    pub unit: Scalar,
}

impl BitField {
    /// The byte offsets of the units that hold its bits.
    pub fn units(self) -> impl Iterator<Item = u64> {
        let unit_bytes = self.unit.constant_bits() as usize / 8;
        (0..u64::from(self.shift + self.width).div_ceil(8)).step_by(unit_bytes)
    }
}

impl Member<'_> {
    /// Whether it is a bit-field with no name, which only takes up room.
    pub fn is_padding(&self) -> bool {
        self.field.name.is_none() && self.bits.is_some()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub of: RecordId,
    /// The length of the unbound members, and of the `block` members.
    pub lanes: u16,
    pub context: u16,
}

/// What the lengths in a record's members add up to.
#[derive(Clone, Copy)]
pub struct Contents {
    /// See `Types::lengths`.
    pub(super) lengths: u16,
    /// The size of the smallest number in it.
    pub(super) narrowest: u32,
    pub(super) uses_context: bool,
    /// Whether its lanes would overlap: it has a bit-field, or a union of unlike members.
    pub(super) overlaps: bool,
    /// A record is complete later than those that it holds.
    pub(super) serial: usize,
}
