//! Global variables.

use super::expression::{Binding, CType, Expr, literal, quoted};
use super::names::symbol_label;
use super::unit::Unit;
use crate::backend::layout::data_alignment;
use crate::ir::{Global, GlobalId, Linkage, Scalar, Symbol, filled_runs};

const LINE_WIDTH: usize = 110;

/// The declarations; and the first values that hold addresses, which must follow the prototypes.
pub fn write(unit: &Unit) -> (String, String) {
    let (mut declarations, mut with_addresses) = (String::new(), String::new());
    for (id, global) in &unit.module.globals {
        let name = &unit.names.globals[id];
        let label = symbol_label(name, &global.name, global.linkage);
        let storage = if global.linkage == Linkage::Internal { "static " } else { "" };
        let start = format!("{storage}{}", if global.constant { "const " } else { "" });
        let align = data_alignment(global);
        let aligned = format!(" __attribute__((aligned({align})))");
        if global.linkage == Linkage::Imported {
            declarations += &format!("extern u8 {name}[]{label};\n");
        } else if global.relocations.is_empty() {
            let element = element_type(global);
            let length = if is_single(global) { String::new() } else { format!("[{}]", element_count(global)) };
            let aligned = if align > element.bytes() { &aligned } else { "" };
            // Copying no bytes is left out, and that may have been its only use.
            let unused = if global.size == 0 { " __attribute__((unused))" } else { "" };
            declarations +=
                &format!("{start}{element} {name}{length}{label}{aligned}{unused}{};\n", initializer(global));
        } else {
            let (members, values): (String, Vec<_>) = members(unit, global).into_iter().unzip();
            declarations += &format!("struct __attribute__((packed)) lw_{name} {{{members} }};\n");
            declarations += &format!("{start}struct lw_{name} {name}{label}{aligned};\n");
            with_addresses += &format!("{start}struct lw_{name} {name} = {};\n", braced(values));
        }
    }
    (declarations, with_addresses)
}

pub fn address(unit: &Unit, id: GlobalId) -> Expr {
    let (global, name) = (&unit.module.globals[id], &unit.names.globals[id]);
    let is_defined = global.linkage != Linkage::Imported;
    let address = if is_defined && (is_single(global) || !global.relocations.is_empty()) {
        Expr { step: 0, ..Expr::new(format!("&{name}"), CType::POINTER, Binding::Prefix) }
    } else {
        let bytes = if is_defined { element_type(global).bytes() } else { 1 };
        // A step of 0 matches no scale. One of 1 would pass for `void *`.
        Expr { step: if bytes > 1 { bytes.into() } else { 0 }, ..Expr::atom(name, CType::POINTER) }
    };
    if global.constant { address.cast(CType::POINTER) } else { address }
}

fn element_type(global: &Global) -> CType {
    let fits = |scalar: &Scalar| {
        let bytes = scalar.constant_bits() / 8;
        bytes > 1 && global.size.is_multiple_of(bytes.into()) && data_alignment(global) >= bytes
    };
    match global.element.filter(fits) {
        Some(Scalar::Ptr) => CType::of(Scalar::I64.into()).with_sign(true),
        Some(scalar) => CType::of(scalar.into()),
        None => CType::of(Scalar::I8.into()).with_sign(true),
    }
}

fn element_count(global: &Global) -> u64 {
    global.size / u64::from(element_type(global).bytes())
}

fn is_single(global: &Global) -> bool {
    element_count(global) == 1
}

fn initializer(global: &Global) -> String {
    let element = element_type(global);
    let bytes = without_last_zeros(&global.bytes);
    let value =
        |chunk: &[u8]| literal(element, chunk.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))).text;
    match bytes {
        [] if global.constant && global.size > 0 => format!(" = {}", if is_single(global) { "0" } else { "{0}" }),
        [] => String::new(),
        _ if is_single(global) => format!(" = {}", value(bytes)),
        _ if element.bytes() == 1 => format!(" = {}", byte_array(bytes, global.size)),
        _ => format!(" = {}", elements(bytes, element.bytes() as usize, value)),
    }
}

/// The declaration and value of each run of bytes and each address.
fn members(unit: &Unit, global: &Global) -> Vec<(String, String)> {
    let run = |start: u64, end: u64| {
        let given = global.bytes.get(start as usize..global.bytes.len().min(end as usize)).unwrap_or_default();
        let size = end.checked_sub(start).filter(|&size| size > 0)?;
        Some((format!(" u8 at{start}[{size}];"), byte_array(without_last_zeros(given), size)))
    };
    let mut relocations = global.relocations.clone();
    relocations.sort_by_key(|relocation| relocation.offset);
    let (mut members, mut done) = (Vec::new(), 0);
    for relocation in relocations {
        members.extend(run(done, relocation.offset));
        let base = match relocation.symbol {
            Symbol::Function(id) => format!("(void *){}", unit.names.functions[id]),
            Symbol::Global(id) => address(unit, id).untyped().text,
        };
        let value = if relocation.addend == 0 { base } else { format!("{base} + {}", relocation.addend) };
        members.push((format!(" void *at{};", relocation.offset), value));
        done = relocation.offset + u64::from(CType::POINTER.bytes());
    }
    members.extend(run(done, global.size));
    members
}

fn without_last_zeros(bytes: &[u8]) -> &[u8] {
    let bytes = &bytes[..filled_runs(bytes).last().map_or(0, |run| run.end)];
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

fn byte_array(bytes: &[u8], size: u64) -> String {
    let is_text =
        std::str::from_utf8(bytes).is_ok_and(|text| text.chars().all(|c| !c.is_control() || c.is_whitespace()));
    match bytes {
        [] => "{0}".to_owned(),
        _ if is_text && size > bytes.len() as u64 => quoted(bytes),
        _ => elements(bytes, 1, |byte| byte[0].to_string()),
    }
}

/// A designator skips each long gap of zeros.
fn elements(bytes: &[u8], size: usize, value: impl Fn(&[u8]) -> String) -> String {
    let mut values = Vec::new();
    for run in filled_runs(bytes) {
        let mut designator = (run.start > 0).then(|| format!("[{}] = ", run.start / size));
        values.extend(bytes[run].chunks(size).map(|bytes| designator.take().unwrap_or_default() + &value(bytes)));
    }
    braced(values)
}

fn braced(values: impl IntoIterator<Item = String>) -> String {
    let mut lines = Vec::<String>::new();
    for value in values {
        match lines.last_mut().filter(|line| line.len() + value.len() < LINE_WIDTH) {
            Some(line) => line.extend([", ", &value]),
            None => lines.push(value),
        }
    }
    if let [only] = &lines[..] { format!("{{{only}}}") } else { format!("{{\n  {},\n}}", lines.join(",\n  ")) }
}
