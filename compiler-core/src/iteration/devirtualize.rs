//! Makes an indirect call run once for each distinct target.
//!
//! The pointer is compared with each function of the file that it could name. That gives a branch to a direct call,
//! which is vectorized like any other. Only a pointer to some other function is left to run a lane at a time.

use super::program::ScalarProgram;
use crate::ir::{Block, Builder, Comparison, FuncId, Function, Op, Type};
use crate::remark::{Decided, Decision};

const MOST_TARGETS: usize = 16;

pub fn test_known_targets(func: &mut Function, program: &ScalarProgram, decisions: &mut Vec<Decision>) -> bool {
    let mut changed = false;
    for block in func.layout.clone() {
        for at in (0..func[block].insts.len()).rev() {
            let call = func[block].insts[at];
            let Op::Call(signature) = &func[call].op else { continue };
            if func.callee(call).is_some() || signature.returns.len() > 1 {
                continue;
            }
            let fits = |(id, callee): &(FuncId, &Function)| {
                program.calls.is_address_taken(*id) && callee.can_replace_call(signature)
            };
            let (targets, names): (Vec<_>, Vec<_>) = program
                .module
                .functions
                .iter()
                .filter(fits)
                .take(MOST_TARGETS)
                .map(|(id, callee)| (id, callee.name.clone()))
                .unzip();
            if !targets.is_empty() {
                decisions.push(Decision::new(func[call].span, Decided::KnownTargets(names)));
                branch_on_target(func, block, at, &targets);
                changed = true;
            }
        }
    }
    changed
}

fn branch_on_target(func: &mut Function, block: Block, at: usize, targets: &[FuncId]) {
    let after = func.split_block(block, at + 1);
    let call = func[block].insts.pop().expect("the call ends the block");
    let indirect = func[call].clone();
    // The call's own value becomes the phi of the results, so that its uses need no change.
    if indirect.ty != Type::VOID {
        (func[call].op, func[call].args) = (Op::Phi(Vec::new()), Default::default());
        func[after].insts.insert(0, call);
    }
    let mut build = Builder { func, block, span: indirect.span };
    let call_and_join = |build: &mut Builder, callee| {
        let result = build.append(indirect.clone());
        build[result].args[0] = callee;
        if indirect.ty != Type::VOID {
            build.func.add_incoming(call, build.block, result);
        }
        build.jump(after);
    };
    for &target in targets {
        let [direct, other] = ["call.known", "call.other"].map(|name| build.add_block(name));
        let callee = build.leaf(Op::Function(target), Type::PTR);
        let matches = build.compare(Comparison::Eq, indirect.args[0], callee);
        build.branch(matches, direct, other);
        build.block = direct;
        call_and_join(&mut build, callee);
        build.block = other;
    }
    call_and_join(&mut build, indirect.args[0]);
}
