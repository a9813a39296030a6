//! Vector lengths in types, and type vectorization (Leißa, Hack and Wald, §4.1).
//!
//! A number or pointer with lanes lies in memory as an array of them would. A vectorized struct is a record of its
//! own, a *variant* of the one that was written, whose members have the lanes.

use super::record::{Contents, Field, Member, Record, Variant};
use super::table::Types;
use super::value::{Array, Binding, Kind, Length, RecordId, Type};
use crate::ir;

impl<'a> Type<'a> {
    /// The type of a value of this type in the IR.
    pub fn ir(self) -> ir::Type {
        self.scalar().lanes(if self.is_scalar() { self.lanes.into() } else { 1 })
    }

    /// Whether it is a number or pointer with several lanes.
    pub fn is_vector(self) -> bool {
        self.lanes > 1 && self.is_scalar()
    }

    /// A number or pointer with this many lanes. Any other type stays as it is.
    pub fn with_lanes(self, lanes: u16) -> Self {
        if self.lanes == lanes || !self.is_scalar() { self } else { Self { lanes, alias: None, ..self } }
    }

    /// Itself, its elements, what it points to, and so on.
    pub fn levels(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.innermost()), |ty| ty.pointee().map(Self::innermost))
    }

    /// Whether an argument or an initializer has a say in its lengths.
    pub fn is_polymorphic(self) -> bool {
        self.levels().any(|ty| ty.binding != Binding::Fixed && (ty.is_scalar() || ty.record().is_some()))
    }
}

impl<'a> Types<'a> {
    /// The lengths of the numbers and pointers in an object. They are powers of two, so this is their bitwise or.
    pub fn lengths(&self, ty: Type) -> u16 {
        let element = ty.innermost();
        self.layout(element).map_or(element.lanes, |layout| layout.contents.lengths)
    }

    pub fn holds_vectors(&self, ty: Type) -> bool {
        self.lengths(ty) > 1
    }

    /// What `lengthof` gives. A struct whose members pin their lengths has the greatest of them.
    pub fn length_of(&self, ty: Type) -> u16 {
        match ty.innermost().lanes {
            1 => 1 << self.lengths(ty).max(1).ilog2(),
            lanes => lanes,
        }
    }

    /// The least length at which every member fills whole registers.
    pub fn preferred_length(&self, ty: Type) -> u16 {
        (self.target.vector_bytes() / self.narrowest(ty)) as u16
    }

    /// The alignment that keeps a variable's vectors from straddling cache lines.
    pub fn preferred_align(&self, ty: Type) -> u32 {
        let bytes = if self.holds_vectors(ty) { self.narrowest(ty) * u32::from(self.length_of(ty)) } else { 1 };
        let fitting = self.size_of(ty).map_or(1, |size| 1 << size.trailing_zeros().min(6));
        self.align_of(ty).max(bytes.min(fitting).min(self.target.vector_bytes()))
    }

    /// A truth value counts as an `int`, which most often decides it.
    fn narrowest(&self, ty: Type) -> u32 {
        let element = ty.innermost();
        let own = if element.is_scalar() && !element.is_bool() { element.scalar().bytes(self.target) } else { 4 };
        self.layout(element).map_or(own, |layout| layout.contents.narrowest)
    }

    pub fn has_overlapping_lanes(&self, ty: Type) -> bool {
        ty.levels().any(|ty| ty.lanes > 1 && self.layout(ty).is_some_and(|layout| layout.contents.overlaps))
    }

    pub(super) fn contents(&self, members: &[Member], is_union: bool) -> Contents {
        let types = || members.iter().map(|member| member.field.ty);
        let inner = |ty: Type| self.layout(ty.innermost()).map(|layout| layout.contents);
        let unlike = |ty: Type| !ty.is_scalar() || self.size_of(ty) != self.size_of(members[0].field.ty);
        let uses_context =
            |ty: Type| ty.binding == Binding::Context || inner(ty).is_some_and(|inner| inner.uses_context);
        Contents {
            lengths: types().fold(0, |lengths, ty| lengths | self.lengths(ty)),
            narrowest: types().map(|ty| self.narrowest(ty)).min().unwrap_or(4),
            uses_context: types().flat_map(Type::levels).any(uses_context),
            overlaps: members.iter().any(|member| member.bits.is_some())
                || (is_union && types().any(unlike))
                || types().any(|ty| ty.innermost().lanes > 1 && inner(ty).is_some_and(|inner| inner.overlaps)),
            serial: self.definitions.len(),
        }
    }

    /// The record as it was written.
    pub fn original(&self, id: RecordId) -> RecordId {
        self.records[id].variant.map_or(id, |variant| variant.of)
    }

