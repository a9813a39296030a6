//! Finds what a header must declare: the exported symbols, the types that they reach, and the names of all these.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::c::tree::{Symbol, Unit};
use crate::frontend::c::types::{Alias, Definition, Int, Kind, RecordId, Type, Variant};
use crate::source::{Sources, Span};

pub struct Needs<'u, 'a> {
    pub unit: &'u Unit<'a>,
    pub symbols: Vec<&'u Symbol<'a>>,
    pub needed: FxHashSet<Definition>,
    /// The records that are declared here, and the tag of each. One that has none in the source gets one.
    pub records: Vec<RecordId>,
    tags: FxHashMap<RecordId, String>,
    pub includes: BTreeSet<&'u str>,
    /// The vectors that are passed or returned, by the name of the struct that stands for each.
    pub passed: BTreeMap<String, Type<'a>>,
    /// Whether `bool` has its meaning from `<stdbool.h>`.
    pub has_bool: bool,
    pub member_names: FxHashSet<&'a str>,
    /// The typedefs that are defined here, by name.
    pub typedefs: FxHashMap<&'a str, &'u Alias<'a>>,
    /// Every name that the header may hold.
    pub names: FxHashSet<&'a str>,
}

impl<'u, 'a> Needs<'u, 'a> {
    pub fn of(unit: &'u Unit<'a>, sources: &'u Sources) -> Self {
        let mut needs = Self {
            unit,
            symbols: unit.symbols.values().filter(|symbol| symbol.is_exported() && symbol.name != "main").collect(),
            needed: FxHashSet::default(),
            records: Vec::new(),
            tags: FxHashMap::default(),
            includes: BTreeSet::new(),
            passed: BTreeMap::new(),
            has_bool: false,
            member_names: FxHashSet::default(),
            typedefs: FxHashMap::default(),
            names: FxHashSet::default(),
        };
        needs.collect(needs.symbols.iter().map(|symbol| symbol.ty).collect(), sources);
        needs.choose_tags();
        needs.collect_names();
        needs.has_bool &= !["bool", "true", "false"].iter().any(|name| needs.names.contains(name));
        needs.includes.extend(needs.has_bool.then_some("<stdbool.h>"));
        needs
    }

    fn collect_names(&mut self) {
        let types = &self.unit.types;
        for (_, alias) in types.aliases.iter().filter(|&(id, _)| self.needed.contains(&Definition::Alias(id))) {
            self.names.extend(alias.name.rsplit(' ').next());
            self.names.extend(alias.enumerators.iter().map(|&(name, _)| name));
            self.typedefs.extend(alias.enumerators.is_empty().then_some((alias.name, alias)));
        }
        self.names.extend(self.records.iter().filter_map(|&id| types.records[id].tag));
        self.names.extend(self.symbols.iter().map(|symbol| symbol.name));
        self.names.extend(&self.member_names);
    }

    fn collect(&mut self, mut pending: Vec<Type<'a>>, sources: &'u Sources) {
        let types = &self.unit.types;
        while let Some(ty) = pending.pop() {
            match (ty.alias, ty.kind) {
                (Some(id), _) => {
                    let alias = &types.aliases[id];
                    pending.extend(self.need(Definition::Alias(id), alias.span, sources).then_some(alias.ty));
                }
                (_, Kind::Record(id)) if self.need(Definition::Record(id), types.records[id].span, sources) => {
                    self.records.push(id);
                    self.collect_members(ty, &mut pending);
                }
                (_, Kind::Int(Int::BOOL)) => self.has_bool = true,
                (_, Kind::Pointer(to)) => pending.push(*to),
                (_, Kind::Array(array)) => pending.push(array.element),
                (_, Kind::Function(function)) => {
                    let values = function.params.iter().map(|param| param.ty).chain([function.result]);
                    for vector in values.clone().filter(|ty| ty.is_vector()) {
                        let plain = match vector.pointee() {
                            Some(_) => types.pointer_to(Kind::Void.into()).with_lanes(vector.lanes),
                            None => Type { alias: None, ..vector },
                        };
                        self.passed.insert(vector_name(vector), plain);
                    }
                    pending.extend(values);
                    let params = function.params.iter().filter_map(|param| param.local);
                    self.names.extend(params.map(|id| self.unit.locals[id].name));
                }
                _ => {}
            }
        }
        self.records.sort_by_key(|id| id.as_u32());
    }

    fn collect_members(&mut self, record: Type<'a>, pending: &mut Vec<Type<'a>>) {
        for member in self.unit.types.layout(record).map_or(&[][..], |layout| layout.members) {
            self.member_names.extend(member.field.name);
            match member.field.name {
                None if !member.is_padding() => self.collect_members(member.field.ty, pending),
                _ => pending.push(member.field.ty),
            }
        }
    }

    /// Whether a definition is newly found to belong in the header. That of a standard header is included instead.
    fn need(&mut self, definition: Definition, span: Span, sources: &'u Sources) -> bool {
        let file = sources.file(span.file).name.as_str();
        let is_built_in = file.starts_with('<') && (file.ends_with(".h>") || file == "<built-in>");
        self.includes.extend(Some(file).filter(|file| is_built_in && file.ends_with(".h>")));
        !is_built_in && self.needed.insert(definition)
    }

    fn choose_tags(&mut self) {
        let types = &self.unit.types;
        let mut taken: FxHashSet<&str> = types.records.values().filter_map(|record| record.tag).collect();
        for alias in types.aliases.values() {
            let is_unnamed = |id: &RecordId| types.records[*id].tag.is_none() && types.records[*id].variant.is_none();
            if let Some(id) = alias.ty.record().filter(|id| is_unnamed(id) && !self.tags.contains_key(id)) {
                self.tags.extend(taken.insert(alias.name).then(|| (id, alias.name.to_owned())));
            }
        }
    }

    pub fn tag(&self, id: RecordId) -> String {
        let types = &self.unit.types;
        match types.records[id].variant {
            Some(Variant { of, lanes, context: 1 }) => format!("{}_x{lanes}", self.tag(of)),
            Some(Variant { of, lanes, context }) => format!("{}_x{lanes}_in{context}", self.tag(of)),
            None => {
                let tag = types.records[id].tag.map(str::to_owned).or_else(|| self.tags.get(&id).cloned());
                tag.unwrap_or_else(|| format!("unnamed_{}", id.as_u32()))
            }
        }
    }
}

pub fn vector_name(vector: Type) -> String {
    let element = match vector.kind {
        Kind::Int(int) => int.name().replace("_B", "b").replace(' ', "_"),
        Kind::Float => "float".to_owned(),
        Kind::Double => "double".to_owned(),
        _ => "pointer".to_owned(),
    };
    format!("{element}_x{}", vector.lanes)
}
