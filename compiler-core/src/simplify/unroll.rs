//! Unrolls short loops whole, where constants alone give the number of iterations.

use super::Copier;
use super::context::Context;
use crate::cfg::{Cfg, Dominators, Loop, Loops};
use crate::ir::{Block, Function, Op, Terminator, Type, Value, eval};

const MOST_ITERATIONS: u32 = 8;
const MOST_INSTRUCTIONS: usize = 600;

/// Unrolls the loops that index a private array, since constant subscripts let the array live in registers.
pub fn unroll_loops_over_slots(func: &mut Function, context: Context) -> bool {
    let indexes_slot = |func: &Function, inst: Value| {
        let bases =
            std::iter::successors(Some(inst), |&at| matches!(func[at].op, Op::Offset { .. }).then(|| func[at].args[0]));
        matches!(func[inst].op, Op::Offset { .. })
            && func.as_const(func[inst].args[1]).is_none()
            && bases.last().is_some_and(|base| matches!(func[base].op, Op::Slot(_)))
    };
    unroll_where(func, |func, insts| {
        insts.iter().any(|&inst| indexes_slot(func, inst))
            && !insts.iter().any(|&inst| context.marks_simd_loop(&func[inst].op))
    })
}

/// Unrolls the loops that access memory and have no branch of their own, so that neighbouring accesses meet.
pub fn unroll_straight_loops(func: &mut Function) -> bool {
    unroll_where(func, |func, insts| {
        let tests = insts.iter().filter(|&&inst| func.ty(inst) == Type::BOOL).count();
        tests == 1 && insts.iter().any(|&inst| matches!(func[inst].op, Op::Load { .. } | Op::Store { .. }))
    })
}

pub fn unroll_short_loops(func: &mut Function) -> bool {
    unroll_where(func, |_, _| true)
}

fn unroll_where(func: &mut Function, wanted: impl Fn(&Function, &[Value]) -> bool) -> bool {
    let cfg = Cfg::new(func);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut changed = false;
    for id in loops.iter().filter(|&id| loops[id].blocks.iter().all(|&block| loops.innermost(block) == Some(id))) {
        let insts: Vec<_> = loops[id].blocks.iter().flat_map(|&block| func[block].insts.iter().copied()).collect();
        let size = insts.iter().filter(|&&inst| !func[inst].op.is_marker()).count();
        if let Some(short) = ShortLoop::find(func, &cfg, &loops, id)
            && size * short.iterations as usize <= MOST_INSTRUCTIONS
            && wanted(func, &insts)
        {
            short.unroll(func, &loops[id].blocks);
            changed = true;
        }
    }
    changed
}

/// A loop that is left only from its header.
struct ShortLoop {
    preheader: Block,
    header: Block,
    body: Block,
    latch: Block,
    exit: Block,
    iterations: u32,
}

impl ShortLoop {
    fn find(func: &Function, cfg: &Cfg, loops: &Loops, id: Loop) -> Option<Self> {
        let (header, preheader) = (loops[id].header, loops.preheader(cfg, id)?);
        let (&[latch], &[(from, exit)]) = (&loops[id].latches[..], &loops.exits(func, id)[..]) else { return None };
        let Terminator::Branch { condition, targets, .. } = func[header].terminator else { return None };
        let Op::Compare(comparison) = func[condition].op else { return None };
        let (counter, bound) = (func[condition].args[0], func.as_const(func[condition].args[1])?);
        if from != header || latch == header || !func.phis(header).contains(&counter) {
            return None;
        }
        let next = &func[func.incoming_from(counter, latch)];
        let Op::Binary(op) = next.op else { return None };
        let step = func.as_const(next.args[1]).filter(|_| next.args[0] == counter)?;

        let scalar = func.ty(counter).scalar;
        let stays = targets[0] != exit;
        let mut value = func.as_const(func.incoming_from(counter, preheader))?;
        for iterations in 0..=MOST_ITERATIONS {
            if eval::compare(comparison, scalar.constant_bits(), value, bound) != stays {
                return Some(Self { preheader, header, body: targets[usize::from(!stays)], latch, exit, iterations });
            }
            value = eval::binary(op, scalar, value, step)?;
        }
        None
    }

    /// Puts a copy before the loop for each iteration. The header stays for its last run, so its values keep their uses.
    fn unroll(&self, func: &mut Function, blocks: &[Block]) {
        for &block in blocks {
            let insts = std::mem::take(&mut func[block].insts);
            func[block].insts = insts.into_iter().filter(|&inst| !matches!(func[inst].op, Op::LoopMark(_))).collect();
        }
        let phis = func.phis(self.header).to_vec();
        let mut before = self.preheader;
        for _ in 0..self.iterations {
            let mut copier = Copier::default();
            copier.values.extend(phis.iter().map(|&phi| (phi, func.incoming_from(phi, before))));
            copier.copy_within(func, blocks);
            let [header, body, latch] = [self.header, self.body, self.latch].map(|block| copier.blocks[&block]);
            func[header].terminator = Terminator::Jump(body);
            func.redirect(latch, header, self.header);
            func.redirect(before, self.header, header);
            phis.iter()
                .for_each(|&phi| func.add_incoming(phi, latch, copier.value(func.incoming_from(phi, self.latch))));
            func.remove_incoming(self.header, before);
            before = latch;
        }
        func[self.header].terminator = Terminator::Jump(self.exit);
    }
}
