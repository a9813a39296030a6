//! Whether a loop with an early exit may run lanes that the scalar loop would never reach.
//!
//! Those lanes must leave no trace: no write, no trap, no endless loop, and no read of a page that the scalar loop
//! would not have read.

use super::accesses::Access;
use super::guards::Stream;
use super::subscripts::{Affine, Symbol};
use crate::ir::{Cast, Function, Module, Op, Value};
use crate::lanes::Analysis;
use crate::memory::{Address, Object};
use crate::remark::{Effect, Obstacle, Reason};

/// The loads that will run ahead, if all of the iteration can.
pub fn streams(
    func: &Function,
    analysis: &Analysis,
    accesses: &[Access],
    module: &Module,
) -> Result<Vec<Stream>, Obstacle> {
    let refuse = |inst: Value, effect| Err(Obstacle::new(func[inst].span, Reason::PastExit(effect)));
    for (block, inst) in func.insts().filter(|&(_, inst)| !func[inst].op.is_marker()) {
        let effect = match func[inst].op {
            _ if analysis.flow.loops.innermost(block).is_some() => Effect::InnerLoop,
            Op::Call(_) => Effect::Call,
            Op::Load { volatile: true } => Effect::Volatile,
            Op::Binary(op) if op.is_division() && func.may_trap_as_divisor(func[inst].args[1]) => Effect::Division,
            ref op if op.writes_memory() => Effect::Write,
            _ => continue,
        };
        return refuse(inst, effect);
    }
    if let Some(&read) = analysis.objects.iter().flat_map(|object| &object.reads).next() {
        return refuse(read, Effect::PrivateRead);
    }

    // The first lane of a group is always one that the scalar loop runs, and where all lanes are, it is among them.
    let has_first_lane =
        |access: &&Access| analysis.schedule.get(access.block).is_some_and(|visit| visit.same_lanes_as == func.entry());
    let mut streams = Vec::new();
    for access in accesses.iter().filter(has_first_lane) {
        streams.extend(stream(access).filter(|stream| stream.stride != 0 && !streams.contains(stream)));
    }
    for access in accesses {
        let is_safe = stream(access).is_some_and(|own| {
            has_first_lane(&access) || streams.iter().any(|other| is_in_element(&own, access, other))
        });
        if !is_safe && !stays_in_table(func, access, module) {
            return refuse(access.inst, Effect::Load);
        }
    }
    Ok(streams)
}

fn stream(access: &Access) -> Option<Stream> {
    let stride = access
        .stride()?
        .as_constant()
        .filter(|stride| *stride == 0 || (access.bytes..=1024).contains(&stride.abs()))?;
    let start = access.address.as_ref()?.filtered(|product| !product.contains(&Symbol::Iteration));
    // A load that the driver would have to repeat might itself lie behind an exit.
    let is_known = start.symbols().all(|symbol| !matches!(symbol, Symbol::Within(..)));
    is_known.then_some(Stream { start, stride })
}

/// Whether a conditional load reads another member of the struct that `stream` steps over.
fn is_in_element(own: &Stream, access: &Access, stream: &Stream) -> bool {
    let gap = own.start.minus(&stream.start).as_ref().and_then(Affine::as_constant);
    own.stride == stream.stride && gap.is_some_and(|gap| 0 <= gap && gap + access.bytes <= stream.stride)
}

/// A constant place in a global, or a byte that indexes a table large enough for any.
fn stays_in_table(func: &Function, access: &Access, module: &Module) -> bool {
    let Address { root, terms, constant } = Address::of(func, access.pointer);
    let (Object::Global(id), Op::Global(_)) = (access.object, &func[root].op) else { return false };
    let reach = terms.iter().map(|&(index, scale)| {
        let is_byte =
            func[index].op == Op::Cast(Cast::ZeroExtend) && func.ty(func[index].args[0]).scalar.constant_bits() <= 8;
        (is_byte && scale > 0).then(|| 255 * i128::from(scale))
    });
    let end = reach.sum::<Option<i128>>().map(|reach| reach + i128::from(constant) + i128::from(access.bytes));
    constant >= 0 && end.is_some_and(|end| end <= module.globals[id].size.into())
}
