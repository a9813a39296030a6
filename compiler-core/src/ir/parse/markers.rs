//! Gives IR that was typed in by hand the markers that a front end would leave, so that the report describes it.

use cranelift_entity::PrimaryMap;

use crate::ir::{Block, Fact, FactId, FactKind, Function, Inst, Module, Op, Terminator, Type, Value};
use crate::source::Span;
use crate::target::Target;

/// Whether a fact is a loop's clause, which says nothing of the values around it.
pub fn is_clause(fact: &Fact) -> bool {
    matches!(fact.kind, FactKind::Reduction { .. } | FactKind::Linear { .. } | FactKind::Private { .. })
}

/// Marks each named value, branch and access. Lane functions are left alone: the report does not speak of them.
pub fn add(module: &mut Module) {
    for func in module.functions.values_mut().filter(|func| func.lanes.is_none()) {
        for block in func.layout.clone() {
            Marker { facts: &mut module.facts, func, block, target: module.target }.mark_block();
        }
    }
}

struct Marker<'m> {
    facts: &'m mut PrimaryMap<FactId, Fact>,
    func: &'m mut Function,
    block: Block,
    target: Target,
}

impl Marker<'_> {
    fn mark_block(&mut self) {
        let mut defined_on_entry = self.func.phis(self.block).to_vec();
        let rest = self.func[self.block].insts.split_off(defined_on_entry.len());
        if self.block == self.func.entry() {
            defined_on_entry.extend((0..self.func.signature.params.len()).map(|at| self.func.param(at)));
        }
        defined_on_entry.into_iter().for_each(|value| self.mark_variable(value));
        for inst in rest {
            self.mark_access(inst);
            self.func[self.block].insts.push(inst);
            self.mark_variable(inst);
        }
        if let Terminator::Branch { condition, .. } = self.func[self.block].terminator {
            self.mark(FactKind::Condition, condition, self.func[self.block].span);
        }
    }

    fn mark_variable(&mut self, value: Value) {
        let Inst { name: Some(name), ty, span, .. } = &self.func[value] else { return };
        if *ty != Type::VOID && !ty.is_vector() {
            // The text of a definition starts with its name.
            let span = Span { end: span.end.min(span.start + ("%".len() + name.len()) as u32), ..*span };
            self.mark(FactKind::Variable { name: name.to_string(), unit: 1 }, value, span);
        }
    }

    fn mark_access(&mut self, inst: Value) {
        let Inst { op, args, ty, span, .. } = &self.func[inst];
        let (store, ty) = match op {
            Op::Load { .. } => (false, *ty),
            Op::Store { .. } => (true, self.func.ty(args[1])),
            _ => return,
        };
        self.mark(FactKind::Access { store, bytes: ty.bytes(self.target).into() }, args[0], *span);
    }

    fn mark(&mut self, kind: FactKind, operand: Value, span: Span) {
        let fact = self.facts.push(Fact { kind, span });
        let marker = self.func.values.push(Inst::new(Op::Mark(fact), [operand], Type::VOID, span));
        self.func[self.block].insts.push(marker);
    }
}
