//! Writes types as C, for messages and for headers.

use super::int::Int;
use super::table::Types;
use super::value::{Kind, Length, Parameter, Qualifiers, RecordId, Type};

/// Chooses the names in a declaration.
pub trait Naming {
    fn record(&self, id: RecordId) -> String;
    fn parameter(&self, param: &Parameter) -> String;
    /// The name by which to call a type, in place of spelling it out.
    fn alias(&self, ty: Type) -> Option<String>;
    fn restrict(&self) -> &'static str;
    fn boolean(&self) -> &'static str;
    /// Whether a vector is written as the array that it is in memory, and not with `block`.
    fn is_plain_c(&self) -> bool;
    /// The name of a vector that is passed or returned, where it cannot be an array.
    fn by_value(&self, vector: Type) -> Option<String>;
}

impl Naming for Types<'_> {
    fn record(&self, id: RecordId) -> String {
        match (self.records[id].tag, self.records[id].variant.and_then(|_| self.original_name(id))) {
            (None, Some(typedef)) => typedef.to_owned(),
            (tag, _) => format!("{} {}", self.keyword(id), tag.unwrap_or("<unnamed>")),
        }
    }

    fn parameter(&self, _: &Parameter) -> String {
        String::new()
    }

    fn alias(&self, ty: Type) -> Option<String> {
        Some(self.aliases[ty.alias?].name.to_owned()).filter(|name| !name.is_empty())
    }

    fn restrict(&self) -> &'static str {
        "restrict"
    }

    fn boolean(&self) -> &'static str {
        Int::BOOL.name()
    }

    fn is_plain_c(&self) -> bool {
        false
    }

    fn by_value(&self, _: Type) -> Option<String> {
        None
    }
}

impl Types<'_> {
    pub fn keyword(&self, id: RecordId) -> &'static str {
        if self.records[id].is_union { "union" } else { "struct" }
    }

    /// The type's name in backquotes.
    pub fn quote(&self, ty: Type) -> String {
        format!("`{}`", declare(ty, "", self))
    }
}

/// A declaration of `name` with the type `ty`, without the semicolon.
pub fn declare(mut ty: Type, name: &str, naming: &impl Naming) -> String {
    let mut declarator = name.to_owned();
    let base = loop {
        if let Some(alias) = naming.alias(ty) {
            ty.lanes = 1;
            break alias;
        }
        let is_array = ty.is_vector() && naming.is_plain_c();
        if (is_array || matches!(ty.kind, Kind::Array(_) | Kind::Function(_))) && declarator.starts_with('*') {
            declarator = format!("({})", declarator.trim_end());
        }
        if is_array {
            declarator += &format!("[{}]", std::mem::replace(&mut ty.lanes, 1));
        }
        ty = match ty.kind {
            Kind::Pointer(to) => {
                declarator = format!("*{}{}{declarator}", length(ty, naming), qualifiers(ty.qualifiers, naming));
                *to
            }
            Kind::Array(array) => {
                declarator += &match array.length {
                    Length::Fixed(length) => format!("[{length}]"),
                    Length::Unknown => "[]".to_owned(),
                    Length::Variable(_) => "[*]".to_owned(),
                };
                array.element
            }
            Kind::Function(function) => {
                let params =
                    function.params.iter().map(|param| declare_value(param.ty, &naming.parameter(param), naming));
                let mut params: Vec<_> = params.filter(|_| function.prototyped).collect();
                params.extend(function.variadic.then(|| "...".to_owned()));
                params.extend((params.is_empty() && function.prototyped).then(|| "void".to_owned()));
                declarator += &format!("({})", params.join(", "));
                return declare_value(function.result, &declarator, naming);
            }
            Kind::Error => break "<error>".to_owned(),
            Kind::Void => break "void".to_owned(),
            Kind::Int(Int::BOOL) => break naming.boolean().to_owned(),
            Kind::Int(int) => break int.name().to_owned(),
            Kind::Float => break "float".to_owned(),
            Kind::Double => break "double".to_owned(),
            Kind::LongDouble => break "long double".to_owned(),
            Kind::Record(id) => break naming.record(id),
        };
    };
    let base = format!("{base} {}", length(ty, naming));
    let space = if declarator.starts_with('[') && ty.lanes == 1 { "" } else { " " };
    format!("{}{}{space}{declarator}", qualifiers(ty.qualifiers, naming), base.trim_end()).trim_end().to_owned()
}

fn declare_value(ty: Type, name: &str, naming: &impl Naming) -> String {
    match ty.is_vector().then(|| naming.by_value(ty)).flatten() {
        Some(wrapper) => format!("{wrapper} {name}").trim_end().to_owned(),
        None => declare(ty, name, naming),
    }
}

fn length(ty: Type, naming: &impl Naming) -> String {
    if ty.lanes > 1 && !naming.is_plain_c() { format!("block[{}] ", ty.lanes) } else { String::new() }
}

fn qualifiers(qualifiers: Qualifiers, naming: &impl Naming) -> String {
    let words =
        [(qualifiers.constant, "const"), (qualifiers.volatile, "volatile"), (qualifiers.restrict, naming.restrict())];
    words.iter().filter(|(present, _)| *present).map(|(_, word)| format!("{word} ")).collect()
}
