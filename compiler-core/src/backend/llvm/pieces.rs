//! Splits vectors that are wider than a register, so that each register of data has a mask of its own. Left to itself,
//! LLVM packs a long mask into one register, joins and parts it at every use, and runs out of registers by working on
//! all the pieces at once.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::backend::masks::{MaskWidths, is_mask};
use crate::cfg::Cfg;
use crate::ir::{BinaryOp, Builder, Cast, Function, Inst, Op, Type, UnaryOp, Value};
use crate::simplify;
use crate::target::Target;

/// A run with more instructions than this for each mask is plain arithmetic.
const INSTRUCTIONS_PER_MASK: usize = 12;

pub fn split_wide_vectors(func: &mut Function, target: Target) {
    if !func.is_defined() {
        return;
    }
    let cfg = Cfg::new(func);
    let Some(lanes) = lanes_per_piece(func, &cfg, target) else { return };
    let mut splitter = Splitter { lanes, target, pieces: SecondaryMap::new(), masks_in_bits: FxHashMap::default() };
    let mut phis = Vec::new();
    for &block in &cfg.blocks {
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            build.span = build[value].span;
            splitter.visit(&mut build, value);
            phis.extend(
                Some(value).filter(|_| matches!(build[value].op, Op::Phi(_)) && !splitter.pieces[value].is_empty()),
            );
        }
        let mut terminator = build[block].terminator.clone();
        terminator.operands_mut().iter_mut().for_each(|operand| *operand = splitter.whole(&mut build, *operand));
        build[block].terminator = terminator;
    }
    for phi in phis {
        for (from, value) in func.incoming(phi).filter(|&(from, _)| cfg.is_reachable(from)).collect::<Vec<_>>() {
            for (at, piece) in (0..).zip(splitter.pieces[phi].clone()) {
                let value = splitter.piece(&mut Builder::new(func, from), value, at);
                func.add_incoming(piece, from, value);
            }
        }
    }
    func.layout = cfg.blocks;
    simplify::remove_dead_code(func);
    order_piece_by_piece(func, &splitter.pieces);
}

/// Between two effects, finishes one piece before it starts the next, so that few masks are live at once. Long
/// chains of arithmetic stay interleaved, since the processor does not look far enough ahead to overlap them.
fn order_piece_by_piece(func: &mut Function, pieces: &SecondaryMap<Value, Vec<Value>>) {
    let mut turns = SecondaryMap::<Value, u32>::new();
    for (turn, &piece) in pieces.values().flat_map(|pieces| (1..).zip(pieces)) {
        turns[piece] = turn;
    }
    for block in func.layout.clone() {
        let phis = func.phis(block).len();
        let mut insts = std::mem::take(&mut func[block].insts);
        let runs = insts[phis..].split_mut(|&inst| func[inst].op.has_effect());
        for run in runs.filter(|run| {
            run.len() <= INSTRUCTIONS_PER_MASK * run.iter().filter(|&&inst| is_mask(func.ty(inst))).count()
        }) {
            let mut in_run = FxHashMap::default();
            for &inst in &*run {
                let after = func[inst].args.iter().filter_map(|arg| in_run.get(arg).copied());
                in_run.insert(inst, after.fold(turns[inst], u32::max));
            }
            run.sort_by_key(|inst| in_run[inst]);
        }
        func[block].insts = insts;
    }
}

/// As many as fit a register, of the type that most of the long masks go with.
fn lanes_per_piece(func: &Function, cfg: &Cfg, target: Target) -> Option<u32> {
    let widths = MaskWidths::choose(func, cfg, target);
    let mut votes = [0; 4];
    for (_, mask) in func.insts().filter(|&(_, inst)| is_mask(func.ty(inst))) {
        let bytes = widths.of(func, mask).bytes(target);
        votes[bytes.ilog2() as usize] += u32::from(bytes * func.ty(mask).lanes > target.vector_bytes());
    }
    (0..4).filter(|&size| votes[size] > 0).max_by_key(|&size| votes[size]).map(|size| target.vector_bytes() >> size)
}

struct Splitter {
    lanes: u32,
    target: Target,
    /// Empty for a value that is whole.
    pieces: SecondaryMap<Value, Vec<Value>>,
    /// The split mask that each `MaskBits` is of. Its lanes can be counted without joining it.
    masks_in_bits: FxHashMap<Value, Value>,
}

