//! Expressions, from the comma down to postfix operators. What they give may still be an object, not yet read.

use super::parser::Parser;
use super::state::flow::Context;
use crate::frontend::c::reporter::{Checked, MAX_NESTING};
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::{Infix, Node, Operator};
use crate::frontend::c::types::{Int, Type};

/// The operands to the left of an operator whose right operand is being read. Only `&&` and `||` have several.
struct Pending<'a, 'r> {
    infix: Infix,
    token: &'r Token<'a>,
    operands: smallvec::SmallVec<[Node<'a>; 2]>,
    /// The context around it. The operands of `&&` and `||` may open another for those after them.
    outer: Context<'a>,
}

impl<'a, 'r> Parser<'a, 'r> {
    /// expression = assignment ("," assignment)*
    pub(super) fn expression(&mut self) -> Checked<Node<'a>> {
        let first = self.assignment()?;
        if self.sees(",") { self.comma_list(first) } else { Ok(first) }
    }

    fn comma_list(&mut self, first: Node<'a>) -> Checked<Node<'a>> {
        let mut operands = vec![self.value(first)?];
        while self.eat(",") {
            let operand = self.assignment()?;
            operands.push(self.value(operand)?);
        }
        Ok(self.sequence(&operands, self.since(first.span)))
    }

    pub(super) fn full_value(&mut self) -> Checked<Node<'a>> {
        self.expression().and_then(|expr| self.value(expr))
    }

    /// constant = conditional
    pub(super) fn integer_constant(&mut self, what: &str) -> Checked<i128> {
        let expr = self.nested("expressions", |this| this.binary().and_then(|first| this.conditional(first)))?;
        let value = self.value(expr)?;
        self.unit
            .evaluate_integer(value)
            .ok_or_else(|| self.error(expr.span, format!("{what} must be an integer constant")))
    }

