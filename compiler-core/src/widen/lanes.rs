//! The operations that look across lanes.

use rustc_hash::FxHashMap;

use super::widener::Widener;
use crate::ir::{BinaryOp, Cast, Function, LaneOp, Op, Scalar, Type, UnaryOp, Value};

impl Widener<'_> {
    pub fn lane_operation(&mut self, value: Value, op: LaneOp) -> Value {
        let args = &self.func[value].args;
        match op {
            LaneOp::Launched => self.launch_mask(),
            LaneOp::Index => self.build.int(Type::I32, 0),
            LaneOp::Rank => self.ranks(),
            LaneOp::Count => self.build.int(Type::I32, self.width.into()),
            // A mask has no lanes that were not launched.
            LaneOp::Any if self.func[value].total => {
                let mask = self.vector(args[0]);
                self.build.reduce(BinaryOp::Or, mask)
            }
            LaneOp::Any | LaneOp::All | LaneOp::Read if self.shapes[args[0]].is_uniform() => self.get(args[0]),
            LaneOp::Any | LaneOp::All | LaneOp::Ballot => self.vote(value, op),
            LaneOp::Read if self.shapes[args[1]].is_uniform() => {
                let (values, lane) = (self.vector(args[0]), self.get(args[1]));
                self.build.extract(values, lane)
            }
            LaneOp::Read => {
                let (values, lanes) = (self.vector(args[0]), self.vector(args[1]));
                self.build.push(Op::Permute, [values, lanes], self.build.ty(values))
            }
        }
    }

    /// A prefix sum over the mask, in as many steps as the width has bits.
    fn ranks(&mut self) -> Value {
        let (width, mask) = (self.width, self.mask());
        let own = self.build.cast(Cast::ZeroExtend, mask, Scalar::I32);
        let zero = self.build.int(Scalar::I32.lanes(width), 0);
        let inclusive = (0..width.ilog2()).fold(own, |sums, step| {
            let below =
                self.build.shuffle(sums, zero, (0..width).map(|lane| lane.checked_sub(1 << step).unwrap_or(width)));
            self.build.binary(BinaryOp::Add, sums, below)
        });
        self.build.binary(BinaryOp::Sub, inclusive, own)
    }

    /// The programmer's `any` sees only active lanes, unlike the thesis's.
    fn vote(&mut self, value: Value, op: LaneOp) -> Value {
        let voters = if self.func[value].total { self.launch_mask() } else { self.mask() };
        let mut votes = self.vector(self.func[value].args[0]);
        if op == LaneOp::All {
            votes = self.build.unary(UnaryOp::Not, votes);
        }
        let votes = self.build.binary(BinaryOp::And, voters, votes);
        if op == LaneOp::Ballot {
            return self.build.push(Op::MaskBits, [votes], Type::I64);
        }
        let any = self.build.reduce(BinaryOp::Or, votes);
        if op == LaneOp::All { self.build.unary(UnaryOp::Not, any) } else { any }
    }
}

/// Gives the lane operations of an ordinary function their meaning for one lane.
pub fn lower_lane_operations(func: &mut Function) {
    let mut replacements = FxHashMap::default();
    for value in func.insts().map(|(_, value)| value).collect::<Vec<_>>() {
        let Op::Lane(op) = func[value].op else { continue };
        let same = match op {
            LaneOp::Any | LaneOp::All | LaneOp::Read => func[value].args[0],
            LaneOp::Index | LaneOp::Rank => func.int(Type::I32, 0),
            LaneOp::Count => func.int(Type::I32, 1),
            LaneOp::Launched => func.bool(true),
            LaneOp::Ballot => {
                func[value].op = Op::Cast(Cast::ZeroExtend);
                continue;
            }
        };
        replacements.insert(value, same);
    }
    func.replace_uses(&replacements);
}
