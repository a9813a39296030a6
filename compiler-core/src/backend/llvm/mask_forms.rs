//! Where each mask is defined, whether it leaves that block, and the forms in which it has been written.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::syntax::Operand;
use crate::backend::masks::{MaskWidths, is_mask};
use crate::cfg::{Cfg, defining_blocks};
use crate::ir::{Block, Function, Op, Value};
use crate::target::Target;

pub struct Masks {
    pub widths: MaskWidths,
    pub homes: SecondaryMap<Value, Option<Block>>,
    pub leaving: EntitySet<Value>,
    /// The wide form, for use in the mask's own block.
    pub wide: SecondaryMap<Value, Option<Operand>>,
    /// The wide form, for use elsewhere.
    pub hidden: SecondaryMap<Value, Option<Operand>>,
}

impl Masks {
    pub fn new(func: &Function, cfg: &Cfg, target: Target) -> Option<Self> {
        if target == Target::X86Avx512 {
            return None;
        }
        let homes = defining_blocks(func);
        let mut leaving = EntitySet::new();
        for &block in &cfg.blocks {
            let is_foreign = |arg: &&Value| homes[**arg].unwrap_or(func.entry()) != block;
            for inst in func[block].insts.iter().map(|&inst| &func[inst]) {
                leaving
                    .extend(inst.args.iter().filter(|arg| matches!(inst.op, Op::Phi(_)) || is_foreign(arg)).copied());
            }
            leaving.extend(func[block].terminator.operands().iter().filter(is_foreign).copied());
        }
        let widths = MaskWidths::choose(func, cfg, target);
        Some(Self { widths, homes, leaving, wide: SecondaryMap::new(), hidden: SecondaryMap::new() })
    }
}

/// The masks to hide from LLVM, so that it sees no long chain of them.
///
/// An `else if` makes its mask from that of the one before. LLVM seeks what each comparison in such a chain implies for
/// the others, which takes it a minute for 300 arms.
pub fn chain_cuts(func: &Function, cfg: &Cfg) -> EntitySet<Value> {
    const LONGEST_UNCUT: u32 = 16;
    const LINKS_BETWEEN_CUTS: u32 = 3;
    let (mut depths, mut cuts) = (SecondaryMap::<Value, u32>::new(), EntitySet::new());
    for &inst in cfg.blocks.iter().flat_map(|&block| &func[block].insts).filter(|&&inst| is_mask(func.ty(inst))) {
        let is_link = matches!(func[inst].op, Op::Binary(_) | Op::Select);
        let depth = func[inst].args.iter().map(|&arg| depths[arg]).max().unwrap_or(0) + u32::from(is_link);
        depths[inst] = depth;
        cuts.extend((is_link && depth > LONGEST_UNCUT && depth.is_multiple_of(LINKS_BETWEEN_CUTS)).then_some(inst));
    }
    cuts
}
