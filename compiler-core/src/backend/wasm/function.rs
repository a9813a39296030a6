//! One function's body: its control flow, its frame on the shadow stack, and its calls.

use cranelift_entity::SecondaryMap;
use wasm_encoder::{BlockType, InstructionSink, ValType};

use super::Linker;
use super::linker::STACK_POINTER;
use super::locals::Locals;
use super::structure::{Item, Node, structure};
use crate::backend::legalize::{Code, Edge, Exit, Reg, Step};
use crate::ir::{Block, FuncId, Param, Passing, Signature, SlotId, Type};
use crate::source::Span;

pub struct Body {
    pub function: wasm_encoder::Function,
    pub locals: usize,
    /// Where the source changes, in bytes before the body's end.
    pub spans: Vec<(usize, Span)>,
}

pub struct Writer<'a> {
    pub linker: &'a mut Linker,
    pub code: &'a Code,
    pub frame: Option<Frame>,
    locals: Locals,
    bytes: Vec<u8>,
    spans: Vec<(usize, Span)>,
    /// The number of open `block`s, `loop`s and `if`s.
    depth: u32,
    /// The depth of the label that leads to each block from here.
    labels: SecondaryMap<Block, u32>,
    /// For an entry of a loop that has several: which it is, and the label by which the dispatch reaches it.
    dispatched: SecondaryMap<Block, Option<(i32, u32)>>,
    /// The local that a dispatch reads.
    selector: Option<u32>,
}

pub struct Frame {
    /// The local with the address of the slots.
    pub base: u32,
    pub offsets: SecondaryMap<SlotId, u32>,
    /// The local with the caller's stack pointer.
    saved: u32,
}

pub fn write(linker: &mut Linker, code: &Code) -> Body {
    let mut writer = Writer {
        linker,
        code,
        frame: None,
        locals: Locals::new(code),
        bytes: Vec::new(),
        spans: vec![(0, Span::NONE)],
        depth: 0,
        labels: SecondaryMap::new(),
        dispatched: SecondaryMap::new(),
        selector: None,
    };
    writer.enter();
    let items = structure(code);
    writer.sequence(&items);
    if matches!(items.last(), Some(Item { node: Node::Loop { .. }, .. })) {
        writer.sink().unreachable();
    }
    writer.sink().end();

    let Writer { locals, bytes, spans, .. } = writer;
    let spans = spans.into_iter().map(|(offset, span)| (bytes.len() - offset, span)).collect();
    let mut function = wasm_encoder::Function::new_with_locals_types(locals.types.iter().copied());
    function.raw(bytes);
    Body { function, locals: locals.types.len(), spans }
}

