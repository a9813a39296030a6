//! Keeps masks wide on machines that have no mask registers.
//!
//! LLVM packs an `<N x i1>` that lives across blocks into the narrowest register that holds it, and unpacks it at each
//! use. So masks here are vectors of all ones and all zeros, and one that leaves its block passes through an empty
//! `asm`, which stops LLVM from narrowing it again.

use super::function::Writer;
use super::mask_forms::Masks;
use super::syntax::{Operand, type_name};
use crate::backend::expand::constant_lanes;
use crate::backend::masks::{int_like, is_mask};
use crate::ir::{BinaryOp, Cast, Op, Scalar, Type, UnaryOp, Value};
use crate::machine::Isa;

impl Writer<'_, '_> {
    fn masks_of(&self, value: Value) -> Option<&Masks> {
        self.masks.as_ref().filter(|_| is_mask(self.func.ty(value)))
    }

    /// The type in which a value passes from block to block. A mask fills at least one 128-bit register.
    pub fn carried_type(&self, value: Value) -> Type {
        let ty = self.func.ty(value);
        let Some(masks) = self.masks_of(value) else { return ty };
        let filling = Scalar::int_of_bytes(16 / ty.lanes).unwrap_or(Scalar::I8);
        ty.with_scalar(masks.widths.of(self.func, value).max(filling))
    }

    /// An operand for a phi of type `ty`. It writes no instruction.
    pub fn carried(&mut self, value: Value, ty: Type) -> Operand {
        let Some(masks) = self.masks_of(value) else { return self.get(value) };
        masks.hidden[value].clone().unwrap_or_else(|| self.wide(value, ty.scalar))
    }

    /// Records a result. That of a mask may be in either form.
    pub fn define(&mut self, value: Value, result: Operand) {
        let Some(masks) = self.masks_of(value) else {
            self.values[value] = Some(if self.cuts.contains(value) { self.hide_from_folding(&result) } else { result });
            return;
        };
        let must_hide = masks.leaving.contains(value) && !matches!(self.func[value].op, Op::Phi(_));
        let wide = self.convert("sext", &result, self.carried_type(value));
        let hidden = if must_hide { self.hide(&wide) } else { wide.clone() };
        self.values[value] = is_mask(result.ty).then_some(result);
        if let Some(masks) = &mut self.masks {
            masks.wide[value] = Some(wide);
            masks.hidden[value] = Some(hidden);
        }
    }

    /// The result of an instruction or a parameter, in the type that the IR gives it.
    pub fn computed(&mut self, value: Value) -> Operand {
        match &self.values[value] {
            Some(operand) if self.is_at_hand(value) => operand.clone(),
            _ => {
                let wide = self.wide(value, self.carried_type(value).scalar);
                self.is_negative(&wide)
            }
        }
    }

    fn is_at_hand(&self, value: Value) -> bool {
        self.masks_of(value).is_none_or(|masks| masks.homes[value].unwrap_or(self.func.entry()) == self.block)
    }

    fn is_negative(&mut self, wide: &Operand) -> Operand {
        self.test("icmp slt", wide, &Operand::int(wide.ty, 0))
    }

    fn wide(&mut self, mask: Value, width: Scalar) -> Operand {
        if let Some(lanes) = constant_lanes(self.func, mask) {
            return Operand::constant(width, &lanes.iter().map(|bit| bit.wrapping_neg()).collect::<Vec<_>>());
        }
        let forms = self.masks_of(mask).map(|masks| if self.is_at_hand(mask) { &masks.wide } else { &masks.hidden });
        let wide = forms.and_then(|forms| forms[mask].clone()).expect("a value is defined before it is used");
        self.convert(if wide.ty.scalar < width { "sext" } else { "trunc" }, &wide, wide.ty.with_scalar(width))
    }

