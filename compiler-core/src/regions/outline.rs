//! Copies one iteration of a loop into a function of its own.
//!
//! It takes the inductions and accumulators, then what it uses from before the loop. It returns each accumulator, and
//! for each last value that value and whether the iteration assigned it.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::Candidate;
use super::carried::{Carried, Kind, Users};
use crate::alias::{Address, Aliases};
use crate::ir::{
    Function, Inst, LaneParam, LaneSpec, LaunchMask, Linkage, Op, Param, Passing, Signature, Terminator, Type, Value,
};
use crate::simplify::Copier;

pub struct Iteration {
    pub func: Function,
    /// The values from before the loop, in the order of the parameters.
    pub invariants: Vec<Value>,
}

pub fn outline(candidate: &Candidate, carried: &[Carried], users: &Users, name: String) -> Iteration {
    let parent = candidate.func;
    let invariants = invariants(candidate, users);
    let passed = carried.iter().filter(|carried| !matches!(carried.kind, Kind::Last(_))).map(|carried| carried.phi);
    let inputs: Vec<_> = passed.chain(invariants.iter().copied()).collect();
    let params = inputs.iter().map(|&input| param(candidate, input, &inputs)).collect();
    let mut func = Function::new(name, Signature { params, ..Signature::default() }, Linkage::Internal);

    let mut copier = Copier::default();
    for carried in carried {
        copier.values.insert(carried.phi, func.undef(parent.ty(carried.phi)));
    }
    for (index, &input) in inputs.iter().enumerate() {
        let param = func.param(index);
        (func[param].name, func[param].span) = (parent[input].name.clone(), parent[input].span);
        copier.values.insert(input, param);
    }
    copier.copy_across(parent, &mut func, candidate.blocks);

    let mut results = Vec::new();
    for carried in carried {
        let next = copier.import(parent, &mut func, candidate.next(carried.phi));
        match &carried.kind {
            Kind::Induction(_) => {}
            Kind::Reduction(_) => results.push(next),
            Kind::Last(chain) => {
                results.extend([next, track_assignment(candidate, carried.phi, chain, &copier, &mut func)])
            }
        }
    }
    std::sync::Arc::make_mut(&mut func.signature).returns =
        results.iter().map(|&result| func.ty(result).into()).collect();

    let [header, body, latch] = [candidate.header, candidate.body, candidate.latch].map(|block| copier.blocks[&block]);
    // The loop's own test belongs to the code that launches the lanes.
    let Terminator::Branch { condition, .. } = func[header].terminator else {
        unreachable!("a candidate tests at the top")
    };
    func.retain_insts(|_, inst| !(inst.op.is_marker() && inst.args[..] == [condition]));
    func[header].terminator = Terminator::Jump(body);
    func[header].span = crate::source::Span::NONE;
    func[latch].terminator = Terminator::Return(results.into());
    Iteration { func, invariants }
}

pub fn lane_spec(candidate: &Candidate, carried: &[Carried], iteration: &Iteration, width: u32) -> LaneSpec {
    let carried = carried.iter().filter_map(|carried| match &carried.kind {
        Kind::Induction(induction) => Some(induction.lane_param(candidate.func, width)),
        Kind::Reduction(_) => Some(LaneParam::Varying),
        Kind::Last(_) => None,
    });
    let params = carried.chain(iteration.invariants.iter().map(|_| LaneParam::Uniform)).collect();
    LaneSpec { width, params, launch: LaunchMask::Prefix }
}

/// A slot is private to an iteration if its lifetime starts in the loop. Any other is passed by its address.
fn invariants(candidate: &Candidate, users: &Users) -> Vec<Value> {
    let func = candidate.func;
    let fresh =
        candidate.insts().filter_map(|inst| if let Op::Fresh(slot) = func[inst].op { Some(slot) } else { None });
    let declared: FxHashSet<_> = fresh.collect();
    let is_passed = |value: Value| match func[value].op {
        Op::Param(_) => true,
        Op::Slot(slot) => {
            let used_outside =
                users[value].iter().any(|&user| candidate.is_invariant(user) && !func[user].op.is_marker());
            let used_inside =
                users[value].iter().any(|&user| !candidate.is_invariant(user) && !func[user].op.is_marker());
            (used_outside || !declared.contains(&slot)) && (used_inside || used_outside)
        }
        ref op => !op.is_leaf() && candidate.is_invariant(value),
    };
    let phis = func.phis(candidate.header);
    let of_insts = candidate.insts().skip(phis.len()).flat_map(|inst| func[inst].args.iter().copied());
    let of_branches = candidate.blocks.iter().flat_map(|&block| func[block].terminator.operands().iter().copied());
    let operands = of_insts.chain(of_branches).chain(phis.iter().map(|&phi| candidate.next(phi)));
    operands.filter(|&value| is_passed(value)).collect::<IndexSet<_>>().into_iter().collect()
}

/// A pointer stays `restrict` if no other input, and no global, can point into its object.
fn param(candidate: &Candidate, input: Value, inputs: &[Value]) -> Param {
    let func = candidate.func;
    let root = |value| Address::of(func, value).root;
    let is_own_object = match func[root(input)].op {
        Op::Param(index) => func.signature.params[index as usize].passing == Passing::Restrict,
        ref op => matches!(op, Op::Slot(_)),
    };
    let mut others = inputs.iter().filter(|&&other| other != input && func.ty(other) == Type::PTR);
    let alone = is_own_object && !others.any(|&other| Aliases::new(func).may_share_object(root(input), root(other)));
    Param { ty: func.ty(input), passing: if alone { Passing::Restrict } else { Passing::Plain } }
}

/// Gives each phi and select of a last value a twin that says whether this iteration has assigned it.
fn track_assignment(candidate: &Candidate, phi: Value, chain: &[Value], copier: &Copier, func: &mut Function) -> Value {
    let (no, yes) = (func.bool(false), func.bool(true));
    let mut twins = FxHashMap::from_iter([(phi, no)]);
    for &link in chain {
        let copy = func[copier.value(link)].clone();
        twins.insert(link, func.values.push(Inst { ty: Type::BOOL, name: None, ..copy }));
    }
    let twin_of = |value| twins.get(&value).copied().unwrap_or(yes);
    for &block in candidate.blocks {
        for &link in candidate.func[block].insts.iter().filter(|&&inst| inst != phi && twins.contains_key(&inst)) {
            let first_arm = usize::from(candidate.func[link].op == Op::Select);
            for (at, &arm) in candidate.func[link].args.iter().enumerate().skip(first_arm) {
                func[twins[&link]].args[at] = twin_of(arm);
            }
            let insts = &mut func[copier.blocks[&block]].insts;
            let place = insts.iter().position(|&inst| inst == copier.value(link)).expect("the copy is in its block");
            insts.insert(place, twins[&link]);
        }
    }
    twin_of(candidate.next(phi))
}