impl Writer<'_> {
    pub fn sink(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.bytes)
    }

    /// Says where the next instructions come from, and gives where the last came from.
    fn locate(&mut self, span: Span) -> Span {
        let previous = self.spans.last().map_or(Span::NONE, |&(_, span)| span);
        if previous != span {
            self.spans.push((self.bytes.len(), span));
        }
        previous
    }

    fn enter(&mut self) {
        let slots = self.code.used_slots();
        if slots.is_empty() {
            return;
        }
        let mut offsets = SecondaryMap::new();
        let (mut size, mut align) = (0u32, 16);
        for id in slots {
            let slot = &self.code.slots[id];
            offsets[id] = size.next_multiple_of(slot.align);
            size = offsets[id] + slot.size as u32;
            align = align.max(slot.align);
        }
        let [base, saved] = [(); 2].map(|()| self.locals.add(ValType::I32));
        let mut sink = self.sink();
        // A frame that does not fit traps here, before it can reach the data above the stack.
        sink.global_get(STACK_POINTER).local_tee(saved).i32_const(size as i32).i32_lt_u();
        sink.if_(BlockType::Empty).unreachable().end();
        sink.local_get(saved).i32_const(size as i32).i32_sub().i32_const(-(align as i32)).i32_and();
        sink.local_tee(base).global_set(STACK_POINTER);
        self.frame = Some(Frame { base, offsets, saved });
    }

    fn sequence(&mut self, items: &[Item]) {
        for item in items {
            if let Node::Loop { entries, .. } = &item.node
                && entries.len() > 1
            {
                (0..).zip(entries).for_each(|(number, &entry)| self.dispatched[entry] = Some((number, 0)));
            }
        }
        for (at, item) in items.iter().enumerate() {
            if item.is_target {
                self.close();
            }
            for &target in &item.opens {
                self.open_block(&items[target].node);
            }
            match &item.node {
                Node::Block(block) => self.block(*block, items.get(at + 1).map_or(&[], |next| next.node.entries())),
                Node::Dispatch(entries) => {
                    let labels = entries.iter().filter_map(|&entry| self.dispatched[entry]);
                    let labels: Vec<_> = labels.map(|(_, label)| self.depth - label).collect();
                    let selector = self.selector();
                    self.sink()
                        .local_get(selector)
                        .br_table(labels[..labels.len() - 1].to_vec(), labels[labels.len() - 1]);
                }
                Node::Loop { entries, body } => {
                    self.sink().loop_(BlockType::Empty);
                    self.depth += 1;
                    entries.iter().for_each(|&entry| self.labels[entry] = self.depth);
                    self.sequence(body);
                    self.close();
                }
            }
        }
    }

    fn open_block(&mut self, target: &Node) {
        self.sink().block(BlockType::Empty);
        self.depth += 1;
        match target {
            Node::Block(block) if let Some((_, label)) = &mut self.dispatched[*block] => *label = self.depth,
            _ => target.entries().iter().for_each(|&entry| self.labels[entry] = self.depth),
        }
    }

    fn close(&mut self) {
        self.locate(Span::NONE);
        self.sink().end();
        self.depth -= 1;
    }

    fn selector(&mut self) -> u32 {
        *self.selector.get_or_insert_with(|| self.locals.add(ValType::I32))
    }

    /// `next` are the entries of the item that follows.
    fn block(&mut self, block: Block, next: &[Block]) {
        let code = self.code;
        let data = &code.blocks[block];
        for (at, &reg) in data.insts.iter().enumerate() {
            let inst = &code.regs[reg];
            if self.locals.is_inline(reg) || matches!(inst.step, Step::Result(_)) {
                continue;
            }
            self.locate(inst.span);
            if let Step::Call { callee, signature } = &inst.step {
                self.call(*callee, signature, &inst.args);
                data.insts[at + 1..][..signature.returns.len()].iter().rev().for_each(|&result| {
                    self.clear_high_bits(code.regs[result].ty);
                    self.set(result);
                });
                continue;
            }
            self.operation(inst);
            if inst.ty != Type::VOID {
                self.set(reg);
            }
        }
        self.locate(data.exit_span.unwrap_or(Span::NONE));
        self.exit(&data.exit, next);
    }

    fn exit(&mut self, exit: &Exit, next: &[Block]) {
        // The next item may be an entry of the loop around, which only the dispatch goes straight on to.
        let follows = |edge: Edge| next.contains(&edge.to) && (next.len() > 1 || self.dispatched[edge.to].is_none());
        match *exit {
            Exit::Jump(edge) => self.take(edge, follows(edge)),
            Exit::Branch { condition, edges: [then, otherwise], .. } => {
                let is_inverted = follows(then) && !follows(otherwise);
                let (first, last) = if is_inverted { (otherwise, then) } else { (then, otherwise) };
                let last_follows = follows(last);
                self.push(condition);
                if is_inverted {
                    self.sink().i32_eqz();
                }
                if self.code.moves(first).next().is_none() && self.dispatched[first.to].is_none() {
                    let label = self.depth - self.labels[first.to];
                    self.sink().br_if(label);
                } else {
                    self.sink().if_(BlockType::Empty);
                    self.depth += 1;
                    self.take(first, false);
                    self.close();
                }
                self.take(last, last_follows);
            }
            Exit::Return(ref results) => {
                self.pass(results, &self.code.signature.returns);
                if let Some(saved) = self.frame.as_ref().map(|frame| frame.saved) {
                    self.sink().local_get(saved).global_set(STACK_POINTER);
                }
                self.sink().return_();
            }
            Exit::Trap => _ = self.sink().unreachable(),
        }
    }

    /// All the phis' new values are on the stack before the first is set, since one may be the old value of another.
    fn take(&mut self, edge: Edge, follows: bool) {
        let code = self.code;
        code.moves(edge).for_each(|(_, value)| self.push(value));
        code.moves(edge).rev().for_each(|(phi, _)| self.set(phi));
        if let Some((number, _)) = self.dispatched[edge.to] {
            let selector = self.selector();
            self.sink().i32_const(number).local_set(selector);
        }
        if !follows {
            let label = self.depth - self.labels[edge.to];
            self.sink().br(label);
        }
    }

    /// A callee of another type is called through the table, which traps if that ever runs.
    fn call(&mut self, callee: Option<FuncId>, signature: &Signature, operands: &[Reg]) {
        self.pass(operands, &signature.params);
        if callee.is_some() && callee == self.linker.grow {
            self.sink().memory_grow(0);
            return;
        }
        let ty = self.linker.type_index(signature);
        match callee {
            Some(id) => match self.linker.functions[id] {
                Some((index, own_type)) if own_type == ty => {
                    self.sink().call(index);
                    return;
                }
                _ => {
                    let address = self.linker.function_address(id);
                    self.sink().i32_const(address as i32);
                }
            },
            None => self.push(operands[signature.params.len()]),
        }
        self.sink().call_indirect(0, ty);
    }

    fn pass(&mut self, regs: &[Reg], params: &[Param]) {
        for (&reg, param) in regs.iter().zip(params) {
            self.push(reg);
            if param.passing == Passing::SignExtended {
                self.extend_sign(param.ty);
            }
        }
    }

    pub fn push(&mut self, reg: Reg) {
        let code = self.code;
        if !self.locals.is_inline(reg) {
            let local = self.locals.read(code, reg);
            self.sink().local_get(local);
        } else if code.regs[reg].args.is_empty() {
            self.operation(&code.regs[reg]);
        } else {
            let user = self.locate(code.regs[reg].span);
            self.operation(&code.regs[reg]);
            self.locate(user);
        }
    }

    fn set(&mut self, reg: Reg) {
        let local = self.locals.of(self.code, reg);
        self.sink().local_set(local);
    }
}
