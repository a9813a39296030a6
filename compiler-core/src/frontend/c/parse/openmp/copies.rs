//! The copies of variables that last for a whole loop. Each is a new local, which takes over its original's name.

use super::combiners::Combiner;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::{Directive, Item, Listed, Reduction, Sharing};
use crate::frontend::c::parse::state::function::GuardKind;
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::tree::{Builtin, Clause, ExprKind, LocalId, Loop, Node, Role, Stmt, Variable};
use crate::ir::Withdrawal;

impl<'a> Parser<'a, '_> {
    /// Gives the statements that run before the outermost loop of a directive. The caller opens a scope for them.
    pub fn enter_construct(&mut self, directive: &mut Directive<'a>) -> Checked<Vec<Stmt<'a>>> {
        let mut statements: Vec<_> = directive.conditions.iter().copied().map(Stmt::Expr).collect();
        for item in &directive.first_private {
            if !item.ty.innermost().qualifiers.constant {
                self.shadow(item, true, &mut statements)?;
            }
        }
        for &Listed { item, sharing } in &directive.listed {
            // Other private variables are the lanes' own, and only a counter or a variable-length array cannot be.
            let may_count = item.ty.is_int() || item.ty.is_pointer();
            if sharing == Sharing::Private && (may_count || item.ty.has_variable_size()) {
                let copy = Variable::Local(self.shadow(&item, may_count, &mut statements)?);
                let clauses = directive.clauses.iter_mut().filter(|clause| clause.variable == item.variable);
                clauses.for_each(|clause| clause.variable = copy);
            }
        }
        for clause in directive.clauses.iter_mut().filter(|_| directive.collapse > 1) {
            if let Role::Linear { left, .. } = &mut clause.role {
                *left = Some(self.add_local("", self.unit.describe(clause.variable).1, clause.span));
            }
        }
        for reduction in directive.reductions.clone().iter().filter(|reduction| !reduction.is_scan) {
            self.open_reduction(reduction, directive, &mut statements)?;
        }
        Ok(statements)
    }

    /// What runs before and after a collapsed nest, so that its linear variables end as its last iteration left them.
    pub fn end_linear_variables(&mut self, outermost: &Loop<'a>) -> Checked<[Vec<Stmt<'a>>; 2]> {
        let mut nest = std::iter::successors(Some(outermost), |outer| match outer.body {
            Stmt::Block(statements) => {
                statements.iter().find_map(|it| if let &Stmt::Loop(inner) = it { Some(inner) } else { None })
            }
            _ => None,
        });
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &Clause { variable, role, span } in nest.find_map(|level| level.clauses).unwrap_or_default() {
            let Role::Linear { left: Some(left), .. } = role else { continue };
            let (variable, kept) = (self.variable(variable, span), self.variable(Variable::Local(left), span));
            before.extend([Stmt::Declare(left, None), Stmt::Expr(self.assign(kept, variable)?)]);
            after.push(Stmt::Expr(self.assign(variable, kept)?));
        }
        Ok([before, after])
    }

    /// A variable like the item, which no name stands for yet.
    pub(super) fn add_copy(&mut self, item: &Item<'a>) -> LocalId {
        let copy = self.add_local("", item.ty, item.span);
        let declared_align = match item.variable {
            Variable::Local(id) => self.unit.locals[id].align,
            Variable::Static(id) => self.unit.symbols[id].align,
        };
        let local = &mut self.unit.locals[copy];
        (local.name, local.align) = (item.name, local.align.max(declared_align));
        copy
    }

    /// Lets the item's name stand for the copy, unless the loop's header has declared that name anew.
    pub(super) fn rename(&mut self, item: &Item<'a>, copy: LocalId) {
        if matches!(self.lookup(item.name), Some(Meaning::Variable(named)) if named == item.variable) {
            self.scope().names.insert(item.name, (Meaning::Variable(Variable::Local(copy)), item.span));
        }
    }

    fn shadow(&mut self, item: &Item<'a>, keeps_value: bool, statements: &mut Vec<Stmt<'a>>) -> Checked<LocalId> {
        let copy = self.add_copy(item);
        self.check_local_size(copy)?;
        if item.ty.has_variable_size() {
            self.open_guard(GuardKind::VariableArray, item.span);
        }
        statements.push(Stmt::Declare(copy, None));
        if keeps_value {
            statements.push(Stmt::Expr(self.load_copy(item, copy)?));
        }
        self.rename(item, copy);
        Ok(copy)
    }

    /// Gives the copy the value of its original.
    pub(super) fn load_copy(&mut self, item: &Item<'a>, copy: LocalId) -> Checked<Node<'a>> {
        let (to, from) = (self.variable(Variable::Local(copy), item.span), self.variable(item.variable, item.span));
        let value = self.value(from)?;
        if item.ty.array().is_none() {
            return Ok(self.node(ExprKind::Assign(to, value), value.ty, item.span));
        }
        let size = self.node(ExprKind::SizeOf(self.arena.alloc(item.ty)), self.unit.types.size_t(), item.span);
        let operands = self.arena.alloc([self.value(to)?, value, size]);
        Ok(self.node(ExprKind::Builtin(Builtin::Copy, operands), value.ty, item.span))
    }

    /// The loop works on one copy, which is combined into the original however the loop is left.
    fn open_reduction(
        &mut self,
        reduction: &Reduction<'a>,
        directive: &mut Directive<'a>,
        statements: &mut Vec<Stmt<'a>>,
    ) -> Checked<()> {
        let Reduction { item, copy, .. } = *reduction;
        self.check_local_size(copy)?;
        let (start, expression) = (self.start_copy(reduction)?, self.combine_copy(reduction)?);
        statements.extend([start, Stmt::Defer(expression)]);
        self.open_guard(GuardKind::SimdLoop, directive.span);

        let copy = Variable::Local(copy);
        match (Combiner { unit: &self.unit, expression, original: item.variable, copy }).parts() {
            Some(_) if item.ty.qualifiers.volatile => self.withdraw(directive, Withdrawal::Copy, item.span),
            Some(parts) => {
                let role = Role::Parts(self.arena.alloc_slice_copy(&parts));
                directive.clauses.push(Clause { variable: copy, role, span: item.span });
            }
            None => self.withdraw(directive, Withdrawal::ArrayReduction, item.span),
        }
        Ok(())
    }
}
