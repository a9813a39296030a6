//! Blocks, declarations and jumps, and what must happen when a scope is left.

use super::lowering::{Cleanup, Exit, Lowering, OwnCopy};
use super::signatures::travels_in_memory;
use crate::frontend::c::tree::{Expr, Initial, LabelId, LocalId, Node, Stmt};
use crate::frontend::c::types::Type;
use crate::ir::{self, BinaryOp, Block, Operands, Terminator, Value};
use crate::source::Span;

/// The alignment of what `malloc` gives, on every target.
const HEAP_ALIGN: u32 = 8;

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn statement(&mut self, statement: &Stmt<'a>) {
        match *statement {
            Stmt::Expr(expr) => _ = self.value(expr),
            Stmt::Block(statements) => {
                let guards = self.cleanups.len();
                for statement in statements {
                    self.statement(statement);
                }
                self.close_scopes(guards);
            }
            Stmt::Declare(local, initials) => self.declare(local, initials),
            Stmt::If(arms, otherwise) => self.if_statement(arms, otherwise),
            Stmt::Loop(source) => self.loop_statement(source),
            Stmt::Switch(switch) => self.switch_statement(switch),
            Stmt::Label(label, span) => {
                let block = self.label_block(label);
                self.b.span = span;
                self.fall_into(block);
            }
            Stmt::Goto(label, span) => {
                let exit =
                    Exit { block: self.label_block(label), guards: self.body.labels[label].guards, scalar_depth: 0 };
                self.leave(exit, span);
            }
            Stmt::Break(span) => self.leave(*self.breaks.last().expect("the parser has checked `break`"), span),
            Stmt::Continue(span) => {
                self.leave(*self.continues.last().expect("the parser has checked `continue`"), span)
            }
            Stmt::Return(value, span) => self.leave_function(value, span),
            Stmt::Scalar(body) => self.scalar_statement(body),
            Stmt::Defer(expr) => self.cleanups.push(Cleanup::Run(expr)),
            Stmt::Turn(construct, span) => self.linker.turns().add_construct(self.id, construct, span),
        }
    }

    pub(super) fn statement_expression(
        &mut self,
        expr: &Expr<'a>,
        statements: &[Stmt<'a>],
        value: Option<Node<'a>>,
    ) -> Value {
        let guards = self.cleanups.len();
        self.cleanups.push(Cleanup::Nothing);
        for statement in statements {
            self.statement(statement);
        }
        let mut result = value.map(|value| self.value(value)).unwrap_or_else(|| self.undefined(expr.ty));
        if expr.ty.is_aggregate() && self.cleanups.len() > guards + 1 {
            // The struct may lie in an array that is about to be freed.
            let copy = self.temporary(expr.ty);
            self.write(copy, std::mem::replace(&mut result, copy), expr.ty);
        }
        self.close_scopes(guards);
        result
    }

    fn declare(&mut self, id: LocalId, initials: Option<&[Initial<'a>]>) {
        let local = &self.unit.locals[id];
        self.b.span = local.span;
        let address = self.fresh_local(id);
        if local.ty.has_variable_size() {
            return self.allocate(address, local.ty, local.align);
        }
        let operand = match initials {
            Some(initials) => self.initialize(address, local.ty, initials),
            None if local.ty.is_aggregate() => address,
            None => self.undefined(local.ty),
        };
        self.mark_variable(local.name, local.ty, local.span, operand);
    }

    /// A variable-length array lives on the heap, since stack slots have fixed sizes.
    fn allocate(&mut self, slot: Value, ty: Type, align: u32) {
        let (size, padding) = (self.size_value(ty), if align > HEAP_ALIGN { i64::from(align) - 1 } else { 0 });
        let size = self.b.binary_with(BinaryOp::Add, size, padding);
        let memory = self.call_library("malloc", &[size], Some(ir::Type::PTR));
        let mut array = memory;
        if padding > 0 {
            let wide = self.pointer_sized();
            let bits = self.b.cast(ir::Cast::Bits, memory, wide);
            let flipped = self.b.binary_with(BinaryOp::Mul, bits, -1);
            let gap = self.b.binary_with(BinaryOp::And, flipped, padding);
            array = self.b.offset(memory, gap, 1);
        }
        self.b.store(slot, array);
        self.cleanups.push(Cleanup::Free(memory));
    }

    pub(super) fn label_block(&mut self, label: LabelId) -> Block {
        *self.labels[label].get_or_insert_with(|| self.b.add_block(self.body.labels[label].name))
    }

    pub(super) fn exit_to(&self, block: Block) -> Exit {
        Exit { block, guards: self.cleanups.len(), scalar_depth: self.scalar_depth }
    }

    pub(super) fn copy_back(&mut self, OwnCopy { original, copy, ty }: OwnCopy<'a>) {
        let value = self.read(copy, ty);
        self.write(original, value, ty);
    }

    /// Runs the cleanups of all guarded scopes but the outermost `kept`.
    pub(super) fn clean_up(&mut self, kept: usize) {
        for index in (kept..self.cleanups.len()).rev() {
            match self.cleanups[index].clone() {
                Cleanup::Nothing => {}
                Cleanup::Free(memory) => _ = self.call_library("free", &[memory], None),
                Cleanup::Restore(copies) => copies.into_iter().for_each(|copy| self.copy_back(copy)),
                Cleanup::Run(expr) => _ = self.value(expr),
            }
        }
    }

    pub(super) fn close_scopes(&mut self, kept: usize) {
        self.clean_up(kept);
        self.cleanups.truncate(kept);
    }

    fn leave(&mut self, exit: Exit, span: Span) {
        self.b.span = span;
        self.clean_up(exit.guards);
        if self.body.diverges {
            self.send_lanes(exit.block, exit.scalar_depth);
        } else {
            self.end_block(Terminator::Jump(exit.block));
        }
    }

    fn leave_function(&mut self, expr: Option<Node<'a>>, span: Span) {
        let value = expr.map(|expr| self.value(expr));
        self.b.span = span;
        match self.returns {
            Some(returns) => self.return_lanes(returns, value),
            None => self.return_value(value, span),
        }
    }

    pub(super) fn return_value(&mut self, value: Option<Value>, span: Span) {
        let (result, in_memory) = (self.ty.result, travels_in_memory(self.ty, self.ty.result));
        self.b.span = span;
        let mut returned = Operands::new();
        match value {
            Some(value) if in_memory => {
                let address = self.b.param(0);
                self.write(address, value, result);
            }
            _ if in_memory || !result.is_scalar() => {}
            Some(value) => returned.push(value),
            None if self.name == "main" => returned.push(self.b.constant(result.ir(), 0)),
            None => returned.push(self.undefined(result)),
        }
        self.clean_up(0);
        self.end_block(Terminator::Return(returned));
    }
}
