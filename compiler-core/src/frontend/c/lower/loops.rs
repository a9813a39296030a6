//! Loops. Each has one header and one block that jumps back to it, and a mark in both.
//!
//! An `omp simd` loop works on its own copies of the variables in its clauses. Those are slots whose addresses have
//! not escaped, so they become values that the analysis can follow.

use super::lowering::{Cleanup, Lowering, OwnCopy};
use super::turns::MarkedLoop;
use crate::frontend::c::tree::{Clause, Loop, LoopForm, Node, Part, Reordered, Role, Variable};
use crate::frontend::c::types::Type;
use crate::ir::{self, BinaryOp, Block, Fact, FactId, FactKind, LoopId, Op, SlotId, SourceLoop, Value};

/// A variable in a clause, while its loop is lowered.
struct Owned<'a> {
    clause: Clause<'a>,
    own: OwnCopy<'a>,
    slot: SlotId,
    /// The slot that the variable has outside the loop.
    outer: Option<SlotId>,
    linear: Option<Linear>,
}

/// A linear variable steps whatever the body does to it. After the loop it is as the last iteration left it.
#[derive(Clone, Copy)]
struct Linear {
    step: Value,
    /// Whether `+=` would add the step in the variable's own signed type, so that it cannot overflow.
    is_exact: bool,
    /// Holds the variable as the iteration before left it.
    left: Value,
    /// False in a collapsed nest.
    ends_here: bool,
}

impl Owned<'_> {
    /// Whether each iteration starts with a new copy.
    fn is_per_iteration(&self) -> bool {
        matches!(self.clause.role, Role::Private) || self.own.ty.is_aggregate()
    }
}

fn linear<'a>(owned: &[Owned<'a>]) -> impl Iterator<Item = (OwnCopy<'a>, Linear)> {
    owned.iter().filter_map(|owned| Some((owned.own, owned.linear?)))
}

struct Blocks {
    header: Block,
    /// Where `continue` goes.
    next: Block,
    end: Block,
    id: Option<LoopId>,
    /// The markers of its clauses.
    clauses: Vec<FactId>,
    /// For each of the loop's variables that is linear, its value in the next iteration.
    stepped: Vec<Value>,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn loop_statement(&mut self, source: &Loop<'a>) {
        let guards = self.cleanups.len();
        let owned = source.clauses.map_or_else(Vec::new, |clauses| self.take_copies(clauses));
        let first_event = self.linker.turns().position();
        let blocks = self.open_loop(source, &owned);

        self.breaks.push(self.exit_to(blocks.end));
        self.continues.push(self.exit_to(blocks.next));
        self.statement(&source.body);
        self.breaks.pop();
        self.continues.pop();

        self.close_loop(source, &blocks, &owned);
        self.close_scopes(guards);
        owned.iter().for_each(|owned| self.set_slot(owned.clause.variable, owned.outer));

        let is_tensor = source.tuning.is_some_and(|index| self.body.tunings[index].tensor);
        let has_lanes = source.simd.is_some_and(|simd| simd.safelen != Some(1));
        if let Some(id) = blocks.id.filter(|_| has_lanes || is_tensor) {
            let turns = self.linker.turns();
            let events = first_event..turns.position();
            turns.add_loop(MarkedLoop { id, keyword: source.keyword, events, clauses: blocks.clauses });
        }
    }

