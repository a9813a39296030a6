//! A loop together with the one loop directly inside it: may their iterations run a tile at a time?

use super::accesses::Access;
use super::dependences::Dependences;
use super::rows::Rows;
use super::screen;
use super::subscripts::{Affine, Symbol};
use crate::cfg::Loop;
use crate::ir::SourceLoop;
use crate::iteration::{self, ScalarProgram};
use crate::loops::{Candidate, ScalarLoop, Users};

/// A nest that may run in tiles.
pub struct Tileable {
    /// Those of an iteration of the outer loop.
    pub accesses: Vec<Access>,
    pub inner_counter: Symbol,
}

pub fn prove_tile(outer: Candidate, written: &SourceLoop, users: &Users, program: &ScalarProgram) -> Option<Tileable> {
    let module = &program.module;
    Rows::of(&outer, program.context()).ok()?;
    if !written.is_independent && !screen::unmarked(&outer, program).is_empty() {
        return None;
    }
    let scalar = ScalarLoop::new(outer, users, module, false);
    let mut iteration = iteration::outline(&scalar, users, false);
    let analysis = iteration.prepare(&scalar, program, &mut Vec::new());
    let dependences = Dependences::new(&scalar, &iteration, &analysis, module);

    let loops = &analysis.flow.loops;
    let [inner] = loops.iter().filter(|&id| loops[id].parent.is_none()).collect::<Vec<_>>()[..] else { return None };
    let is_own_element = |(a, b): (&Access, &Access)| {
        let is_same_place = a.address == b.address && a.in_inner_loop == b.in_inner_loop;
        is_same_place && is_one_to_one(&dependences, a, a.bytes.max(b.bytes), inner)
    };
    let is_safe = !dependences.is_too_large() && (written.is_independent || dependences.pairs().all(is_own_element));
    is_safe.then_some(Tileable { accesses: dependences.accesses, inner_counter: Symbol::Inner(inner) })
}

/// Whether each element that the access touches belongs to one iteration of both loops.
fn is_one_to_one(dependences: &Dependences, access: &Access, bytes: i64, inner: Loop) -> bool {
    let (Some(address), Some(outer_step)) = (&access.address, access.stride()) else { return false };
    if access.inner_steps().any(|(counter, _)| counter != Symbol::Inner(inner) || !access.in_inner_loop) {
        return false;
    }
    let clearance = |step: &Affine| step.as_constant().filter(|&step| step >= bytes);
    if !access.in_inner_loop {
        return clearance(outer_step).is_some();
    }
    // One loop runs along a row, and the other steps over all that it covers.
    let spare = |along: &Affine, last: Option<Affine>, across: &Affine| {
        let covered = last?.scaled(clearance(along)?)?;
        clearance(&across.minus(&covered)?)
    };
    let (inner_step, subscripts) = (address.coefficient(Symbol::Inner(inner)), &dependences.subscripts);
    spare(&inner_step, subscripts.last_iteration(inner), outer_step).is_some()
        || spare(outer_step, subscripts.own_last_iteration(), &inner_step).is_some()
}
