//! The alias oracle: which object an address points into, and whether two of them can be the same.

use rustc_hash::FxHashSet;

use super::address::Address;
use crate::ir::{Flags, Function, GlobalId, Module, Op, Passing, Value};

/// What an address points into, as far as can be told within one function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Object {
    Global(GlobalId),
    /// A local variable, or memory that the function has allocated.
    Local(Value),
    Param {
        value: Value,
        restrict: bool,
    },
    Unknown,
}

impl Object {
    /// The object of the addresses that are made from `root` by adding to it.
    pub fn at(func: &Function, root: Value) -> Self {
        match func[root].op {
            Op::Global(id) => Self::Global(id),
            Op::Slot(_) => Self::Local(root),
            Op::Param(index) => {
                let passing = &func.signature.params[index as usize].passing;
                Self::Param { value: root, restrict: matches!(passing, Passing::Restrict | Passing::ByValue(_)) }
            }
            _ => Self::Unknown,
        }
    }

    /// As [`Object::at`], for one who can see what the function calls.
    pub fn in_module(module: &Module, func: &Function, root: Value) -> Self {
        let allocates = func.callee(root).map(|id| &module.functions[id]).is_some_and(|callee| {
            !callee.is_defined() && matches!(&*callee.name, "malloc" | "calloc" | "aligned_alloc")
        });
        if allocates { Self::Local(root) } else { Self::at(func, root) }
    }

    /// Whether the two can be one object, if either is written.
    pub fn may_be(self, other: Self) -> bool {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            _ if self == other => true,
            (Self::Param { restrict: false, .. }, Self::Param { restrict: false, .. } | Self::Global(_)) => true,
            (Self::Global(_), Self::Param { restrict: false, .. }) => true,
            _ => false,
        }
    }

    /// Whether the two are certainly one object.
    pub fn is(self, other: Self) -> bool {
        self == other && self != Self::Unknown
    }
}

/// Whether addresses made from these two roots can point into one object that is written.
pub fn may_share_object(func: &Function, a: Value, b: Value) -> bool {
    Object::at(func, a).may_be(Object::at(func, b))
}

/// Whether their alias classes keep two accesses apart.
pub fn classes_differ(a: Flags, b: Flags) -> bool {
    a.alias_class.zip(b.alias_class).is_some_and(|(a, b)| a != b)
}

/// The bytes that one access touches.
#[derive(Clone, Copy)]
pub struct Extent {
    pub address: Value,
    pub bytes: u32,
}

/// Whether one lane's two accesses can touch the same byte.
pub fn may_overlap(func: &Function, a: Extent, b: Extent) -> bool {
    let (first, second) = (Address::of(func, a.address), Address::of(func, b.address));
    match first.distance_to(&second) {
        Some(distance) => -i64::from(b.bytes) < distance && distance < i64::from(a.bytes),
        None => may_share_object(func, first.root, second.root),
    }
}

/// The one pointer that an address is made from, through offsets, phis and selects.
pub fn only_root(func: &Function, address: Value) -> Option<Value> {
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
