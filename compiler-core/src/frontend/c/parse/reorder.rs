//! The clause `reorder` of `#pragma lanewise`, which lets the floating-point reductions that it names be computed in
//! another order. Unlike OpenMP's `reduction`, it promises nothing about the rest of the loop.

use super::parser::Parser;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Reordered, Variable};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// reorder = "(" place ("," place)* ")"
    pub(super) fn reorder_clause(&mut self, reordered: &mut Vec<Reordered>) -> Checked<()> {
        self.expect("(")?;
        loop {
            reordered.extend(self.reordered_place()?);
            if !self.eat(",") {
                return self.expect(")").map(drop);
            }
        }
    }

    /// place = name ("." name | "[" constant "]")*
    ///
    /// A struct or an array stands for all the floats in it.
    fn reordered_place(&mut self) -> Checked<Vec<Reordered>> {
        let name = self.identifier("a variable")?;
        let variable = self.variable_named(name)?;
        let (mut path, ty) = (name.text.to_owned(), self.unit.describe(variable).1);
        while self.sees(".") || self.sees("[") {
            if self.eat(".") {
                path = format!("{path}.{}", self.identifier("a member")?.text);
            } else {
                self.expect("[")?;
                path = format!("{path}[{}]", self.integer_constant("the subscript")?);
                self.expect("]")?;
            }
        }
        let (span, types) = (self.since(name.span), &self.unit.types);
        let is_in_registers = matches!(variable, Variable::Local(_)) && !self.sees("->") && !ty.is_pointer();
        let Some(scalars) = types.scalars(ty).filter(|_| is_in_registers && !ty.has_variable_size()) else {
            return Err(self.not_in_registers(span));
        };
        let part = types.named_parts(name.text, ty).into_iter().find(|part| *part.name == path);
        let bytes = match part {
            Some(part) => part.offset..part.offset + part.size,
            None if path == name.text => 0..u64::MAX,
            None => return Err(self.error(span, format!("`{}` has no part `{path}` that can be reordered", name.text))),
        };
        let floats = scalars.into_iter().filter(|(offset, scalar)| scalar.is_float() && bytes.contains(offset));
        let floats: Vec<_> = floats.map(|(offset, scalar)| Reordered { variable, offset, scalar, span }).collect();
        if floats.is_empty() {
            self.reporter.note(span, format!("`{path}` has no floating-point value, so its order is free anyway"));
        }
        Ok(floats)
    }

    fn not_in_registers(&mut self, span: Span) -> Reported {
        let error =
            Diagnostic::error(span, "`reorder` takes a local variable, or a part of a small local struct or array");
        self.reporter.report(error.with_help("accumulate in a local variable, and store that after the loop"))
    }
}
