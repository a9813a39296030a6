//! Prints the slots, blocks and instructions of one function.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::printer::{Printer, comma_separated};
use super::words::{literal, signature, symbol, word};
use crate::ir::syntax::{
    FLAGS, PLAIN_OPS, REDUCTIONS, TAILS, WITHDRAWALS, WrittenType, implied_type, word_for, written_type,
};
use crate::ir::{
    Block, FactId, FactKind, Flags, Function, Inst, LoopId, Op, Param, Sharing, Signature, Slot, SlotId, Symbol,
    Terminator, Tuning, Type, Value, Weights,
};
use crate::source::Span;

pub struct Body<'p, 'm> {
    pub printer: &'p mut Printer<'m>,
    pub names: Names,
    func: &'p Function,
}

impl<'p, 'm> Body<'p, 'm> {
    pub fn new(printer: &'p mut Printer<'m>, func: &'p Function) -> Self {
        Self { printer, names: Names::new(func), func }
    }

    pub fn print(&mut self) {
        let func = self.func;
        for id in func.used_slots() {
            let Slot { size, align, sharing, span, .. } = func[id];
            let sharing = match sharing {
                Sharing::PerLane => String::new(),
                Sharing::Interleaved { element } => format!(" interleaved {element}"),
                Sharing::Shared => " shared".to_owned(),
            };
            self.printer.line(span, format!("  slot {} size {size} align {align}{sharing}", self.slot(id)));
        }
        let claims: FxHashMap<_, _> = func.claims.iter().copied().collect();
        for &block in &func.layout {
            let predicate = func[block].predicate.map(|mask| format!(" if {}", self.operand(mask, Type::BOOL)));
            self.printer.line(Span::NONE, format!("{}{}:", self.label(block), predicate.unwrap_or_default()));
            for &inst in &func[block].insts {
                let claim = match claims.get(&inst) {
                    Some(0) => "  ; uniform".to_owned(),
                    Some(stride) => format!("  ; stride {stride}"),
                    None => String::new(),
                };
                let text = self.inst(inst);
                self.printer.line(func[inst].span, format!("  {text}{claim}"));
            }
            self.printer.line(func[block].span, format!("  {}", self.terminator(&func[block].terminator)));
        }
    }

    pub fn inst(&mut self, value: Value) -> String {
        let inst = &self.func[value];
        let text = match &inst.op {
            Op::Mark(fact) => self.mark(*fact, &inst.args),
            Op::LoopMark(id) => self.loop_mark(*id),
            Op::Fresh(slot) => format!("fresh {}", self.slot(*slot)),
            Op::Call(_) | Op::Launch if !inst.args.is_empty() => self.call(value),
            Op::Phi(_) => {
                let entry = |(from, value)| format!("{}: {}", self.label(from), self.operand(value, inst.ty));
                format!("phi {} [{}]", inst.ty, comma_separated(self.func.incoming(value).map(entry)))
            }
            _ => self.operation(inst),
        };
        match (&self.names.values[value], inst.total) {
            (Some(name), false) => format!("%{name} = {text}"),
            (Some(name), true) => format!("%{name} := {text}"),
            (None, false) => text,
            (None, true) => format!("total {text}"),
        }
    }

    fn operation(&self, inst: &Inst) -> String {
        let plain = |op| word_for(PLAIN_OPS, op).unwrap_or("?");
        let (mut text, suffix) = match &inst.op {
            Op::Offset { scale, length } => {
                let scale = if *scale == 1 { String::new() } else { format!(" * {scale}") };
                ("offset".to_owned(), scale + &length.map(|length| format!(" of {length}")).unwrap_or_default())
            }
            Op::Shuffle(lanes) => ("shuffle".to_owned(), format!(" [{}]", comma_separated(lanes.iter()))),
            Op::Result(at) => ("result".to_owned(), format!(" [{at}]")),
            Op::Reduce(op) => (format!("reduce.{}", word_for(PLAIN_OPS, &Op::Binary(*op)).unwrap_or("?")), "".into()),
            op => (plain(op).to_owned(), String::new()),
        };
        text += &flags(inst.flags);
        let type_of = |at: usize| inst.args.get(at).map_or(Type::VOID, |&arg| self.func.ty(arg));
        let written = match written_type(&inst.op) {
            WrittenType::Result => Some(inst.ty),
            WrittenType::Compared => Some(type_of(0)),
            WrittenType::Stored => Some(type_of(1)),
            WrittenType::Fixed(_) => None,
        };
        if let Some(ty) = written {
            text += &format!(" {ty}");
        }
        let implied = |at| implied_type(&inst.op, written.unwrap_or(inst.ty), at, self.printer.module.target);
        let operands = comma_separated(inst.args.iter().enumerate().map(|(at, &arg)| self.operand(arg, implied(at))));
        format!("{text} {operands}{suffix}").trim_end().to_owned()
    }

    /// The signature is written only where it is not the callee's own.
    fn call(&self, call: Value) -> String {
        let Inst { op, args, .. } = &self.func[call];
        let call_word = format!("call{}", flags(self.func[call].flags));
        let callee = self.func.callee(call).and_then(|id| self.printer.module.functions.get(id));
        let widened = callee.and_then(|callee| Some(callee.lanes.as_ref()?.widened(&callee.signature)));
        let (head, own): (_, Option<&Signature>) = match op {
            Op::Call(own) if callee.is_some_and(|callee| callee.signature == *own) => (call_word, Some(own)),
            Op::Call(own) => (format!("{call_word} {}", signature(own, &[])), Some(own)),
            _ => ("launch".to_owned(), widened.as_ref()),
        };
        let arguments = self.operands(&args[1..], own.map_or(&[], |own| &own.params));
        format!("{head} {}({arguments})", self.operand(args[0], Type::PTR))
    }

