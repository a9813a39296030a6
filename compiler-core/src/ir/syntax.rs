//! The words of the textual IR, and the types that it leaves unwritten. The printer and the parser both read this.

use super::{
    BinaryOp as B, Cast, Comparison as C, Flags, Inlining, LaneOp, LaunchMask, Linkage, Op, ReductionOp, Scalar, Tail,
    Type, UnaryOp as U, Withdrawal,
};
use crate::target::Target;

pub type Words<T> = &'static [(&'static str, T)];

pub fn word_for<T: PartialEq>(words: Words<T>, meaning: &T) -> Option<&'static str> {
    words.iter().find(|(_, entry)| entry == meaning).map(|&(word, _)| word)
}

pub fn meaning_of<T: Clone>(words: Words<T>, word: &str) -> Option<T> {
    words.iter().find(|(entry, _)| *entry == word).map(|(_, meaning)| meaning.clone())
}

/// The operations that are written as a word and a list of operands.
pub static PLAIN_OPS: Words<Op> = &[
    ("add", Op::Binary(B::Add)),
    ("sub", Op::Binary(B::Sub)),
    ("mul", Op::Binary(B::Mul)),
    ("sdiv", Op::Binary(B::SDiv)),
    ("udiv", Op::Binary(B::UDiv)),
    ("srem", Op::Binary(B::SRem)),
    ("urem", Op::Binary(B::URem)),
    ("and", Op::Binary(B::And)),
    ("or", Op::Binary(B::Or)),
    ("xor", Op::Binary(B::Xor)),
    ("shl", Op::Binary(B::Shl)),
    ("lshr", Op::Binary(B::LShr)),
    ("ashr", Op::Binary(B::AShr)),
    ("smin", Op::Binary(B::SMin)),
    ("smax", Op::Binary(B::SMax)),
    ("umin", Op::Binary(B::UMin)),
    ("umax", Op::Binary(B::UMax)),
    ("fadd", Op::Binary(B::FAdd)),
    ("fsub", Op::Binary(B::FSub)),
    ("fmul", Op::Binary(B::FMul)),
    ("fdiv", Op::Binary(B::FDiv)),
    ("fmin", Op::Binary(B::FMin)),
    ("fmax", Op::Binary(B::FMax)),
    ("fma", Op::Fma),
    ("not", Op::Unary(U::Not)),
    ("popcount", Op::Unary(U::Popcount)),
    ("clz", Op::Unary(U::LeadingZeros)),
    ("ctz", Op::Unary(U::TrailingZeros)),
    ("fneg", Op::Unary(U::FNeg)),
    ("fabs", Op::Unary(U::FAbs)),
    ("sqrt", Op::Unary(U::Sqrt)),
    ("floor", Op::Unary(U::Floor)),
    ("ceil", Op::Unary(U::Ceil)),
    ("ftrunc", Op::Unary(U::Trunc)),
    ("nearest", Op::Unary(U::Nearest)),
    ("eq", Op::Compare(C::Eq)),
    ("ne", Op::Compare(C::Ne)),
    ("slt", Op::Compare(C::SLt)),
    ("sle", Op::Compare(C::SLe)),
    ("sgt", Op::Compare(C::SGt)),
    ("sge", Op::Compare(C::SGe)),
    ("ult", Op::Compare(C::ULt)),
    ("ule", Op::Compare(C::ULe)),
    ("ugt", Op::Compare(C::UGt)),
    ("uge", Op::Compare(C::UGe)),
    ("feq", Op::Compare(C::FEq)),
    ("fne", Op::Compare(C::FNe)),
    ("flt", Op::Compare(C::FLt)),
    ("fle", Op::Compare(C::FLe)),
    ("fgt", Op::Compare(C::FGt)),
    ("fge", Op::Compare(C::FGe)),
    ("sext", Op::Cast(Cast::SignExtend)),
    ("zext", Op::Cast(Cast::ZeroExtend)),
    ("trunc", Op::Cast(Cast::Truncate)),
    ("fresize", Op::Cast(Cast::FloatResize)),
    ("sitofp", Op::Cast(Cast::SignedToFloat)),
    ("uitofp", Op::Cast(Cast::UnsignedToFloat)),
    ("fptosi", Op::Cast(Cast::FloatToSigned)),
    ("fptoui", Op::Cast(Cast::FloatToUnsigned)),
    ("bitcast", Op::Cast(Cast::Bits)),
    ("select", Op::Select),
    ("load", Op::Load { volatile: false }),
    ("load.volatile", Op::Load { volatile: true }),
    ("load.masked", Op::MaskedLoad),
    ("store", Op::Store { volatile: false }),
    ("store.volatile", Op::Store { volatile: true }),
    ("store.masked", Op::MaskedStore),
    ("gather", Op::Gather),
    ("scatter", Op::Scatter),
    ("copy", Op::Copy),
    ("fill", Op::Fill),
    ("vastart", Op::VaStart),
    ("splat", Op::Splat),
    ("extract", Op::Extract),
    ("insert", Op::Insert),
    ("permute", Op::Permute),
    ("compress", Op::Compress),
    ("maskbits", Op::MaskBits),
    ("lane.any", Op::Lane(LaneOp::Any)),
    ("lane.all", Op::Lane(LaneOp::All)),
    ("lane.ballot", Op::Lane(LaneOp::Ballot)),
    ("lane.index", Op::Lane(LaneOp::Index)),
    ("lane.rank", Op::Lane(LaneOp::Rank)),
    ("lane.count", Op::Lane(LaneOp::Count)),
    ("lane.read", Op::Lane(LaneOp::Read)),
    ("lane.launched", Op::Lane(LaneOp::Launched)),
];

