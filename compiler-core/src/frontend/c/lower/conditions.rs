//! Lowers conditions straight to branches, and the operators and statements that choose.

use super::expressions::comparison;
use super::lowering::Lowering;
use super::vecimp::{Spot, Store};
use crate::frontend::c::tree::{Builtin, Case, Expr, ExprKind, Node, Operator, Stmt, Switch};
use crate::frontend::c::types::Type;
use crate::ir::{BinaryOp, Block, Cast, Comparison, FactId, FactKind, Scalar, Terminator, Value, Weights};

/// With more cases than this, a `switch` halves them before it tries them one by one.
const LINEAR_CASES: usize = 4;

/// Where a condition leads, and what is known of it.
#[derive(Clone, Copy)]
struct Fork {
    targets: [Block; 2],
    fact: Option<FactId>,
    likely: Option<bool>,
}

impl<'a> Lowering<'a, '_, '_> {
    /// The truth value of a scalar.
    pub(super) fn truth(&mut self, expr: Node<'a>) -> Value {
        let value = self.value(expr);
        self.b.span = expr.span;
        let truth = self.test(value);
        // A comparison was widened to an `int` only for this test.
        let block = self.b.block;
        self.b[block].insts.pop_if(|last| *last == value);
        truth
    }

    /// Branches on the condition of a statement or operator.
    pub(super) fn condition(&mut self, expr: Node<'a>, then: Block, otherwise: Block) {
        let fact = self.fact(FactKind::Condition, expr.span);
        self.branch(expr, Fork { targets: [then, otherwise], fact, likely: None });
    }

    fn branch(&mut self, expr: Node<'a>, fork: Fork) {
        if !self.descend(expr.span) {
            return;
        }
        let [then, otherwise] = fork.targets;
        match expr.kind {
            // One branch for the whole of it keeps its two sides in the order of the source.
            _ if expr.ty.is_vector() => {
                let truth = self.truth(expr);
                self.fork(truth, fork);
            }
            ExprKind::And(operands) => self.short_circuit(operands, true, fork),
            ExprKind::Or(operands) => self.short_circuit(operands, false, fork),
            ExprKind::Not(operand) => {
                self.branch(
                    operand,
                    Fork { targets: [otherwise, then], likely: fork.likely.map(|likely| !likely), ..fork },
                );
            }
            ExprKind::Convert(operand) if keeps_truth(operand.ty, expr.ty) => self.branch(operand, fork),
            ExprKind::Builtin(Builtin::Expect(likely), [operand]) => {
                self.branch(operand, Fork { likely: Some(likely), ..fork })
            }
            ExprKind::Constant(constant) => {
                self.b.span = expr.span;
                let truth = self.b.bool(constant.is_true());
                self.mark(fork.fact, &[truth]);
                self.decide(constant.is_true(), fork.targets);
            }
            _ => {
                let truth = self.truth(expr);
                self.fork(truth, fork);
            }
        }
        self.depth -= 1;
    }

    /// Takes one of two edges. Where lanes may wait, the other stays for now, so that the linearizer sees every block.
    pub(super) fn decide(&mut self, holds: bool, [then, otherwise]: [Block; 2]) {
        if self.body.diverges {
            let condition = self.b.bool(holds);
            self.b.branch(condition, then, otherwise);
        } else {
            self.b.jump(if holds { then } else { otherwise });
        }
    }

    fn fork(&mut self, condition: Value, Fork { targets, fact, likely }: Fork) {
        self.mark(fact, &[condition]);
        let differ = targets[0] != targets[1];
        self.b.terminate(if differ {
            Terminator::Branch { condition, targets, weights: likely.map(Weights::expecting) }
        } else {
            Terminator::Jump(targets[0])
        });
    }