impl Splitter {
    fn visit(&mut self, build: &mut Builder, value: Value) {
        let inst = build[value].clone();
        let longest = inst.args.iter().map(|&arg| build.ty(arg).lanes).fold(inst.ty.lanes, u32::max);
        let (count, ty) =
            (longest / self.lanes, if inst.ty == Type::VOID { inst.ty } else { inst.ty.with_lanes(self.lanes) });
        match inst.op {
            Op::Unary(UnaryOp::Popcount) if let Some(mask) = self.masks_in_bits.get(&inst.args[0]) => {
                let counts: Vec<_> = self.pieces[*mask].iter().map(|&piece| build.count_lanes(piece)).collect();
                let sum =
                    counts.into_iter().reduce(|a, b| build.binary(BinaryOp::Add, a, b)).expect("there are pieces");
                (build[value].op, build[value].args[0]) = (Op::Cast(Cast::ZeroExtend), sum);
            }
            _ if count < 2 => {}
            Op::MaskBits if !self.pieces[inst.args[0]].is_empty() => _ = self.masks_in_bits.insert(value, inst.args[0]),
            Op::Phi(_) => return self.pieces[value] = (0..count).map(|_| build.phi(ty, [])).collect(),
            Op::Reduce(op @ (BinaryOp::Or | BinaryOp::And)) if !self.pieces[inst.args[0]].is_empty() => {
                let combined = self.pieces[inst.args[0]].iter().copied().reduce(|a, b| build.binary(op, a, b));
                build[value].args[0] = combined.expect("there are pieces");
            }
            Op::Unary(_)
            | Op::Binary(_)
            | Op::Fma
            | Op::Compare(_)
            | Op::Cast(_)
            | Op::Select
            | Op::Offset { .. }
            | Op::Splat
            | Op::Load { .. }
            | Op::Store { .. }
            | Op::MaskedLoad
            | Op::MaskedStore
            | Op::Gather
            | Op::Scatter => {
                return self.pieces[value] = (0..count).map(|at| self.copy_for_piece(build, &inst, ty, at)).collect();
            }
            _ => {}
        }
        if !matches!(inst.op, Op::Phi(_)) {
            build[value].args = match inst.op {
                Op::Shuffle(ref lanes) if let Some(piece) = self.within_one_piece(inst.args[0], lanes) => {
                    build[value].op = Op::Shuffle(lanes.iter().map(|lane| lane % self.lanes).collect());
                    [piece, piece][..].into()
                }
                _ => build[value].args.clone().into_iter().map(|arg| self.whole(build, arg)).collect(),
            };
        }
        build.func.blocks[build.block].insts.push(value);
    }

    fn within_one_piece(&self, vector: Value, lanes: &[u32]) -> Option<Value> {
        let at = lanes[0] / self.lanes;
        self.pieces[vector].get(at as usize).copied().filter(|_| lanes.iter().all(|lane| lane / self.lanes == at))
    }

    fn copy_for_piece(&self, build: &mut Builder, inst: &Inst, ty: Type, at: u32) -> Value {
        let mut copy =
            Inst { ty, args: inst.args.iter().map(|&arg| self.piece(build, arg, at)).collect(), ..inst.clone() };
        if matches!(inst.op, Op::Load { .. } | Op::Store { .. } | Op::MaskedLoad | Op::MaskedStore) {
            let data = if ty == Type::VOID { build.ty(copy.args[1]) } else { ty };
            copy.args[0] = build.offset_by(copy.args[0], (at * data.bytes(self.target)).into());
        }
        build.append(copy)
    }

    /// A scalar serves every piece.
    fn piece(&self, build: &mut Builder, value: Value, at: u32) -> Value {
        let (ty, lanes) = (build.ty(value), at * self.lanes..(at + 1) * self.lanes);
        match build[value].op.clone() {
            _ if !ty.is_vector() => value,
            op @ (Op::Const(_) | Op::Undef) => build.leaf(op, ty.with_lanes(self.lanes)),
            Op::ConstVector(all) => build.constant_vector(ty.scalar, lanes.map(|lane| all[lane as usize])),
            _ => self.pieces[value].get(at as usize).copied().unwrap_or_else(|| build.shuffle(value, value, lanes)),
        }
    }

    fn whole(&self, build: &mut Builder, value: Value) -> Value {
        if self.pieces[value].is_empty() { value } else { build.join(self.pieces[value].clone()) }
    }
}
