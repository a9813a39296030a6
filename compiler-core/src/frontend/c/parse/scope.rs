//! Opens scopes, and declares and finds names in them.

use super::parser::Parser;
use super::state::scope::{Meaning, Scope};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::headers;
use crate::frontend::c::reporter::Reported;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Local, LocalId, Variable};
use crate::frontend::c::types::{Int, Kind, Type};
use crate::source::Span;

/// The words by which C++ gives itself away.
const CPP_WORDS: [&str; 12] = [
    "class",
    "template",
    "typename",
    "namespace",
    "using",
    "new",
    "delete",
    "static_cast",
    "reinterpret_cast",
    "operator",
    "virtual",
    "std",
];

impl<'a> Parser<'a, '_> {
    /// C23's `bool` and its constants go in a scope around the file's, since older code declares its own.
    pub(super) fn open_file_scope(&mut self) {
        self.scopes.push(Scope::default());
        let null = Meaning::Constant(0, self.unit.types.pointer_to(Kind::Void.into()));
        let bool = Type::from(Int::BOOL);
        let constants =
            [("false", Meaning::Constant(0, bool)), ("true", Meaning::Constant(1, bool)), ("nullptr", null)];
        for (name, meaning) in constants.into_iter().chain([("bool", Meaning::Typedef(bool))]) {
            self.declare(name, meaning, Span::NONE);
        }
        self.scopes.push(Scope::default());
    }

    pub(super) fn at_file_scope(&self) -> bool {
        self.scopes.len() == 2
    }

    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("the file's scope is never closed")
    }

    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let guards = self.function.open_guards.len();
        self.scopes.push(Scope::default());
        let result = read(self);
        self.scopes.pop();
        self.close_guards(guards);
        result
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Meaning<'a>> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name)).map(|&(meaning, _)| meaning)
    }

    pub(super) fn typedef(&self, token: &Token) -> Option<Type<'a>> {
        match token.is_identifier().then(|| self.lookup(token.text))?? {
            Meaning::Typedef(ty) => Some(ty),
            _ => None,
        }
    }

    pub(super) fn declare(&mut self, name: &'a str, meaning: Meaning<'a>, span: Span) {
        let Some((old, first)) = self.scope().names.insert(name, (meaning, span)) else { return };
        match (old, meaning) {
            (Meaning::Unknown, _) => {}
            (Meaning::Variable(old), Meaning::Variable(new)) if old == new => {}
            (Meaning::Typedef(old), Meaning::Typedef(new)) if old.is_compatible(new) => {}
            _ => _ = self.redefinition(name, span, first),
        }
    }

    pub(super) fn redefinition(&mut self, name: &str, span: Span, first: Span) -> Reported {
        let error = Diagnostic::error(span, format!("`{name}` is defined twice"));
        self.reporter.report(error.with_related(first, "first defined here"))
    }

    pub(super) fn add_local(&mut self, name: &'a str, ty: Type<'a>, span: Span) -> LocalId {
        let align = self.unit.types.align_of(ty);
        let id = self.unit.locals.push(Local { name, ty, span, align, address_taken: false, constant: None });
        if !name.is_empty() {
            self.declare(name, Meaning::Variable(Variable::Local(id)), span);
        }
        id
    }

    /// Reports a name that has no declaration, once in each function. `what` is `name`, `function` or `type`.
    pub(super) fn undeclared(&mut self, token: &Token<'a>, what: &str) -> Reported {
        let name = token.text;
        if CPP_WORDS.contains(&name) {
            return self.cpp(token.span, &token.describe());
        }
        if name == "alloca"
            || name.starts_with("__builtin_")
            || name.starts_with("__atomic_")
            || name.starts_with("__sync_")
        {
            return self.unsupported(token.span, &format!("the builtin `{name}`"));
        }
        let mut error = Diagnostic::error(token.span, format!("unknown {what} `{name}`"));
        error.help = match headers::declaring(name) {
            Some(header) => Some(format!("add `#include <{header}>`")),
            None => self.similar_name(name).map(|similar| format!("did you mean `{similar}`?")),
        };
        let (depth, meaning) = match what {
            "type" => (1, Meaning::Typedef(Kind::Error.into())),
            _ => (2.min(self.scopes.len() - 1), Meaning::Unknown),
        };
        self.scopes[depth].names.insert(name, (meaning, token.span));
        self.reporter.report(error)
    }

    fn similar_name(&self, name: &str) -> Option<&'a str> {
        let declared = self.scopes.iter().flat_map(|scope| &scope.names);
        let near = declared.filter(|(other, (meaning, _))| {
            !matches!(meaning, Meaning::Unknown) && name.len() < 64 && other.len().abs_diff(name.len()) <= 2
        });
        let (distance, best) = near.map(|(&other, _)| (strsim::osa_distance(name, other), other)).min()?;
        (3 * distance <= name.len()).then_some(best)
    }
}
