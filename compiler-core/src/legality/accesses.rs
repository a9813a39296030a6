//! The loads and stores of one iteration, and the objects that they go to.

use rustc_hash::FxHashSet;

use super::subscripts::{Affine, Subscripts, Symbol};
use crate::ir::{Block, Flags, Function, Module, Op, Value};
use crate::lanes::Analysis;
use crate::loops::ScalarLoop;
use crate::memory::{self, Object};

pub struct Access {
    /// Its place in the order in which a group runs the accesses.
    pub position: usize,
    pub inst: Value,
    pub block: Block,
    pub pointer: Value,
    pub is_store: bool,
    pub bytes: i64,
    pub in_inner_loop: bool,
    /// In the function around the loop.
    pub object: Object,
    pub flags: Flags,
    pub address: Option<Affine>,
    stride: Option<Affine>,
}

impl Access {
    /// How far the address moves from one iteration to the next.
    pub fn stride(&self) -> Option<&Affine> {
        self.stride.as_ref()
    }

    /// The counters of the inner loops that move it, each with its step.
    pub fn inner_steps(&self) -> impl Iterator<Item = (Symbol, Affine)> {
        self.address.iter().flat_map(|address| {
            let inner = address.symbols().filter(|symbol| matches!(symbol, Symbol::Inner(_)));
            inner.map(|symbol| (symbol, address.coefficient(symbol)))
        })
    }

    /// Whether the two may go to one object, and one of them writes it.
    pub fn may_conflict_with(&self, other: &Self) -> bool {
        (self.is_store || other.is_store)
            && self.object.may_be(other.object)
            && !memory::classes_differ(self.flags, other.flags)
    }
}

/// Of accesses that do the same to one place, the first and the last stand in every order that any of them does.
pub fn first_and_last_of_each_kind(accesses: &[Access]) -> Vec<usize> {
    let kind = |at: usize| {
        let Access { is_store, bytes, in_inner_loop, object, flags, address, .. } = &accesses[at];
        (is_store, bytes, in_inner_loop, object, flags.alias_class, address)
    };
    let is_between = |at: usize| {
        let is_alike = |other: usize| kind(other) == kind(at);
        (0..at).any(is_alike) && (at + 1..accesses.len()).any(is_alike)
    };
    (0..accesses.len()).filter(|&at| !is_between(at)).collect()
}

/// In the order in which a group of lanes runs them. Accesses to the iteration's own variables are left out.
pub fn collect(
    scalar: &ScalarLoop,
    func: &Function,
    analysis: &Analysis,
    subscripts: &Subscripts,
    module: &Module,
) -> Vec<Access> {
    let private: FxHashSet<_> =
        analysis.objects.iter().filter(|object| !object.mixed).flat_map(|object| &object.pointers).collect();
    let mut accesses = Vec::new();
    for &block in &analysis.flow.order.blocks {
        for &inst in &func[block].insts {
            for Touched { pointer, is_store, bytes } in touched_by(func, inst, module) {
                if private.contains(&pointer) {
                    continue;
                }
                let address = subscripts.address(pointer).filter(|_| bytes.is_some());
                let has_stride = |address: &&Affine| address.symbols().all(|symbol| symbol != Symbol::UpToIteration);
                accesses.push(Access {
                    position: accesses.len(),
                    inst,
                    block,
                    pointer,
                    is_store,
                    bytes: bytes.unwrap_or(0),
                    // The lanes take turns at the two halves of a copy.
                    in_inner_loop: analysis.flow.loops.innermost(block).is_some() || func[inst].op == Op::Copy,
                    object: object(scalar, func, subscripts, module, pointer),
                    flags: func[inst].flags,
                    stride: address.as_ref().filter(has_stride).map(|address| address.coefficient(Symbol::Iteration)),
                    address,
                });
            }
        }
    }
    accesses
}

struct Touched {
    pointer: Value,
    is_store: bool,
    bytes: Option<i64>,
}

fn touched_by(func: &Function, inst: Value, module: &Module) -> Vec<Touched> {
    if let Some(access) = func.access(inst) {
        let bytes = Some(access.bytes(module.target).into());
        return vec![Touched { pointer: access.address, is_store: access.is_store, bytes }];
    }
    let args = &func[inst].args;
    let bulk = |at: usize, is_store| {
        let bytes = func.as_int(args[2]).filter(|&bytes| (0..1 << 30).contains(&bytes));
        Touched { pointer: args[at], is_store, bytes }
    };
    match func[inst].op {
        Op::Copy => vec![bulk(1, false), bulk(0, true)],
        Op::Fill => vec![bulk(0, true)],
        _ => Vec::new(),
    }
}

fn object(scalar: &ScalarLoop, func: &Function, subscripts: &Subscripts, module: &Module, pointer: Value) -> Object {
    let parent = scalar.candidate.func;
    match memory::only_root(func, pointer).map(|root| &func[root].op) {
        Some(&Op::Global(id)) => Object::Global(id),
        Some(&Op::Param(index)) => {
            // A carried pointer need not stay in the object that it starts in, so the walk goes through its phi.
            let argument = scalar.inputs().nth(index as usize).map_or(subscripts.origin(index), |carried| carried.phi);
            memory::only_root(parent, argument).map_or(Object::Unknown, |root| Object::in_module(module, parent, root))
        }
        _ => Object::Unknown,
    }
}
