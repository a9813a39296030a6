//! Splits each vector into pieces that fill one register. GCC compares and shuffles wider ones a lane at a time.
//!
//! Gives: a vector is wider only at a call, or where a lane is chosen by a variable. Only masks are reduced, by `And`
//! and `Or`.

use cranelift_entity::SecondaryMap;

use crate::backend::expand::constant_lanes;
use crate::backend::expand::selects::extreme;
use crate::backend::masks::{MaskWidths, is_mask};
use crate::cfg::Cfg;
use crate::ir::{BinaryOp, Builder, Function, Inst, Op, Scalar, Type, Value};
use crate::target::Target;

/// The lanes that each mask is best held in. Any width is right, since masks are converted where they are used.
pub type MaskTypes = SecondaryMap<Value, Option<Scalar>>;

pub fn split(func: &mut Function, target: Target) -> MaskTypes {
    let cfg = Cfg::new(func);
    let widths = MaskWidths::choose(func, &cfg, target);
    let mut splitter = Splitter { target, masks: MaskTypes::new(), pieces: SecondaryMap::new() };
    for (_, mask) in func.insts().filter(|&(_, inst)| is_mask(func.ty(inst))) {
        splitter.masks[mask] = Some(widths.of(func, mask));
    }
    let old_phis: Vec<_> = cfg.blocks.iter().flat_map(|&block| func.phis(block)).copied().collect();
    for &block in &cfg.blocks {
        let insts = std::mem::take(&mut func[block].insts);
        let mut builder = Builder::new(func, block);
        for value in insts {
            builder.span = builder[value].span;
            splitter.pieces[value] = splitter.translate(&mut builder, value);
        }
        for at in 0..builder[block].terminator.operands().len() {
            let operand = builder[block].terminator.operands()[at];
            builder[block].terminator.operands_mut()[at] = splitter.whole(&mut builder, operand);
        }
    }
    for phi in old_phis {
        for (from, value) in func.incoming(phi).collect::<Vec<_>>() {
            for (at, &piece) in (0..).zip(&splitter.pieces[phi].clone()) {
                let lanes = func.ty(piece).lanes;
                let incoming = splitter.range(&mut Builder::new(func, from), value, at * lanes, lanes);
                func.add_incoming(piece, from, incoming);
            }
        }
    }
    splitter.masks
}

struct Splitter {
    target: Target,
    masks: MaskTypes,
    /// What stands for each instruction, in pieces of one length. Empty for a leaf.
    pieces: SecondaryMap<Value, Vec<Value>>,
}

impl Splitter {
    /// How many of the value's lanes fill a register. A constant mask suits any.
    fn capacity(&self, func: &Function, value: Value) -> u32 {
        self.target.vector_bytes() / self.masks[value].unwrap_or(func.ty(value).scalar).bytes(self.target).max(1)
    }

    fn translate(&mut self, builder: &mut Builder, value: Value) -> Vec<Value> {
        let inst = builder[value].clone();
        let own = inst.ty.lanes.min(self.capacity(builder, value));
        let constant_lane = inst.args.last().and_then(|&lane| builder.as_const(lane)).map(|lane| lane as u32);
        let pieces = match (&inst.op, constant_lane) {
            (Op::Phi(_), _) => {
                let empty = Inst { op: Op::Phi(Vec::new()), args: [][..].into(), ty: inst.ty.with_lanes(own), ..inst };
                (0..inst.ty.lanes / own).map(|_| builder.append(empty.clone())).collect()
            }
            (Op::Shuffle(lanes), _) => {
                lanes.chunks(own as usize).map(|lanes| self.shuffle(builder, &inst, lanes)).collect()
            }
            (Op::Reduce(op), _) => vec![self.reduce(builder, *op, inst.args[0])],
            (Op::MaskBits, _) => vec![self.bits(builder, inst.args[0])],
            (Op::Extract, Some(lane)) => {
                let pieces = self.registers(builder, inst.args[0]);
                let (lane, each) = (lane % builder.ty(inst.args[0]).lanes, builder.ty(pieces[0]).lanes);
                let args = [pieces[(lane / each) as usize], builder.int(Type::I32, (lane % each).into())];
                vec![builder.append(Inst { args: args[..].into(), ..inst })]
            }
            (Op::Insert, Some(lane)) => {
                let (mut pieces, scalar) = (self.registers(builder, inst.args[0]), self.whole(builder, inst.args[1]));
                let (lane, each) = (lane % inst.ty.lanes, builder.ty(pieces[0]).lanes);
                let (piece, lane) = (&mut pieces[(lane / each) as usize], builder.int(Type::I32, (lane % each).into()));
                *piece = builder.insert(*piece, scalar, lane);
                pieces
            }
            (Op::Call(_) | Op::Result(_) | Op::Extract | Op::Insert | Op::Permute | Op::Compress, _) => {
                let args = inst.args.iter().map(|&arg| self.whole(builder, arg)).collect();
                vec![builder.append(Inst { args, ..inst })]
            }
            _ => self.lane_wise(builder, value, own),
        };
        for &piece in &pieces {
            self.masks[piece] = self.masks[piece].or(self.masks[value]);
        }
        pieces
    }

