//! Sizes, alignments and the places of members, as each target's ABI has them.

use rustc_hash::FxHashMap;

use super::record::{BitField, Field, Layout, Member, Outline, Packing};
use super::table::{Definition, Types};
use super::value::{Kind, Length, RecordId, Type};
use crate::ir::{Aggregate, Scalar};
use crate::target::Architecture;

impl<'a> Types<'a> {
    /// The size of the largest object.
    pub fn max_size(&self) -> u64 {
        (1 << (8 * self.target.pointer_bytes() - 1).min(47)) - 1
    }

    pub fn layout(&self, ty: Type) -> Option<&Layout<'a>> {
        self.records[ty.record()?].layout.as_ref()
    }

    /// The size, unless the type is incomplete or its size is variable.
    pub fn size_of(&self, ty: Type) -> Option<u64> {
        let element = ty.innermost();
        let size = match element.kind {
            Kind::Error => 1,
            Kind::Record(_) => self.layout(element)?.size,
            _ if element.is_scalar() => element.ir().bytes(self.target).into(),
            _ => return None,
        };
        ty.dimensions().try_fold(size, |size, array| match array.length {
            Length::Fixed(length) => Some(size.saturating_mul(length)),
            Length::Unknown | Length::Variable(_) => None,
        })
    }

    pub fn is_complete(&self, ty: Type) -> bool {
        self.size_of(ty.innermost()).is_some() && ty.dimensions().all(|array| array.length != Length::Unknown)
    }

    pub fn align_of(&self, ty: Type) -> u32 {
        let mut levels = std::iter::once(ty).chain(ty.dimensions().map(|array| array.element));
        let element = ty.innermost();
        let natural = || self.layout(element).map_or(element.scalar().bytes(self.target).max(1), |layout| layout.align);
        levels.find_map(|level| self.aliases[level.alias?].align).unwrap_or_else(natural)
    }

    /// Each scalar in an object, by rising offset, unless there are too many to list.
    pub fn scalars(&self, ty: Type) -> Option<Vec<(u64, Scalar)>> {
        let (element, size) = (ty.innermost().with_lanes(1), self.size_of(ty).unwrap_or(0));
        let Some(count) = size.checked_div(self.size_of(element)?) else { return Some(Vec::new()) };
        let one = [(0, element.scalar())];
        let inner = self.layout(element).map_or(Some(&one[..]), |layout| layout.scalars.as_deref())?;
        let copy = |index: u64| inner.iter().map(move |&(offset, scalar)| (size / count * index + offset, scalar));
        let few = count.saturating_mul(inner.len().max(1) as u64) <= Aggregate::MAX_FIELDS as u64;
        few.then(|| (0..count).flat_map(copy).collect())
    }

    /// The type of every scalar in an object, if they all have the same.
    pub fn element(&self, ty: Type) -> Option<Scalar> {
        let element = ty.innermost();
        self.layout(element).map_or(element.is_scalar().then(|| element.scalar()), |layout| layout.element)
    }

    /// The type as something to copy. See also [`Self::passed`].
    pub fn aggregate(&self, ty: Type) -> Aggregate {
        let fields = self.scalars(ty).unwrap_or_default();
        Aggregate { size: self.size_of(ty).unwrap_or(0), align: self.align_of(ty), fields, unusual: None }
    }

    /// Gives a record its members. `names` is as in [`Layout`].
    pub fn complete(&mut self, id: RecordId, fields: &[Field<'a>], names: FxHashMap<&'a str, usize>, packing: Packing) {
        let is_union = self.records[id].is_union;
        let (mut end_bit, mut member_align) = (0u64, 1);
        let members: &[Member] = self.arena.alloc_slice_fill_with(fields.len(), |index| {
            let field = fields[index];
            let placed = self.place(field, if is_union { 0 } else { end_bit }, packing);
            // Oversized records are refused afterwards. The cap only keeps the arithmetic in range.
            end_bit = end_bit.max(placed.end_bit).min(1 << 60);
            member_align = member_align.max(placed.align);
            Member { field, offset: placed.offset, bits: placed.bits, trailing: is_union || index + 1 == fields.len() }
        });
        let align = member_align.max(packing.align.unwrap_or(1));
        let size = end_bit.div_ceil(8).next_multiple_of(align.into());
        let mut elements = members.iter().map(|member| self.element(member.field.ty).filter(|_| member.bits.is_none()));
        let element = elements.next().flatten().filter(|&first| elements.all(|other| other == Some(first)));
        let (scalars, contents) = (self.member_scalars(members), self.contents(members, is_union));
        let classes = self.classify(&Outline { members, is_union, size, packing }, member_align);
        self.records[id].layout =
            Some(Layout { members, names, size, align, packing, scalars, element, contents, classes });
        self.definitions.push(Definition::Record(id));
    }

    fn place(&self, field: Field, from_bit: u64, packing: Packing) -> Placed {
        let (size, natural) = (self.size_of(field.ty).unwrap_or(0), self.align_of(field.ty));
        let packed = field.packed || packing.packed;
        // No packing reaches a bit-field of no width.
        let (least, limit) =
            if field.width == Some(0) { (natural, None) } else { (if packed { 1 } else { natural }, packing.limit) };
        let align = least.max(field.align.unwrap_or(1)).min(limit.unwrap_or(u32::MAX));
        let aligned = |bytes: u32| from_bit.next_multiple_of(8 * u64::from(bytes));
        let Some(width) = field.width else {
            return Placed { offset: aligned(align) / 8, bits: None, end_bit: aligned(align) + 8 * size, align };
        };

        let loose = packed || packing.limit.is_some();
        let first = field.align.map_or(from_bit, |_| aligned(align));
        let crosses = first % (8 * u64::from(natural)) + u64::from(width) > 8 * size;
        let first =
            if width == 0 || (crosses && !loose) { first.next_multiple_of(8 * u64::from(natural)) } else { first };
        let (unit, unit_bytes) =
            if loose || size > natural.into() { (Scalar::I8, 1) } else { (field.ty.scalar(), size) };
        let offset = first / 8 / unit_bytes * unit_bytes;
        let align = match field.name {
            // Only AArch64 lets a bit-field with no name align its record.
            None if self.target.architecture() != Architecture::Aarch64 => 1,
            None if width == 0 => align,
            // For a bit-field, `#pragma pack` overrides the attribute.
            _ => packing.limit.map_or(align, |limit| natural.min(limit).max(align)),
        };
        let bits = Some(BitField { shift: (first - 8 * offset) as u8, width, unit });
        Placed { offset, bits, end_bit: first + u64::from(width), align }
    }

    fn member_scalars(&self, members: &[Member]) -> Option<Vec<(u64, Scalar)>> {
        let mut scalars = Vec::new();
        for member in members {
            let inner = match member.bits {
                // The unit of a bit-field with no name may reach past the end of the record.
                Some(bits) if member.is_padding() => {
                    let bytes = BitField { unit: Scalar::I8, ..bits }.units().skip(usize::from(bits.shift / 8));
                    bytes.map(|offset| (offset, Scalar::I8)).collect()
                }
                Some(bits) => bits.units().map(|offset| (offset, bits.unit)).collect(),
                None => self.scalars(member.field.ty)?,
            };
            scalars.extend(inner.into_iter().map(|(offset, scalar)| (member.offset + offset, scalar)));
        }
        scalars.sort_unstable();
        scalars.dedup();
        (scalars.len() <= Aggregate::MAX_FIELDS).then_some(scalars)
    }
}

struct Placed {
    offset: u64,
    bits: Option<BitField>,
    end_bit: u64,
    /// What it asks of the record's alignment.
    align: u32,
}
