//! Writes the C declarations of what a unit exports, with the types that they need.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::Unit;
use super::types::{AliasId, Definition, Int, Kind, Layout, Naming, Parameter, RecordId, Type, Variant, declare};
use crate::source::{Sources, Span};

struct Header<'u, 'a> {
    unit: &'u Unit<'a>,
    needed: FxHashSet<Definition>,
    /// The records that are declared here, and the tag of each. One that has none in the source gets one.
    records: Vec<RecordId>,
    tags: FxHashMap<RecordId, String>,
    includes: BTreeSet<&'u str>,
    /// The vectors that are passed or returned, by the name of the struct that stands for each.
    passed: BTreeMap<String, Type<'a>>,
}

pub fn declarations(unit: &Unit, sources: &Sources) -> String {
    let exported = || unit.symbols.values().filter(|symbol| symbol.is_exported() && symbol.name != "main");
    let (needed, tags) = (FxHashSet::default(), FxHashMap::default());
    let mut header =
        Header { unit, needed, records: Vec::new(), tags, includes: BTreeSet::new(), passed: BTreeMap::new() };
    header.collect(exported().map(|symbol| symbol.ty).collect(), sources);
    header.choose_tags();

    let includes = header.includes.iter().map(|name| format!("#include {name}\n")).collect();
    let forward = header.records.iter().map(|&id| header.forward_declaration(id)).collect();
    let passed = header.passed.iter().map(|(name, &vector)| {
        let lanes = declare(vector.with_lanes(1).unqualified(), &format!("lane[{}]", vector.lanes), &header);
        // Several headers may need the same one.
        format!("#ifndef LANEWISE_{name}\n#define LANEWISE_{name}\ntypedef struct {{ {lanes}; }} {name};\n#endif\n")
    });
    let definitions = unit.types.definitions.iter().filter(|definition| header.needed.contains(definition));
    let definitions = definitions.map(|&definition| header.definition(definition)).collect();
    let symbols = |functions: bool| {
        let chosen = exported().filter(|symbol| symbol.ty.function().is_some() == functions);
        let storage = if functions { "" } else { "extern " };
        chosen.map(|symbol| format!("{storage}{};\n", declare(symbol.ty, symbol.name, &header))).collect()
    };
    let sections: [String; 6] = [includes, forward, passed.collect(), definitions, symbols(false), symbols(true)];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

impl<'u, 'a> Header<'u, 'a> {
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
                // It gives C++ the name `_Bool`.
                (_, Kind::Int(Int::BOOL)) => _ = self.includes.insert("<stdbool.h>"),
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
                }
                _ => {}
            }
        }
        self.records.sort_by_key(|id| id.as_u32());
    }

    fn collect_members(&self, record: Type<'a>, pending: &mut Vec<Type<'a>>) {
        for member in self.unit.types.layout(record).map_or(&[][..], |layout| layout.members) {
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

    /// A vectorized struct has no name in the source, so its tag is a typedef too.
    fn forward_declaration(&self, id: RecordId) -> String {
        match self.unit.types.records[id].variant {
            Some(_) => format!("typedef {} {};\n", self.record(id), self.tag(id)),
            None => format!("{};\n", self.record(id)),
        }
    }

    fn tag(&self, id: RecordId) -> String {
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

    fn definition(&self, definition: Definition) -> String {
        let types = &self.unit.types;
        match definition {
            Definition::Alias(id) => self.alias_definition(id),
            Definition::Record(id) => {
                let Some(layout) = &types.records[id].layout else { return String::new() };
                let text = format!("{} {};\n", self.record(id), self.body(layout, ""));
                layout
                    .packing
                    .limit
                    .map_or(text.clone(), |limit| format!("#pragma pack(push, {limit})\n{text}#pragma pack(pop)\n"))
            }
        }
    }

    fn alias_definition(&self, id: AliasId) -> String {
        let alias = &self.unit.types.aliases[id];
        if alias.enumerators.is_empty() {
            return format!("typedef {}{};\n", declare(alias.ty, alias.name, self), attributes(false, alias.align));
        }
        let name = self.alias(Type { alias: Some(id), ..alias.ty }).unwrap_or("enum".to_owned());
        let enumerators: String =
            alias.enumerators.iter().map(|(name, value)| format!("  {name} = {value},\n")).collect();
        format!("{name} {{\n{enumerators}}};\n")
    }

    fn body(&self, layout: &Layout<'a>, indent: &str) -> String {
        let (types, inner) = (&self.unit.types, format!("{indent}  "));
        let members = layout.members.iter().map(|member| {
            let field = member.field;
            let declaration = match (field.name, field.ty.record().zip(types.layout(field.ty))) {
                (None, Some((id, layout))) => format!("{} {}", types.keyword(id), self.body(layout, &inner)),
                (name, _) => declare(field.ty, name.unwrap_or_default(), self),
            };
            let width = field.width.map(|width| format!(" : {width}")).unwrap_or_default();
            format!("{inner}{declaration}{width}{};\n", attributes(field.packed, field.align))
        });
        format!(
            "{{\n{}{indent}}}{}",
            members.collect::<String>(),
            attributes(layout.packing.packed, layout.packing.align)
        )
    }
}

fn vector_name(vector: Type) -> String {
    let element = match vector.kind {
        Kind::Int(int) => int.name().replace("_B", "b").replace(' ', "_"),
        Kind::Float => "float".to_owned(),
        Kind::Double => "double".to_owned(),
        _ => "pointer".to_owned(),
    };
    format!("{element}_x{}", vector.lanes)
}

fn attributes(packed: bool, align: Option<u32>) -> String {
    let list = packed.then(|| "packed".to_owned()).into_iter().chain(align.map(|align| format!("aligned({align})")));
    list.map(|attribute| format!(" __attribute__(({attribute}))")).collect()
}

impl Naming for Header<'_, '_> {
    fn record(&self, id: RecordId) -> String {
        format!("{} {}", self.unit.types.keyword(id), self.tag(id))
    }

    fn parameter(&self, param: &Parameter) -> String {
        param.local.map_or("", |id| self.unit.locals[id].name).to_owned()
    }

    /// An enum that is not as wide as an `int` goes by its integer type.
    fn alias(&self, ty: Type) -> Option<String> {
        let is_odd_enum = !self.unit.types.aliases[ty.alias?].enumerators.is_empty() && ty.int()?.bytes != 4;
        self.unit.types.alias(ty).filter(|_| !is_odd_enum)
    }

    /// C++ has this spelling too.
    fn restrict(&self) -> &'static str {
        "__restrict"
    }

    fn is_plain_c(&self) -> bool {
        true
    }

    fn by_value(&self, vector: Type) -> Option<String> {
        Some(vector_name(vector))
    }
}
