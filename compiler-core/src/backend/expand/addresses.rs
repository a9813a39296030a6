//! The addresses of a gather or scatter, as one base and a few indices. Lanes are cheaper to take from 32-bit indices
//! than from 64-bit pointers, and hardware gathers take a scalar base.

use crate::ir::{Builder, Cast, Op, Scalar, Type, Value};

/// A longer chain is worth computing as a vector.
const MAX_OFFSETS: usize = 6;

pub struct Addresses {
    /// A scalar, where the lanes have a base in common.
    pub base: Value,
    pub indices: Vec<Index>,
}

pub struct Index {
    pub vector: Value,
    pub is_signed: bool,
    pub scale: i64,
}

impl Addresses {
    /// Builds the sum of all that the lanes have in common.
    pub fn take_apart(builder: &mut Builder, addresses: Value) -> Self {
        let mut base = addresses;
        let mut offsets = Vec::new();
        while let Op::Offset { scale, .. } = builder[base].op
            && builder.ty(base).is_vector()
            && offsets.len() < MAX_OFFSETS
        {
            offsets.push((builder[base].args[1], scale));
            base = builder[base].args[0];
        }
        base = as_scalar(builder, base);
        let mut indices = Vec::new();
        for (index, scale) in offsets.into_iter().rev() {
            let index = as_scalar(builder, index);
            if builder.ty(index).is_vector() {
                indices.push(Index::before_extension(builder, index, scale));
            } else {
                base = builder.offset(base, index, scale);
            }
        }
        Self { base, indices }
    }

    /// The vectors that tell the lanes apart.
    pub fn vectors_mut<'a>(&'a mut self, builder: &Builder) -> Vec<&'a mut Value> {
        let base = builder.ty(self.base).is_vector().then_some(&mut self.base);
        base.into_iter().chain(self.indices.iter_mut().map(|index| &mut index.vector)).collect()
    }

    pub fn vector(&self, builder: &mut Builder, lanes: u32) -> Value {
        let sum = self.indices.iter().fold(self.base, |base, index| index.add_to(builder, base, index.vector));
        if builder.ty(sum).is_vector() { sum } else { builder.splat(sum, lanes) }
    }

    pub fn lane(&self, builder: &mut Builder, lane: u32) -> Value {
        let lane = builder.int(Type::I32, lane.into());
        let base = if builder.ty(self.base).is_vector() { builder.extract(self.base, lane) } else { self.base };
        self.indices.iter().fold(base, |base, index| {
            let scalar = builder.extract(index.vector, lane);
            index.add_to(builder, base, scalar)
        })
    }
}

impl Index {
    fn before_extension(builder: &Builder, vector: Value, scale: i64) -> Self {
        match (&builder[vector].op, &builder[vector].args[..]) {
            (Op::Cast(cast @ (Cast::SignExtend | Cast::ZeroExtend)), &[narrow])
                if builder.ty(narrow).scalar.is_int() =>
            {
                Self { vector: narrow, is_signed: *cast == Cast::SignExtend, scale }
            }
            _ => Self { vector, is_signed: true, scale },
        }
    }

    fn add_to(&self, builder: &mut Builder, base: Value, index: Value) -> Value {
        let wider = if builder.ty(index).scalar < Scalar::I32 { Scalar::I32 } else { Scalar::I64 };
        let index = if self.is_signed { index } else { builder.resize(index, wider, false) };
        builder.offset(base, index, self.scale)
    }
}

/// The scalar that stands in every lane, or else the value itself.
fn as_scalar(builder: &mut Builder, value: Value) -> Value {
    let element = builder.ty(value).element();
    match builder[value].op {
        Op::Splat => builder[value].args[0],
        Op::Const(bits) => builder.constant(element, bits),
        _ => value,
    }
}
