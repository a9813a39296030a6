//! Operations on whole vectors, and accesses under a mask, as calls of helpers.

use super::expression::{Binding, CType, Expr, list};
use super::function::Writer;
use super::helpers;
use crate::ir::{BinaryOp, Op, Scalar, Type, Value};

impl Writer<'_, '_> {
    pub fn helper(&self, name: &str, ty: CType) -> String {
        helpers::best(name, ty, self.unit.module.target)
    }

    pub fn vector_operation(&mut self, value: Value) -> Expr {
        let (inst, void) = (&self.func[value], CType::of(Type::VOID));
        let own = self.preferred_type(value);
        match (&inst.op, &inst.args[..]) {
            (Op::Splat, &[scalar]) => Expr::call("lw_splat", &[&own, &self.as_lane(scalar, own)], own),
            (Op::Extract, &[vector, lane]) => {
                let vector = self.get(vector);
                let text = format!("{}[{}]", vector.within(Binding::Atom), self.lane(lane, vector.ty));
                let element = Expr::atom(text, vector.ty.element());
                if matches!(inst.ty.scalar, Scalar::Bool | Scalar::Ptr) { element.cast(own) } else { element }
            }
            (Op::Insert, &[vector, scalar, lane]) => {
                let (vector, ty) = (self.get(vector), self.common_type(&[vector]));
                Expr::call("lw_insert", &[&vector, &self.lane(lane, ty), &self.as_lane(scalar, ty)], ty)
            }
            (Op::Shuffle(lanes), &[a, b]) => {
                let ty = self.common_type(&[a, b]);
                let text =
                    format!("lw_shuffle({}, {}, {})", self.get_as(a, ty), self.get_as(b, ty), list(lanes.iter()));
                Expr::atom(text, CType { lanes: inst.ty.lanes, ..ty })
            }
            (Op::Permute, &[vector, lanes]) => {
                let vector = self.get(vector);
                let lanes = self.get(lanes).convert(vector.ty.as_ints().with_sign(true));
                Expr::call("lw_permute", &[&vector, &lanes], vector.ty)
            }
            (Op::Compress, &[vector, mask]) => {
                let vector = self.get(vector);
                Expr::call(
                    &self.helper("compress", vector.ty),
                    &[&vector, &self.get_as(mask, vector.ty.as_ints())],
                    vector.ty,
                )
            }
            (Op::Reduce(_) | Op::MaskBits, &[mask]) => {
                let (name, ty) = match inst.op {
                    Op::Reduce(BinaryOp::Or) => ("any", CType::BOOL),
                    Op::Reduce(_) => ("all", CType::BOOL),
                    _ => ("bits", own.with_sign(true)),
                };
                let mask = self.get(mask);
                Expr::call(&self.helper(name, mask.ty), &[&mask], ty)
            }
            (Op::MaskedLoad, &[address, mask]) => {
                let (address, mask) = (self.get(address), self.get_as(mask, own.as_ints()));
                Expr::call(&self.helper("load_masked", own), &[&own, &address, &mask], own)
            }
            (Op::MaskedStore, &[address, stored, mask]) => {
                let (address, stored) = (self.get(address), self.get(stored));
                let mask = self.get_as(mask, stored.ty.as_ints());
                Expr::call(&self.helper("store_masked", stored.ty), &[&stored.ty, &address, &stored, &mask], void)
            }
            (Op::Gather, &[index, mask, base, scale]) => {
                let [base, scale, index] = self.addresses(base, scale, index);
                if self.func.as_const(mask) == Some(1) {
                    return Expr::call("lw_gather", &[&own, &base, &scale, &index], own);
                }
                let mask = self.get_as(mask, index.ty.as_ints());
                Expr::call(
                    "lw_gather_masked",
                    &[&own, &base, &scale, &index, &mask, &self.helper("bits", mask.ty)],
                    own,
                )
            }
            (Op::Scatter, &[index, stored, mask, base, scale]) => {
                let [base, scale, index] = self.addresses(base, scale, index);
                Expr::call("lw_scatter", &[&base, &scale, &index, &self.get(stored), &self.get(mask)], void)
            }
            (op, _) => unreachable!("{op:?} does not reach a back end"),
        }
    }

    fn addresses(&mut self, base: Value, scale: Value, index: Value) -> [Expr; 3] {
        let scale = Expr::atom(self.func.as_int(scale).unwrap_or(1).to_string(), CType::of(Type::I64));
        [self.get(base), scale, self.get_as(index, CType::of(self.func.ty(index)))]
    }

    /// A scalar, as a lane of a vector of this type.
    fn as_lane(&mut self, scalar: Value, vector: CType) -> Expr {
        match self.func.ty(scalar).scalar {
            Scalar::Bool => self.get(scalar).cast(vector.element()).prefix("-"),
            Scalar::Ptr => self.get_as(scalar, vector.element()),
            _ if self.func.as_const(scalar).is_some() => self.get_as(scalar, vector.element()),
            _ => self.get(scalar),
        }
    }

    fn lane(&mut self, lane: Value, vector: CType) -> String {
        match self.func.as_const(lane) {
            Some(lane) => (lane % u64::from(vector.lanes)).to_string(),
            None => format!("{} & {}", self.get(lane).within(Binding::Prefix), vector.lanes - 1),
        }
    }
}
