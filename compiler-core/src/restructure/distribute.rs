//! Loop distribution: moves some of a loop's stores to a copy of the loop.

use rustc_hash::FxHashSet;

use crate::ir::{Block, Function, Op, Terminator, Value};
use crate::legality;
use crate::loops::Candidate;
use crate::plan::Split;
use crate::simplify::Copier;

/// Returns the header of the new loop. Values that are used after the loop stay with the old one.
pub fn distribute(func: &mut Function, candidate: &Candidate, split: &Split) -> Block {
    let (header, exit) = (candidate.header, candidate.exits[0]);
    let mut copier = Copier::default();
    copier.copy_within(func, &candidate.blocks);
    let needed = legality::slice(candidate, &split.moved);
    let is_wanted = |inst: Value| match candidate.func[inst].op {
        Op::Store { .. } => split.moved.contains(&inst),
        Op::Mark(_) => candidate.func[inst].args.iter().all(|arg| needed.contains(arg) || !candidate.contains(*arg)),
        _ => true,
    };
    let dropped: FxHashSet<_> = candidate
        .insts()
        .filter(|&inst| !is_wanted(inst))
        .map(|inst| copier.value(inst))
        .chain(split.moved.iter().copied())
        .collect();
    func.retain_insts(|inst, _| !dropped.contains(&inst));

    let (new_header, new_test, between) =
        (copier.blocks[&header], copier.blocks[&exit.from], func.add_block("distributed"));
    if split.moved_first {
        func.redirect(candidate.preheader, header, new_header);
        func.redirect(new_test, exit.to, between);
        func[between].terminator = Terminator::Jump(header);
        func.rename_incoming(header, candidate.preheader, between);
    } else {
        func.redirect(exit.from, exit.to, between);
        func[between].terminator = Terminator::Jump(new_header);
        func.rename_incoming(new_header, candidate.preheader, between);
        func.rename_incoming(exit.to, exit.from, new_test);
    }
    new_header
}
