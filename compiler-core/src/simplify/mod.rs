//! Target-independent clean-up: what the analysis needs in order to see clearly, and the back ends to do well.
//!
//! No pass here runs an instruction in more lanes than before, or moves a lane operation, so each is as sound in a
//! lane function as in ordinary code. None of them knows block predicates.

mod branches;
mod call_graph;
mod context;
mod copy;
mod dead;
mod fold;
mod hoist;
mod inline;
mod loop_form;
mod narrow;
mod number;
mod promote;
mod reducible;
mod signs;
mod sink;
mod split;
mod unroll;
mod unused;

pub use branches::remove_unreachable;
pub use call_graph::CallGraph;
pub use context::Context;
pub use copy::Copier;
pub use dead::{remove_dead_code, remove_markers, without_markers};
pub use hoist::Hoister;
pub use inline::{copy_struct_params, inline_into_region};
pub use loop_form::{close_loops, normalize_loops};
pub use narrow::narrow_arithmetic;
pub use promote::promote_slots;
pub use reducible::make_reducible;
pub use signs::drop_signs;
pub use sink::sink_stores;
pub use split::split_slots;
pub use unroll::unroll_straight_loops;

use self::unused::{Roots, remove_unused};
use crate::ir::{Function, Inlining, Module};
use crate::target::Target;

/// Simplifies every function, callees first, so that what is inlined is small already.
pub fn simplify(module: &mut Module) {
    remove_unused(module, Roots::Reported);
    let calls = CallGraph::new(module);
    for &id in calls.callees_first() {
        module.rewrite(id, |func, module| {
            inline::inline_small_calls(func, module, &calls);
            simplify_function(func, Context::of(module));
        });
    }
    remove_unused(module, Roots::Reported);
}

/// Forbids inlining what holds a marked loop, so that no unmarked loop can take that loop into its own lanes.
pub fn keep_marked_loops_apart(module: &mut Module) {
    for id in module.functions.keys() {
        let (func, context) = (&module.functions[id], Context::of(module));
        if func.inlining == Inlining::Auto && func.insts().any(|(_, inst)| context.marks_simd_loop(&func[inst].op)) {
            module.functions[id].inlining = Inlining::Never;
        }
    }
}

/// Readies the module for a back end: no markers, and each region's vector code back where its loop was.
pub fn finish(module: &mut Module, unroll: bool) {
    remove_unused(module, Roots::Exported);
    let calls = CallGraph::new(module);
    for &id in calls.callees_first() {
        module.rewrite(id, |func, module| {
            remove_markers(func);
            inline::inline_marked_always(func, module, &calls);
            tidy(func, module.target);
            if unroll && unroll::unroll_short_loops(func) {
                simplify_function(func, Context::of(module));
            }
        });
    }
    remove_unused(module, Roots::Exported);
}

/// Moves all that it can from memory to registers, and tidies up.
pub fn simplify_function(func: &mut Function, context: Context) {
    // Each round can uncover one more level of pointers to private variables.
    const ROUNDS: usize = 8;
    branches::simplify_branches(func);
    for round in 0..ROUNDS {
        let mut changed = promote::promote_slots(func, context);
        if changed || round == 0 {
            tidy(func, context.target);
        }
        if unroll::unroll_loops_over_slots(func, context) {
            tidy(func, context.target);
            changed = true;
        }
        changed |= split::split_scalars(func, context);
        if !changed {
            break;
        }
    }
}

/// Folds, numbers values, and removes dead code and needless branches.
pub fn tidy(func: &mut Function, target: Target) {
    const ROUNDS: usize = 8;
    for _ in 0..ROUNDS {
        branches::simplify_branches(func);
        let again = number::number_values(func, target);
        remove_dead_code(func);
        if !(branches::simplify_branches(func) || again) {
            break;
        }
    }
}
