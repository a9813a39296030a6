//! Unsigned 32-bit subscripts may wrap around, so `a[y * width + x]` has no stride. It gets one back where a test
//! before the loop shows that it stays in range.

use super::Dependences;
use super::affine::Symbol;
use super::guards::Test;
use crate::ir::{Cast, Op, Type, Value};

impl Dependences<'_> {
    /// The extensions that would keep a stride if their test passed.
    pub fn wrapping_subscripts(&self) -> Vec<(Value, Test)> {
        let func = self.func;
        // Where only some iterations compute it, as in `if (i > 0) a[i - 1]`, it may well leave the range in others.
        let always =
            self.analysis.flow.order.blocks.iter().filter(|&&block| self.subscripts.runs_unconditionally(block));
        let offsets =
            always.flat_map(|&block| &func[block].insts).filter(|&&inst| matches!(func[inst].op, Op::Offset { .. }));
        let test = |index: Value| {
            let narrow = *func[index]
                .args
                .first()
                .filter(|&&narrow| func[index].op == Op::Cast(Cast::ZeroExtend) && func.ty(narrow) == Type::I32)?;
            self.analysis.shapes[narrow].stride.filter(|stride| stride.unsigned_abs() < 1 << 16)?;
            let value = self.subscripts.modular(narrow).filter(|_| self.subscripts.address(index).is_none())?;
            value.symbols().all(|symbol| symbol != Symbol::UpToIteration).then_some(())?;
            Some((index, Test::FitsIn32Bits(self.range_of(&value, 1)?)))
        };
        offsets.filter_map(|&offset| test(func[offset].args[1])).collect()
    }
}
