//! Reads one operation: its word, its type and its operands.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::body::Body;
use super::cursor::{Cursor, Parsed};
use super::header;
use crate::diagnostic::Diagnostic;
use crate::ir::syntax::{
    FLAGS, PLAIN_OPS, REDUCTIONS, TAILS, WITHDRAWALS, WrittenType, implied_type, meaning_of, written_type,
};
use crate::ir::{
    AliasClass, Cast, Fact, FactKind, Flags, Inst, Op, Operands, Scalar, Signature, SimdLoop, SourceLoop, Tuning, Type,
};
use crate::source::Span;

impl<'s> Body<'_, 's> {
    /// The caller gives the instruction its name and span.
    pub(super) fn operation(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Inst> {
        let span = cursor.peek().span;
        let op = match cursor.word("an instruction")? {
            "phi" => return self.phi(cursor),
            "mark" => return self.mark(cursor, span),
            "loop" => return self.loop_mark(cursor, span),
            "fresh" => return Ok(Inst::new(Op::Fresh(self.slot(cursor)?), [], Type::VOID, span)),
            "call" => return self.call(cursor, false),
            "launch" => return self.call(cursor, true),
            "offset" => Op::Offset { scale: 1, length: None },
            "shuffle" => Op::Shuffle(Arc::default()),
            "result" => Op::Result(0),
            word => plain_op(word).ok_or_else(|| Diagnostic::error(span, format!("unknown instruction `{word}`")))?,
        };
        self.typed_operation(cursor, op)
    }

    /// operation := word flags [type] operand, … [suffix]
    fn typed_operation(&mut self, cursor: &mut Cursor<'s>, mut op: Op) -> Parsed<Inst> {
        let flags = flags(cursor, &op)?;
        let (written, ty) = match written_type(&op) {
            WrittenType::Fixed(ty) => (ty, ty),
            WrittenType::Result => cursor.ty().map(|ty| (ty, ty))?,
            WrittenType::Compared => cursor.ty().map(|ty| (ty, ty.with_scalar(Scalar::Bool)))?,
            WrittenType::Stored => (cursor.ty()?, Type::VOID),
        };
        let target = self.parser.module.target;
        let start = cursor.peek().span;
        let args = self.operands(cursor, |at| implied_type(&op, written, at, target))?;
        let typed_operand = match written_type(&op) {
            WrittenType::Compared => args.first(),
            WrittenType::Stored => args.get(1),
            WrittenType::Result | WrittenType::Fixed(_) => None,
        };
        self.written_types.extend(typed_operand.map(|&operand| (operand, written, cursor.since(start))));
        match &mut op {
            Op::Offset { scale, length } => {
                *scale = cursor.number_after("*")?.unwrap_or(1);
                *length = cursor.number_after("of")?;
            }
            Op::Shuffle(lanes) => *lanes = cursor.list("[]", Cursor::number)?.into(),
            Op::Result(at) => {
                cursor.expect("[")?;
                *at = cursor.number()?;
                cursor.expect("]")?;
            }
            _ => {}
        }
        Ok(Inst { flags, ..Inst::new(op, args, ty, Span::NONE) })
    }

    /// phi := "phi" type "[" label ":" operand, … "]"
    fn phi(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Inst> {
        let ty = cursor.ty()?;
        let incoming = cursor.list("[]", |cursor| {
            let from = self.label(cursor)?;
            cursor.expect(":")?;
            Ok((from, self.operand(cursor, ty)?))
        })?;
        let (blocks, args): (Vec<_>, Operands) = incoming.into_iter().unzip();
        Ok(Inst::new(Op::Phi(blocks), args, ty, Span::NONE))
    }

    /// call := ("call" flags [signature] | "launch") operand "(" operand, … ")"
    fn call(&mut self, cursor: &mut Cursor<'s>, is_launch: bool) -> Parsed<Inst> {
        let flags = flags(cursor, &Op::Launch)?;
        let written = (!is_launch && cursor.is_at("(")).then(|| header::signature(cursor)).transpose()?;
        let start = cursor.peek().span;
        let callee = self.operand(cursor, Type::PTR)?;
        let functions = &self.parser.module.functions;
        let named = if let Op::Function(id) = self.func[callee].op { Some(&functions[id]) } else { None };
        let signature = if is_launch {
            let widened = named.and_then(|callee| Some(callee.lanes.as_ref()?.widened(&callee.signature)));
            widened.map(Arc::new).ok_or("only a function with `lanes` can be launched")
        } else {
            let own = written.map(|(signature, _)| Arc::new(signature));
            own.or(named.map(|callee| callee.signature.clone())).ok_or("a call through a pointer needs a signature")
        };
        let signature: Arc<Signature> = signature.map_err(|why| Diagnostic::error(cursor.since(start), why))?;
        let mut implied = signature.params.iter().map(|param| param.ty);
        let args = cursor.list("()", |cursor| self.operand(cursor, implied.next().unwrap_or(Type::I32)))?;
        let ty = signature.call_type();
        let op = if is_launch { Op::Launch } else { Op::Call(signature) };
        Ok(Inst { flags, ..Inst::new(op, std::iter::once(callee).chain(args), ty, Span::NONE) })
    }

    /// mark := "mark" ["#" number] fact [":" operand, …]
    fn mark(&mut self, cursor: &mut Cursor<'s>, start: Span) -> Parsed<Inst> {
        let number = cursor.number_after("#")?;
        let kind = fact(cursor)?;
        let args = if cursor.eat(":") { self.operands(cursor, |_| Type::I32)? } else { Operands::new() };
        let (span, facts) = (cursor.since(start), &mut self.parser.module.facts);
        let id = match number.map(|number| self.parser.facts.entry(number)) {
            Some(Entry::Occupied(known)) if facts[*known.get()].kind == kind => *known.get(),
            Some(Entry::Occupied(known)) => {
                let error = Diagnostic::error(span, "markers with one number must state one fact");
                return Err(error.with_related(facts[*known.get()].span, "the first marker"));
            }
            Some(Entry::Vacant(entry)) => *entry.insert(facts.push(Fact { kind, span })),
            None => facts.push(Fact { kind, span }),
        };
        Ok(Inst::new(Op::Mark(id), args, Type::VOID, span))
    }

    /// loop := "loop" "#" number ["in" name] ["simd" ["simdlen" number] ["safelen" number]] [withdrawal]
    ///         ["picked"] ["independent"] tuning
    fn loop_mark(&mut self, cursor: &mut Cursor<'s>, start: Span) -> Parsed<Inst> {
        cursor.expect("#")?;
        let loops = &mut self.parser.module.loops;
        let unknown = SourceLoop {
            function: self.func.name.clone(),
            span: Span::NONE,
            simd: None,
            withdrawal: None,
            is_independent: false,
            is_picked: false,
            tuning: Default::default(),
            fused: Vec::new(),
        };
        let id = *self.parser.loops.entry(cursor.number()?).or_insert_with(|| loops.push(unknown));
        if cursor.eat("in") {
            loops[id].function = cursor.name()?;
        }
        if cursor.eat("simd") {
            let simdlen = cursor.width_after("simdlen")?;
            loops[id].simd = Some(SimdLoop { simdlen, safelen: cursor.number_after("safelen")? });
        }
        loops[id].withdrawal = cursor.eat_one_of(WITHDRAWALS).or(loops[id].withdrawal);
        loops[id].is_picked |= cursor.eat("picked");
        loops[id].is_independent |= cursor.eat("independent");
        tuning(cursor, &mut loops[id].tuning)?;
        loops[id].span = loops[id].span.to(cursor.since(start));
        Ok(Inst::new(Op::LoopMark(id), [], Type::VOID, Span::NONE))
    }
}

/// flags := flag … ["class" number]
fn flags(cursor: &mut Cursor, op: &Op) -> Parsed<Flags> {
    let mut flags = Flags::default();
    while let Some(field) = cursor.eat_one_of(FLAGS) {
        *field(&mut flags) = true;
    }
    flags.alias_class = cursor.number_after("class")?.map(AliasClass);
    // `zext nsw` and `load slack` are accepted as other spellings.
    if *op == Op::Cast(Cast::ZeroExtend) {
        flags.lanes_in_range |= std::mem::take(&mut flags.no_signed_wrap);
    } else if op.reads_memory() {
        flags.reads_ahead |= std::mem::take(&mut flags.has_slack);
    }
    Ok(flags)
}

fn plain_op(word: &str) -> Option<Op> {
    match word.strip_prefix("reduce.").map(|op| meaning_of(PLAIN_OPS, op)) {
        Some(Some(Op::Binary(op))) => Some(Op::Reduce(op)),
        Some(_) => None,
        None => meaning_of(PLAIN_OPS, word),
    }
}

/// tuning := [("tensor" | "brush") "[" number, … "]"] ["width" number] ["tail" word] ["skips" bool] ["refill" bool]
///           ["tiles" bool]
fn tuning(cursor: &mut Cursor, tuning: &mut Tuning) -> Parsed<()> {
    if cursor.eat("tensor") {
        (tuning.tensor, tuning.brush) = (true, cursor.list("[]", Cursor::width)?);
    } else if cursor.eat("brush") {
        tuning.brush = cursor.list("[]", Cursor::width)?;
    }
    tuning.width = cursor.width_after("width")?.or(tuning.width);
    if cursor.eat("tail") {
        tuning.tail = Some(cursor.eat_one_of(TAILS).ok_or_else(|| cursor.expected("`masked`, `merged` or `scalar`"))?);
    }
    for (keyword, choice) in
        [("skips", &mut tuning.skips), ("refill", &mut tuning.refill), ("tiles", &mut tuning.tiles)]
    {
        if cursor.eat(keyword) {
            *choice = Some(cursor.literal(Scalar::Bool)? != 0);
        }
    }
    Ok(())
}

/// fact := "variable" name ["unit" number] | "object" name | "condition" | ("load" | "store") number
///       | "reduction" word name | "reordered" name | "linear" name | "private" name
fn fact(cursor: &mut Cursor) -> Parsed<FactKind> {
    let unknown = cursor.expected("`variable`, `object`, `condition`, `load`, `store`, `reduction` or `linear`");
    Ok(match cursor.advance().text {
        "variable" => FactKind::Variable { name: cursor.name()?, unit: cursor.number_after("unit")?.unwrap_or(1) },
        "object" => FactKind::Object { name: cursor.name()? },
        "condition" => FactKind::Condition,
        word @ ("load" | "store") => FactKind::Access { store: word == "store", bytes: cursor.number()? },
        "reduction" => {
            let op = cursor.eat_one_of(REDUCTIONS).ok_or_else(|| cursor.expected("a reduction such as `sum`"))?;
            FactKind::Reduction { op, name: cursor.name()? }
        }
        "reordered" => FactKind::Reordered { name: cursor.name()? },
        "linear" => FactKind::Linear { name: cursor.name()? },
        "private" => FactKind::Private { name: cursor.name()? },
        _ => return Err(unknown),
    })
}
