//! Spells a header's declarations in C or in C++, with the same layouts and symbols in both.

use super::needs::{Needs, vector_name};
use crate::frontend::c::tree::Symbol;
use crate::frontend::c::types::{AliasId, Definition, Kind, Layout, Naming, Parameter, RecordId, Type, declare};
use crate::frontend::cpp;

/// Names that compilers define as macros, and Lanewise does not.
const PREDEFINED: [&str; 2] = ["linux", "unix"];

#[derive(Clone, Copy)]
pub struct Writer<'n, 'u, 'a> {
    needs: &'n Needs<'u, 'a>,
    is_cpp: bool,
    /// In a record, where C++ lets a member hide a type of the same name.
    in_record: bool,
}

impl<'n, 'u, 'a> Writer<'n, 'u, 'a> {
    pub fn for_c(needs: &'n Needs<'u, 'a>) -> Self {
        Self { needs, is_cpp: false, in_record: false }
    }

    pub fn for_cpp(needs: &'n Needs<'u, 'a>) -> Self {
        Self { is_cpp: true, ..Self::for_c(needs) }
    }

    /// The declarations, in groups. Both languages have the same ones, in the same order.
    pub fn sections(self) -> [Vec<String>; 5] {
        let needs = self.needs;
        let definitions = needs.unit.types.definitions.iter().filter(|definition| needs.needed.contains(definition));
        let symbols = |functions: bool| {
            let chosen = needs.symbols.iter().filter(|symbol| symbol.ty.function().is_some() == functions);
            chosen.map(|symbol| self.symbol(symbol)).collect()
        };
        [
            needs.records.iter().map(|&id| self.forward_declaration(id)).collect(),
            needs.passed.iter().map(|(name, &vector)| self.passed_vector(name, vector)).collect(),
            definitions.map(|&definition| self.definition(definition)).collect(),
            symbols(false),
            symbols(true),
        ]
    }

    fn renamed(self, name: &str) -> String {
        cpp::renamed(name, |other| self.needs.names.contains(other))
    }

    fn name(self, name: &str) -> String {
        if self.is_cpp && cpp::is_keyword(name) { self.renamed(name) } else { name.to_owned() }
    }

    /// In C++, a tag and a typedef may share a name only if they are one type.
    fn tagged(self, keyword: &str, tag: &str) -> String {
        let clashes = self.is_cpp
            && self.needs.typedefs.get(tag).is_some_and(|typedef| {
                typedef.align.is_some()
                    || declare(typedef.ty, "", &Self::for_c(self.needs)) != format!("{keyword} {tag}")
            });
        let name = self.name(tag);
        format!("{keyword} {}", if clashes { self.renamed(&name) } else { name })
    }

    fn symbol(self, symbol: &Symbol<'a>) -> String {
        let storage = if symbol.ty.function().is_some() { "" } else { "extern " };
        let name = self.name(symbol.name);
        format!("{storage}{}{};\n", declare(symbol.ty, &name, &self), cpp::label(&name, symbol.name))
    }

    /// Several headers may need the same one.
    fn passed_vector(self, name: &str, vector: Type<'a>) -> String {
        let lanes = declare(vector.with_lanes(1).unqualified(), &format!("lane[{}]", vector.lanes), &self);
        format!("#ifndef LANEWISE_{name}\n#define LANEWISE_{name}\ntypedef struct {{ {lanes}; }} {name};\n#endif\n")
    }

    /// A vectorized struct has no name in the source, so its tag is a typedef too.
    fn forward_declaration(self, id: RecordId) -> String {
        match self.needs.unit.types.records[id].variant {
            Some(_) => format!("typedef {} {};\n", self.record(id), self.needs.tag(id)),
            None => format!("{};\n", self.record(id)),
        }
    }

    fn definition(self, definition: Definition) -> String {
        let id = match definition {
            Definition::Alias(id) => return self.alias_definition(id),
            Definition::Record(id) => id,
        };
        let Some(layout) = &self.needs.unit.types.records[id].layout else { return String::new() };
        let text = format!("{} {};\n", self.record(id), Self { in_record: true, ..self }.body(layout, ""));
        match layout.packing.limit {
            Some(limit) => format!("#pragma pack(push, {limit})\n{text}#pragma pack(pop)\n"),
            None => text,
        }
    }

