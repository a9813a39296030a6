//! Assembly text, from Cranelift's own account of the instructions that it emitted.
//!
//! That account has no source locations. To find them, the function is compiled again with a tagged sequence point
//! wherever the source changes. The points may change the code a little, so the text comes from the first compilation
//! and only the locations from the second. Where Cranelift repeats an instruction in another block, the copy has none.

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::{ModuleReloc, ModuleRelocTarget};

use super::faults::internal;
use super::function::Translated;
use super::symbols::Symbols;
use super::{isa, notation};
use crate::backend::EmitError;
use crate::backend::listing::Line;
use crate::ir::Function;
use crate::source::Span;

/// How far ahead an instruction's twin is looked for.
const LOOKAHEAD: usize = 6;

pub fn function(
    symbols: &Symbols,
    func: &Function,
    translated: Translated,
    locate: bool,
) -> Result<Vec<Line>, EmitError> {
    let isa = isa::for_function(symbols.module.target, &translated.clif)?;
    let mut context = Context::for_function(translated.clif);
    let mut lines: Vec<_> = compile(&mut context, &*isa)?.lines().map(|line| Line::plain(line.trim())).collect();
    let names = notation::Names {
        symbols: context.func.params.user_named_funcs().values().map(|name| symbols.describe_name(name)).collect(),
        callees: callees(symbols, &context),
        has_stack_arguments: context.func.dfg.signatures.values().any(may_use_stack),
    };
    if locate {
        let mut tagged = Context::for_function(with_tags(context.func));
        let text = compile(&mut tagged, &*isa::for_target(symbols.module.target, false)?)?;
        copy_spans(&read_tags(&text, &translated.spans), &mut lines);
    }
    let heading = Line { text: format!("{}:", func.name), span: func.span };
    Ok(std::iter::once(heading).chain(notation::tidy(lines, names)).collect())
}

fn compile(context: &mut Context, isa: &dyn TargetIsa) -> Result<String, EmitError> {
    context.set_disasm(true);
    let compiled = context.compile(isa, &mut ControlPlane::default()).map_err(|error| internal(error.inner))?;
    Ok(compiled.vcode.clone().unwrap_or_default())
}

/// The text of an AArch64 call does not name its callee, but its relocation does.
fn callees(symbols: &Symbols, context: &Context) -> Vec<String> {
    let relocations = context.compiled_code().map_or(&[][..], |code| code.buffer.relocs());
    let calls = relocations.iter().filter(|relocation| relocation.kind == Reloc::Arm64Call);
    let name =
        |call| match ModuleReloc::from_mach_reloc(call, &context.func, cranelift_module::FuncId::from_u32(0)).name {
            ModuleRelocTarget::User { namespace, index } => {
                symbols.describe_name(&clif::UserExternalName { namespace, index }).0
            }
            other => other.to_string(),
        };
    calls.map(name).collect()
}

fn may_use_stack(signature: &clif::Signature) -> bool {
    let is_special = |param: &clif::AbiParam| param.purpose != clif::ArgumentPurpose::Normal;
    signature.params.len() > 6 || signature.returns.len() > 2 || signature.params.iter().any(is_special)
}

fn with_tags(mut func: clif::Function) -> clif::Function {
    let mut cursor = FuncCursor::new(&mut func);
    while cursor.next_block().is_some() {
        let mut current = None;
        while let Some(inst) = cursor.next_inst() {
            let location = cursor.func.srcloc(inst);
            if !location.is_default() && current.replace(location) != Some(location) {
                let point = cursor.ins().sequence_point();
                cursor.func.debug_tags.set(point, [clif::DebugTag::User(location.bits())]);
            }
        }
    }
    func
}

fn read_tags(text: &str, spans: &[Span]) -> Vec<Line> {
    let mut span = Span::NONE;
    let mut lines = Vec::new();
    for line in text.lines().map(str::trim).filter(|&line| line != "sequence_point") {
        if let Some((_, tag)) = line.split_once("[User(") {
            span = tag.trim_end_matches([')', ']']).parse().map_or(Span::NONE, |tag: usize| spans[tag]);
        } else {
            lines.push(Line { text: line.to_owned(), span });
        }
    }
    lines
}

/// Pairs instructions by their mnemonics, block by block. One with no twin has the source of the one before it.
fn copy_spans(from: &[Line], to: &mut [Line]) {
    let continues_block = |_: &Line, next: &Line| !next.text.ends_with(':');
    let mnemonic = |line: &Line| line.text.split(' ').next().unwrap_or_default().to_owned();
    let is_move = |line: &Line| mnemonic(line).contains("mov");
    for (from, to) in from.chunk_by(continues_block).zip(to.chunk_by_mut(continues_block)).skip(1) {
        let (mut rest, mut span) = (&from[1..], Span::NONE);
        for line in &mut to[1..] {
            // Moves come and go with register allocation, so the search for one passes nothing else.
            let mut near = rest.iter().take(LOOKAHEAD).take_while(|twin| !is_move(line) || is_move(twin));
            if let Some(twin) = near.position(|twin| mnemonic(twin) == mnemonic(line)) {
                (span, rest) = (rest[twin].span, &rest[twin + 1..]);
            }
            line.span = span;
        }
    }
}