pub static SCALARS: Words<Scalar> = &[
    ("void", Scalar::Void),
    ("bool", Scalar::Bool),
    ("i8", Scalar::I8),
    ("i16", Scalar::I16),
    ("i32", Scalar::I32),
    ("i64", Scalar::I64),
    ("f32", Scalar::F32),
    ("f64", Scalar::F64),
    ("ptr", Scalar::Ptr),
];

pub static LINKAGES: Words<Linkage> = &[("internal", Linkage::Internal), ("import", Linkage::Imported)];

pub static INLINING: Words<Inlining> = &[
    ("inline", Inlining::Always),
    ("noinline", Inlining::Never),
    ("opaque", Inlining::Opaque),
    ("library", Inlining::Library),
];

pub static WITHDRAWALS: Words<Withdrawal> = &[
    ("withdrawn.atomic", Withdrawal::Atomic),
    ("withdrawn.critical", Withdrawal::Critical),
    ("withdrawn.ordered", Withdrawal::Ordered),
    ("withdrawn.scan", Withdrawal::Scan),
    ("withdrawn.array", Withdrawal::ArrayReduction),
    ("withdrawn.if", Withdrawal::Condition),
    ("withdrawn.copy", Withdrawal::Copy),
];

pub static LAUNCH_MASKS: Words<LaunchMask> =
    &[("full", LaunchMask::Full), ("prefix", LaunchMask::Prefix), ("masked", LaunchMask::Any)];

type FlagField = fn(&mut Flags) -> &mut bool;

/// The flags that are written as one word after the operation, each with its field.
pub static FLAGS: Words<FlagField> = &[
    ("nsw", |flags| &mut flags.no_signed_wrap),
    ("nuw", |flags| &mut flags.no_unsigned_wrap),
    ("inrange", |flags| &mut flags.lanes_in_range),
    ("reassoc", |flags| &mut flags.may_reassociate),
    ("nnan", |flags| &mut flags.ignores_nans),
    ("nsz", |flags| &mut flags.ignores_zero_signs),
    ("ahead", |flags| &mut flags.reads_ahead),
    ("slack", |flags| &mut flags.has_slack),
];

pub static TAILS: Words<Tail> = &[("masked", Tail::Masked), ("merged", Tail::Merged), ("scalar", Tail::Scalar)];

pub static REDUCTIONS: Words<ReductionOp> = &[
    ("sum", ReductionOp::Sum),
    ("product", ReductionOp::Product),
    ("and", ReductionOp::And),
    ("or", ReductionOp::Or),
    ("xor", ReductionOp::Xor),
    ("all", ReductionOp::LogicalAnd),
    ("any", ReductionOp::LogicalOr),
    ("min", ReductionOp::Min { signed: true }),
    ("max", ReductionOp::Max { signed: true }),
    ("umin", ReductionOp::Min { signed: false }),
    ("umax", ReductionOp::Max { signed: false }),
];

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(word_for(SCALARS, &self.scalar).unwrap_or_default())?;
        if self.lanes == 1 { Ok(()) } else { write!(out, "x{}", self.lanes) }
    }
}

/// Which type stands after an operation's word.
#[derive(Clone, Copy)]
pub enum WrittenType {
    Result,
    /// That of the two operands. The result is a truth value for each lane.
    Compared,
    /// That of the second operand. There is no result.
    Stored,
    /// None, since the result always has this type.
    Fixed(Type),
}

pub fn written_type(op: &Op) -> WrittenType {
    match op {
        Op::Compare(_) => WrittenType::Compared,
        Op::Store { .. } | Op::MaskedStore | Op::Scatter => WrittenType::Stored,
        Op::Copy | Op::Fill | Op::VaStart => WrittenType::Fixed(Type::VOID),
        Op::MaskBits | Op::Lane(LaneOp::Ballot) => WrittenType::Fixed(Type::I64),
        Op::Lane(LaneOp::Any | LaneOp::All | LaneOp::Launched) => WrittenType::Fixed(Type::BOOL),
        Op::Lane(LaneOp::Index | LaneOp::Rank | LaneOp::Count) => WrittenType::Fixed(Type::I32),
        _ => WrittenType::Result,
    }
}

/// The type of a constant that stands as operand `at` with no type of its own.
pub fn implied_type(op: &Op, written: Type, at: usize, target: Target) -> Type {
    match (op, at) {
        (Op::Select | Op::Lane(LaneOp::Any | LaneOp::All | LaneOp::Ballot), 0) => Type::BOOL,
        (Op::Gather | Op::Scatter, 0) => written.with_scalar(Scalar::Ptr),
        (Op::MaskedLoad | Op::Gather | Op::Compress, 1) | (Op::MaskedStore | Op::Scatter, 2) => {
            written.with_scalar(Scalar::Bool)
        }
        (Op::Offset { .. } | Op::Load { .. } | Op::Store { .. } | Op::MaskedLoad | Op::MaskedStore, 0)
        | (Op::Copy, 0 | 1)
        | (Op::Fill | Op::VaStart, 0) => Type::PTR,
        (Op::Fill, 1) => Type::I8,
        (Op::Copy | Op::Fill, 2) => Scalar::pointer_sized(target).into(),
        (Op::Offset { .. } | Op::Extract | Op::Lane(LaneOp::Read), 1) | (Op::Insert, 2) => Type::I32,
        (Op::Splat, 0) | (Op::Insert, 1) => written.element(),
        (Op::Permute, 1) => written.with_scalar(Scalar::I32),
        _ => written,
    }
}

pub fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

pub fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
