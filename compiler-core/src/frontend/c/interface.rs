//! Describes a unit's functions and globals as plain data, so that inputs can be made for them.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::tree::{Content, Symbol, Unit};
use super::types::{Kind, Length, Rank, RecordId, Type, declare};
use crate::ir::SimdDeclaration;
use crate::source::{Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

/// What the user's files define at file scope.
#[derive(Default)]
pub struct Interface {
    pub types: PrimaryMap<TypeId, DataType>,
    pub functions: Vec<Definition>,
    /// Those that can change.
    pub globals: Vec<Variable>,
}

pub struct DataType {
    pub size: u64,
    pub form: TypeForm,
}

pub enum TypeForm {
    Integer {
        signed: bool,
        is_bool: bool,
        is_plain_char: bool,
        enumerators: Vec<i64>,
    },
    Float,
    Pointer(TypeId),
    /// A flexible member has a length of 0.
    Array {
        element: TypeId,
        length: u64,
    },
    /// Of a union, only the largest member.
    Record(Vec<DataMember>),
    Void,
    Function,
    Incomplete,
}

pub struct DataMember {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub offset: u64,
    /// A bit-field's first bit and width.
    pub bits: Option<(u8, u8)>,
    pub ty: TypeId,
}

pub struct Definition {
    pub name: String,
    pub span: Span,
    pub params: Vec<Variable>,
    pub result: Variable,
    pub is_variadic: bool,
    pub has_vectors: bool,
    pub simd: Option<SimdDeclaration>,
}

pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    /// Its type in C, with `@` in the place of a name. `None` if that has a variable length in it.
    pub spelling: Option<String>,
    /// Whether it starts as something other than zeros.
    pub is_initialized: bool,
}

pub fn describe(unit: &Unit, sources: &Sources) -> Interface {
    let mut describer =
        Describer { unit, interface: Interface::default(), records: FxHashMap::default(), open: Vec::new() };
    let body =
        |symbol: &Symbol| if let Content::Body(body) = &symbol.content { Some(symbol.span.to(body.end)) } else { None };
    let bodies: Vec<_> = unit.symbols.values().filter_map(body).collect();
    let is_named = |symbol: &&Symbol| !symbol.name.contains('.');
    for symbol in
        unit.symbols.values().filter(|symbol| symbol.is_defined() && sources.is_users(symbol.span)).filter(is_named)
    {
        let is_local = || !symbol.external && bodies.iter().any(|body| body.contains(symbol.span));
        if symbol.ty.function().is_some() {
            describer.add_function(symbol);
        } else if !symbol.ty.innermost().qualifiers.constant && !is_local() {
            describer.add_global(symbol);
        }
    }
    while let Some((id, ty)) = describer.open.pop() {
        describer.interface.types[id].form = describer.members(ty);
    }
    describer.interface
}

struct Describer<'u, 'a> {
    unit: &'u Unit<'a>,
    interface: Interface,
    records: FxHashMap<RecordId, TypeId>,
    /// The records whose members are yet to be described.
    open: Vec<(TypeId, Type<'a>)>,
}

impl<'a> Describer<'_, 'a> {
    fn add_function(&mut self, symbol: &Symbol<'a>) {
        let (Content::Body(body), Some(ty)) = (&symbol.content, symbol.ty.function()) else { return };
        let params: Vec<_> = body.params.iter().map(|&id| &self.unit.locals[id]).collect();
        let definition = Definition {
            name: symbol.name.to_owned(),
            span: symbol.span,
            params: params.iter().map(|param| self.variable(param.name, param.ty)).collect(),
            result: self.variable("", ty.result),
            is_variadic: ty.variadic,
            has_vectors: ty.result.is_vector() || params.iter().any(|param| param.ty.is_vector()),
            simd: symbol.simd.first().cloned(),
        };
        self.interface.functions.push(definition);
    }

    fn add_global(&mut self, symbol: &Symbol<'a>) {
        let is_initialized = matches!(&symbol.content, Content::Data(data)
            if !data.addresses.is_empty() || data.bytes.iter().any(|&byte| byte != 0));
        let global = Variable { is_initialized, ..self.variable(symbol.name, symbol.ty) };
        self.interface.globals.push(global);
    }

    fn variable(&mut self, name: &str, ty: Type<'a>) -> Variable {
        let spelling = (!ty.is_variably_modified()).then(|| declare(ty.unqualified(), "@", &self.unit.types));
        Variable { name: name.to_owned(), ty: self.add_type(ty), spelling, is_initialized: false }
    }

    fn add_type(&mut self, ty: Type<'a>) -> TypeId {
        let types = &self.unit.types;
        let form = match ty.kind {
            _ if ty.is_scalar() && ty.is_vector() => {
                TypeForm::Array { element: self.add_type(ty.with_lanes(1)), length: ty.lanes.into() }
            }
            Kind::Int(int) => TypeForm::Integer {
                signed: int.signed,
                is_bool: ty.is_bool(),
                is_plain_char: int.rank == Rank::PlainChar,
                enumerators: ty.alias.iter().flat_map(|&id| types.aliases[id].enumerators).map(|it| it.1).collect(),
            },
            Kind::Float | Kind::Double => TypeForm::Float,
            // Rows of a variable length lie one after the other.
            Kind::Pointer(to) if to.has_variable_size() => TypeForm::Pointer(self.add_type(to.innermost())),
            Kind::Pointer(to) => TypeForm::Pointer(self.add_type(*to)),
            Kind::Array(array) => TypeForm::Array {
                element: self.add_type(array.element),
                length: if let Length::Fixed(length) = array.length { length } else { 0 },
            },
            Kind::Record(record) if self.records.contains_key(&record) => return self.records[&record],
            Kind::Void => TypeForm::Void,
            Kind::Function(_) => TypeForm::Function,
            Kind::Record(_) | Kind::LongDouble | Kind::Error => TypeForm::Incomplete,
        };
        let id = self.interface.types.push(DataType { size: types.size_of(ty).unwrap_or(0), form });
        if let Some(record) = ty.record() {
            self.records.insert(record, id);
            self.open.push((id, ty));
        }
        id
    }

    fn members(&mut self, record: Type<'a>) -> TypeForm {
        let types = &self.unit.types;
        let Some((id, layout)) = record.record().zip(types.layout(record)) else { return TypeForm::Incomplete };
        let mut members: Vec<_> = layout.members.iter().filter(|member| !member.is_padding()).collect();
        if types.records[id].is_union {
            members = Vec::from_iter(members.into_iter().rev().max_by_key(|member| types.size_of(member.field.ty)));
        }
        let members = members.into_iter().map(|member| DataMember {
            name: member.field.name.unwrap_or_default().to_owned(),
            offset: member.offset,
            bits: member.bits.map(|bits| (bits.shift, bits.width)),
            ty: self.add_type(member.field.ty),
        });
        TypeForm::Record(members.collect())
    }
}
