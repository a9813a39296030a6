//! The loads and stores of one iteration, and the objects that they go to.

use rustc_hash::FxHashSet;

use super::affine::{Affine, Subscripts, Symbol};
use crate::ir::{Block, Function, GlobalId, Module, Op, Passing, Value};
use crate::lanes::Analysis;
use crate::regions::form::Form;

pub struct Access {
    pub inst: Value,
    pub block: Block,
    pub is_store: bool,
    pub bytes: i64,
    pub in_inner_loop: bool,
    pub object: Object,
    pub address: Option<Affine>,
}

/// What an address points into, as far as can be told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Object {
    Global(GlobalId),
    /// A local variable or a fresh allocation of the function around the loop.
    Own(Value),
    Param {
        value: Value,
        restrict: bool,
    },
    Unknown,
}

impl Object {
    pub fn may_be(self, other: Self) -> bool {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            _ if self == other => true,
            (Self::Param { restrict: false, .. }, Self::Param { restrict: false, .. } | Self::Global(_)) => true,
            (Self::Global(_), Self::Param { restrict: false, .. }) => true,
            _ => false,
        }
    }
}

impl Access {
    /// How far the address moves from one iteration to the next.
    pub fn stride(&self) -> Option<Affine> {
        let address =
            self.address.as_ref().filter(|address| address.symbols().all(|symbol| symbol != Symbol::UpToIteration))?;
        Some(address.coefficient(Symbol::Iteration))
    }
}

/// Of accesses that do the same to one place, the first and the last stand in every order that any of them does.
pub fn first_and_last_of_each_kind(accesses: &[Access]) -> Vec<usize> {
    let kind = |at: usize| {
        let Access { inst: _, block: _, is_store, bytes, in_inner_loop, object, address } = &accesses[at];
        (is_store, bytes, in_inner_loop, object, address)
    };
    let is_between = |at: usize| {
        let is_alike = |other: usize| kind(other) == kind(at);
        (0..at).any(is_alike) && (at + 1..accesses.len()).any(is_alike)
    };
    (0..accesses.len()).filter(|&at| !is_between(at)).collect()
}

/// In the order in which a group of lanes runs them. Accesses to the iteration's own variables are left out.
pub fn collect(
    form: &Form,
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
            let args = &func[inst].args;
            let size = |data| Some(func.ty(data).bytes(module.target).into());
            let count = || func.as_int(args[2]).filter(|&bytes| (0..1 << 30).contains(&bytes));
            let touched: &[_] = match func[inst].op {
                Op::Load { .. } => &[(args[0], false, size(inst))],
                Op::Store { .. } => &[(args[0], true, size(args[1]))],
                Op::Copy => &[(args[1], false, count()), (args[0], true, count())],
                Op::Fill => &[(args[0], true, count())],
                _ => continue,
            };
            accesses.extend(touched.iter().filter(|(address, ..)| !private.contains(address)).map(
                |&(address, is_store, bytes)| Access {
                    inst,
                    block,
                    is_store,
                    bytes: bytes.unwrap_or(0),
                    in_inner_loop: analysis.flow.loops.innermost(block).is_some() || matches!(func[inst].op, Op::Copy),
                    object: object(form, func, subscripts, module, address),
                    address: subscripts.address(address).filter(|_| bytes.is_some()),
                },
            ));
        }
    }
    accesses
}

fn object(form: &Form, func: &Function, subscripts: &Subscripts, module: &Module, address: Value) -> Object {
    let parent = form.candidate.func;
    let root = match only_root(func, address).map(|root| &func[root].op) {
        Some(&Op::Global(id)) => return Object::Global(id),
        // A carried pointer need not stay in the object that it starts in, so the walk goes through its phi.
        Some(&Op::Param(index)) => {
            only_root(parent, form.inputs().nth(index as usize).map_or(subscripts.origin(index), |carried| carried.phi))
        }
        _ => None,
    };
    let Some(root) = root else { return Object::Unknown };
    let allocates = |id| {
        matches!(&*module.functions[id].name, "malloc" | "calloc" | "aligned_alloc")
            && !module.functions[id].is_defined()
    };
    match parent[root].op {
        Op::Global(id) => Object::Global(id),
        Op::Slot(_) => Object::Own(root),
        Op::Param(index) => {
            let restrict =
                matches!(parent.signature.params[index as usize].passing, Passing::Restrict | Passing::ByValue(_));
            Object::Param { value: root, restrict }
        }
        _ if parent.callee(root).is_some_and(allocates) => Object::Own(root),
        _ => Object::Unknown,
    }
}

/// The one pointer that an address is made from, through offsets, phis and selects.
fn only_root(func: &Function, address: Value) -> Option<Value> {
    const MOST_STEPS: usize = 64;
    let mut seen = FxHashSet::default();
    let mut work = vec![address];
    let mut root = None;
    while let Some(value) = work.pop() {
        let args = &func[value].args;
        match func[value].op {
            _ if !seen.insert(value) => {}
            _ if seen.len() > MOST_STEPS => return None,
            Op::Offset { .. } => work.push(args[0]),
            Op::Select => work.extend(&args[1..]),
            Op::Phi(_) => work.extend(args),
            _ if root.replace(value).is_some() => return None,
            _ => {}
        }
    }
    root
}
