//! The lists of variables in clauses.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::{Directive, Item, Listed, Sharing};
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Clause, Role, Variable};
use crate::ir::Withdrawal;
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// list = name ("," name)*
    pub(super) fn items(&mut self) -> Checked<Vec<Item<'a>>> {
        let items = self.items_or_sections()?;
        match items.iter().find(|item| item.is_section) {
            Some(section) => Err(self.error(section.span, "only a reduction can name a part of an array")),
            None => Ok(items),
        }
    }

    /// sections = section ("," section)*
    /// section  = name ("[" token* "]")*
    pub(super) fn items_or_sections(&mut self) -> Checked<Vec<Item<'a>>> {
        let mut items = Vec::new();
        loop {
            let name = self.identifier("a variable")?;
            let variable = self.variable_named(name)?;
            let (ty, is_section, mut depth) = (self.unit.describe(variable).1, self.sees("["), 0);
            while (depth > 0 || self.sees("[")) && !self.at_pragma_end() {
                depth += i32::from(self.sees("[")) - i32::from(self.sees("]"));
                self.advance();
            }
            self.require_complete(ty.innermost(), name.span, "a variable in a clause")?;
            items.push(Item { variable, name: name.text, ty, span: self.since(name.span), is_section });
            if !self.eat(",") {
                return Ok(items);
            }
        }
    }

    pub fn variable_named(&mut self, name: &Token<'a>) -> Checked<Variable> {
        match self.lookup(name.text) {
            Some(Meaning::Variable(variable)) if self.unit.describe(variable).1.function().is_none() => Ok(variable),
            Some(Meaning::Unknown) => Err(Reported),
            Some(_) => Err(self.error(name.span, format!("`{}` is not a variable", name.text))),
            None => Err(self.undeclared(name, "name")),
        }
    }

    /// Takes `word ":"` or `word ","` off the front of a clause's arguments.
    pub(super) fn modifier(&mut self, words: &[&str], separator: &str) -> Option<&'a str> {
        let word = (words.contains(&self.peek().text) && self.ahead(1).text == separator).then(|| self.advance())?;
        self.advance();
        Some(word.text)
    }

    pub(super) fn list(&mut self, directive: &mut Directive<'a>, item: Item<'a>, sharing: Sharing) -> Checked<()> {
        if let Some(first) = directive.listed.iter().find(|listed| listed.item.variable == item.variable) {
            return Err(self.listed_twice(&item, first.item.span));
        } else if item.ty.innermost().qualifiers.constant {
            let message = format!("`{}` is `const`, so the loop cannot have its own copy", item.name);
            return Err(self.error(item.span, message));
        }
        directive.listed.push(Listed { item, sharing });
        Ok(())
    }

    pub(super) fn listed_twice(&mut self, item: &Item, other: Span) -> Reported {
        let error = Diagnostic::error(item.span, format!("`{}` is in two clauses", item.name));
        self.reporter.report(error.with_related(other, "also here"))
    }

    /// Gives each lane a copy of the variable.
    pub(super) fn add_clause(&mut self, directive: &mut Directive<'a>, item: Item<'a>, role: Role<'a>) -> Checked<()> {
        let sharing = match role {
            Role::Private => Sharing::Private,
            Role::LastPrivate => Sharing::LastPrivate,
            _ => Sharing::Updated,
        };
        self.list(directive, item, sharing)?;
        let has_fixed_size = self.unit.types.size_of(item.ty).is_some();
        if !has_fixed_size || item.ty.qualifiers.volatile {
            self.withdraw(directive, Withdrawal::Copy, item.span);
        }
        directive.clauses.extend(has_fixed_size.then_some(Clause { variable: item.variable, role, span: item.span }));
        Ok(())
    }

    /// Treats a marked loop as unmarked, which is always correct, since C runs its iterations in order.
    pub(super) fn withdraw(&mut self, directive: &mut Directive, cause: Withdrawal, span: Span) {
        (directive.simd, directive.withdrawal) = (None, directive.withdrawal.or(Some(cause)));
        self.reporter.withdrawal(cause, span, None);
    }

    pub(super) fn misfit(&mut self, item: &Item, clause: &str, wanted: &str) -> Reported {
        let found = self.unit.types.quote(item.ty);
        self.error(item.span, format!("{clause} needs {wanted}, but `{}` is {found}", item.name))
    }
}
