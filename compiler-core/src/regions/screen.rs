//! Quick reasons against a loop, found before any work is spent on its body.

use cranelift_entity::EntitySet;

use super::form::Form;
use super::{Refusal, Source};
use crate::ir::{Function, Inlining, Op, Value};

/// With all that it calls. A larger body is not worth the time that it takes to look into.
const LARGEST_UNMARKED: usize = 3000;

/// A lane holds only scalars.
pub fn without_vectors(func: &Function, mut insts: impl Iterator<Item = Value>) -> Result<(), Refusal> {
    let is_vector = |value: &Value| func.ty(*value).is_vector();
    let found = insts.find(|inst| is_vector(inst) || func[*inst].args.iter().any(is_vector));
    found.map_or(Ok(()), |inst| Err(Refusal::new(func[inst].span, "it works on vectors already")))
}

/// What rules out a loop that nothing is promised of, in itself or in what it calls.
pub fn unmarked<'a>(func: &'a Function, insts: impl Iterator<Item = Value>, source: &'a Source) -> Result<(), Refusal> {
    let mut seen = EntitySet::new();
    let mut size = 0;
    for own in insts {
        let span = func[own].span;
        let mut work = vec![(func, own)];
        while let Some((func, inst)) = work.pop() {
            size += usize::from(!func[inst].op.is_marker());
            match func[inst].op {
                _ if size > LARGEST_UNMARKED => {
                    return Err(Refusal::new(span, "its body is too large to look into").with_promise());
                }
                Op::Lane(_) => {
                    return Err(
                        Refusal::new(span, "it uses a lane operation, whose result would change").with_promise()
                    );
                }
                Op::Load { volatile: true } | Op::Store { volatile: true } => {
                    return Err(Refusal::new(span, "it makes a volatile access, which must stay in order"));
                }
                Op::Call(_) | Op::VaStart => {
                    let inlinable = |&id: &_| {
                        !source.calls.is_recursive(id)
                            && source.module.functions[id].can_run_in_lanes()
                            && matches!(
                                source.module.functions[id].inlining,
                                Inlining::Auto | Inlining::Always | Inlining::Library
                            )
                    };
                    let Some(id) = source.module.direct_callee(func, inst).filter(inlinable) else {
                        let callee = func.callee(inst).map_or("a function through a pointer".to_owned(), |id| {
                            format!("`{}`", source.module.functions[id].name)
                        });
                        return Err(Refusal::new(
                            span,
                            format!(
                                "it calls {callee}, which cannot be inlined and may depend on the order of the calls"
                            ),
                        )
                        .with_promise());
                    };
                    let callee = &source.module.functions[id];
                    work.extend(callee.insts().map(|(_, inst)| (callee, inst)).filter(|_| !seen.contains(id)));
                    seen.insert(id);
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Lanes past the end of a loop must leave no trace, so a loop that writes needs its count in advance.
pub fn early_exit(form: &Form) -> Result<(), Refusal> {
    let func = form.candidate.func;
    let Some(exit) = form
        .early_exits
        .first()
        .filter(|_| form.candidate.insts().any(|inst| matches!(func[inst].op, Op::Store { .. })))
    else {
        return Ok(());
    };
    Err(match form.trip {
        Some(_) => Refusal::new(
            func[exit.from].span,
            "the loop can end early, and iterations after that must not write to memory",
        )
        .with_help("find where it ends in a loop of its own, and use that as the bound"),
        None => Refusal::new(func[exit.from].span, "the number of iterations is not known when the loop starts")
            .with_help("compare a counter, which changes by a fixed step, with a bound that the loop does not change"),
    })
}
