//! Recomputes a value somewhere else, with all that it is made from.

use rustc_hash::FxHashMap;

use crate::ir::{Builder, Function, Inst, Value};

pub struct Hoister<'a> {
    from: &'a Function,
    /// What is available already, and as which value.
    pub known: FxHashMap<Value, Value>,
}

impl<'a> Hoister<'a> {
    pub fn new(from: &'a Function) -> Self {
        Self { from, known: FxHashMap::default() }
    }

    /// `existing` gives the values that need no copy. It must stop the walk at phis, parameters and slots.
    pub fn emit(&mut self, build: &mut Builder, root: Value, existing: impl Fn(Value) -> Option<Value>) -> Value {
        // The copy may run where the original would not have, and overflow there.
        self.copy(build, root, existing, false)
    }

    /// As [`Hoister::emit`], for a place that runs exactly when the original does.
    pub fn emit_in_place(
        &mut self,
        build: &mut Builder,
        root: Value,
        existing: impl Fn(Value) -> Option<Value>,
    ) -> Value {
        self.copy(build, root, existing, true)
    }

    fn copy(
        &mut self,
        build: &mut Builder,
        root: Value,
        existing: impl Fn(Value) -> Option<Value>,
        keep_flags: bool,
    ) -> Value {
        let mut work = vec![root];
        while let Some(&value) = work.last() {
            let inst = &self.from[value];
            let copy = match self.known.get(&value).copied().or_else(|| existing(value)) {
                Some(copy) => copy,
                None if inst.op.is_leaf() => build.leaf(inst.op.clone(), inst.ty),
                None => match inst.args.iter().find(|arg| !self.known.contains_key(arg)) {
                    Some(&arg) => {
                        work.push(arg);
                        continue;
                    }
                    None => build.append(Inst {
                        args: inst.args.iter().map(|arg| self.known[arg]).collect(),
                        flags: if keep_flags { inst.flags } else { inst.flags.wrapping() },
                        ..inst.clone()
                    }),
                },
            };
            self.known.insert(value, copy);
            work.pop();
        }
        self.known[&root]
    }
}
