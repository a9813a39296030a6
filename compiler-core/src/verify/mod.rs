//! Checks that a module keeps the IR's rules: its structure and dominance here, and its types in [`types`].
//!
//! Blocks that cannot be reached are allowed. Their types are checked, and their uses need no dominance.

mod check;
mod items;
mod types;

use cranelift_entity::SecondaryMap;

use self::check::{Check, ensure};
use crate::cfg::{Cfg, Dominators};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Function, Module, Op, Terminator, Type, Value, print_inst};
use crate::source::Span;

pub fn verify(module: &Module) -> Check {
    first_violation(module).map_err(|error| error.message)
}

/// As [`verify`], with the place.
pub fn first_violation(module: &Module) -> Result<(), Diagnostic> {
    let mut names = rustc_hash::FxHashSet::default();
    let mut item = |name, span, check: Check| {
        let check = if names.insert(name) { check } else { Err("the name is taken".to_owned()) };
        check.map_err(|why| Diagnostic::error(span, format!("in `@{name}`: {why}")))
    };
    for global in module.globals.values() {
        item(&global.name, global.span, items::global(module, global))?;
    }
    for func in module.functions.values() {
        item(&func.name, func.span, items::header(func))?;
    }
    module.functions.values().filter(|func| func.is_defined()).try_for_each(|func| Body::check(module, func))
}

struct Body<'m> {
    module: &'m Module,
    func: &'m Function,
    cfg: Cfg,
    dominators: Dominators,
    /// Each instruction's block, and its position there.
    places: SecondaryMap<Value, Option<(Block, usize)>>,
    /// `None` for a block that is not in the layout. Unreachable predecessors are among them.
    predecessors: SecondaryMap<Block, Option<Vec<Block>>>,
}

impl<'m> Body<'m> {
    fn check(module: &'m Module, func: &'m Function) -> Result<(), Diagnostic> {
        let cfg = Cfg::new(func);
        let dominators = Dominators::new(&cfg);
        let (places, predecessors) = (SecondaryMap::new(), SecondaryMap::new());
        let mut body = Self { module, func, cfg, dominators, places, predecessors };
        body.index()?;
        for &block in &func.layout {
            let phis = func.phis(block).len();
            for (at, &inst) in func[block].insts.iter().enumerate() {
                body.inst(block, at, inst, phis).map_err(|why| body.at_inst(inst, why))?;
            }
            let ending = body.predicate(block).and_then(|()| body.terminator(block));
            ending.map_err(|why| body.at_block(block, why))?;
        }
        Ok(())
    }

    fn index(&mut self) -> Result<(), Diagnostic> {
        let func = self.func;
        for &block in &func.layout {
            if self.predecessors[block].replace(Vec::new()).is_some() {
                return Err(self.at_block(block, "it is in the layout twice".to_owned()));
            }
            for (at, &inst) in func[block].insts.iter().enumerate() {
                if self.places[inst].replace((block, at)).is_some() {
                    return Err(self.at_inst(inst, "it stands in two places".to_owned()));
                }
            }
        }
        for &block in &func.layout {
            for &successor in func.successors(block) {
                match &mut self.predecessors[successor] {
                    None => return Err(self.at_block(block, "it jumps to a removed block".to_owned())),
                    Some(_) if successor == func.entry() => {
                        return Err(self.at_block(block, "nothing may jump to the first block".to_owned()));
                    }
                    Some(predecessors) => predecessors.push(block),
                }
            }
        }
        Ok(())
    }

    fn inst(&self, block: Block, at: usize, value: Value, phis: usize) -> Check {
        let inst = &self.func[value];
        if let Op::Phi(blocks) = &inst.op {
            ensure!(at < phis, "phis must stand first in their block");
            self.phi(block, value, blocks)?;
        } else {
            for (number, &arg) in (1..).zip(&inst.args) {
                self.available(arg, block, at).map_err(|why| format!("operand {number} {why}"))?;
            }
        }
        types::inst(self.module, self.func, inst)
    }

