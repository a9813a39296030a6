//! Classifies types for passing by value, by the System V ABI for x86-64 and by AAPCS64.
//!
//! Neither text settles what GNU C adds, such as arrays of length zero. There this follows gcc 12 and later.

use super::classes::{Class, Classes, Floats, Words};
use super::record::{BitField, Member, Outline};
use super::table::Types;
use super::value::{Length, Type};
use crate::ir::{Aggregate, Convention, Pieces, Scalar};
use crate::target::Architecture;

impl Types<'_> {
    /// The type as an argument or a result.
    pub fn passed(&self, ty: Type) -> Aggregate {
        let (aggregate, architecture) = (self.aggregate(ty), self.target.architecture());
        // The alignment of a typedef is no part of the type that is passed.
        let (size, align) = (aggregate.size, self.align_of(Type { alias: None, ..ty }));
        let convention = match architecture {
            Architecture::X86 => Convention::system_v(size, align, self.words(ty, 0).map(pieces)),
            Architecture::Aarch64 => {
                let member_align = self.layout(ty).map_or(align, |layout| layout.classes.member_align);
                let only_float = if let Floats::Only(float) = self.floats(ty) { Some(float) } else { None };
                Convention::aapcs64(size, member_align, only_float)
            }
            Architecture::Wasm => Convention::BY_ADDRESS,
        };
        let unusual = (convention != aggregate.convention(architecture)).then_some(convention);
        Aggregate { unusual, ..aggregate }
    }

    pub(super) fn classify(&self, record: &Outline, member_align: u32) -> Classes {
        let words = std::array::from_fn(|start| self.record_words(record, start as u64));
        Classes { words, floats: self.record_floats(record), member_align }
    }

    /// The classes of an object that starts `start` bytes into a word.
    fn words(&self, ty: Type, start: u64) -> Option<Words> {
        if let Some(layout) = self.layout(ty) {
            return layout.classes.words[start as usize];
        }
        let size = self.size_of(ty)?;
        let element = match ty.array() {
            Some(array) => array.element,
            None if ty.is_vector() => ty.with_lanes(1),
            None => return scalar_words(if ty.is_floating() { Class::Float } else { Class::Integer }, size, start),
        };
        // The first element stands for all of them, even where there is none.
        let mut words = [Class::Padding; 2];
        let count = word_count(size, start)?;
        if count > 0 {
            let (first, period) = (self.words(element, start)?, word_count(self.size_of(element)?, start)?.max(1));
            (0..count).for_each(|word| words[word] = first[word % period]);
        }
        Some(words)
    }

    fn record_words(&self, record: &Outline, start: u64) -> Option<Words> {
        let mut words = [Class::Padding; 2];
        let count = word_count(record.size, start)?;
        for member in record.members.iter().filter(|_| count > 0) {
            let (at, inner) = match member.bits {
                Some(bits) => bit_field_words(record, member, bits, start)?,
                None if is_flexible(member.field.ty) => continue,
                None => (start + member.offset, self.words(member.field.ty, (start + member.offset) % 8)?),
            };
            for (word, class) in words[..count].iter_mut().skip(at as usize / 8).zip(inner) {
                *word = class.max(*word);
            }
        }
        Some(words)
    }

    fn floats(&self, ty: Type) -> Floats {
        let element = ty.innermost();
        match self.layout(element) {
            _ if ty.dimensions().any(|array| !matches!(array.length, Length::Fixed(1..))) => Floats::Mixed,
            Some(layout) => layout.classes.floats,
            None if element.is_floating() => Floats::Only(element.scalar()),
            None => Floats::Mixed,
        }
    }

    fn record_floats(&self, record: &Outline) -> Floats {
        let counts = |member: &&Member| record.is_union || member.field.width != Some(0);
        let types = record.members.iter().filter(counts).map(|member| member.field.ty);
        let sizes = types.clone().map(|ty| self.size_of(ty).unwrap_or(0));
        let filled = sizes.fold(0, if record.is_union { u64::max } else { u64::saturating_add });
        if filled == record.size {
            types.map(|ty| self.floats(ty)).fold(Floats::Empty, Floats::and)
        } else {
            Floats::Mixed
        }
    }
}

/// The byte at which a bit-field starts, and its classes from that word on.
fn bit_field_words(record: &Outline, member: &Member, bits: BitField, start: u64) -> Option<(u64, Words)> {
    let (first, width) = (8 * member.offset + u64::from(bits.shift), u64::from(bits.width));
    let at = start + first / 8;
    let is_packed = member.field.packed || record.packing.packed;
    let is_whole_integer = width >= 8 && width.is_power_of_two() && first.is_multiple_of(width) && !is_packed;
    let words = if record.is_union || is_whole_integer {
        // Unlike other bit-fields, these can be misaligned.
        scalar_words(Class::Integer, width.div_ceil(8).next_power_of_two(), at % 8)?
    } else {
        let end = (8 * start + first) % 64 + width;
        [width > 0, end > 64].map(|has_bits| if has_bits { Class::Integer } else { Class::Padding })
    };
    Some((at, words))
}

fn scalar_words(class: Class, size: u64, start: u64) -> Option<Words> {
    start.is_multiple_of(size).then_some([class, Class::Padding])
}

/// How many words an object touches, unless they are too many for registers.
fn word_count(size: u64, start: u64) -> Option<usize> {
    (size <= 16 - start).then(|| (start + size).div_ceil(8) as usize)
}

fn is_flexible(ty: Type) -> bool {
    ty.array().is_some_and(|array| array.length == Length::Unknown)
}

fn pieces(words: Words) -> Pieces {
    let piece = |(offset, class)| match class {
        Class::Padding => None,
        Class::Float => Some((offset, Scalar::F64)),
        Class::Integer => Some((offset, Scalar::I64)),
    };
    [0, 8].into_iter().zip(words).filter_map(piece).collect()
}
