//! LLVM IR, as text for clang.
//!
//! LLVM has poison where Lanewise has none, so shift counts are masked, conversions frozen, `Undef` is zero, and no
//! offset is `inbounds`.

mod calls;
mod data;
mod function;
mod mask_forms;
mod masks;
mod operations;
mod pieces;
mod signatures;
mod syntax;
mod unit;

use std::collections::BTreeSet;

use self::unit::Unit;
use super::expand::memory::{self, Emulator};
use super::expand::{division, lane_loops, selects, single_lane};
use super::rewrite::rewrite;
use super::{abi, glibc};
use crate::ir::{Function, Module, Op};
use crate::machine::Isa;
use crate::target::{Extension, Target};

pub fn write(module: &Module, extensions: &[Extension]) -> String {
    let mut module = module.clone();
    glibc::bind_imports(&mut module);
    for func in module.functions.values_mut() {
        prepare(func, module.target);
    }
    let isa = Isa::of_target(module.target);
    let functions = module.functions.iter();
    let functions = functions.map(|(id, func)| (id, Isa::of_vector_variant(func).unwrap_or(isa).max(isa))).collect();
    let mut unit = Unit { module: &module, isa, functions, intrinsics: BTreeSet::new() };

    let mut sections = vec![format!("target triple = \"{}\"\n", isa.triple())];
    sections.push(module.globals.values().map(|global| data::write(&module, global)).collect());
    let mut imports = String::new();
    let mut next = 0;
    while let Some(&(id, isa)) = unit.functions.get_index(next) {
        if module.functions[id].is_defined() {
            sections.push(function::write(&mut unit, id, isa));
        } else {
            imports += &format!("declare {}\n", signatures::heading(&unit, id, isa));
        }
        next += 1;
    }
    sections.push(unit.intrinsics.iter().fold(imports, |text, line| text + line + "\n"));
    let isas: BTreeSet<_> = unit.functions.iter().map(|&(_, isa)| isa).collect();
    sections.push(isas.into_iter().map(|isa| attribute_group(isa, extensions)).collect());
    sections.push(METADATA.to_owned());
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

const METADATA: &str = r#"!llvm.module.flags = !{!0}
!0 = !{i32 7, !"PIC Level", i32 2}
"#;

/// With `null_pointer_is_valid`, an access through null faults, rather than taking the code around it away.
fn attribute_group(isa: Isa, extensions: &[Extension]) -> String {
    format!("attributes #{} = {{ nounwind uwtable null_pointer_is_valid {} }}\n", isa as u8, isa.attributes(extensions))
}

/// Expands what LLVM would do a lane at a time, with a branch or a division for each.
fn prepare(func: &mut Function, target: Target) {
    abi::lower_structs(func, target);
    rewrite(func, single_lane::as_scalar);
    let has_mask_registers = target == Target::X86Avx512;
    let mut emulator = Emulator::new(target);
    lane_loops::shorten_crowded_loops(func, target, |func, inst| !has_mask_registers && emulator.unrolls(func, inst));
    rewrite(func, |builder, inst| match inst.op {
        Op::Gather if has_mask_registers => emulator.gather_or_loads(builder, inst),
        Op::Scatter if has_mask_registers => memory::with_scalar_base(builder, inst),
        Op::Gather | Op::Scatter => emulator.expand(builder, inst),
        Op::MaskedLoad | Op::MaskedStore => emulator.masked_or_expanded(builder, inst),
        Op::Select if !has_mask_registers => selects::as_logic(builder, inst),
        _ => division::by_variable(builder, inst),
    });
    pieces::split_wide_vectors(func, target);
}
