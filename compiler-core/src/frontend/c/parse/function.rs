//! Function definitions.

use super::declarator::{Context, Declarator};
use super::parser::Parser;
use super::specifiers::Specifiers;
use super::state::function::FunctionState;
use super::state::scope::Meaning;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::tree::{Body, Content, Label, LocalId, Stmt, Symbol, SymbolId, Variable};
use crate::frontend::c::types::{FunctionType, Kind, Parameter, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// Whether a function's declarator is followed by a definition, in the new style or the old.
    pub(super) fn sees_body(&self) -> bool {
        let after_names = self.at >= 3 && matches!(self.tokens[self.at - 3].text, "(" | ",");
        let last = &self.tokens[self.at.saturating_sub(2)];
        self.sees("{")
            || (after_names && last.is_identifier() && self.typedef(last).is_none() && self.starts_declaration())
    }

    /// function-definition = specifiers declarator old-style-declarations block
    pub(super) fn function_definition(
        &mut self,
        specifiers: &Specifiers<'a>,
        declarator: &Declarator<'a>,
    ) -> Checked<()> {
        let Declarator { name, span, .. } = *declarator;
        let Some(function) = declarator.ty.function().filter(|_| self.at_file_scope()) else {
            return Err(self.unsupported(span, "a function inside a function"));
        };
        let function =
            if function.prototyped { function } else { self.scoped(|this| this.old_style_declarations(function))? };
        let ty = Type::from(Kind::Function(function));
        let id = self.declare_function(specifiers, &Declarator { ty, ..*declarator });
        let symbol = &self.unit.symbols[id];
        if symbol.is_defined() {
            self.redefinition(name, span, symbol.span);
        }
        if !function.result.is_void() {
            let _ = self.require_complete(function.result, span, "a function's result");
        }
        let function = self.agreed_type(self.unit.symbols[id].ty, function);
        (self.unit.symbols[id].ty, self.unit.symbols[id].span) = (Kind::Function(function).into(), span);

        if self.vecimp.is_on {
            return self.keep_template(id, function);
        }
        self.function = FunctionState { name, ty: Some(function), ..FunctionState::default() };
        let body = self.scoped(|this| this.body(function, span));
        self.function = FunctionState::default();
        self.unit.symbols[id].content = Content::Body(Box::new(body?));
        Ok(())
    }

    /// Chooses which of these functions are reported even if nothing calls them: the main file's, and of an included
    /// file those that a pragma marks. A main file with no function of its own stands for the files that it includes.
    pub(super) fn keep_for_report(&mut self, candidates: Vec<SymbolId>) {
        let is_own = |symbol: &Symbol| matches!(symbol.content, Content::Body(_)) && symbol.span.is_in_main_file();
        let only_includes = !self.unit.symbols.values().any(is_own);
        for id in candidates {
            let symbol = &mut self.unit.symbols[id];
            let Content::Body(body) = &symbol.content else { continue };
            let is_marked = body.has_marked_loop || !symbol.simd.is_empty();
            symbol.keep |= is_own(symbol) || self.sources.is_users(symbol.span) && (is_marked || only_includes);
        }
    }

    /// An old-style definition after a prototype is called as the prototype says.
    fn agreed_type(&self, declared: Type<'a>, defined: &'a FunctionType<'a>) -> &'a FunctionType<'a> {
        let same_shape = |prototype: &&FunctionType| {
            let alike = |(a, b): (&Parameter, &Parameter)| a.ty.is_like(b.ty) || (a.ty.is_scalar() && b.ty.is_scalar());
            prototype.params.len() == defined.params.len() && prototype.params.iter().zip(defined.params).all(alike)
        };
        let Some(prototype) = declared.function().filter(|f| f.prototyped && !defined.prototyped).filter(same_shape)
        else {
            return defined;
        };
        let params =
            prototype.params.iter().zip(defined.params).map(|(theirs, ours)| Parameter { ty: theirs.ty, ..*ours });
        self.arena.alloc(FunctionType {
            params: self.arena.alloc_slice_fill_iter(params),
            prototyped: true,
            ..*defined
        })
    }

    /// old-style-declarations = (specifiers declarator ("," declarator)* ";")*
    fn old_style_declarations(&mut self, function: &'a FunctionType<'a>) -> Checked<&'a FunctionType<'a>> {
        let locals: Vec<LocalId> = function.params.iter().filter_map(|param| param.local).collect();
        locals.iter().for_each(|&id| self.redeclare(id));
        while !self.sees("{") {
            let specifiers = self.plain_specifiers()?;
            loop {
                let Declarator { name, ty, span, .. } = self.declarator(&specifiers, Context::Parameter)?;
                let Some(Meaning::Variable(Variable::Local(id))) = self.lookup(name) else {
                    return Err(self.error(span, "expected the declaration of a parameter, or the function's body"));
                };
                self.unit.locals[id].ty = self.decayed(ty);
                self.unit.locals[id].align = self.unit.types.align_of(self.unit.locals[id].ty);
                if !self.eat(",") {
                    break;
                }
            }
            self.semicolon()?;
        }
        let params =
            locals.iter().map(|&id| Parameter { ty: self.passed_as(self.unit.locals[id].ty), local: Some(id) });
        let params = self.arena.alloc_slice_fill_iter(params);
        let lengths = self.unit.add_lengths(self.arena.alloc_slice_copy(&std::mem::take(&mut self.lengths)));
        Ok(self.arena.alloc(FunctionType { params, lengths, ..*function }))
    }

    fn redeclare(&mut self, id: LocalId) {
        let (name, span) = (self.unit.locals[id].name, self.unit.locals[id].span);
        self.scope().names.insert(name, (Meaning::Variable(Variable::Local(id)), span));
    }

    pub(super) fn body(&mut self, function: &'a FunctionType<'a>, span: Span) -> Checked<Body<'a>> {
        let mut params = Vec::new();
        for param in function.params {
            let id = param.local.unwrap_or_else(|| self.add_local("", param.ty, span));
            self.redeclare(id);
            if self.require_complete(param.ty, self.unit.locals[id].span, "a parameter").is_err() {
                self.unit.locals[id].ty = Kind::Error.into();
            }
            let _ = self.check_local_size(id);
            params.push(id);
        }
        let statement = Stmt::Block(self.block_items()?);
        self.close_guards(0);
        self.check_gotos();
        let labels =
            self.function.labels.values().map(|label| Label { name: label.name, guards: label.depth }).collect();
        Ok(Body {
            params,
            statement,
            labels,
            tunings: std::mem::take(&mut self.function.tunings),
            has_marked_loop: self.function.has_marked_loop,
            diverges: false,
            end: self.previous(),
        })
    }
}
