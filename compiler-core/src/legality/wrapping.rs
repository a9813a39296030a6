//! Unsigned 32-bit subscripts may wrap around, so `a[y * width + x]` has no stride. It gets one back where a test
//! before the loop shows that it stays in range.

use super::dependences::Dependences;
use super::guards::{self, Test};
use super::subscripts::Symbol;
use crate::ir::{Cast, Module, Op, Type, Value};
use crate::iteration::Iteration;
use crate::lanes::{self, Analysis};
use crate::loops::ScalarLoop;

/// Returns the tests that this takes. If one fails the scalar loop runs, so the region must mean the same there.
pub fn assume_subscripts_in_range(
    scalar: &ScalarLoop,
    iteration: &mut Iteration,
    analysis: &mut Analysis,
    module: &Module,
) -> Vec<Test> {
    let sees_group = iteration.func.has(|op| matches!(op, Op::Lane(_) | Op::Call(_)));
    let extends = iteration.func.has(|op| *op == Op::Cast(Cast::ZeroExtend));
    if scalar.trip.is_none() || scalar.can_end_early() || sees_group || !extends {
        return Vec::new();
    }
    let mut tests = Vec::new();
    for (extension, test) in wrapping_subscripts(&Dependences::new(scalar, iteration, analysis, module)) {
        iteration.func[extension].flags.lanes_in_range = true;
        guards::add_test(&mut tests, test);
    }
    if !tests.is_empty() {
        *analysis = lanes::analyze(&iteration.func, module.target);
    }
    tests
}

/// The extensions that would keep a stride if their test passed.
fn wrapping_subscripts(dependences: &Dependences) -> Vec<(Value, Test)> {
    let Dependences { func, analysis, subscripts, .. } = dependences;
    // Where only some iterations compute it, as in `if (i > 0) a[i - 1]`, it may well leave the range in others.
    let always = analysis.flow.order.blocks.iter().filter(|&&block| subscripts.runs_unconditionally(block));
    let insts = always.flat_map(|&block| &func[block].insts).map(|&inst| &func[inst]);
    let indices = insts.filter(|inst| matches!(inst.op, Op::Offset { .. })).map(|offset| offset.args[1]);
    let test = |index: Value| {
        let narrow = Some(func[index].args[0]).filter(|&narrow| func.ty(narrow) == Type::I32)?;
        let has_small_stride = analysis.shapes[narrow].stride.is_some_and(|stride| stride.unsigned_abs() < 1 << 16);
        let value = subscripts.modular(narrow).filter(|_| has_small_stride && subscripts.address(index).is_none())?;
        let follows_counters = value.symbols().all(|symbol| symbol != Symbol::UpToIteration);
        let range = dependences.range_of(&value, 1).filter(|_| follows_counters)?;
        Some((index, Test::FitsIn32Bits(range)))
    };
    indices.filter(|&index| func[index].op == Op::Cast(Cast::ZeroExtend)).filter_map(test).collect()
}
