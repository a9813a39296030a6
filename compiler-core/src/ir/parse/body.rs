//! Reads a function's slots, blocks, terminators and operands. A value or label may be used before it is defined.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Parsed};
use super::header::ParamNames;
use super::items::Parser;
use super::lexer::Kind;
use crate::diagnostic::Diagnostic;
use crate::ir::syntax::is_number;
use crate::ir::{
    Block, FuncId, Function, Inst, Op, Operands, Sharing, SlotId, Symbol, Terminator, Type, Value, Weights,
};
use crate::source::Span;

pub struct Body<'p, 's> {
    pub parser: &'p mut Parser,
    pub func: Function,
    /// The types written on comparisons and stores. The IR does not keep them, so the verifier cannot check them.
    pub written_types: Vec<(Value, Type, Span)>,
    values: Scope<'s, Value>,
    labels: Scope<'s, Block>,
    slots: FxHashMap<&'s str, SlotId>,
}

/// body := "{" {slot} block {block} "}"
pub fn parse<'s>(parser: &mut Parser, id: FuncId, params: &ParamNames<'s>, cursor: &mut Cursor<'s>) -> Parsed<()> {
    let func = parser.module.functions[id].clone();
    let (values, labels) = (Scope::new("%"), Scope::new(""));
    let mut body = Body { parser, func, written_types: Vec::new(), values, labels, slots: FxHashMap::default() };
    for (at, (name, span)) in params.iter().enumerate().filter_map(|(at, &name)| Some((at, name?))) {
        let param = body.values.define(name, span, || body.func.param(at))?;
        body.func[param].name = (!is_number(name)).then(|| name.into());
        body.func[param].span = span;
    }
    cursor.expect("{")?;
    cursor.end_line()?;
    while cursor.eat("slot") {
        body.slot_declaration(cursor)?;
    }
    let mut layout = vec![body.block(cursor)?];
    while !cursor.eat("}") {
        layout.push(body.block(cursor)?);
    }
    body.values.all_defined()?;
    body.labels.all_defined()?;
    if let Some(&(value, ty, span)) = body.written_types.iter().find(|&&(value, ty, _)| body.func.ty(value) != ty) {
        return Err(Diagnostic::error(span, format!("expected a value of type {ty}, found {}", body.func.ty(value))));
    }
    body.func.layout = layout;
    body.parser.module.functions[id] = body.func;
    Ok(())
}

