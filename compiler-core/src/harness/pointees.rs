//! Finds what a pointer parameter points to, from the accesses made through it: the IR's pointers have no types.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{FuncId, Function, Module, Op, Scalar, Value};

/// Follows pointers through a module, from a function into those that it calls.
pub struct Pointees<'a> {
    module: &'a Module,
    uses: FxHashMap<FuncId, Uses>,
}

struct Uses {
    params: FxHashMap<u32, Value>,
    /// For each value, the instructions that take it and its place among their operands.
    users: FxHashMap<Value, Vec<(Value, usize)>>,
}

impl Uses {
    fn of(function: &Function) -> Self {
        let mut uses = Self { params: FxHashMap::default(), users: FxHashMap::default() };
        for (_, user) in function.insts() {
            for (place, &operand) in function.values[user].args.iter().enumerate() {
                uses.users.entry(operand).or_default().push((user, place));
                if let Op::Param(index) = function.values[operand].op {
                    uses.params.insert(index, operand);
                }
            }
        }
        uses
    }
}

impl<'a> Pointees<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self { module, uses: FxHashMap::default() }
    }

    fn uses(&mut self, function: FuncId) -> &Uses {
        self.uses.entry(function).or_insert_with(|| Uses::of(&self.module.functions[function]))
    }

    /// The parameter's value, if the function uses it.
    pub fn param(&mut self, function: FuncId, index: usize) -> Option<Value> {
        self.uses(function).params.get(&(index as u32)).copied()
    }

    /// The one type of number that is accessed through the parameter. The error ends a sentence about the parameter.
    pub fn element(&mut self, function: FuncId, index: usize) -> Result<Scalar, &'static str> {
        let mut pending: Vec<_> = self.param(function, index).map(|value| (function, value)).into_iter().collect();
        let mut seen = FxHashSet::default();
        let mut accessed = FxHashSet::default();
        while let Some((id, pointer)) = pending.pop() {
            if !seen.insert((id, pointer)) {
                continue;
            }
            let function = &self.module.functions[id];
            for (user, place) in self.uses(id).users.get(&pointer).cloned().unwrap_or_default() {
                let inst = &function.values[user];
                match (&inst.op, place) {
                    (Op::Offset { .. } | Op::Phi(_) | Op::Select, _) => pending.push((id, user)),
                    (Op::Load { .. }, _) => _ = accessed.insert(inst.ty.scalar),
                    (Op::Store { .. }, 0) => _ = accessed.insert(function.ty(inst.args[1]).scalar),
                    (Op::Store { .. }, _) => return Err("is kept in memory"),
                    (Op::Call(_), 0) => return Err("is a function"),
                    (Op::Call(_), _) => {
                        let callee = function.callee(user);
                        pending.extend(callee.and_then(|callee| Some((callee, self.param(callee, place - 1)?))));
                    }
                    _ => {}
                }
            }
        }
        match Vec::from_iter(accessed)[..] {
            [] => Ok(Scalar::I8),
            [Scalar::Ptr] => Err("points to pointers"),
            [element] => Ok(element),
            _ => Err("points to data of several types"),
        }
    }
}