    fn hide(&mut self, wide: &Operand) -> Operand {
        if self.spans_registers(wide.ty) {
            let [low, high] = self.halves(wide).map(|half| self.hide(&half));
            return self.shuffle(&low, &high, 0..wide.ty.lanes);
        }
        self.opaque(wide, if self.isa == Isa::Neon { 'w' } else { 'x' })
    }

    /// The same value, of which LLVM knows nothing. It passes through a register of the given class.
    fn opaque(&mut self, a: &Operand, class: char) -> Operand {
        let call = format!(r#"call {} asm "", "={class},0"({a}) nounwind readnone willreturn"#, type_name(a.ty));
        self.assign(a.ty, &call)
    }

    /// The same AVX-512 mask, of which LLVM knows nothing.
    pub fn hide_from_folding(&mut self, mask: &Operand) -> Operand {
        let lanes = mask.ty.lanes;
        if self.isa != Isa::Avx512 || lanes > 64 {
            return mask.clone();
        }
        // An `asm` takes no shorter mask.
        let long = self.shuffle(mask, mask, (0..lanes.max(8)).map(|lane| lane % lanes));
        let hidden = self.opaque(&long, 'k');
        self.shuffle(&hidden, &hidden, 0..lanes)
    }

    fn spans_registers(&self, ty: Type) -> bool {
        let target = self.unit.module.target;
        ty.bytes(target) > target.vector_bytes()
    }

    /// Writes an operation that is better done on the wide form of a mask, if this is one.
    pub fn mask_operation(&mut self, value: Value) -> Option<Operand> {
        let inst = &self.func[value];
        let mask = *inst.args.iter().find(|&&arg| self.masks_of(arg).is_some())?;
        let width = self.carried_type(if is_mask(inst.ty) { value } else { mask }).scalar;
        Some(match inst.op {
            Op::Unary(UnaryOp::Not) => {
                let wide = self.wide(mask, width);
                self.infix("xor", &wide, &Operand::int(wide.ty, -1))
            }
            Op::Binary(op) => {
                let [a, b] = [0, 1].map(|at| self.wide(inst.args[at], width));
                self.binary(op, &a, &b, false)
            }
            Op::Cast(Cast::SignExtend) => self.wide(mask, inst.ty.scalar),
            Op::Reduce(op) => {
                let mut wide = self.wide(mask, width);
                while self.spans_registers(wide.ty) {
                    let [low, high] = self.halves(&wide);
                    wide = self.binary(op, &low, &high, false);
                }
                let narrow = self.is_negative(&wide);
                self.reduce(op, narrow)
            }
            Op::Select if is_mask(inst.ty) => {
                let [then, otherwise] = [1, 2].map(|at| self.wide(inst.args[at], width));
                if mask == inst.args[0] {
                    let condition = self.wide(mask, width);
                    return Some(self.select_bits(&condition, &then, &otherwise));
                }
                let condition = self.get(inst.args[0]);
                self.select(&condition, &then, &otherwise)
            }
            // NEON selects by every bit, where x86 looks only at the sign.
            Op::Select if self.isa == Isa::Neon && inst.ty.scalar != Scalar::Ptr => {
                let ints = inst.ty.with_scalar(int_like(inst.ty.scalar, self.unit.module.target));
                let condition = self.wide(mask, ints.scalar);
                let [then, otherwise] = [1, 2].map(|at| {
                    let operand = self.get(inst.args[at]);
                    self.convert("bitcast", &operand, ints)
                });
                let chosen = self.select_bits(&condition, &then, &otherwise);
                self.convert("bitcast", &chosen, inst.ty)
            }
            _ => return None,
        })
    }

    fn select_bits(&mut self, condition: &Operand, then: &Operand, otherwise: &Operand) -> Operand {
        let inverse = self.infix("xor", condition, &Operand::int(condition.ty, -1));
        let then = self.binary(BinaryOp::And, then, condition, false);
        let otherwise = self.binary(BinaryOp::And, otherwise, &inverse, false);
        self.binary(BinaryOp::Or, &then, &otherwise, false)
    }
}
