//! What there is to know of a processor.

use crate::options::Backend;
use crate::target::Target;

/// A target, as far as one back end can use it.
#[derive(Clone, Copy)]
pub struct Machine {
    pub target: Target,
    pub backend: Backend,
    pub register_bytes: u32,
    /// The number of vector registers.
    pub registers: u32,
    /// Whether masks have registers of their own, and so take none from the data.
    pub has_mask_registers: bool,
    /// The size of the smallest element whose loads and stores can take a mask. Masks on others are emulated.
    pub smallest_masked_element: Option<u32>,
    /// Whether a masked store takes over ten cycles on some of the target's processors, whatever its mask.
    pub has_slow_masked_stores: bool,
    /// Whether one instruction moves the set lanes of a register to its front.
    pub has_compress: bool,
    pub has_fma: bool,
    /// Whether one instruction turns a mask into bits.
    pub counts_lanes_cheaply: bool,
    /// A shuffle of two registers is cheap only within segments of this size.
    pub shuffle_segment_bytes: u32,
    /// The longest row of words that is worth moving at once for each lane, and turning in registers.
    pub word_row_bytes: u32,
    pub costs: Costs,
}

/// For one register, unless it says otherwise. The unit is one simple operation.
#[derive(Clone, Copy)]
pub struct Costs {
    /// One lane of a gather or scatter.
    pub scattered_lane: f32,
    /// Finding out that an emulated masked load may be a plain one.
    pub page_test: f32,
    /// Moving the set lanes to the front, and storing them.
    pub pack: f32,
    /// A product of 64-bit integers.
    pub long_multiply: f32,
    /// A shift by another count in each lane.
    pub varying_shift: f32,
    /// Counting the bits that are set.
    pub popcount: f32,
    /// Counting leading or trailing zeros.
    pub count_zeros: f32,
    /// For each lane, where only scalar instructions convert between floats and 64-bit integers.
    pub long_conversion_per_lane: Option<f32>,
}

impl Machine {
    pub fn has_masked_access(self) -> bool {
        self.smallest_masked_element.is_some()
    }

    pub fn masks_accesses_of(self, bytes: u32) -> bool {
        self.smallest_masked_element.is_some_and(|smallest| bytes >= smallest)
    }

    /// Whether masked stores beat a store for each lane, where only some members of each struct are written.
    pub fn stores_around_gaps(self) -> bool {
        self.has_masked_access() && !self.has_slow_masked_stores
    }

    /// The registers that `width` elements of this size fill.
    pub fn registers_for(self, bytes: u32, width: u32) -> u32 {
        (bytes * width).div_ceil(self.register_bytes)
    }

    /// The registers that the cost model counts for a mask: those of the 32-bit values that it most often selects.
    pub fn mask_registers(self, width: u32) -> f32 {
        self.registers_for(4, width) as f32
    }
}
