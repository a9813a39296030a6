//! Prints a module as text that the parser reads back. It copes with invalid IR, so that errors can quote it.

mod body;
mod items;
mod names;
mod printer;
mod words;

pub use words::literal;

use self::printer::{Line, Printer};
use super::{Function, Module, Op, Symbol, Value};
use crate::source::Span;

pub fn print(module: &Module) -> String {
    join(print_lines(module))
}

/// One instruction, with the names that it has in the text of the whole function.
pub fn print_inst(module: &Module, func: &Function, inst: Value) -> String {
    body::Body::new(&mut Printer::new(module, [func]), func).inst(inst)
}

/// Leaves out the functions that have no body and that nothing names.
pub fn print_lines(module: &Module) -> Vec<Line> {
    let mut printer = Printer::new(module, module.functions.values());
    for global in module.globals.values() {
        printer.global(global);
    }
    let operands = module.functions.values().flat_map(|func| func.operands().map(|value| &func[value].op));
    let relocations = module.globals.values().flat_map(|global| &global.relocations);
    let named: rustc_hash::FxHashSet<_> = operands
        .filter_map(|op| if let Op::Function(id) = op { Some(Symbol::Function(*id)) } else { None })
        .chain(relocations.map(|relocation| relocation.symbol))
        .collect();
    for (id, func) in &module.functions {
        if func.is_defined() || named.contains(&Symbol::Function(id)) {
            if printer.lines.last().is_some_and(|last| func.is_defined() || last.text == "}") {
                printer.line(Span::NONE, String::new());
            }
            printer.function(func);
        }
    }
    printer.lines
}

fn join(lines: Vec<Line>) -> String {
    lines.into_iter().map(|line| line.text + "\n").collect()
}
