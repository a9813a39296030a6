//! A whole program: its functions, its data, and what is known of its source.

use cranelift_entity::PrimaryMap;

use super::ids::{FuncId, GlobalId, Linkage, Symbol};
use super::{Bytes, Fact, FactId, Function, LoopId, Op, Scalar, SourceLoop, Value};
use crate::source::Span;
use crate::target::Target;

/// No two functions or globals share a name.
#[derive(Clone, Debug)]
pub struct Module {
    pub target: Target,
    pub functions: PrimaryMap<FuncId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub facts: PrimaryMap<FactId, Fact>,
    pub loops: PrimaryMap<LoopId, SourceLoop>,
    /// C declarations of what the module exports, and of the types that they need.
    pub declarations: String,
}

impl Module {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            facts: PrimaryMap::new(),
            loops: PrimaryMap::new(),
            declarations: String::new(),
        }
    }

    /// Changes one function while looking at the rest. Meanwhile the module shows that function as undefined.
    pub fn rewrite<T>(&mut self, id: FuncId, change: impl FnOnce(&mut Function, &Self) -> T) -> T {
        let func = &mut self.functions[id];
        let mut func = std::mem::replace(func, Function::new(func.name.clone(), func.signature.clone(), func.linkage));
        let result = change(&mut func, self);
        self.functions[id] = func;
        result
    }

    /// The function that a call in `caller` names, if its body can stand in for the call.
    pub fn direct_callee(&self, caller: &Function, call: Value) -> Option<FuncId> {
        let Op::Call(signature) = &caller[call].op else { return None };
        caller.callee(call).filter(|&id| self.functions[id].can_replace_call(signature))
    }

    /// Adds a function that the compiler made. Its name gets a number if it is taken.
    pub fn add_derived(&mut self, mut func: Function) -> FuncId {
        if self.find_function(&func.name).is_some() {
            func.name = format!("{}.{}", func.name, self.functions.len());
        }
        self.functions.push(func)
    }

    pub fn find_function(&self, name: &str) -> Option<FuncId> {
        self.functions.iter().find(|(_, function)| function.name == name).map(|(id, _)| id)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Global {
    pub name: String,
    pub linkage: Linkage,
    pub size: u64,
    pub align: u32,
    pub constant: bool,
    /// The first bytes; the rest are zero.
    pub bytes: Bytes,
    pub relocations: Vec<Relocation>,
    /// The type of all its elements, if they have but one. Results are compared by it.
    pub element: Option<Scalar>,
    pub span: Span,
}

/// A pointer in a global's first value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relocation {
    pub offset: u64,
    pub symbol: Symbol,
    pub addend: i64,
}