    /// The tag of a record as it was written, or else the name of its first typedef.
    pub fn original_name(&self, id: RecordId) -> Option<&'a str> {
        let id = self.original(id);
        let named = || self.aliases.values().find(|alias| alias.ty.record() == Some(id)).map(|alias| alias.name);
        self.records[id].tag.or_else(named)
    }

    /// Applies a length qualifier. What a pointer points to keeps its own.
    pub fn bind(&mut self, ty: Type<'a>, binding: Binding, lanes: u16, context: u16) -> Type<'a> {
        match ty.kind {
            Kind::Array(array) => {
                let element = self.bind(array.element, binding, lanes, context);
                self.array_of(element, array.length)
            }
            Kind::Record(_) => {
                Type { binding, ..self.vectorize(Type { binding: Binding::Unbound, ..ty }, lanes, context) }
            }
            _ => Type { binding, ..ty.with_lanes(lanes) },
        }
    }

    /// The paper's `vec`: what is unbound in `ty` gets `lanes`, and what is `block` gets `context`.
    pub fn vectorize(&mut self, ty: Type<'a>, lanes: u16, context: u16) -> Type<'a> {
        let ty = self.inflate(ty, lanes, context);
        self.complete_variants();
        ty
    }

    /// As [`Types::vectorize`], but each unbound level of `ty` gets the length of that level of `given`.
    pub fn adopt(&mut self, ty: Type<'a>, given: Type<'a>, context: u16) -> Type<'a> {
        match (ty.kind, given.kind) {
            (Kind::Pointer(to), Kind::Pointer(from)) => {
                let to = self.adopt(*to, *from, context);
                self.pointing_to(ty, to).with_lanes(own_length(ty, given.lanes, context))
            }
            (Kind::Pointer(_), _) => self.vectorize(ty, 1, context).with_lanes(own_length(ty, given.lanes, context)),
            (Kind::Array(to), Kind::Array(from)) => {
                let element = self.adopt(to.element, from.element, context);
                self.array_of(element, to.length)
            }
            (Kind::Record(to), Kind::Record(from))
                if ty.binding == Binding::Unbound && self.original(to) == self.original(from) =>
            {
                Type { kind: given.kind, lanes: given.lanes, alias: ty.alias.filter(|_| to == from), ..ty }
            }
            _ => self.vectorize(ty, given.lanes, context),
        }
    }

    fn pointing_to(&self, pointer: Type<'a>, to: Type<'a>) -> Type<'a> {
        match pointer.pointee() {
            Some(old) if old.is_like(to) => pointer,
            _ => Type { kind: self.pointer_to(to).kind, alias: None, ..pointer },
        }
    }

    /// Leaves the variants that it makes incomplete, since pointers may lead from one back to itself.
    fn inflate(&mut self, ty: Type<'a>, lanes: u16, context: u16) -> Type<'a> {
        let own = own_length(ty, lanes, context);
        match ty.kind {
            Kind::Array(array) => match self.inflate(array.element, lanes, context) {
                element if element.is_like(array.element) => ty,
                element => self.array_of(element, array.length),
            },
            Kind::Pointer(to) => {
                let to = self.inflate(*to, lanes, context);
                self.pointing_to(ty, to).with_lanes(own)
            }
            Kind::Record(old) => {
                let id = self.variant(self.original(old), own, context);
                Type { kind: Kind::Record(id), lanes: own, alias: ty.alias.filter(|_| id == old), ..ty }
            }
            _ => ty.with_lanes(own),
        }
    }

    fn variant(&mut self, of: RecordId, lanes: u16, context: u16) -> RecordId {
        let Record { tag, is_union, span, ref layout, .. } = self.records[of];
        let context = if layout.as_ref().is_some_and(|layout| layout.contents.uses_context) { context } else { 1 };
        if (lanes, context) == (1, 1) {
            return of;
        }
        let variant = Variant { of, lanes, context };
        *self.variants.entry(variant).or_insert_with(|| {
            let id = self.records.push(Record { tag, is_union, span, layout: None, variant: Some(variant) });
            self.open_variants.push(id);
            id
        })
    }

    /// Lays out each open variant whose original is complete.
    pub fn complete_variants(&mut self) {
        let (mut ready, mut waiting) = (Vec::new(), Vec::new());
        while let Some(id) = self.open_variants.pop() {
            let Variant { of, lanes, context } = self.records[id].variant.expect("only variants are listed");
            let Some(layout) = &self.records[of].layout else {
                waiting.push(id);
                continue;
            };
            let (members, names, packing, serial) =
                (layout.members, layout.names.clone(), layout.packing, layout.contents.serial);
            let inflated = |member: &Member<'a>| match member.bits {
                Some(_) => member.field,
                None => Field { ty: self.inflate(member.field.ty, lanes, context), ..member.field },
            };
            ready.push((serial, id, members.iter().map(inflated).collect::<Vec<_>>(), names, packing));
        }
        self.open_variants = waiting;
        ready.sort_by_key(|&(serial, ..)| serial);
        for (_, id, fields, names, packing) in ready {
            self.complete(id, &fields, names, packing);
        }
    }

    /// The members of a struct or the elements of an array, each with its offset.
    pub fn parts(&self, ty: Type<'a>) -> impl Iterator<Item = (u64, Type<'a>)> + use<'a> {
        let members = self.layout(ty).map_or(&[][..], |layout| layout.members);
        let (element, count) = match ty.array() {
            Some(&Array { element, length: Length::Fixed(count) }) => (element, count),
            _ => (ty, 0),
        };
        let size = self.size_of(element).unwrap_or(0);
        let elements = (0..count).map(move |index| (index * size, element));
        members.iter().map(|member| (member.offset, member.field.ty)).chain(elements)
    }
}

fn own_length(ty: Type, unbound: u16, context: u16) -> u16 {
    match ty.binding {
        Binding::Unbound => unbound,
        Binding::Context => context,
        Binding::Fixed => ty.lanes,
    }
}