    /// `goes_on` is the truth of an operand after which the next one is evaluated.
    fn short_circuit(&mut self, operands: &[Node<'a>], goes_on: bool, fork: Fork) {
        for operand in &operands[..operands.len() - 1] {
            let next = self.b.add_block(if goes_on { "and.next" } else { "or.next" });
            let mut targets = fork.targets;
            targets[usize::from(!goes_on)] = next;
            self.branch(operand, Fork { targets, likely: fork.likely.filter(|&likely| likely == goes_on), ..fork });
            self.enter(next);
        }
        self.branch(operands[operands.len() - 1], fork);
    }

    /// `&&` or `||` as a number. Its last operand needs no branch.
    pub(super) fn logical_value(&mut self, expr: &Expr<'a>) -> Value {
        let (ExprKind::And(operands) | ExprKind::Or(operands)) = expr.kind else { return self.undefined(expr.ty) };
        let is_and = matches!(expr.kind, ExprKind::And(_));
        let names = if is_and { ["and.last", "and.false", "and.end"] } else { ["or.last", "or.true", "or.end"] };
        let [last, decided, end] = names.map(|name| self.b.add_block(name));
        let (targets, fact) =
            (if is_and { [last, decided] } else { [decided, last] }, self.fact(FactKind::Condition, expr.span));
        self.short_circuit(&operands[..operands.len() - 1], is_and, Fork { targets, fact, likely: None });

        self.enter(last);
        let (computed, lanes) = (self.truth(operands[operands.len() - 1]), expr.ty.lanes.into());
        let computed = (self.broadcast(computed, lanes), self.b.block);
        self.b.span = expr.span;
        self.b.jump(end);
        self.enter(decided);
        self.fall_into(end);
        let ty = Scalar::Bool.lanes(lanes);
        let known = self.b.constant(ty, (!is_and).into());
        let truth = self.b.phi(ty, [(computed.1, computed.0), (decided, known)]);
        self.b.cast(Cast::ZeroExtend, truth, Scalar::I32)
    }

    pub(super) fn conditional(&mut self, expr: &Expr<'a>, arms: &[(Node<'a>, Node<'a>)], last: Node<'a>) -> Value {
        self.b.span = expr.span;
        // Copying a struct to one place, rather than choosing its address, lets its members go to registers.
        let result = expr.ty.is_aggregate().then(|| self.temporary(expr.ty));
        let (end, mut incoming) = (self.b.add_block("choice.end"), Vec::new());
        for &(condition, value) in arms {
            let [then, otherwise] = ["choice.then", "choice.else"].map(|name| self.b.add_block(name));
            self.condition(condition, then, otherwise);
            self.enter(then);
            incoming.push(self.arm(value, result, end));
            self.enter(otherwise);
        }
        incoming.push(self.arm(last, result, end));
        self.enter(end);
        self.b.span = expr.span;
        match result {
            Some(result) => result,
            None if expr.ty.is_void() => self.undefined(expr.ty),
            None => self.b.phi(expr.ty.ir(), incoming),
        }
    }

    fn arm(&mut self, expr: Node<'a>, result: Option<Value>, end: Block) -> (Block, Value) {
        let value = self.value(expr);
        self.b.span = expr.span;
        if let Some(result) = result {
            self.write_lanes(Spot { address: result, ty: expr.ty }, (value, expr.ty), Store::Blended);
        }
        self.b.jump(end);
        (self.b.block, value)
    }

    pub(super) fn if_statement(&mut self, arms: &[(Node<'a>, Stmt<'a>)], otherwise: Option<&Stmt<'a>>) {
        let end = self.b.add_block("if.end");
        for (index, (condition, body)) in arms.iter().enumerate() {
            let then = self.b.add_block("if.then");
            let next = if index + 1 < arms.len() || otherwise.is_some() { self.b.add_block("if.else") } else { end };
            self.condition(condition, then, next);
            self.enter(then);
            self.statement(body);
            self.b.jump(end);
            self.enter(next);
        }
        if let Some(body) = otherwise {
            self.statement(body);
            self.fall_into(end);
        }
    }

    pub(super) fn switch_statement(&mut self, switch: &Switch<'a>) {
        let (value, end) = (self.value(switch.value), self.b.add_block("switch.end"));
        let default = switch.default.map_or(end, |label| self.label_block(label));
        let fact = self.fact(FactKind::Condition, switch.value.span);
        self.b.span = switch.value.span;
        self.dispatch((value, switch.value.ty), switch.cases, default, fact);

        let before_cases = self.b.add_block("unreachable");
        self.enter(before_cases);
        self.breaks.push(self.exit_to(end));
        self.statement(&switch.body);
        self.breaks.pop();
        self.fall_into(end);
    }

    fn dispatch(&mut self, (value, ty): (Value, Type), cases: &[Case], default: Block, fact: Option<FactId>) {
        if cases.len() > LINEAR_CASES {
            let (low, high) = cases.split_at(cases.len() / 2);
            let targets = ["switch.low", "switch.high"].map(|name| self.b.add_block(name));
            let less = comparison(Operator::Lt, ty).expect("`<` is a comparison");
            let is_low = self.b.compare_with(less, value, high[0].low as i64);
            self.fork(is_low, Fork { targets, fact, likely: None });
            for (block, half) in targets.into_iter().zip([low, high]) {
                self.enter(block);
                self.dispatch((value, ty), half, default, fact);
            }
            return;
        }
        self.b.jump(default);
        for (index, case) in cases.iter().enumerate() {
            let matches = if case.low == case.high {
                self.b.compare_with(Comparison::Eq, value, case.low as i64)
            } else {
                let above = self.b.binary_with(BinaryOp::Sub, value, case.low as i64);
                self.b.compare_with(Comparison::ULe, above, (case.high - case.low) as i64)
            };
            let next = (index + 1 < cases.len()).then(|| self.b.add_block("switch.next"));
            let targets = [self.label_block(case.label), next.unwrap_or(default)];
            self.fork(matches, Fork { targets, fact, likely: None });
            next.into_iter().for_each(|next| self.enter(next));
        }
    }
}

/// Whether a conversion gives zero for zero, and for nothing else.
fn keeps_truth(from: Type, to: Type) -> bool {
    to.is_bool() || from.int().zip(to.int()).is_some_and(|(from, to)| from.bytes <= to.bytes)
}
