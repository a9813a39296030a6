//! Makes a vector build record, for each loop, whether it launched a whole group and a partial one.

use super::cells::{Board, Cell, PARTIAL_GROUP, WHOLE_GROUP};
use super::reordered::{Reordered, reordered_operations};
use super::splice::{keep, rewrite_block};
use crate::ir::{BinaryOp, Block, Builder, Module, Op, Type, Value};
use crate::source::Span;

/// What the vector build shows of its loops.
#[derive(Default)]
pub struct Launches {
    pub loops: Vec<Launched>,
    pub reordered: Reordered,
    pub bytes: u64,
}

pub struct Launched {
    /// The loop's.
    pub source: Span,
    pub cell: usize,
    pub least_width: u32,
    pub has_mask: bool,
}

/// `work` is the function that is timed.
pub fn record_launches(module: &mut Module, work: &str) -> Launches {
    let (mut board, mut launches) = (Board::public(module), Launches::default());
    for id in module.functions.keys() {
        if module.functions[id].lanes.is_some() || !module.functions[id].is_defined() {
            continue;
        }
        module.rewrite(id, |func, module| {
            let has_launch = |block: Block| func[block].insts.iter().any(|&inst| func[inst].op == Op::Launch);
            let blocks: Vec<_> = func.layout.iter().copied().filter(|&block| has_launch(block)).collect();
            if !blocks.is_empty() {
                reordered_operations(module, func, &mut launches.reordered);
            }
            for block in blocks {
                rewrite_block(func, block, |build, insts| {
                    for inst in insts {
                        if let Some(lanes) = build.callee(inst).filter(|_| build[inst].op == Op::Launch) {
                            launches.record(build, &mut board, inst, module.functions[lanes].span);
                        }
                        keep(build, inst);
                    }
                });
            }
            if func.name == work {
                rewrite_block(func, func.entry(), |build, insts| {
                    board.set(build, Cell::Launched, 0);
                    insts.into_iter().for_each(|inst| keep(build, inst));
                });
            }
        });
    }
    Launches { bytes: board.finish(module), ..launches }
}

impl Launches {
    /// Takes in those of a second build, whose cells are read as if they followed this one's.
    pub fn append(&mut self, other: Self) {
        let first = self.bytes as usize / 8;
        self.loops.extend(other.loops.into_iter().map(|launched| Launched { cell: first + launched.cell, ..launched }));
        self.reordered.extend(other.reordered);
    }

    fn record(&mut self, build: &mut Builder, board: &mut Board, launch: Value, source: Span) {
        let mask = build[launch].args[1];
        let width = build.ty(mask).lanes;
        let index = self.loops.iter().position(|launched| launched.source == source).unwrap_or_else(|| {
            self.loops.push(Launched { source, cell: board.hand_out(), least_width: width, has_mask: false });
            self.loops.len() - 1
        });
        let launched = &mut self.loops[index];
        launched.least_width = launched.least_width.min(width);
        let [whole, partial] = [WHOLE_GROUP, PARTIAL_GROUP].map(|bit| build.constant(Type::I64, bit));
        let kind = if build.as_const(mask) == Some(1) || width == 1 {
            whole
        } else {
            launched.has_mask = true;
            let is_whole = build.reduce(BinaryOp::And, mask);
            build.select(is_whole, whole, partial)
        };
        board.update(build, launched.cell, BinaryOp::Or, kind);
        board.set(build, Cell::Launched, 1);
    }
}
