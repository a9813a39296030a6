//! What an instruction or a branch promises beyond its operation. Each flag has one meaning, and dropping any of them
//! leaves a correct program, but for the two that allow an access to pass the end of its object.

/// A pass that runs an instruction in more cases, or on other operands, must drop what no longer holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    /// On `Add`, `Sub`, `Mul` and `Shl`: no lane that runs this overflows as a signed number.
    pub no_signed_wrap: bool,
    /// The same, as an unsigned number.
    pub no_unsigned_wrap: bool,
    /// On `ZeroExtend`: read as an unsigned number, the operand does not wrap around from one lane to the next.
    pub lanes_in_range: bool,

    /// On a float operation: it may be regrouped with others that have this flag.
    pub may_reassociate: bool,
    /// On a float operation: where an operand is a NaN, the result does not matter.
    pub ignores_nans: bool,
    /// On a float operation: the sign of a zero does not matter.
    pub ignores_zero_signs: bool,

    /// On a load: it may run past the end of its object, within a page that the scalar program reads. What it finds
    /// there is never used.
    pub reads_ahead: bool,
    /// On a store: there is room after the active lanes' elements for those of a whole group.
    pub has_slack: bool,
    /// On a load or store: it touches no byte that an access of another class writes, and writes none that one touches.
    pub alias_class: Option<AliasClass>,
}

/// Such as a type, under a language's rules of aliasing. The numbers hold throughout a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AliasClass(pub u32);

impl Flags {
    pub fn allow_fast_math(&mut self) {
        (self.may_reassociate, self.ignores_nans, self.ignores_zero_signs) = (true, true, true);
    }

    pub fn has_fast_math(self) -> bool {
        self.may_reassociate || self.ignores_nans || self.ignores_zero_signs
    }

    /// Whether an operation that has this reading of its operands cannot overflow.
    pub fn never_wraps(self, signed: bool) -> bool {
        if signed { self.no_signed_wrap } else { self.no_unsigned_wrap }
    }

    /// For an instruction that may now overflow.
    pub fn wrapping(self) -> Self {
        Self { no_signed_wrap: false, no_unsigned_wrap: false, lanes_in_range: false, ..self }
    }

    /// For an instruction that now stands for `other` too. What it knows of its own operands stays true.
    pub fn also_for(self, other: Self) -> Self {
        Self {
            may_reassociate: self.may_reassociate && other.may_reassociate,
            ignores_nans: self.ignores_nans && other.ignores_nans,
            ignores_zero_signs: self.ignores_zero_signs && other.ignores_zero_signs,
            alias_class: self.alias_class.filter(|_| self.alias_class == other.alias_class),
            ..self
        }
    }
}

/// How often a branch is expected to take each of its targets. Only the ratio counts, and it never changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weights(pub [u32; 2]);

impl Weights {
    /// What `__builtin_expect` stands for.
    pub fn expecting(holds: bool) -> Self {
        const LIKELY: Weights = Weights([2000, 1]);
        if holds { LIKELY } else { LIKELY.swapped() }
    }

    pub fn swapped(self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    /// The condition's usual value, if the other is rare.
    pub fn likely(self) -> Option<bool> {
        const RARE: u64 = 16;
        let [then, otherwise] = self.0.map(u64::from);
        (then.max(otherwise) > RARE * then.min(otherwise)).then_some(then > otherwise)
    }
}
