//! Blocks and statements, other than loops and jumps.

use super::parser::Parser;
use super::state::flow::Jump;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, MAX_NESTING, Reported};
use crate::frontend::c::token::TokenKind;
use crate::frontend::c::tree::{Node, Stmt};
use crate::frontend::c::types::{Int, Kind};

impl<'a> Parser<'a, '_> {
    /// The caller opens the scope.
    ///
    /// block = "{" (label | declaration | statement)* "}"
    pub(super) fn block_items(&mut self) -> Checked<&'a [Stmt<'a>]> {
        let open = self.expect("{")?;
        let mut statements = Vec::new();
        while !self.sees("}") && !self.is_done() {
            let start = self.at;
            if self.block_item(&mut statements).is_err() {
                self.recover(start);
            }
        }
        if !self.eat("}") {
            return Err(self
                .reporter
                .fatal(self.peek().unexpected("`}`").with_related(open, "this block is still open")));
        }
        Ok(self.arena.alloc_slice_copy(&statements))
    }

    fn block_item(&mut self, statements: &mut Vec<Stmt<'a>>) -> Checked<()> {
        let start = self.at;
        self.skip_attributes()?;
        if self.sees_label() {
            statements.push(self.label()?);
        } else if self.sees("__label__") {
            self.local_labels()?;
        } else if self.sees_declaration_pragma() {
            self.declaration_pragma()?;
        } else if self.sees_pragma("omp scan") {
            self.scan_directive(Some(statements.len()));
        } else if self.starts_declaration() {
            // The attributes are the declaration's own.
            self.at = start;
            self.declaration(statements)?;
        } else {
            statements.push(self.statement()?);
        }
        Ok(())
    }

    pub(super) fn statement(&mut self) -> Checked<Stmt<'a>> {
        if self.statement_depth > MAX_NESTING {
            return Err(self.reporter.too_deep(self.peek().span, "statements"));
        }
        self.statement_depth += 1;
        let outer = self.context();
        let statement = self.statement_reader().and_then(|read| read(self));
        self.close_context(outer);
        self.statement_depth -= 1;
        statement
    }

    /// statement = attributes (block | if | switch | loop | jump | label+ statement | expression? ";")
    fn statement_reader(&mut self) -> Checked<fn(&mut Self) -> Checked<Stmt<'a>>> {
        self.skip_attributes()?;
        let token = self.peek();
        Ok(match token.text {
            _ if token.kind == TokenKind::Pragma => Self::statement_after_pragmas,
            _ if self.sees_label() => Self::labeled_statement,
            "{" => Self::block,
            "if" => Self::if_statement,
            "switch" => |this| this.jump_target(Self::switch_statement),
            "scalar" if token.kind == TokenKind::Keyword => Self::scalar_statement,
            "for" | "while" | "do" => |this| this.loop_statement(None),
            "goto" | "break" | "continue" => Self::jump_statement,
            "return" => Self::return_statement,
            "asm" => return Err(self.unsupported(token.span, "inline assembly")),
            "else" => return Err(self.error(token.span, "this `else` has no `if`")),
            _ => Self::expression_statement,
        })
    }

    fn block(&mut self) -> Checked<Stmt<'a>> {
        self.scoped(Self::block_items).map(Stmt::Block)
    }

    /// The statement that another one governs. Its braces do not count as a further level of nesting.
    pub(super) fn substatement(&mut self) -> Checked<Stmt<'a>> {
        if self.sees("{") { self.block() } else { self.statement() }
    }

    fn labeled_statement(&mut self) -> Checked<Stmt<'a>> {
        let mut statements = Vec::new();
        while self.sees_label() {
            statements.push(self.label()?);
        }
        statements.push(self.substatement()?);
        Ok(Stmt::Block(self.arena.alloc_slice_copy(&statements)))
    }

    pub(super) fn expression_statement(&mut self) -> Checked<Stmt<'a>> {
        let statement = if self.sees(";") { Stmt::Block(&[]) } else { Stmt::Expr(self.full_value()?) };
        self.semicolon().map(|()| statement)
    }

    /// Reads what stands in parentheses. After an error in there, gives `None` and goes on behind them.
    pub(super) fn header<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<Option<T>> {
        let open = self.at;
        self.expect("(")?;
        match read(self).and_then(|inside| self.expect(")").map(|_| inside)) {
            Ok(inside) => Ok(Some(inside)),
            Err(Reported) if self.skip_parentheses(open).is_ok() || self.sees("{") => Ok(None),
            Err(Reported) => Err(Reported),
        }
    }

    /// A vector opens a context, which lasts to the end of the statement.
    ///
    /// condition = "(" expression ")"
    pub(super) fn condition(&mut self) -> Checked<Node<'a>> {
        let condition = self.header(|this| this.expression().and_then(|value| this.truth_operand(value)))?;
        let condition = condition.unwrap_or_else(|| self.integer(0, Int::INT, self.previous()));
        self.open_context(condition);
        Ok(condition)
    }

    /// if = "if" condition statement ("else" "if" condition statement)* ("else" statement)?
    fn if_statement(&mut self) -> Checked<Stmt<'a>> {
        let mut arms = Vec::new();
        let otherwise = loop {
            self.advance();
            arms.push((self.condition()?, self.substatement()?));
            if !self.eat("else") {
                break None;
            } else if !self.sees("if") {
                break Some(&*self.arena.alloc(self.substatement()?));
            }
        };
        Ok(Stmt::If(self.arena.alloc_slice_copy(&arms), otherwise))
    }

    /// return = "return" expression? ";"
    fn return_statement(&mut self) -> Checked<Stmt<'a>> {
        let keyword = self.advance().span;
        let result = self.function.ty.map_or(Kind::Void.into(), |function| function.result);
        let value = if self.sees(";") { None } else { Some(self.full_value()?) };
        let span = self.since(keyword);
        self.note_jump(Jump::Return, span)?;
        let value = match value {
            Some(value) if !result.is_void() => {
                let result = self.result_for(value, result)?;
                self.require_fit(value, result, None, "return")?;
                Some(self.assigned(value, result, "return")?)
            }
            _ => value,
        };
        if value.is_some_and(|value| !value.ty.is_void()) == result.is_void() && !result.is_error() {
            let message = format!("`{}` returns {}", self.function.name, self.unit.types.quote(result));
            let outcome = if result.is_void() { "so this value is dropped" } else { "but no value is given" };
            self.reporter.report(Diagnostic::warning(span, format!("{message}, {outcome}")));
        }
        self.semicolon().map(|()| Stmt::Return(value, span))
    }
}
