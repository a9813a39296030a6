//! Global variables.

use super::syntax::{list, quoted, symbol};
use crate::backend::layout::data_alignment;
use crate::ir::{Global, Linkage, Module, Symbol, filled_runs};

pub fn write(module: &Module, global: &Global) -> String {
    let name = symbol(&global.name);
    let kind = if global.constant { "constant" } else { "global" };
    let linkage = match global.linkage {
        Linkage::Imported => return format!("{name} = external {kind} [0 x i8]\n"),
        Linkage::Internal => "internal ",
        Linkage::Exported => "",
    };

    let mut relocations = global.relocations.clone();
    relocations.sort_by_key(|relocation| relocation.offset);
    let mut fields = Vec::new();
    let mut done = 0;
    for relocation in relocations {
        fields.extend(bytes(global, done, relocation.offset));
        let base = symbol(match relocation.symbol {
            Symbol::Function(id) => &module.functions[id].name,
            Symbol::Global(id) => &module.globals[id].name,
        });
        fields.push(("ptr".to_owned(), format!("getelementptr (i8, ptr {base}, i64 {})", relocation.addend)));
        done = relocation.offset + u64::from(module.target.pointer_bytes());
    }
    fields.extend(bytes(global, done, global.size));

    let initializer = match &fields[..] {
        [] => "[0 x i8] zeroinitializer".to_owned(),
        [(ty, value)] => format!("{ty} {value}"),
        _ => {
            let values = list(fields.iter().map(|(ty, value)| format!("{ty} {value}")));
            format!("<{{ {} }}> <{{ {values} }}>", list(fields.iter().map(|(ty, _)| ty)))
        }
    };
    format!("{name} = {linkage}{kind} {initializer}, align {}\n", data_alignment(global))
}

/// The type and value of the fields that cover `start..end`.
fn bytes(global: &Global, start: u64, end: u64) -> impl Iterator<Item = (String, String)> {
    let given = global.bytes.get(start as usize..global.bytes.len().min(end as usize)).unwrap_or_default();
    let zeros = |size: u64| (size, "zeroinitializer".to_owned());
    let (mut fields, mut done) = (Vec::new(), 0);
    for run in filled_runs(given) {
        fields.push(zeros(run.start as u64 - done));
        done = run.end as u64;
        fields.push((run.len() as u64, format!("c{}", quoted(&given[run]))));
    }
    fields.push(zeros(end.saturating_sub(start) - done));
    fields.into_iter().filter(|&(size, _)| size > 0).map(|(size, value)| (format!("[{size} x i8]"), value))
}
