//! Rewrites the loads and stores of one array for its tiled layout.

use rustc_hash::FxHashMap;

use super::residues::Residues;
use super::{LINE_BYTES, Tiling};
use crate::ir::{BinaryOp, Builder, Cast, Function, GlobalId, Inst, Op, Scalar, Type, Value};
use crate::remark::LayoutObstacle;
use crate::source::Span;
use crate::target::Target;

/// How an access is cut so that no piece leaves its line.
#[derive(Clone, Copy)]
pub enum Cut {
    Whole,
    /// Into aligned vectors of `lanes`, of which the first has `before` lanes that are not the access's.
    Chunks {
        lanes: u32,
        before: u32,
    },
}

pub type Cuts = FxHashMap<Value, Cut>;

/// Every access to the array in `func`, or why its layout must stay.
pub fn find(func: &Function, array: GlobalId, target: Target) -> Result<Cuts, LayoutObstacle> {
    let points_into = |value: Value| {
        let base = |&value: &Value| match func[value].op {
            Op::Offset { .. } | Op::Splat => Some(func[value].args[0]),
            _ => when_active(func, value),
        };
        std::iter::successors(Some(value), base).last().is_some_and(|root| func[root].op == Op::Global(array))
    };
    if !func.operands().any(|value| func[value].op == Op::Global(array)) {
        return Ok(Cuts::default());
    }
    if func.layout.iter().flat_map(|&block| func[block].terminator.operands()).any(|&value| points_into(value)) {
        return Err(LayoutObstacle::Escapes);
    }
    let (residues, mut cuts) = (Residues::new(func), Cuts::default());
    for (_, value) in func.insts().filter(|&(_, value)| func[value].args.iter().any(|&arg| points_into(arg))) {
        let inst = &func[value];
        let data = match inst.op {
            _ if when_active(func, value).is_some() => continue,
            _ if inst.args[1..].iter().any(|&arg| points_into(arg)) => return Err(LayoutObstacle::Escapes),
            _ if inst.flags.reads_ahead => return Err(LayoutObstacle::ReadAhead),
            Op::Offset { .. } | Op::Splat if when_active(func, inst.args[0]).is_none() => continue,
            Op::Load { .. } | Op::MaskedLoad => inst.ty,
            Op::Store { .. } | Op::MaskedStore => func.ty(inst.args[1]),
            Op::Gather => inst.ty.element(),
            Op::Scatter => func.ty(inst.args[1]).element(),
            _ => return Err(LayoutObstacle::Escapes),
        };
        let active = when_active(func, inst.args[0]);
        let residue = residues.of(func, active.unwrap_or(inst.args[0]));
        let (bytes, element) = (data.bytes(target), data.scalar.bytes(target));
        let aligned = LINE_BYTES.min(1 << residue.bits);
        let (chunk, start) = (aligned.min(bytes), residue.value as u32);
        let cut = match chunk / element {
            _ if start % aligned + bytes <= aligned => Cut::Whole,
            lanes @ 2.. if start.is_multiple_of(element) && active.is_none() => {
                Cut::Chunks { lanes, before: start % chunk / element }
            }
            _ => return Err(LayoutObstacle::Unaligned),
        };
        cuts.insert(value, cut);
    }
    Ok(cuts)
}

/// The address in `active ? address : scratch`, by which widening keeps an inactive lane from an access.
fn when_active(func: &Function, address: Value) -> Option<Value> {
    let (Op::Select, &[_, own, other]) = (&func[address].op, &func[address].args[..]) else { return None };
    matches!(func[other].op, Op::Slot(slot) if func[slot].span == Span::NONE).then_some(own)
}

pub struct Rewriter<'a> {
    pub tiling: &'a Tiling,
    pub array: GlobalId,
    pub target: Target,
}

