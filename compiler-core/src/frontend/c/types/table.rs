//! The records and typedefs of one translation unit.

use bumpalo::Bump;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::int::Int;
use super::record::{Record, Variant};
use super::value::{AliasId, Array, FunctionType, Kind, Length, Parameter, Qualifiers, RecordId, Type};
use crate::source::Span;
use crate::target::Target;

pub struct Alias<'a> {
    /// With the keyword, for an enum; empty for an enum with no tag.
    pub name: &'a str,
    pub ty: Type<'a>,
    pub align: Option<u32>,
    pub enumerators: &'a [(&'a str, i64)],
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Definition {
    Record(RecordId),
    Alias(AliasId),
}

/// The types of one translation unit, laid out for one target.
pub struct Types<'a> {
    pub(super) arena: &'a Bump,
    pub target: Target,
    pub records: PrimaryMap<RecordId, Record<'a>>,
    pub aliases: PrimaryMap<AliasId, Alias<'a>>,
    /// In the order in which they were completed.
    pub definitions: Vec<Definition>,
    pub(super) variants: FxHashMap<Variant, RecordId>,
    /// The variants whose originals are still incomplete.
    pub(super) open_variants: Vec<RecordId>,
}

impl<'a> Types<'a> {
    pub fn new(arena: &'a Bump, target: Target) -> Self {
        Self {
            arena,
            target,
            records: PrimaryMap::new(),
            aliases: PrimaryMap::new(),
            definitions: Vec::new(),
            variants: FxHashMap::default(),
            open_variants: Vec::new(),
        }
    }

    pub fn size_t(&self) -> Type<'a> {
        Int::long(self.target).unsigned().into()
    }

    pub fn pointer_to(&self, ty: Type<'a>) -> Type<'a> {
        Kind::Pointer(self.arena.alloc(ty)).into()
    }

    pub fn array_of(&self, element: Type<'a>, length: Length) -> Type<'a> {
        Kind::Array(self.arena.alloc(Array { element, length })).into()
    }

    pub fn function_of(
        &self,
        result: Type<'a>,
        params: impl ExactSizeIterator<Item = Type<'a>>,
        variadic: bool,
    ) -> Type<'a> {
        let params = self.arena.alloc_slice_fill_iter(params.map(|ty| Parameter { ty, local: None }));
        Kind::Function(self.arena.alloc(FunctionType {
            result,
            params,
            variadic,
            prototyped: true,
            lengths: None,
            context: None,
        }))
        .into()
    }

    pub fn qualify(&self, ty: Type<'a>, qualifiers: Qualifiers) -> Type<'a> {
        match ty.kind {
            _ if qualifiers == Qualifiers::default() => ty,
            Kind::Array(array) => self.array_of(self.qualify(array.element, qualifiers), array.length),
            _ => Type { qualifiers: ty.qualifiers | qualifiers, ..ty },
        }
    }

    pub fn add_alias(&mut self, alias: Alias<'a>) -> Type<'a> {
        let (ty, id) = (alias.ty, self.aliases.push(alias));
        self.definitions.push(Definition::Alias(id));
        Type { alias: Some(id), ..ty }
    }
}