impl<'s> Body<'_, 's> {
    /// slot := "slot" "$" word extent ["shared" | "interleaved" number]
    fn slot_declaration(&mut self, cursor: &mut Cursor<'s>) -> Parsed<()> {
        let (name, span) = sigil_name(cursor, "$")?;
        let (size, align) = cursor.extent()?;
        let slot = self.func.add_slot(name, size, align, span);
        self.func[slot].sharing = match cursor.number_after("interleaved")? {
            Some(element) => Sharing::Interleaved { element },
            None if cursor.eat("shared") => Sharing::Shared,
            None => Sharing::PerLane,
        };
        if self.slots.insert(name, slot).is_some() {
            return Err(Diagnostic::error(span, format!("`${name}` is defined twice")));
        }
        cursor.end_line()
    }

    /// block := word ["if" operand] ":" {instruction} terminator
    fn block(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Block> {
        if !is_at_label(*cursor) {
            return Err(cursor.expected("a label such as `entry:`"));
        }
        let label = cursor.advance();
        let block = self.labels.define(label.text, label.span, || self.func.add_block(label.text))?;
        self.func[block].predicate = cursor.eat("if").then(|| self.operand(cursor, Type::BOOL)).transpose()?;
        cursor.expect(":")?;
        cursor.skip_blank_lines();
        loop {
            let start = cursor.peek().span;
            if is_at_label(*cursor) || cursor.is_at("}") {
                let error = Diagnostic::error(label.span, format!("the block `{}` has no terminator", label.text));
                return Err(error.with_help("end it with `jump`, `branch`, `return` or `unreachable`"));
            }
            if let Some(terminator) = self.terminator(cursor)? {
                self.func[block].terminator = terminator;
                self.func[block].span = cursor.since(start);
                return cursor.end_line().map(|()| block);
            }
            let inst = self.instruction(cursor)?;
            self.func[block].insts.push(inst);
            cursor.end_line()?;
        }
    }

    /// instruction := ["%" word ("=" | ":=") | "total"] operation
    fn instruction(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Value> {
        let start = cursor.peek().span;
        let result = cursor.is_at("%").then(|| sigil_name(cursor, "%")).transpose()?;
        let total = cursor.eat(if result.is_some() { ":=" } else { "total" });
        if result.is_some() && !total {
            cursor.expect("=")?;
        }
        let inst = Inst { total, ..self.operation(cursor)? };
        let value = match result {
            Some((name, span)) => self.values.define(name, span, || placeholder(&mut self.func))?,
            None => placeholder(&mut self.func),
        };
        let name = result.filter(|(name, _)| !is_number(name)).map(|(name, _)| name.into());
        self.func[value] = Inst { name, span: cursor.since(start), ..inst };
        Ok(value)
    }

    /// terminator := "jump" label | "branch" operand "," label "," label [weights]
    ///             | "return" operand, … | "unreachable"
    fn terminator(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Option<Terminator>> {
        Ok(if cursor.eat("jump") {
            Some(Terminator::Jump(self.label(cursor)?))
        } else if cursor.eat("branch") {
            let condition = self.operand(cursor, Type::BOOL)?;
            let mut target = || cursor.expect(",").and_then(|()| self.label(cursor));
            let targets = [target()?, target()?];

            Some(Terminator::Branch { condition, targets, weights: weights(cursor)? })
        } else if cursor.eat("return") {
            let signature = self.func.signature.clone();
            let implied = |at: usize| signature.returns.get(at).map_or(Type::I32, |result| result.ty);
            Some(Terminator::Return(self.operands(cursor, implied)?))
        } else {
            cursor.eat("unreachable").then_some(Terminator::Unreachable)
        })
    }

    pub fn label(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Block> {
        let span = cursor.peek().span;
        let name = cursor.word("a label")?;
        Ok(self.labels.refer(name, span, || self.func.add_block(name)))
    }

    pub fn slot(&self, cursor: &mut Cursor<'s>) -> Parsed<SlotId> {
        let (name, span) = sigil_name(cursor, "$")?;
        self.slots.get(name).copied().ok_or_else(|| Diagnostic::error(span, format!("`${name}` is not defined")))
    }

    /// Operands between commas; none, at the end of a line.
    pub fn operands(&mut self, cursor: &mut Cursor<'s>, implied: impl Fn(usize) -> Type) -> Parsed<Operands> {
        let mut operands = Operands::new();
        while if operands.is_empty() { !cursor.is_at_end_of_line() } else { cursor.eat(",") } {
            operands.push(self.operand(cursor, implied(operands.len()))?);
        }
        Ok(operands)
    }

    /// operand := "%" word | "@" name | "$" word | [type] (literal | "undef" | "[" literal, … "]")
    pub fn operand(&mut self, cursor: &mut Cursor<'s>, implied: Type) -> Parsed<Value> {
        let address = match cursor.peek().text {
            "%" => {
                let (name, span) = sigil_name(cursor, "%")?;
                return Ok(self.values.refer(name, span, || placeholder(&mut self.func)));
            }
            "$" => Op::Slot(self.slot(cursor)?),
            "@" => match self.parser.symbol(cursor)? {
                Symbol::Function(id) => Op::Function(id),
                Symbol::Global(id) => Op::Global(id),
            },
            _ => return self.constant(cursor, implied),
        };
        Ok(self.func.leaf(address, Type::PTR))
    }

    fn constant(&mut self, cursor: &mut Cursor<'s>, implied: Type) -> Parsed<Value> {
        let ty = cursor.eat_type().unwrap_or(implied);
        if cursor.eat("undef") {
            return Ok(self.func.undef(ty));
        }
        let start = cursor.peek().span;
        if !cursor.is_at("[") {
            return Ok(self.func.constant(ty, cursor.literal(ty.scalar)?));
        }
        let lanes = cursor.list("[]", |cursor| cursor.literal(ty.scalar))?;
        if lanes.len() != ty.lanes as usize {
            return Err(Diagnostic::error(cursor.since(start), format!("{ty} does not have {} lanes", lanes.len())));
        }
        Ok(self.func.constant_vector(ty.scalar, lanes))
    }
}

fn sigil_name<'s>(cursor: &mut Cursor<'s>, sigil: &str) -> Parsed<(&'s str, Span)> {
    let start = cursor.peek().span;
    cursor.expect(sigil)?;
    Ok((cursor.word("a name")?, cursor.since(start)))
}

fn is_at_label(mut cursor: Cursor) -> bool {
    let first = cursor.advance();
    first.kind == Kind::Word && (cursor.is_at(":") || cursor.is_at("if") && first.text != "jump")
}

/// Stands for an instruction until its text has been read.
fn placeholder(func: &mut Function) -> Value {
    func.values.push(Inst::new(Op::Launch, [], Type::VOID, Span::NONE))
}

struct Scope<'s, T> {
    sigil: &'static str,
    /// With the first use of each name that is not defined yet.
    names: IndexMap<&'s str, (T, Option<Span>)>,
}

impl<'s, T: Copy> Scope<'s, T> {
    fn new(sigil: &'static str) -> Self {
        Self { sigil, names: IndexMap::new() }
    }

    fn refer(&mut self, name: &'s str, span: Span, create: impl FnOnce() -> T) -> T {
        self.names.entry(name).or_insert_with(|| (create(), Some(span))).0
    }

    fn define(&mut self, name: &'s str, span: Span, create: impl FnOnce() -> T) -> Parsed<T> {
        let entity = self.refer(name, span, create);
        match self.names[name].1.take() {
            Some(_) => Ok(entity),
            None => Err(Diagnostic::error(span, format!("`{}{name}` is defined twice", self.sigil))),
        }
    }

    fn all_defined(&self) -> Parsed<()> {
        match self.names.iter().find_map(|(name, (_, first_use))| Some((name, (*first_use)?))) {
            Some((name, span)) => Err(Diagnostic::error(span, format!("`{}{name}` is not defined", self.sigil))),
            None => Ok(()),
        }
    }
}

/// weights := "likely" | "unlikely" | "weights" number "," number
fn weights(cursor: &mut Cursor) -> Parsed<Option<Weights>> {
    let Some(then) = cursor.number_after("weights")? else {
        return Ok(cursor.eat_one_of(&[("likely", true), ("unlikely", false)]).map(Weights::expecting));
    };
    cursor.expect(",")?;
    Ok(Some(Weights([then, cursor.number()?])))
}
