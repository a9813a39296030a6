//! Assembly text, from Cranelift's own account of the instructions that it emitted.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::Module as _;

use super::function::Translated;
use super::symbols::Symbols;
use super::{internal, isa};
use crate::backend::EmitError;
use crate::backend::listing::Line;
use crate::ir::Function;
use crate::source::Span;

pub fn function(
    symbols: &Symbols,
    func: &Function,
    translated: Translated,
    locate: bool,
) -> Result<Vec<Line>, EmitError> {
    let mut context = Context::for_function(translated.clif);
    let text = compile(&mut context, symbols.object.isa())?;
    let mut lines = vec![Line { text: format!("{}:", func.name), span: func.span }];
    lines.extend(text.lines().map(Line::plain));
    Ok(lines)
}

fn compile(context: &mut Context, isa: &dyn TargetIsa) -> Result<String, EmitError> {
    context.set_disasm(true);
    let compiled = context.compile(isa, &mut ControlPlane::default()).map_err(|error| internal(error.inner))?;
    Ok(compiled.vcode.clone().unwrap_or_default())
}