    /// Works in as many lanes as the widest operand allows, and joins the results to pieces of `own` lanes.
    fn lane_wise(&mut self, builder: &mut Builder, value: Value, own: u32) -> Vec<Value> {
        let inst = builder[value].clone();
        let vectors = || inst.args.iter().chain([&value]).filter(|&&vector| builder.ty(vector).is_vector());
        let total = vectors().map(|&vector| builder.ty(vector).lanes).max().unwrap_or(1);
        let lanes = vectors().map(|&vector| self.capacity(builder, vector)).fold(total, u32::min);
        let mut results = Vec::new();
        for first in (0..total).step_by(lanes as usize) {
            let mut part = inst.clone();
            part.ty.lanes = part.ty.lanes.min(lanes);
            for arg in &mut part.args {
                *arg = self.range(builder, *arg, first, lanes);
            }
            if let Op::Load { .. } | Op::Store { .. } | Op::MaskedLoad | Op::MaskedStore = inst.op {
                let data = if inst.ty == Type::VOID { builder.ty(inst.args[1]) } else { inst.ty };
                part.args[0] = builder.offset_by(part.args[0], (first * data.scalar.bytes(self.target)).into());
            }
            let result = builder.append(part);
            self.masks[result] = self.masks[value];
            results.push(result);
        }
        if !inst.ty.is_vector() {
            return results;
        }
        results.chunks((own / lanes) as usize).map(|parts| self.join(builder, parts)).collect()
    }

    fn whole(&mut self, builder: &mut Builder, value: Value) -> Value {
        let lanes = builder.ty(value).lanes;
        self.range(builder, value, 0, lanes)
    }

    fn registers(&mut self, builder: &mut Builder, vector: Value) -> Vec<Value> {
        let total = builder.ty(vector).lanes;
        let lanes = total.min(self.capacity(builder, vector));
        (0..total / lanes).map(|at| self.range(builder, vector, at * lanes, lanes)).collect()
    }

    /// `count` lanes of a value, from a multiple of that count. A scalar serves for any lanes.
    fn range(&mut self, builder: &mut Builder, value: Value, first: u32, count: u32) -> Value {
        let ty = builder.ty(value);
        if !ty.is_vector() {
            return self.pieces[value].first().copied().unwrap_or(value);
        }
        if let Some(lanes) = constant_lanes(builder, value) {
            return builder.constant_vector(ty.scalar, lanes[first as usize..][..count as usize].iter().copied());
        }
        let pieces = if self.pieces[value].is_empty() { vec![value] } else { self.pieces[value].clone() };
        let each = builder.ty(pieces[0]).lanes;
        let rest = &pieces[(first / each) as usize..];
        if count >= each {
            return self.join(builder, &rest[..(count / each) as usize]);
        }
        self.pick(builder, rest[0], rest[0], first % each..first % each + count)
    }

