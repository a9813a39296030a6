//! Reads what stands between a function's name and its body.

use std::sync::Arc;

use super::cursor::{Cursor, Parsed};
use crate::ir::syntax::{INLINING, LAUNCH_MASKS, WITHDRAWALS};
use crate::ir::{
    Aggregate, Aligned, Convention, Function, LaneParam, LaneSpec, LaunchMask, Linkage, Param, Passing, Scalar,
    Signature, SimdDeclaration, SimdDetail, SimdParam,
};
use crate::source::Span;

/// Each parameter's name, if it has one.
pub type ParamNames<'s> = Vec<Option<(&'s str, Span)>>;

/// header := signature ["inline" | "noinline" | "library"] ["uncalled"] [withdrawal] {simd} [lanes]
pub fn function<'s>(
    cursor: &mut Cursor<'s>,
    name: String,
    linkage: Linkage,
    span: Span,
) -> Parsed<(Function, ParamNames<'s>)> {
    let (signature, names) = signature(cursor)?;
    let mut func = Function::new(name, signature, linkage);
    func.span = span;
    func.inlining = cursor.eat_one_of(INLINING).unwrap_or_default();
    func.is_uncalled = cursor.eat("uncalled");
    func.withdrawal = cursor.eat_one_of(WITHDRAWALS);
    while cursor.is_at("simd") {
        func.simd.push(simd(cursor)?);
    }
    if let Some(width) = cursor.width_after("lanes")? {
        let launch = cursor.eat_one_of(LAUNCH_MASKS).unwrap_or(LaunchMask::Any);
        func.lanes = Some(LaneSpec { width, launch, params: cursor.list("()", lane_param)? });
    }
    Ok((func, names))
}

/// signature := "(" (["%" word ":"] param | "..."), … ")" ["->" (param | "(" param, … ")")]
pub fn signature<'s>(cursor: &mut Cursor<'s>) -> Parsed<(Signature, ParamNames<'s>)> {
    let (mut signature, mut names) = (Signature::default(), Vec::new());
    cursor.list("()", |cursor| {
        if signature.variadic_from.is_none() && cursor.eat("...") {
            signature.variadic_from = Some(signature.params.len() as u32);
            return Ok(());
        }
        let start = cursor.peek().span;
        let name = cursor.eat("%").then(|| cursor.word("a name")).transpose()?;
        names.push(name.map(|name| (name, cursor.since(start))));
        if name.is_some() {
            cursor.expect(":")?;
        }
        signature.params.push(param(cursor)?);
        Ok(())
    })?;
    if cursor.eat("->") {
        signature.returns = if cursor.is_at("(") { cursor.list("()", param)? } else { vec![param(cursor)?] };
    }
    Ok((signature, names))
}

/// param := type ["signed" | "unsigned" | "restrict" | "byvalue" aggregate | "returned" aggregate]
fn param(cursor: &mut Cursor) -> Parsed<Param> {
    let ty = cursor.ty()?;
    let passing = if cursor.eat("signed") {
        Passing::SignExtended
    } else if cursor.eat("unsigned") {
        Passing::ZeroExtended
    } else if cursor.eat("restrict") {
        Passing::Restrict
    } else if cursor.eat("byvalue") {
        Passing::ByValue(aggregate(cursor)?)
    } else if cursor.eat("returned") {
        Passing::Returned(aggregate(cursor)?)
    } else {
        Passing::Plain
    };
    Ok(Param { ty, passing })
}

/// aggregate := extent scalars ["passed" ("memory" | scalars) ["align" number]]
fn aggregate(cursor: &mut Cursor) -> Parsed<Arc<Aggregate>> {
    let (size, align) = cursor.extent()?;
    let mut aggregate = Aggregate { size, align, fields: scalars(cursor)?, unusual: None };
    if cursor.eat("passed") {
        let registers = if cursor.eat("memory") { None } else { Some(scalars(cursor)?) };
        let align = cursor.power_of_two_after("align", 1 << 28)?.unwrap_or(8) as u32;
        aggregate.unusual = Some(Convention { registers, align });
    }
    Ok(Arc::new(aggregate))
}

/// scalars := "[" number ":" type, … "]"
fn scalars(cursor: &mut Cursor) -> Parsed<Vec<(u64, Scalar)>> {
    cursor.list("[]", |cursor| {
        let offset = cursor.number()?;
        cursor.expect(":")?;
        Ok((offset, cursor.storable_scalar()?))
    })
}

/// simd := "simd" "(" simd-param simd-detail, … ")" ["simdlen" number] ["inbranch" | "notinbranch"]
fn simd(cursor: &mut Cursor) -> Parsed<SimdDeclaration> {
    let start = cursor.advance().span;
    let params = cursor.list("()", |cursor| Ok((simd_param(cursor)?, simd_detail(cursor)?)))?;
    let (params, details) = params.into_iter().unzip();
    let simdlen = cursor.width_after("simdlen")?;
    let masked = cursor.eat_one_of(&[("inbranch", true), ("notinbranch", false)]);
    Ok(SimdDeclaration { span: cursor.since(start), simdlen, params, details, masked })
}

/// simd-param := "uniform" | "varying" | "linear" [number | "param" number ["*" number]]
fn simd_param(cursor: &mut Cursor) -> Parsed<SimdParam> {
    if !cursor.eat("linear") {
        let shape = cursor.eat_one_of(&[("uniform", SimdParam::Uniform), ("varying", SimdParam::Varying)]);
        return shape.ok_or_else(|| cursor.expected("`uniform`, `varying` or `linear`"));
    }
    Ok(match cursor.number_after("param")? {
        Some(param) => SimdParam::LinearBy { param, unit: cursor.number_after("*")?.unwrap_or(1) },
        None if [",", ")", "unsigned", "pointee", "aligned"].iter().any(|next| cursor.is_at(next)) => {
            SimdParam::Linear(1)
        }
        None => SimdParam::Linear(cursor.number()?),
    })
}

/// simd-detail := ["unsigned"] ["pointee" number] ["aligned" ("default" | number)]
fn simd_detail(cursor: &mut Cursor) -> Parsed<SimdDetail> {
    let unsigned = cursor.eat("unsigned");
    let pointee_bytes = cursor.power_of_two_after("pointee", 8)?.map(|bytes| bytes as u32);
    let aligned = match cursor.eat("aligned") {
        false => Aligned::No,
        true if cursor.eat("default") => Aligned::ByDefault,
        true => Aligned::To(cursor.number()?),
    };
    Ok(SimdDetail { unsigned, pointee_bytes, aligned })
}

/// lane-param := "uniform" | "varying" | "stride" number ["align" number] ["nsw"] ["nuw"]
fn lane_param(cursor: &mut Cursor) -> Parsed<LaneParam> {
    let Some(stride) = cursor.number_after("stride")? else {
        let shape = cursor.eat_one_of(&[("uniform", LaneParam::Uniform), ("varying", LaneParam::Varying)]);
        return shape.ok_or_else(|| cursor.expected("`uniform`, `varying` or `stride`"));
    };
    let align = cursor.power_of_two_after("align", 1 << 63)?.map_or(0, u64::ilog2) as u8;
    Ok(LaneParam::Strided { stride, align, signed_exact: cursor.eat("nsw"), unsigned_exact: cursor.eat("nuw") })
}