    fn mark(&mut self, id: FactId, args: &[Value]) -> String {
        let mut text = "mark ".to_owned();
        if self.printer.markers_of_fact.get(&id).is_some_and(|&markers| markers > 1) {
            let next = self.printer.fact_numbers.len();
            text += &format!("#{} ", self.printer.fact_numbers.entry(id).or_insert(next));
        }
        text += &match self.printer.module.facts.get(id).map(|fact| &fact.kind) {
            Some(FactKind::Variable { name, unit: 1 }) => format!("variable {}", word(name)),
            Some(FactKind::Variable { name, unit }) => format!("variable {} unit {unit}", word(name)),
            Some(FactKind::Object { name }) => format!("object {}", word(name)),
            Some(FactKind::Condition) => "condition".to_owned(),
            Some(FactKind::Access { store, bytes }) => format!("{} {bytes}", if *store { "store" } else { "load" }),
            Some(FactKind::Reduction { name, op }) => {
                format!("reduction {} {}", word_for(REDUCTIONS, op).unwrap_or_default(), word(name))
            }
            Some(FactKind::Reordered { name }) => format!("reordered {}", word(name)),
            Some(FactKind::Linear { name }) => format!("linear {}", word(name)),
            Some(FactKind::Private { name }) => format!("private {}", word(name)),
            None => "?".to_owned(),
        };
        if args.is_empty() { text } else { format!("{text}: {}", self.operands(args, &[])) }
    }

    /// A loop's clauses stand on its first marker.
    fn loop_mark(&mut self, id: LoopId) -> String {
        let next = self.printer.loop_numbers.len();
        let number = *self.printer.loop_numbers.entry(id).or_insert(next);
        let mut text = format!("loop #{number}");
        let Some(source) = self.printer.module.loops.get(id).filter(|_| number == next) else { return text };
        if source.function != self.func.name {
            text += &format!(" in {}", word(&source.function));
        }
        if let Some(simd) = source.simd {
            text += " simd";
            text.extend(simd.simdlen.map(|width| format!(" simdlen {width}")));
            text.extend(simd.safelen.map(|width| format!(" safelen {width}")));
        }
        text.extend(source.withdrawal.and_then(|cause| word_for(WITHDRAWALS, &cause)).map(|word| format!(" {word}")));
        text.extend(source.is_picked.then_some(" picked"));
        text.extend(source.is_independent.then_some(" independent"));
        let Tuning { tensor, brush, width, tail, skips, refill, tiles } = &source.tuning;
        let keyword = if *tensor { Some("tensor") } else { (!brush.is_empty()).then_some("brush") };
        text.extend(keyword.map(|keyword| format!(" {keyword} [{}]", comma_separated(brush))));
        text.extend(width.map(|width| format!(" width {width}")));
        text.extend(tail.and_then(|tail| word_for(TAILS, &tail)).map(|tail| format!(" tail {tail}")));
        text.extend(skips.map(|skips| format!(" skips {skips}")));
        text.extend(refill.map(|refill| format!(" refill {refill}")));
        text.extend(tiles.map(|tiles| format!(" tiles {tiles}")));
        text
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("jump {}", self.label(*target)),
            Terminator::Branch { condition, targets: [then, otherwise], weights } => {
                let hint = match *weights {
                    None => String::new(),
                    Some(weights) if weights == Weights::expecting(true) => " likely".to_owned(),
                    Some(weights) if weights == Weights::expecting(false) => " unlikely".to_owned(),
                    Some(Weights([then, otherwise])) => format!(" weights {then}, {otherwise}"),
                };
                let condition = self.operand(*condition, Type::BOOL);
                format!("branch {condition}, {}, {}{hint}", self.label(*then), self.label(*otherwise))
            }
            Terminator::Return(values) if values.is_empty() => "return".to_owned(),
            Terminator::Return(values) => format!("return {}", self.operands(values, &self.func.signature.returns)),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn operands(&self, values: &[Value], params: &[Param]) -> String {
        let implied = |at: usize| params.get(at).map_or(Type::I32, |param| param.ty);
        comma_separated(values.iter().enumerate().map(|(at, &value)| self.operand(value, implied(at))))
    }

    fn operand(&self, value: Value, implied: Type) -> String {
        let Inst { op, ty, .. } = &self.func[value];
        let named = |name: Option<&String>| name.map_or_else(|| format!("%?{value}"), |name| format!("%{name}"));
        let constant = match op {
            Op::Const(bits) => literal(ty.scalar, *bits),
            Op::ConstVector(lanes) => format!("[{}]", comma_separated(lanes.iter().map(|&x| literal(ty.scalar, x)))),
            Op::Undef => "undef".to_owned(),
            Op::Global(id) => return symbol(self.printer.module, Symbol::Global(*id)),
            Op::Function(id) => return symbol(self.printer.module, Symbol::Function(*id)),
            Op::Slot(id) => return self.slot(*id),
            Op::Param(at) => return named(self.names.params.get(*at as usize)),
            _ => return named(self.names.values[value].as_ref()),
        };
        if *ty == implied { constant } else { format!("{ty} {constant}") }
    }

    fn label(&self, block: Block) -> String {
        self.names.blocks[block].clone().unwrap_or_else(|| format!("?{block}"))
    }

    fn slot(&self, slot: SlotId) -> String {
        format!("${}", self.names.slots[slot].as_deref().unwrap_or("?"))
    }
}

/// Each with a space before it.
fn flags(mut flags: Flags) -> String {
    let class = flags.alias_class.map(|class| format!(" class {}", class.0));
    let set = FLAGS.iter().filter(|(_, field)| *field(&mut flags));
    set.map(|(word, _)| format!(" {word}")).chain(class).collect()
}
