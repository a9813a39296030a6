//! The global through which an instrumented build is steered, and reports. It is an array of 64-bit cells.

use crate::harness::number::word;
use crate::harness::protocol::PROBE_SYMBOL;
use crate::ir::{BinaryOp, Builder, Global, GlobalId, Linkage, Module, Op, Type, Value};
use crate::source::Span;

/// The cells that every build has. Those that are handed out follow.
#[derive(Clone, Copy)]
pub enum Cell {
    // The first three are the `Controls`.
    Fuel,
    Nudge,
    Pattern,
    /// One more than the index of the fault that stopped the run.
    Fault,
    /// For a bad access, the pointer that it came from, and its address.
    Root,
    Address,
    /// The iterations, calls and stores since the work began.
    Steps,
    /// How many reordered sums have started.
    Sums,
    /// A bit for each watched loop that the call being made is in.
    Inside,
    ClockSkew,
    /// Whether a group has been launched since the work began.
    Launched,
    Count,
}

pub const WHOLE_GROUP: u64 = 1;
pub const PARTIAL_GROUP: u64 = 2;

#[derive(Clone, Copy)]
pub struct Controls {
    /// The most steps that the work may take.
    pub fuel: u64,
    /// 1 or -1 to nudge the reordered sums, and else 0.
    pub nudge: f64,
    /// A sum is nudged the other way if its number has an odd count of these bits.
    pub pattern: u64,
}

impl Controls {
    pub fn bytes(self) -> Vec<u8> {
        [self.fuel, self.nudge.to_bits(), self.pattern].map(u64::to_le_bytes).concat()
    }
}

/// The cells after a run.
#[derive(Clone, Debug, Default)]
pub struct Cells(pub Vec<u8>);

impl Cells {
    pub fn get(&self, cell: impl Into<usize>) -> u64 {
        word(&self.0, cell.into())
    }
}

impl From<Cell> for usize {
    fn from(cell: Cell) -> Self {
        cell as Self
    }
}

/// An array of cells, while code that uses it is written.
pub struct Board {
    global: GlobalId,
    count: usize,
}

impl Board {
    /// The one that the verifier reads.
    pub fn public(module: &mut Module) -> Self {
        Self { count: Cell::Count.into(), ..Self::add(module, PROBE_SYMBOL, Linkage::Exported) }
    }

    pub fn add(module: &mut Module, name: &str, linkage: Linkage) -> Self {
        let (name, bytes, relocations) = (name.to_owned(), Default::default(), Vec::new());
        let global = Global {
            name,
            linkage,
            size: 8,
            align: 8,
            constant: false,
            bytes,
            relocations,
            element: None,
            span: Span::NONE,
        };
        Self { global: module.globals.push(global), count: 0 }
    }

    pub fn hand_out(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    /// Gives the global its size, and returns that.
    pub fn finish(self, module: &mut Module) -> u64 {
        module.globals[self.global].size = 8 * self.count.max(1) as u64;
        module.globals[self.global].size
    }

    pub fn address(&self, build: &mut Builder, cell: impl Into<usize>) -> Value {
        let start = build.leaf(Op::Global(self.global), Type::PTR);
        build.offset_by(start, 8 * cell.into() as i64)
    }

    pub fn load(&self, build: &mut Builder, cell: impl Into<usize>, ty: Type) -> Value {
        let address = self.address(build, cell);
        build.load(ty, address)
    }

    pub fn store(&self, build: &mut Builder, cell: impl Into<usize>, value: Value) {
        let address = self.address(build, cell);
        build.store(address, value);
    }

    pub fn set(&self, build: &mut Builder, cell: impl Into<usize>, constant: i64) {
        let value = build.int(Type::I64, constant);
        self.store(build, cell, value);
    }

    /// Combines the cell with a value, and gives the result.
    pub fn update(&self, build: &mut Builder, cell: impl Into<usize>, op: BinaryOp, value: Value) -> Value {
        let address = self.address(build, cell);
        let old = build.load(Type::I64, address);
        let new = build.binary(op, old, value);
        build.store(address, new);
        new
    }

    pub fn add_to(&self, build: &mut Builder, cell: impl Into<usize>, constant: i64) -> Value {
        let value = build.int(Type::I64, constant);
        self.update(build, cell, BinaryOp::Add, value)
    }
}