    /// assignment = conditional (("=" | operator "=") assignment)?
    pub(super) fn assignment(&mut self) -> Checked<Node<'a>> {
        let first = self.binary()?;
        let target = self.conditional(first)?;
        if self.peek().kind == TokenKind::Punctuator && self.peek().text.ends_with('=') {
            self.assignment_to(target)
        } else {
            Ok(target)
        }
    }

    fn assignment_to(&mut self, target: Node<'a>) -> Checked<Node<'a>> {
        let token = self.advance();
        let value = self.nested("expressions", Self::assignment)?;
        match Infix::from_text(&token.text[..token.text.len() - 1]) {
            Some(Infix::Plain(op)) => self.update(target, op, value, token, false),
            _ => self.assign(target, value),
        }
    }

    /// conditional = (binary "?" expression? ":")* binary
    fn conditional(&mut self, first: Node<'a>) -> Checked<Node<'a>> {
        if !self.sees("?") {
            return Ok(first);
        }
        let outer = self.context();
        let choice = self.nested("expressions", |this| this.conditional_chain(first));
        self.close_context(outer);
        choice
    }

    fn conditional_chain(&mut self, first: Node<'a>) -> Checked<Node<'a>> {
        let (mut arms, mut last) = (Vec::new(), first);
        while self.eat("?") {
            let condition = self.truth_operand(last)?;
            self.open_context(condition);
            arms.push(if self.sees(":") { self.evaluated_once(condition) } else { (condition, self.full_value()?) });
            self.expect(":")?;
            last = self.binary()?;
        }
        self.choice(arms, last)
    }

    /// It keeps its own stack, so that neither long chains nor the ten levels of precedence use the machine's.
    ///
    /// binary = unary (operator unary)*
    fn binary(&mut self) -> Checked<Node<'a>> {
        self.binary_from(1)
    }

    /// Stops at an operator whose precedence is below `least`.
    pub(super) fn binary_from(&mut self, least: u8) -> Checked<Node<'a>> {
        let (mut pending, outer) = (Vec::new(), self.context());
        loop {
            let whole = self.unary().and_then(|operand| self.reduce(&mut pending, operand, least));
            if let Some(whole) = whole.inspect_err(|_| self.close_context(outer))? {
                return Ok(whole);
            }
        }
    }

    /// The operands after one of `&&` or `||` depend on it.
    fn deciding_operand(&mut self, operand: Node<'a>) -> Checked<Node<'a>> {
        self.truth_operand(operand).inspect(|condition| self.open_context(condition))
    }

    /// Gives `right` to the pending operators that bind at least as tightly as the next. If there is no next, gives
    /// the whole expression.
    fn reduce(
        &mut self,
        pending: &mut Vec<Pending<'a, 'r>>,
        mut right: Node<'a>,
        least: u8,
    ) -> Checked<Option<Node<'a>>> {
        let next = Some(self.peek()).filter(|token| token.kind == TokenKind::Punctuator);
        let next = next.and_then(|token| Infix::from_text(token.text)).filter(|next| next.precedence() >= least);
        while let Some(mut left) =
            pending.pop_if(|left| next.is_none_or(|next| left.infix.precedence() >= next.precedence()))
        {
            right = match left.infix {
                Infix::Plain(op) => self.operation(op, left.operands[0], right, left.token)?,
                logical if next == Some(logical) => {
                    left.operands.push(self.deciding_operand(right)?);
                    self.advance();
                    pending.push(left);
                    return Ok(None);
                }
                logical => {
                    left.operands.push(self.truth_operand(right)?);
                    self.close_context(left.outer);
                    self.logical(logical == Infix::And, &left.operands)?
                }
            };
        }
        let Some(infix) = next else { return Ok(Some(right)) };
        let outer = self.context();
        let first = if let Infix::Plain(_) = infix { right } else { self.deciding_operand(right)? };
        pending.push(Pending { infix, token: self.advance(), operands: smallvec::smallvec![first], outer });
        Ok(None)
    }

    /// unary = prefix | cast | sizeof | postfix
    fn unary(&mut self) -> Checked<Node<'a>> {
        let read = match self.peek().text {
            _ if matches!(self.peek().kind, TokenKind::Identifier | TokenKind::Number) => return self.postfix(),
            "++" | "--" | "&" | "*" | "+" | "-" | "~" | "!" | "__extension__" => Self::prefix,
            "sizeof" | "_Alignof" => Self::size_query,
            "(" if self.starts_type(1) => Self::cast_or_literal,
            _ => return self.postfix(),
        };
        self.nested("expressions", read)
    }

    /// prefix = ("++" | "--" | "&" | "*" | "+" | "-" | "~" | "!" | "__extension__") unary
    fn prefix(&mut self) -> Checked<Node<'a>> {
        let token = self.advance();
        let operand = self.unary()?;
        match token.text {
            "++" | "--" => self.increment(operand, token, false),
            "&" => self.address_of(operand, token.span),
            "*" => self.dereference(operand, token.span.to(operand.span)),
            "__extension__" => Ok(operand),
            _ => self.unary_operation(token, operand),
        }
    }

    fn increment(&mut self, target: Node<'a>, token: &Token, postfix: bool) -> Checked<Node<'a>> {
        let op = if token.text == "++" { Operator::Add } else { Operator::Sub };
        self.update(target, op, self.integer(1, Int::INT, token.span), token, postfix)
    }

    /// Gives what computes the lengths in the type too.
    ///
    /// parenthesized-type = "(" type-name ")"
    fn parenthesized_type(&mut self) -> Checked<(Type<'a>, Vec<Node<'a>>)> {
        self.advance();
        let outer_lengths = std::mem::take(&mut self.lengths);
        let ty = self.type_name();
        let lengths = std::mem::replace(&mut self.lengths, outer_lengths);
        Ok((ty.and_then(|ty| self.expect(")").map(|_| ty))?, lengths))
    }

    /// cast = parenthesized-type (unary | braces suffix*)
    fn cast_or_literal(&mut self) -> Checked<Node<'a>> {
        let start = self.peek().span;
        let (ty, mut steps) = self.parenthesized_type()?;
        if self.sees("{") {
            return self.compound_literal(ty, start).and_then(|literal| self.suffixes(literal));
        }
        let operand = self.unary()?;
        steps.push(self.cast(operand, ty, start.to(operand.span))?);
        Ok(self.sequence(&steps, self.since(start)))
    }

    /// sizeof = ("sizeof" | "_Alignof") (parenthesized-type | unary)
    fn size_query(&mut self) -> Checked<Node<'a>> {
        let keyword = self.advance();
        let start = self.peek().span;
        let operand = if self.sees("(") && self.starts_type(1) {
            let (ty, lengths) = self.parenthesized_type()?;
            if !self.sees("{") {
                return self.measure(keyword, ty, lengths, None);
            }
            self.compound_literal(ty, start).and_then(|literal| self.suffixes(literal))?
        } else {
            self.unary()?
        };
        self.measure(keyword, operand.ty, Vec::new(), Some(operand))
    }

    /// postfix = primary suffix*
    fn postfix(&mut self) -> Checked<Node<'a>> {
        self.primary().and_then(|primary| self.suffixes(primary))
    }

    /// suffix = "[" expression "]" | arguments | ("." | "->") name | "++" | "--"
    pub(super) fn suffixes(&mut self, mut operand: Node<'a>) -> Checked<Node<'a>> {
        for _ in 0..=MAX_NESTING {
            operand = match self.peek().text {
                _ if self.peek().kind != TokenKind::Punctuator => return Ok(operand),
                "[" => self.subscript(operand),
                "(" => self.arguments().and_then(|args| self.call(operand, &args, self.since(operand.span))),
                "." | "->" => self.member_suffix(operand),
                "++" | "--" => {
                    let token = self.advance();
                    self.increment(operand, token, true)
                }
                _ => return Ok(operand),
            }?;
        }
        Err(self.reporter.too_deep(operand.span, "expressions"))
    }

    fn subscript(&mut self, array: Node<'a>) -> Checked<Node<'a>> {
        self.advance();
        let index = self.nested("expressions", Self::expression)?;
        let span = array.span.to(self.expect("]")?);
        self.element_of(array, index, span)
    }

    fn member_suffix(&mut self, record: Node<'a>) -> Checked<Node<'a>> {
        let through_pointer = self.advance().text == "->";
        let name = self.identifier("a member's name")?;
        self.member_access(record, name, through_pointer)
    }

    /// arguments = "(" (assignment ("," assignment)*)? ")"
    pub(super) fn arguments(&mut self) -> Checked<Vec<Node<'a>>> {
        self.expect("(")?;
        let mut args = Vec::new();
        while if args.is_empty() { !self.sees(")") } else { self.eat(",") } {
            args.push(self.nested("expressions", Self::assignment)?);
        }
        self.expect(")").map(|_| args)
    }
}