    fn alias_definition(self, id: AliasId) -> String {
        let alias = &self.needs.unit.types.aliases[id];
        if alias.enumerators.is_empty() {
            let declaration = declare(alias.ty, &self.name(alias.name), &self);
            return format!("typedef {declaration}{};\n", attributes(false, alias.align));
        }
        let name = self.alias_name(Type { alias: Some(id), ..alias.ty }).unwrap_or("enum".to_owned());
        let enumerators = alias.enumerators.iter().map(|(name, value)| format!("  {} = {value},\n", self.name(name)));
        format!("{name} {{\n{}}};\n", enumerators.collect::<String>())
    }

    /// An enum that is not as wide as an `int` goes by its integer type.
    fn alias_name(self, ty: Type) -> Option<String> {
        let (types, id) = (&self.needs.unit.types, ty.alias?);
        let is_odd_enum = !types.aliases[id].enumerators.is_empty() && ty.int()?.bytes != 4;
        let name = types.alias(ty).filter(|_| !is_odd_enum)?;
        let is_hidden = self.is_cpp && self.in_record && self.needs.member_names.contains(name.as_str());
        Some(match name.split_once(' ') {
            Some((keyword, tag)) => self.tagged(keyword, tag),
            None if !self.needs.needed.contains(&Definition::Alias(id)) => name,
            None => format!("{}{}", if is_hidden { "::" } else { "" }, self.name(&name)),
        })
    }

    fn body(self, layout: &Layout<'a>, indent: &str) -> String {
        let (types, inner) = (&self.needs.unit.types, format!("{indent}  "));
        let members = layout.members.iter().map(|member| {
            let field = member.field;
            let declaration = match (field.name, field.ty.record().zip(types.layout(field.ty))) {
                (None, Some((id, layout))) => format!("{} {}", types.keyword(id), self.body(layout, &inner)),
                (name, _) => declare(field.ty, &self.name(name.unwrap_or_default()), &self),
            };
            let width = field.width.map(|width| format!(" : {width}")).unwrap_or_default();
            format!("{inner}{declaration}{width}{};\n", attributes(field.packed, field.align))
        });
        let mut members: String = members.collect();
        // C++ would give a struct with no members a byte.
        if self.is_cpp && members.is_empty() {
            members = format!("{inner}struct {{}} {}[0];\n", self.renamed("nothing"));
        }
        format!("{{\n{members}{indent}}}{}", attributes(layout.packing.packed, layout.packing.align))
    }
}

fn attributes(packed: bool, align: Option<u32>) -> String {
    let list = packed.then(|| "packed".to_owned()).into_iter().chain(align.map(|align| format!("aligned({align})")));
    list.map(|attribute| format!(" __attribute__(({attribute}))")).collect()
}

impl Naming for Writer<'_, '_, '_> {
    fn record(&self, id: RecordId) -> String {
        self.tagged(self.needs.unit.types.keyword(id), &self.needs.tag(id))
    }

    /// No caller sees a parameter's name, so it changes in both languages.
    fn parameter(&self, param: &Parameter) -> String {
        let name = param.local.map_or("", |id| self.needs.unit.locals[id].name);
        if cpp::is_keyword(name) || PREDEFINED.contains(&name) { self.renamed(name) } else { name.to_owned() }
    }

    fn alias(&self, ty: Type) -> Option<String> {
        let pointee = ty.pointee().and_then(Type::record).map(|id| &self.needs.unit.types.records[id]);
        match ty.kind {
            // C++ has no arrays of variable length, so a pointer to one points to `void` there.
            Kind::Array(_) if self.is_cpp && ty.has_variable_size() => {
                Some(if ty.innermost().qualifiers.constant { "const void" } else { "void" }.to_owned())
            }
            // On x86, a `va_list` parameter has become a pointer to a struct that programs cannot name.
            _ if pointee.is_some_and(|record| record.tag == Some("__va_list_tag")) => {
                Some("__builtin_va_list".to_owned())
            }
            _ => self.alias_name(ty),
        }
    }

    fn boolean(&self) -> &'static str {
        if self.is_cpp || self.needs.has_bool { "bool" } else { "_Bool" }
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