impl Rewriter<'_> {
    pub fn rewrite(&self, func: &mut Function, cuts: &Cuts) {
        let mut replacements = FxHashMap::default();
        for block in func.layout.clone() {
            let insts = std::mem::take(&mut func[block].insts);
            let mut build = Builder::new(func, block);
            for value in insts {
                let inst = build[value].clone();
                build.span = inst.span;
                match cuts.get(&value) {
                    Some(&Cut::Chunks { lanes, before }) => {
                        replacements.extend(self.in_chunks(&mut build, &inst, lanes, before).map(|new| (value, new)));
                        continue;
                    }
                    Some(Cut::Whole) if let Some(own) = when_active(&build, inst.args[0]) => {
                        let mut choice = build[inst.args[0]].clone();
                        choice.args[1] = self.moved(&mut build, own, 0);
                        build[value].args[0] = build.append(choice);
                    }
                    Some(Cut::Whole) => build[value].args[0] = self.moved(&mut build, inst.args[0], 0),
                    None => {}
                }
                build[block].insts.push(value);
            }
        }
        func.replace_uses(&replacements);
    }

    /// Where the byte that was `further` bytes after `address` now is.
    fn moved(&self, build: &mut Builder, address: Value, further: i64) -> Value {
        let old = self.offset_in_array(build, address);
        let old = build.binary_with(BinaryOp::Add, old, further);
        let (row_bytes, rows) = (self.tiling.row_bytes as i64, self.tiling.rows.into());
        let mut divide = |value, by| [BinaryOp::UDiv, BinaryOp::URem].map(|op| build.binary_with(op, value, by));
        let [row, in_row] = divide(old, row_bytes);
        let ([band, in_band], [line, in_line]) = (divide(row, rows), divide(in_row, LINE_BYTES.into()));
        let parts = [(band, rows * row_bytes), (line, rows * i64::from(LINE_BYTES)), (in_band, LINE_BYTES.into())];
        let new = parts.into_iter().fold(in_line, |sum, (index, bytes)| {
            let part = build.binary_with(BinaryOp::Mul, index, bytes);
            build.binary(BinaryOp::Add, sum, part)
        });
        let start = build.leaf(Op::Global(self.array), Type::PTR);
        build.offset(start, new, 1)
    }

    /// The array is smaller than 2 GiB, so 32 bits are enough.
    fn offset_in_array(&self, build: &mut Builder, address: Value) -> Value {
        let integer = Scalar::pointer_sized(self.target);
        let start = build.leaf(Op::Global(self.array), Type::PTR);
        let [address, mut start] = [address, start].map(|pointer| build.cast(Cast::Bits, pointer, integer));
        if build.ty(address).is_vector() {
            start = build.splat(start, build.ty(address).lanes);
        }
        let offset = build.binary(BinaryOp::Sub, address, start);
        build.resize(offset, Scalar::I32, true)
    }

    /// Gives the result of a load.
    fn in_chunks(&self, build: &mut Builder, inst: &Inst, lanes: u32, before: u32) -> Option<Value> {
        let stored = (inst.ty == Type::VOID).then(|| inst.args[1]);
        let ty = stored.map_or(inst.ty, |data| build.ty(data));
        let masks = ty.with_scalar(Scalar::Bool);
        let mask = matches!(inst.op, Op::MaskedLoad | Op::MaskedStore).then(|| inst.args[inst.args.len() - 1]);
        let mut loaded = Vec::new();
        for chunk in 0..(ty.lanes + before).div_ceil(lanes) {
            let first = i64::from(chunk * lanes) - i64::from(before);
            let address = self.moved(build, inst.args[0], first * i64::from(ty.scalar.bytes(self.target)));
            let own = |lane: i64| u32::try_from(lane).ok().filter(|&lane| lane < ty.lanes);
            let sources = || (first..first + i64::from(lanes)).map(own);
            let nobody = build.constant(masks, 0);
            let wanted = match mask {
                Some(mask) => build.shuffle(mask, nobody, sources().map(|lane| lane.unwrap_or(ty.lanes))),
                None => build.constant_vector(Scalar::Bool, sources().map(|lane| lane.is_some().into())),
            };
            match stored.map(|data| build.shuffle(data, data, sources().map(|lane| lane.unwrap_or(0)))) {
                Some(data) if build.as_const(wanted).is_some() => _ = build.store(address, data),
                Some(data) => _ = build.push(Op::MaskedStore, [address, data, wanted], Type::VOID),
                // The array is made of whole lines, so a chunk that holds one of its elements lies inside it.
                None if mask.is_none() => loaded.push(build.load(ty.with_lanes(lanes), address)),
                None => loaded.push(build.push(Op::MaskedLoad, [address, wanted], ty.with_lanes(lanes))),
            }
        }
        if before > 0 {
            loaded = loaded.windows(2).map(|pair| build.shuffle(pair[0], pair[1], before..before + lanes)).collect();
        }
        stored.is_none().then(|| build.join(loaded))
    }
}
