//! The text so far, and the numbers that facts and loops have in it.

use rustc_hash::FxHashMap;

use crate::ir::{FactId, Function, LoopId, Module, Op};
use crate::source::Span;

/// One line of the text, and the source that it stands for.
pub struct Line {
    pub text: String,
    pub span: Span,
}

pub struct Printer<'m> {
    pub module: &'m Module,
    pub lines: Vec<Line>,
    /// Only a fact with several markers needs a number.
    pub markers_of_fact: FxHashMap<FactId, u32>,
    pub fact_numbers: FxHashMap<FactId, usize>,
    pub loop_numbers: FxHashMap<LoopId, usize>,
}

impl<'m> Printer<'m> {
    pub fn new<'f>(module: &'m Module, functions: impl IntoIterator<Item = &'f Function>) -> Self {
        let mut markers_of_fact = FxHashMap::default();
        for op in functions.into_iter().flat_map(|func| func.insts().map(|(_, inst)| &func[inst].op)) {
            if let Op::Mark(fact) = op {
                *markers_of_fact.entry(*fact).or_default() += 1;
            }
        }
        let (fact_numbers, loop_numbers) = Default::default();
        Self { module, lines: Vec::new(), markers_of_fact, fact_numbers, loop_numbers }
    }

    pub fn line(&mut self, span: Span, text: String) {
        self.lines.push(Line { text, span });
    }
}

pub fn comma_separated(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