    fn join(&mut self, builder: &mut Builder, parts: &[Value]) -> Value {
        if let [only] = parts {
            return *only;
        }
        let (low, high) = parts.split_at(parts.len() / 2);
        let (low, high) = (self.join(builder, low), self.join(builder, high));
        let lanes = builder.ty(low).lanes;
        self.pick(builder, low, high, 0..2 * lanes)
    }

    fn pick(&mut self, builder: &mut Builder, a: Value, b: Value, lanes: impl IntoIterator<Item = u32>) -> Value {
        let picked = builder.shuffle(a, b, lanes);
        self.masks[picked] = self.masks[a].or(self.masks[b]);
        picked
    }

    /// One piece of a shuffle's result. It takes in the registers that it needs, one after another.
    fn shuffle(&mut self, builder: &mut Builder, inst: &Inst, lanes: &[u32]) -> Value {
        let total = builder.ty(inst.args[0]).lanes;
        let each = inst.args.iter().map(|&arg| self.capacity(builder, arg)).fold(total, u32::min);
        let (count, mut sources) = (lanes.len() as u32, Vec::from_iter(lanes.iter().map(|lane| lane / each)));
        sources.sort_unstable();
        sources.dedup();
        if sources.len() > 2 && count > each {
            let parts: Vec<_> = lanes.chunks(each as usize).map(|lanes| self.shuffle(builder, inst, lanes)).collect();
            return self.join(builder, &parts);
        }
        let source = |this: &mut Self, builder: &mut Builder, number: u32| {
            this.range(builder, inst.args[(number * each / total) as usize], number * each % total, each)
        };
        let mut gathered = source(self, builder, sources[0]);
        let mut places: Vec<_> = lanes.iter().map(|lane| lane % each).collect();
        if sources.len() == 1 && !places.iter().copied().eq(0..each) {
            return self.pick(builder, gathered, gathered, places);
        }
        for (step, &number) in sources.iter().enumerate().skip(1) {
            let next = source(self, builder, number);
            let place = |(&lane, &place): (&u32, &u32)| if lane / each == number { each + lane % each } else { place };
            let length = if step + 1 == sources.len() { count } else { each };
            let chosen: Vec<_> = lanes.iter().zip(&places).map(place).chain(count..length).collect();
            gathered = self.pick(builder, gathered, next, chosen);
            places = (0..count).collect();
        }
        gathered
    }

    fn reduce(&mut self, builder: &mut Builder, op: BinaryOp, vector: Value) -> Value {
        let combine = |this: &mut Self, builder: &mut Builder, low, high| {
            let combined = extreme(builder, op, low, high).unwrap_or_else(|| builder.binary(op, low, high));
            this.masks[combined] = this.masks[low].filter(|_| builder.ty(low).is_vector());
            combined
        };
        let mut pieces = self.registers(builder, vector);
        while pieces.len() > 1 {
            let (low, high) = pieces.split_at(pieces.len() / 2);
            pieces = low.iter().zip(high).map(|(&low, &high)| combine(self, builder, low, high)).collect();
        }
        let mut rest = pieces[0];
        if is_mask(builder.ty(rest)) && op != BinaryOp::Xor {
            return builder.reduce(op, rest);
        }
        while builder.ty(rest).is_vector() {
            let half = builder.ty(rest).lanes / 2;
            let [low, high] = [0, half].map(|first| match half {
                1 => {
                    let lane = builder.int(Type::I32, first.into());
                    builder.extract(rest, lane)
                }
                _ => self.pick(builder, rest, rest, first..first + half),
            });
            rest = combine(self, builder, low, high);
        }
        rest
    }

    fn bits(&mut self, builder: &mut Builder, mask: Value) -> Value {
        let pieces = self.registers(builder, mask);
        let lowest = builder.push(Op::MaskBits, [pieces[0]], Type::I64);
        (1..).zip(&pieces[1..]).fold(lowest, |bits, (at, &piece)| {
            let (own, first) = (builder.push(Op::MaskBits, [piece], Type::I64), at * builder.ty(piece).lanes);
            let shifted = builder.binary_with(BinaryOp::Shl, own, first.into());
            builder.binary(BinaryOp::Or, bits, shifted)
        })
    }
}