    fn phi(&self, block: Block, phi: Value, blocks: &[Block]) -> Check {
        ensure!(block != self.func.entry(), "the first block can have no phis");
        ensure!(blocks.len() == self.func[phi].args.len(), "it needs as many operands as blocks");
        let name = |block: Block| &self.func[block].name;
        let mut listed = blocks.to_vec();
        listed.sort_unstable();
        let mut predecessors = self.predecessors[block].clone().unwrap_or_default();
        predecessors.sort_unstable();
        for &from in predecessors.iter().filter(|&&from| self.cfg.is_reachable(from)) {
            ensure!(listed.binary_search(&from).is_ok(), "it has no value for the predecessor `{}`", name(from));
        }
        for pair in listed.windows(2) {
            ensure!(pair[0] != pair[1], "it lists `{}` twice", name(pair[0]));
        }
        for (from, value) in self.func.incoming(phi) {
            ensure!(predecessors.binary_search(&from).is_ok(), "`{}` is not a predecessor", name(from));
            self.available(value, from, usize::MAX).map_err(|why| format!("the value from `{}` {why}", name(from)))?;
        }
        Ok(())
    }

    fn predicate(&self, block: Block) -> Check {
        let Some(predicate) = self.func[block].predicate else { return Ok(()) };
        ensure!(self.func.lanes.is_some(), "only a lane function has predicates");
        ensure!(self.func.ty(predicate) == Type::BOOL, "its predicate must be a bool");
        self.available(predicate, block, usize::MAX).map_err(|why| format!("its predicate {why}"))?;
        if let Some((_, at)) = self.places[predicate].filter(|&(home, _)| home == block) {
            let mut up_to_it = self.func[block].insts[..=at].iter().map(|&inst| &self.func[inst]);
            let ungoverned = up_to_it.all(|inst| inst.total || matches!(inst.op, Op::Phi(_)) || inst.op.is_marker());
            ensure!(ungoverned, "it computes its own predicate, so all instructions up to that one must be total");
        }
        Ok(())
    }

    fn terminator(&self, block: Block) -> Check {
        let terminator = &self.func[block].terminator;
        for &operand in terminator.operands() {
            self.available(operand, block, usize::MAX).map_err(|why| format!("its terminator's operand {why}"))?;
        }
        match terminator {
            Terminator::Branch { condition, targets, .. } => {
                let ty = self.func.ty(*condition);
                ensure!(ty == Type::BOOL, "a branch needs a bool, not {ty}");
                ensure!(targets[0] != targets[1], "a branch needs two different targets");
                Ok(())
            }
            Terminator::Return(values) => {
                let returns = self.func.signature.returns.iter().map(|result| result.ty);
                types::operands(self.func, values, returns).map_err(|why| format!("in its `return`, {why}"))
            }
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
        }
    }

    /// Whether `value` can be used before position `at` of `block`.
    fn available(&self, value: Value, block: Block, at: usize) -> Check {
        if self.func[value].op.is_leaf() {
            return types::leaf(self.module, self.func, &self.func[value]);
        }
        if !self.cfg.is_reachable(block) {
            return Ok(());
        }
        let Some((home, position)) = self.places[value] else { return Err("is in no block".to_owned()) };
        ensure!(home != block || position < at, "is used before it is defined");
        let dominates = self.cfg.is_reachable(home) && self.dominators.dominates(home, block);
        ensure!(dominates, "is defined in `{}`, which not every path to here passes through", self.func[home].name);
        Ok(())
    }

    fn at_inst(&self, inst: Value, why: String) -> Diagnostic {
        self.error(self.func[inst].span, format!("`{}`: {why}", print_inst(self.module, self.func, inst)))
    }

    fn at_block(&self, block: Block, why: String) -> Diagnostic {
        self.error(self.func[block].span, format!("block `{}`: {why}", self.func[block].name))
    }

    fn error(&self, span: Span, what: String) -> Diagnostic {
        let span = if span.is_none() { self.func.span } else { span };
        Diagnostic::error(span, format!("in `@{}`, {what}", self.func.name))
    }
}
