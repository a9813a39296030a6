//! Building code with variables, conditions and loops. Promotion turns the variables into SSA values afterwards.

use super::{Builder, Op, Type, Value};
use crate::target::Target;

#[derive(Clone, Copy)]
pub struct Variable {
    address: Value,
    ty: Type,
}

impl Builder<'_> {
    pub fn variable(&mut self, name: &str, first: Value, target: Target) -> Variable {
        let ty = self.ty(first);
        let slot = self.func.add_slot(name, ty.bytes(target).into(), 1, self.span);
        let variable = Variable { address: self.leaf(Op::Slot(slot), Type::PTR), ty };
        self.set(variable, first);
        variable
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.load(variable.ty, variable.address)
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.store(variable.address, value);
    }

    pub fn when(&mut self, name: &str, condition: Value, body: impl FnOnce(&mut Self)) {
        let [then, after] = ["then", "end"].map(|part| self.add_block(format!("{name}.{part}")));
        self.branch(condition, then, after);
        self.block = then;
        body(self);
        self.jump(after);
        self.block = after;
    }

    pub fn repeat_while(
        &mut self,
        name: &str,
        condition: impl FnOnce(&mut Self) -> Value,
        body: impl FnOnce(&mut Self),
    ) {
        let [test, again, after] = ["cond", "body", "end"].map(|part| self.add_block(format!("{name}.{part}")));
        self.jump(test);
        self.block = test;
        let condition = condition(self);
        self.branch(condition, again, after);
        self.block = again;
        body(self);
        self.jump(test);
        self.block = after;
    }
}
