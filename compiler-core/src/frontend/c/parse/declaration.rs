//! Declarations of typedefs, variables and functions, and the linkage that ties them together.

use super::declarator::{Context, Declarator};
use super::parser::Parser;
use super::specifiers::{Specifiers, Storage};
use super::state::function::GuardKind;
use super::state::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::{Constant, Content, Initial, InitialValue, LocalId, Stmt, Symbol, SymbolId, Variable};
use crate::frontend::c::types::{Alias, Kind, Length, Type};
use crate::source::Span;

/// No stack holds more.
const MAX_LOCAL_BYTES: u64 = 1 << 30;

impl<'a> Parser<'a, '_> {
    pub(super) fn external_declaration(&mut self) -> Checked<()> {
        match self.peek() {
            token if token.kind == TokenKind::Pragma => self.declaration_pragma(),
            token if token.text == ";" => self.expect(";").map(drop),
            token if token.text == "asm" => Err(self.unsupported(token.span, "inline assembly")),
            _ => self.declaration(&mut Vec::new()),
        }
    }

    /// Appends what the declaration does at run time to `statements`.
    ///
    /// declaration = specifiers (init-declarator ("," init-declarator)*)? ";" | static-assert | function-definition
    pub(super) fn declaration(&mut self, statements: &mut Vec<Stmt<'a>>) -> Checked<()> {
        while self.eat("__extension__") {}
        if self.sees("_Static_assert") {
            return self.static_assertion();
        }
        let first_length = self.lengths.len();
        let specifiers = self.specifiers()?;
        let mut more = !self.sees(";");
        while more {
            let declarator = self.named_declarator(&specifiers)?;
            statements.extend(self.lengths.drain(first_length.min(self.lengths.len())..).map(Stmt::Expr));
            if declarator.ty.function().is_some() && specifiers.storage != Some(Storage::Typedef) && self.sees_body() {
                return self.function_definition(&specifiers, &declarator);
            }
            let initializer = self.at;
            if self.init_declarator(&specifiers, &declarator, statements).is_err() {
                self.skip_initializer(initializer)?;
            }
            more = self.eat(",");
        }
        self.reject_declare_simd();
        self.semicolon()
    }

    /// Moves to the next declarator after a faulty initializer, so that its name is still declared.
    fn skip_initializer(&mut self, start: usize) -> Checked<()> {
        let mut depth = 0;
        let ends = |token: &Token| {
            depth +=
                i32::from(matches!(token.text, "(" | "[" | "{")) - i32::from(matches!(token.text, ")" | "]" | "}"));
            depth < 0 || token.text == ";" || (token.text == "," && depth == 0)
        };
        let end = start + self.tokens[start..].iter().position(ends).ok_or(Reported)?;
        if self.tokens[end].text != "," || end < self.at {
            return Err(Reported);
        }
        self.at = end;
        Ok(())
    }

    fn named_declarator(&mut self, specifiers: &Specifiers<'a>) -> Checked<Declarator<'a>> {
        let declarator = self.declarator(specifiers, Context::Declaration)?;
        if self.sees("asm") {
            return Err(self.unsupported(self.peek().span, "an assembler name"));
        }
        Ok(declarator)
    }

    /// init-declarator = declarator ("=" initializer)?
    fn init_declarator(
        &mut self,
        specifiers: &Specifiers<'a>,
        declarator: &Declarator<'a>,
        statements: &mut Vec<Stmt<'a>>,
    ) -> Checked<()> {
        let Declarator { name, ty, attributes, span } = *declarator;
        let is_function = ty.function().is_some();
        match specifiers.storage {
            Some(Storage::Typedef) => {
                let alias =
                    Alias { name, ty, align: attributes.align.or(self.alias_alignment(ty)), enumerators: &[], span };
                let ty = self.unit.types.add_alias(alias);
                self.declare(name, Meaning::Typedef(ty), span);
            }
            _ if is_function => _ = self.declare_function(specifiers, declarator),
            None if !self.at_file_scope() => statements.push(self.local_variable(specifiers, declarator)?),
            _ => self.static_variable(specifiers, declarator)?,
        }
        Ok(())
    }

    fn alias_alignment(&self, ty: Type) -> Option<u32> {
        self.unit.types.aliases[ty.alias?].align
    }

    /// The type of a variable that is declared `auto`, from the initializer ahead.
    fn inferred_initializer(&mut self, declarator: &Declarator<'a>) -> Checked<(Type<'a>, &'a [Initial<'a>])> {
        self.expect("=")?;
        let value = self.assignment()?;
        let value = self.value(value)?;
        self.require_complete(value.ty, value.span, "a variable")?;
        let ty = self.unit.types.qualify(value.ty, declarator.ty.qualifiers);
        Ok((ty, self.arena.alloc([Initial { offset: 0, value: InitialValue::Value(value) }])))
    }

    /// Checks the type before the initializer, which may still give an array its length.
    fn object_type(&mut self, Declarator { name, ty, span, .. }: &Declarator<'a>) -> Type<'a> {
        let open = ty.array().is_some_and(|array| array.length == Length::Unknown) && self.sees("=");
        let complete = open || self.unit.types.is_complete(*ty);
        if complete || self.require_complete(*ty, *span, &format!("`{name}`")).is_ok() {
            *ty
        } else {
            Kind::Error.into()
        }
    }

    fn local_variable(&mut self, specifiers: &Specifiers<'a>, declarator: &Declarator<'a>) -> Checked<Stmt<'a>> {
        let inferred = specifiers.inferred.then(|| self.inferred_initializer(declarator)).transpose()?;
        let ty = inferred.map_or_else(|| self.object_type(declarator), |(ty, _)| ty);
        let id = self.add_local(declarator.name, ty, declarator.span);
        self.unit.locals[id].align = self.unit.locals[id].align.max(declarator.attributes.align.unwrap_or(1));
        if ty.has_variable_size() {
            self.open_guard(GuardKind::VariableArray, declarator.span);
        }
        let initials = match inferred {
            None if self.eat("=") => Some(self.initialize_local(id)?),
            _ => inferred.map(|(_, initials)| initials),
        };
        self.finish_local(id, initials)?;
        self.check_local_size(id)?;
        self.unit.locals[id].constant = initials.and_then(|initials| self.constant_of(ty, initials));
        Ok(Stmt::Declare(id, initials))
    }

    pub(super) fn initialize_local(&mut self, id: LocalId) -> Checked<&'a [Initial<'a>]> {
        let (ty, initials) = self.initializer(self.unit.locals[id].ty).inspect_err(|_| self.forget_length(id))?;
        self.unit.locals[id].ty = ty;
        let size = self.unit.types.size_of(ty).unwrap_or(0);
        if initials.iter().any(|initial| initial.offset + self.initial_size(initial) > size) {
            return Err(
                self.error(self.unit.locals[id].span, "only a static object can initialize a flexible array member")
            );
        }
        Ok(self.arena.alloc_slice_copy(&initials))
    }

    pub(super) fn check_local_size(&mut self, id: LocalId) -> Checked<()> {
        let local = &self.unit.locals[id];
        if self.unit.types.size_of(local.ty).is_some_and(|size| size > MAX_LOCAL_BYTES) {
            let error = Diagnostic::error(local.span, "this local variable is larger than the limit of 1 GiB");
            return Err(self.reporter.report(error.with_help("make it `static`, or use `malloc`")));
        }
        Ok(())
    }

    fn constant_of(&self, ty: Type, initials: &[Initial]) -> Option<Constant> {
        let [Initial { value: InitialValue::Value(value), .. }] = initials else { return None };
        (ty.is_scalar() && ty.qualifiers.constant && !ty.qualifiers.volatile).then(|| self.unit.evaluate(value))?
    }

    fn static_variable(&mut self, specifiers: &Specifiers<'a>, declarator: &Declarator<'a>) -> Checked<()> {
        let inferred = specifiers.inferred.then(|| self.inferred_initializer(declarator)).transpose()?;
        let Declarator { name, span, .. } = *declarator;
        let is_extern = specifiers.storage == Some(Storage::Extern);
        // At file scope, the type may still be completed further on.
        let completes_later = self.at_file_scope() && declarator.ty.is_aggregate();
        let must_be_complete = self.sees("=") || !(is_extern || completes_later);
        let ty = match inferred {
            Some((ty, _)) => ty,
            None if declarator.ty.has_variable_size() => {
                return Err(self.error(span, "a static array's length must be a constant"));
            }
            None if must_be_complete => self.object_type(declarator),
            None => declarator.ty,
        };
        let id = if is_extern || self.at_file_scope() {
            self.link(specifiers, &Declarator { ty, ..*declarator })
        } else {
            self.unit.symbols.push(Symbol::new(name, ty, span))
        };
        self.declare(name, Meaning::Variable(Variable::Static(id)), span);
        let symbol = &mut self.unit.symbols[id];
        symbol.align = symbol.align.max(declarator.attributes.align.unwrap_or(1));
        if !is_extern && !symbol.is_defined() {
            (symbol.content, symbol.span) = (Content::Zeros, span);
        }
        match inferred {
            Some((ty, initials)) => self.define_object(id, ty, initials, span)?,
            None if self.eat("=") => {
                let (ty, initials) = self.initializer(if ty.is_error() { ty } else { self.unit.symbols[id].ty })?;
                self.define_object(id, ty, &initials, span)?;
            }
            None => {}
        }
        self.finish_static(id, span);
        Ok(())
    }

    pub(super) fn define_object(
        &mut self,
        id: SymbolId,
        ty: Type<'a>,
        initials: &[Initial<'a>],
        span: Span,
    ) -> Checked<()> {
        let symbol = &self.unit.symbols[id];
        if matches!(symbol.content, Content::Data(_) | Content::Body(_)) {
            return Err(self.redefinition(symbol.name, span, symbol.span));
        }
        self.unit.symbols[id].ty = ty;
        let (data, constant) =
            (self.static_data(ty, &self.lane_by_lane(initials), span)?, self.constant_of(ty, initials));
        let symbol = &mut self.unit.symbols[id];
        (symbol.content, symbol.constant, symbol.span) = (Content::Data(data), constant, span);
        Ok(())
    }

    pub(super) fn declare_function(&mut self, specifiers: &Specifiers<'a>, declarator: &Declarator<'a>) -> SymbolId {
        let id = self.link(specifiers, declarator);
        self.declare(declarator.name, Meaning::Variable(Variable::Static(id)), declarator.span);
        let at_file_scope = self.at_file_scope();
        let symbol = &mut self.unit.symbols[id];
        symbol.inlining = declarator.attributes.inlining.unwrap_or(symbol.inlining);
        symbol.only_inline &= !at_file_scope || (specifiers.inline && specifiers.storage.is_none());
        if let Some(function) = declarator.ty.function() {
            self.apply_declare_simd(id, function, &declarator.attributes);
        }
        id
    }

    /// The symbol that a declaration with linkage stands for, which learns what this declaration adds.
    fn link(&mut self, specifiers: &Specifiers<'a>, declarator: &Declarator<'a>) -> SymbolId {
        let Declarator { name, ty, attributes, span } = *declarator;
        let external = specifiers.storage != Some(Storage::Static);
        let new = Symbol {
            external,
            only_inline: specifiers.inline && ty.function().is_some(),
            ..Symbol::new(name, ty, span)
        };
        let id = match self.linked.get(name).copied() {
            Some(id) if self.agrees(id, &new).is_ok() => id,
            Some(_) => {
                // The new declaration takes the name over, so that the conflict is reported only once.
                self.scope().names.remove(name);
                self.unit.symbols.push(new)
            }
            None => self.unit.symbols.push(new),
        };
        self.linked.insert(name, id);
        let symbol = &mut self.unit.symbols[id];
        symbol.keep |= attributes.used;
        let says_more = match symbol.ty.kind {
            Kind::Array(array) => array.length == Length::Unknown,
            Kind::Function(function) => !function.prototyped && !symbol.is_defined(),
            _ => false,
        };
        if says_more && !ty.is_error() {
            symbol.ty = ty;
        }
        id
    }

    fn agrees(&mut self, id: SymbolId, new: &Symbol) -> Result<(), Reported> {
        let (old, types) = (&self.unit.symbols[id], &self.unit.types);
        let (message, note) = if !old.ty.is_compatible(new.ty) || !old.ty.innermost().is_compatible(new.ty.innermost())
        {
            (
                format!("`{}` is declared here as {}", new.name, types.quote(new.ty)),
                format!("and here as {}", types.quote(old.ty)),
            )
        } else if old.external && !new.external {
            (format!("`{}` is declared `static` here", new.name), "and not here".to_owned())
        } else if old.ty.is_error() {
            return Err(Reported);
        } else {
            return Ok(());
        };
        let error = Diagnostic::error(new.span, format!("conflicting declarations: {message}"));
        Err(self.reporter.report(error.with_related(old.span, note)))
    }

    /// Checks, at the end of the file, that each object that it defines has a size.
    pub(super) fn finish_objects(&mut self) {
        for id in self.unit.symbols.keys() {
            let Symbol { name, ty, span, content: Content::Zeros, .. } = self.unit.symbols[id] else { continue };
            match ty.array() {
                Some(array) if array.length == Length::Unknown => {
                    self.unit.symbols[id].ty = self.unit.types.array_of(array.element, Length::Fixed(1));
                }
                _ => _ = self.require_complete(ty, span, &format!("`{name}`")),
            }
        }
    }

    /// static-assert = "_Static_assert" "(" constant ("," string)? ")" ";"
    pub(super) fn static_assertion(&mut self) -> Checked<()> {
        self.advance();
        self.expect("(")?;
        let start = self.peek().span;
        let holds = self.integer_constant("a static assertion")? != 0;
        let (span, mut message) = (self.since(start), "static assertion failed".to_owned());
        if self.eat(",") {
            message += ":";
            while self.peek().kind == TokenKind::String {
                message = message + " " + self.advance().text;
            }
        }
        self.expect(")")?;
        if !holds {
            self.error(span, message);
        }
        self.semicolon()
    }
}
