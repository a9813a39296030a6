//! Loads and stores, each as its plan says. An inactive lane never writes, and reads only where that
//! cannot fault.

use super::widener::Widener;
use crate::ir::{BinaryOp, Flags, Inst, Op, Scalar, Sharing, Type, Value};
use crate::memory::Address;
use crate::plan::Lowering;

impl Widener<'_> {
    /// Whether every lane has its own copy of what `address` points to, so that an inactive lane may touch it.
    fn is_own_in_all_lanes(&self, address: Value) -> bool {
        let Address { root, terms, .. } = Address::of(self.func, address);
        matches!(self.func[root].op, Op::Slot(slot) if self.func[slot].sharing != Sharing::Shared)
            && terms.iter().all(|&(index, _)| self.shapes[index].is_uniform())
    }

    /// `None` if the load has been defined as part of a group.
    pub fn load(&mut self, load: Value) -> Option<Value> {
        let (address, ty) = (self.func[load].args[0], self.func.ty(load));
        let wide = ty.with_lanes(self.width);
        self.reads_ahead = self.func[load].flags.reads_ahead;
        let mask = if self.is_own_in_all_lanes(address) {
            self.build.constant(wide.with_scalar(Scalar::Bool), 1)
        } else {
            self.mask()
        };
        Some(match self.accesses.of(load, !self.is_all_lanes(mask)) {
            Lowering::Scalar => {
                let address = self.get(address);
                self.build.load(ty, address)
            }
            Lowering::Contiguous => {
                let first = self.get(address);
                self.load_consecutive(wide, first, mask)
            }
            Lowering::Reversed => {
                let (first, mask) = (self.last_address(address), self.reverse(mask));
                let loaded = self.load_consecutive(wide, first, mask);
                self.reverse(loaded)
            }
            // The first load of a group defines them all.
            Lowering::Interleaved { group, .. } | Lowering::Rows(group) if group.first() != load => return None,
            Lowering::Interleaved { group, segment } => {
                self.load_interleaved(group, *segment, mask);
                return None;
            }
            Lowering::Rows(group) => {
                self.load_rows(group, mask);
                return None;
            }
            Lowering::Packed(_) => unreachable!("only a store is packed"),
            Lowering::Scattered => {
                let addresses = self.vector(address);
                self.read(Op::Gather, &[addresses, mask], wide)
            }
        })
    }

    pub fn store(&mut self, store: Value) {
        let (address, value) = (self.func[store].args[0], self.func[store].args[1]);
        let mask = self.mask();
        match self.accesses.of(store, !self.is_all_lanes(mask)) {
            Lowering::Scalar => {
                let (address, value) = (self.get(address), self.in_last_lane(value, mask));
                self.build.store(address, value);
            }
            Lowering::Contiguous if self.is_own_in_all_lanes(address) => {
                let (first, mut values) = (self.get(address), self.vector(value));
                // Lanes that were never launched will not look at their copies.
                if self.func[self.block].predicate.is_some() {
                    let old = self.build.load(self.build.ty(values), first);
                    values = self.build.select(mask, values, old);
                }
                self.build.store(first, values);
            }
            Lowering::Contiguous => {
                let (first, values) = (self.get(address), self.vector(value));
                self.store_consecutive(first, values, mask);
            }
            Lowering::Reversed => {
                let values = self.vector(value);
                let (first, values, mask) = (self.last_address(address), self.reverse(values), self.reverse(mask));
                self.store_consecutive(first, values, mask);
            }
            Lowering::Packed(packing) => self.store_compressed(store, *packing, mask),
            // The last store of a group does them all.
            Lowering::Interleaved { group, .. } | Lowering::Rows(group) if group.last() != store => {}
            Lowering::Interleaved { group, .. } => self.store_interleaved(group, mask),
            Lowering::Rows(group) => self.store_rows(group, mask),
            Lowering::Scattered => {
                let (addresses, values) = (self.vector(address), self.vector(value));
                self.build.push(Op::Scatter, [addresses, values, mask], Type::VOID);
            }
        }
    }

    pub fn read(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.build.append(Inst {
            flags: Flags { reads_ahead: self.reads_ahead, ..Flags::default() },
            ..Inst::new(op, args.iter().copied(), ty, self.build.span)
        })
    }

    pub fn load_consecutive(&mut self, ty: Type, first: Value, mask: Value) -> Value {
        if self.is_all_lanes(mask) {
            self.read(Op::Load { volatile: false }, &[first], ty)
        } else {
            self.read(Op::MaskedLoad, &[first, mask], ty)
        }
    }

    pub fn store_consecutive(&mut self, first: Value, values: Value, mask: Value) {
        if self.is_all_lanes(mask) {
            self.build.store(first, values);
        } else if self.build.as_const(mask).is_none() {
            self.build.push(Op::MaskedStore, [first, values, mask], Type::VOID);
        }
    }

    /// Of several stores to one address, the latest iteration's stays.
    fn in_last_lane(&mut self, value: Value, mask: Value) -> Value {
        if self.shapes[value].is_uniform() {
            return self.get(value);
        }
        let lane = self.build.last_lane(mask);
        self.in_lane(value, lane)
    }

    pub fn in_lane(&mut self, value: Value, lane: Value) -> Value {
        let widened = self.get(value);
        match self.shapes[value].stride {
            Some(stride) => self.build.step(widened, lane, stride),
            None => self.build.extract(widened, lane),
        }
    }

    fn last_address(&mut self, address: Value) -> Value {
        let last = self.build.int(Type::I32, i64::from(self.width) - 1);
        self.in_lane(address, last)
    }

    fn reverse(&mut self, vector: Value) -> Value {
        if self.build.as_const(vector).is_some() {
            vector
        } else {
            self.build.shuffle(vector, vector, (0..self.width).rev())
        }
    }

    /// Varying addresses, kept where possible as one scalar base plus one vector of indices, which is what a gather
    /// instruction takes.
    pub fn addresses(&mut self, base: Value, index: Value, scale: i64) -> Value {
        if let Some(addresses) = self.private_addresses(base, index, scale) {
            return addresses;
        }
        let (base, index) = (self.scalar_if_uniform(base), self.scalar_if_uniform(index));
        let inner = self.build[base].clone();
        match inner.op {
            Op::Offset { .. }
                if !self.build.ty(index).is_vector()
                    && inner.ty.is_vector()
                    && !self.build.ty(inner.args[0]).is_vector() =>
            {
                let moved = self.build.offset(inner.args[0], index, scale);
                self.build.push(inner.op, [moved, inner.args[1]], inner.ty)
            }
            _ => self.build.offset(base, index, scale),
        }
    }

    /// Within a slot, every offset fits in 32 bits, so the lanes' own starts can join the indices.
    fn private_addresses(&mut self, base: Value, index: Value, scale: i64) -> Option<Value> {
        let stride = self.shapes[base].stride.filter(|&stride| stride != 0)?;
        let Op::Slot(slot) = self.func[Address::of(self.func, base).root].op else { return None };
        i32::try_from(self.func[slot].size.checked_mul(self.width.into())?).ok()?;
        let (first, indices) = (self.get(base), self.vector(index));
        let indices = self.build.resize(indices, Scalar::I32, true);
        let unit = 1 << (stride | scale | 8).trailing_zeros();
        let indices = self.build.binary_with(BinaryOp::Mul, indices, scale / unit);
        let starts = self.build.steps(Scalar::I32.lanes(self.width), stride / unit);
        let indices = self.build.binary(BinaryOp::Add, indices, starts);
        Some(self.build.offset(first, indices, unit))
    }
}