    fn open_loop(&mut self, source: &Loop<'a>, owned: &[Owned<'a>]) -> Blocks {
        let names = match source.form {
            LoopForm::While => ["while.cond", "while.next", "while.end"],
            LoopForm::Do => ["do.body", "do.cond", "do.end"],
            LoopForm::For => ["for.cond", "for.step", "for.end"],
        };
        let [header, next, end] = names.map(|name| self.b.add_block(name));
        let id = source.span.filter(|_| !self.linker.is_library).map(|span| {
            let tuning = source.tuning.map(|index| self.body.tunings[index].clone()).unwrap_or_default();
            self.linker.module().loops.push(SourceLoop {
                fused: Vec::new(),
                function: self.name.to_owned(),
                span,
                simd: source.simd,
                withdrawal: source.withdrawal,
                is_independent: false,
                is_picked: false,
                tuning,
            })
        });
        self.b.span = source.keyword;
        self.fall_into(header);
        self.mark_loop(id);
        source.reordered.iter().for_each(|reordered| self.mark_reordered(reordered));
        let clauses = if source.simd.is_some() { self.mark_clauses(source, owned) } else { Vec::new() };

        if source.form != LoopForm::Do {
            let body = self.b.add_block(if source.form == LoopForm::For { "for.body" } else { "while.body" });
            let ending: Vec<_> = linear(owned).filter(|(_, linear)| linear.ends_here).collect();
            let done = if ending.is_empty() { end } else { self.b.add_block("for.done") };
            self.test_loop(source.condition, body, done);
            if done != end {
                self.enter(done);
                for (own, linear) in ending {
                    self.copy_back(OwnCopy { original: own.copy, copy: linear.left, ..own });
                }
                self.b.jump(end);
                self.b.block = body;
            }
        }
        for owned in owned.iter().filter(|owned| owned.is_per_iteration()) {
            self.b.span = owned.clause.span;
            self.b.fresh(owned.slot);
            self.set_slot(owned.clause.variable, Some(owned.slot));
        }
        let stepped = linear(owned).map(|(own, linear)| self.stepped(own, linear)).collect();
        Blocks { header, next, end, id, clauses, stepped }
    }

    fn close_loop(&mut self, source: &Loop<'a>, blocks: &Blocks, owned: &[Owned<'a>]) {
        self.b.span = source.keyword;
        self.fall_into(blocks.next);
        for owned in owned.iter().filter(|owned| owned.is_per_iteration()) {
            // Every iteration writes its aggregate back, and the last one wins.
            if let Role::LastPrivate = owned.clause.role {
                self.copy_back(owned.own);
            }
        }
        if source.form == LoopForm::Do {
            let again = self.b.add_block("do.next");
            self.test_loop(source.condition, again, blocks.end);
        } else if let Some(step) = source.step {
            self.value(step);
        }
        self.b.span = source.keyword;
        for ((own, linear), &stepped) in linear(owned).zip(&blocks.stepped) {
            self.copy_back(OwnCopy { original: linear.left, ..own });
            self.write(own.copy, stepped, own.ty);
        }
        self.mark_loop(blocks.id);
        self.b.jump(blocks.header);
        self.enter(blocks.end);
    }

    fn test_loop(&mut self, condition: Option<Node<'a>>, stay: Block, end: Block) {
        match condition {
            Some(condition) => self.condition(condition, stay, end),
            None => self.decide(true, [stay, end]),
        }
        self.enter(stay);
    }

    fn mark_loop(&mut self, id: Option<LoopId>) {
        if let Some(id) = id {
            self.b.push(Op::LoopMark(id), [], ir::Type::VOID);
        }
    }

    fn set_slot(&mut self, variable: Variable, slot: Option<SlotId>) {
        match slot {
            Some(slot) => self.slots.insert(variable, slot),
            None => self.slots.remove(&variable),
        };
    }

    fn take_copies(&mut self, clauses: &[Clause<'a>]) -> Vec<Owned<'a>> {
        let needs_copy = |clause: &&Clause| match (clause.role, clause.variable) {
            (Role::Counter, Variable::Local(id)) => self.unit.locals[id].address_taken,
            (Role::Parts(_), _) => false,
            _ => true,
        };
        let clauses: Vec<_> = clauses.iter().filter(needs_copy).collect();
        let owned: Vec<_> = clauses.into_iter().map(|clause| self.take_copy(*clause)).collect();
        let carried = || owned.iter().filter(|owned| !owned.is_per_iteration());
        carried().for_each(|owned| self.set_slot(owned.clause.variable, Some(owned.slot)));
        self.cleanups.push(Cleanup::Restore(carried().map(|owned| owned.own).collect()));
        owned
    }

    fn take_copy(&mut self, clause: Clause<'a>) -> Owned<'a> {
        let (name, ty) = self.unit.describe(clause.variable);
        self.b.span = clause.span;
        let (original, slot) = (self.variable_address(clause.variable), self.add_slot(name, ty, 1, clause.span));
        let own = OwnCopy { original, copy: self.b.leaf(Op::Slot(slot), ir::Type::PTR), ty };
        let mut owned = Owned { clause, own, slot, outer: self.slots.get(&clause.variable).copied(), linear: None };
        if !owned.is_per_iteration() {
            self.b.fresh(slot);
            self.copy_back(OwnCopy { original: own.copy, copy: original, ty });
        }
        if let Role::Linear { step, left } = clause.role {
            let types = &self.unit.types;
            let is_exact = ty.is_signed() && step.ty.is_signed() && types.size_of(ty) >= types.size_of(step.ty);
            let (ends_here, left) = (left.is_none(), left.map(|left| self.variable_address(Variable::Local(left))));
            let left = left.unwrap_or_else(|| {
                let slot = self.add_slot(name, ty, 1, clause.span);
                let left = self.b.fresh(slot);
                self.copy_back(OwnCopy { original: left, ..own });
                left
            });
            owned.linear = Some(Linear { step: self.linear_step(step, ty), is_exact, left, ends_here });
        }
        owned
    }

    /// In the variable's own type, or in bytes for a pointer.
    fn linear_step(&mut self, step: Node<'a>, ty: Type) -> Value {
        let value = self.value(step);
        self.b.span = step.span;
        let Some(element) = ty.pointee() else { return self.resize(value, ty.scalar(), step.ty.is_signed()) };
        let (count, size) = (self.resize(value, self.pointer_sized(), step.ty.is_signed()), self.size_value(element));
        self.b.binary(BinaryOp::Mul, count, size)
    }

    /// A linear variable's value in the next iteration.
    fn stepped(&mut self, own: OwnCopy<'a>, Linear { step, is_exact, .. }: Linear) -> Value {
        let value = self.read(own.copy, own.ty);
        match own.ty.is_pointer() {
            true => self.b.offset(value, step, 1),
            false if is_exact => self.exact(BinaryOp::Add, value, step),
            false => self.b.binary(BinaryOp::Add, value, step),
        }
    }

    fn mark_clauses(&mut self, source: &Loop<'a>, owned: &[Owned<'a>]) -> Vec<FactId> {
        let mut facts: Vec<_> = owned.iter().filter_map(|owned| self.mark_copy(owned)).collect();
        for clause in source.clauses.unwrap_or_default() {
            if let Role::Parts(parts) = clause.role {
                facts.extend(parts.iter().map(|part| self.mark_part(clause, part)));
            }
        }
        facts
    }

    fn mark_copy(&mut self, owned: &Owned<'a>) -> Option<FactId> {
        let name = self.unit.describe(owned.clause.variable).0.to_owned();
        let kind = match owned.clause.role {
            Role::Reduction(op) => FactKind::Reduction { name, op },
            Role::Linear { .. } => FactKind::Linear { name },
            _ if owned.is_per_iteration() => return None,
            _ => FactKind::Private { name },
        };
        self.b.span = owned.clause.span;
        let operands: Vec<_> =
            [self.read(owned.own.copy, owned.own.ty)].into_iter().chain(owned.linear.map(|it| it.step)).collect();
        Some(self.mark_clause(kind, &operands))
    }

    fn mark_part(&mut self, clause: &Clause<'a>, part: &Part) -> FactId {
        let name = self.unit.describe(clause.variable).0.to_owned();
        self.b.span = clause.span;
        let whole = self.variable_address(clause.variable);
        let address = self.b.offset_by(whole, part.offset as i64);
        let value = self.b.load(part.scalar.into(), address);
        let kind = match part.op {
            Some(op) => FactKind::Reduction { name, op },
            None => FactKind::Private { name },
        };
        self.mark_clause(kind, &[value])
    }

    fn mark_reordered(&mut self, &Reordered { variable, offset, scalar, span }: &Reordered) {
        self.b.span = span;
        let whole = self.variable_address(variable);
        let address = self.b.offset_by(whole, offset as i64);
        let value = self.b.load(scalar.into(), address);
        self.mark_clause(FactKind::Reordered { name: self.unit.describe(variable).0.to_owned() }, &[value]);
    }

    fn mark_clause(&mut self, kind: FactKind, operands: &[Value]) -> FactId {
        let fact = self.linker.module().facts.push(Fact { kind, span: self.b.span });
        self.mark(Some(fact), operands);
        fact
    }
}
