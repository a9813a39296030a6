//! The `reduction` clause, and the statements that start and combine a reduction's copy.

use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::{Directive, Item, Reducer, Reduction, Sharing};
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Constant, ExprKind, Initial, InitialValue, Node, Operator, Role, Stmt, Variable};
use crate::frontend::c::types::Type;
use crate::ir::{ReductionOp, Withdrawal};

/// What OpenMP's own identifier means for a number of this type.
pub fn built_in(identifier: &str, ty: Type) -> Option<ReductionOp> {
    let signed = ty.is_signed() || ty.is_floating();
    Some(match identifier {
        // A `_Bool` does not count past 1.
        "+" | "-" if ty.is_bool() => ReductionOp::Or,
        "+" | "-" => ReductionOp::Sum,
        "*" => ReductionOp::Product,
        "&" => ReductionOp::And,
        "|" => ReductionOp::Or,
        "^" => ReductionOp::Xor,
        "&&" => ReductionOp::LogicalAnd,
        "||" => ReductionOp::LogicalOr,
        "min" => ReductionOp::Min { signed },
        "max" => ReductionOp::Max { signed },
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    /// identifier = "+" | "-" | "*" | "&" | "|" | "^" | "&&" | "||" | name
    pub(super) fn reduction_identifier(&mut self) -> Checked<Token<'a>> {
        let token = self.peek();
        if !token.is_identifier() && !matches!(token.text, "+" | "-" | "*" | "&" | "|" | "^" | "&&" | "||") {
            return Err(self.expected("one of `+ - * & | ^ && || min max`, or the name of a declared reduction"));
        }
        Ok(*self.advance())
    }

    /// reduction = (("default" | "inscan" | "task") ",")? identifier ":" sections
    pub(super) fn reduction_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let is_scan = self.modifier(&["default", "inscan", "task"], ",") == Some("inscan");
        let operator = self.reduction_identifier()?;
        self.expect(":")?;
        for item in self.items_or_sections()? {
            let reducer = self.reducer(&operator, &item)?;
            let reduction = Reduction { item, copy: self.add_copy(&item), operator, reducer, is_scan };
            match reducer {
                _ if item.is_section || item.ty.array().is_some() => {
                    if is_scan {
                        return Err(self.unsupported(item.span, "a scan over an array"));
                    }
                    // In order, the iterations can all work on the original.
                    self.withdraw(directive, Withdrawal::ArrayReduction, item.span);
                }
                Reducer::BuiltIn(op) if !is_scan => {
                    self.add_clause(directive, item, Role::Reduction(op))?;
                    directive.lane_reductions.push(reduction);
                }
                _ => {
                    self.list(directive, item, Sharing::Updated)?;
                    directive.reductions.push(reduction);
                    if is_scan {
                        self.withdraw(directive, Withdrawal::Scan, item.span);
                    }
                }
            }
        }
        Ok(())
    }

    fn reducer(&mut self, operator: &Token, item: &Item<'a>) -> Checked<Reducer<'a>> {
        let ty = item.ty.pointee().filter(|_| item.is_section).unwrap_or(item.ty).innermost();
        if let Some(declared) = self.find_reduction(operator.text, ty) {
            return Ok(Reducer::Declared(declared));
        }
        let clause = format!("a `{}` reduction", operator.text);
        match built_in(operator.text, ty) {
            None => {
                let message = format!("no reduction `{}` is declared for {}", operator.text, self.unit.types.quote(ty));
                Err(self.error(operator.span.to(item.span), message))
            }
            Some(_) if !ty.is_arithmetic() => Err(self.misfit(item, &clause, "a number")),
            Some(ReductionOp::And | ReductionOp::Or | ReductionOp::Xor) if !ty.is_int() => {
                Err(self.misfit(item, &clause, "an integer"))
            }
            Some(op) => Ok(Reducer::BuiltIn(op)),
        }
    }

    /// A reduction starts from its original's value, which keeps the order of a loop that stays scalar. That would be
    /// lost in a body that overwrites it, as in `if (…) found = 1`, so there it is set aside and combined at the end.
    ///
    /// `body` is the first token of the body, which has just been read. Gives what runs before and after the loop.
    pub fn set_originals_aside(&mut self, directive: &Directive<'a>, body: usize) -> Checked<[Vec<Stmt<'a>>; 2]> {
        let (tokens, mut before, mut after) = (&self.tokens[body..self.at], Vec::new(), Vec::new());
        for reduction in directive.lane_reductions.iter().filter(|it| only_assigns(tokens, it.item.name)) {
            let Reduction { item, copy, reducer: Reducer::BuiltIn(op), .. } = *reduction else { continue };
            let (total, start) = (self.variable(item.variable, item.span), self.identity_of(op, &item));
            before.push(Stmt::Declare(copy, None));
            before.extend([self.load_copy(&item, copy)?, self.assign(total, start)?].map(Stmt::Expr));
            after.push(Stmt::Expr(self.combine_copy(reduction)?));
        }
        Ok([before, after])
    }

    fn identity_of(&self, op: ReductionOp, item: &Item<'a>) -> Node<'a> {
        self.node(ExprKind::Constant(identity(op, item.ty)), item.ty.unqualified(), item.span)
    }

    /// Starts the life of the copy, with the reduction's first value.
    pub(super) fn start_copy(&mut self, reduction: &Reduction<'a>) -> Checked<Stmt<'a>> {
        let Reduction { item, copy, reducer, .. } = *reduction;
        match reducer {
            Reducer::Declared(declared) => self.declared_start(&declared, copy, item.variable),
            Reducer::BuiltIn(op) => {
                let value = self.identity_of(op, &item);
                Ok(Stmt::Declare(
                    copy,
                    Some(self.arena.alloc([Initial { offset: 0, value: InitialValue::Value(value) }])),
                ))
            }
        }
    }

    /// Combines the copy into the original.
    pub(super) fn combine_copy(&mut self, reduction: &Reduction<'a>) -> Checked<Node<'a>> {
        let Reduction { item, copy, operator, reducer, .. } = *reduction;
        let op = match reducer {
            Reducer::Declared(declared) => return self.declared_combiner(&declared, item.variable, copy),
            Reducer::BuiltIn(op) => op,
        };
        let (total, term) = (self.variable(item.variable, item.span), self.variable(Variable::Local(copy), item.span));
        let arithmetic = match op {
            ReductionOp::Sum => Operator::Add,
            ReductionOp::Product => Operator::Mul,
            ReductionOp::And => Operator::And,
            ReductionOp::Or => Operator::Or,
            ReductionOp::Xor => Operator::Xor,
            ReductionOp::LogicalAnd | ReductionOp::LogicalOr => {
                let truths = [self.truth_operand(total)?, self.truth_operand(term)?];
                let truth = self.logical(op == ReductionOp::LogicalAnd, &truths)?;
                return self.assign(total, truth);
            }
            ReductionOp::Min { .. } | ReductionOp::Max { .. } => {
                let beats = if matches!(op, ReductionOp::Min { .. }) { Operator::Lt } else { Operator::Gt };
                let arm = (self.operation(beats, term, total, &operator)?, self.value(term)?);
                let extreme = self.choice(vec![arm], total)?;
                return self.assign(total, extreme);
            }
        };
        self.update(total, arithmetic, term, &operator, false)
    }
}

/// Whether a loop's body assigns `name`, never reads it, and cannot jump past what follows the loop.
fn only_assigns(body: &[Token], name: &str) -> bool {
    let mut uses = body.windows(2).filter(|pair| pair[0].text == name).peekable();
    uses.peek().is_some()
        && uses.all(|pair| pair[1].text == "=")
        && !body.iter().any(|token| matches!(token.text, "goto" | "return"))
}

/// What changes no number that it is combined with.
fn identity(op: ReductionOp, ty: Type) -> Constant {
    let Some(int) = ty.int() else {
        return Constant::Float(match op {
            // A positive zero would turn a term of -0.0 into 0.0.
            ReductionOp::Sum => -0.0,
            ReductionOp::Product | ReductionOp::LogicalAnd => 1.0,
            ReductionOp::Min { .. } => f64::INFINITY,
            ReductionOp::Max { .. } => f64::NEG_INFINITY,
            _ => 0.0,
        });
    };
    Constant::Int(match op {
        ReductionOp::Product | ReductionOp::LogicalAnd => 1,
        ReductionOp::And | ReductionOp::Min { .. } if ty.is_bool() => 1,
        ReductionOp::And => int.wrap(u64::MAX),
        ReductionOp::Min { .. } => int.greatest(),
        ReductionOp::Max { signed: true } => !int.greatest(),
        _ => 0,
    })
}
