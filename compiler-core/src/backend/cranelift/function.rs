//! Translates one function's blocks, addresses and memory accesses to CLIF.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, types};
use cranelift_entity::SecondaryMap;

use super::clif_types::{clif_signature, clif_type};
use super::symbols::{DATA, FUNCTIONS, Symbols};
use super::thunks::STACK_ALIGNMENT;
use crate::backend::EmitError;
use crate::backend::layout::stack_alignment;
use crate::backend::legalize::{Code, Edge, Exit, Reg, Step};
use crate::cfg::{Dominators, Loops};
use crate::ir::{Block, Linkage, SlotId, Symbol};
use crate::source::Span;
use crate::target::Target;

/// The saved frame pointer and the return address lie between the frame pointer and the stack arguments.
const FRAME_RECORD_BYTES: i64 = 16;

pub struct Translated {
    pub clif: clif::Function,
    /// Each instruction's source location is an index into these.
    pub spans: Vec<Span>,
}

pub struct Translator<'a, 'm> {
    pub symbols: &'a mut Symbols<'m>,
    pub code: &'a Code,
    pub cursor: FuncCursor<'a>,
    /// The results of the last call.
    pub results: Vec<clif::Value>,
    loops: Loops,
    values: SecondaryMap<Reg, Option<clif::Value>>,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    slots: SecondaryMap<SlotId, Option<clif::StackSlot>>,
    spans: Vec<Span>,
}

pub fn translate(symbols: &mut Symbols, code: &Code) -> Result<Translated, EmitError> {
    let mut clif = clif::Function::with_name_signature(clif::UserFuncName::default(), clif_signature(&code.signature));
    let mut translator = Translator {
        symbols,
        code,
        cursor: FuncCursor::new(&mut clif),
        results: Vec::new(),
        loops: Loops::new(&code.cfg, &Dominators::new(&code.cfg)),
        values: SecondaryMap::new(),
        blocks: SecondaryMap::new(),
        slots: SecondaryMap::new(),
        spans: Vec::new(),
    };
    translator.create_blocks();
    code.cfg.blocks.iter().try_for_each(|&block| translator.block(block))?;
    let spans = translator.spans;
    Ok(Translated { clif, spans })
}

impl Translator<'_, '_> {
    fn create_blocks(&mut self) {
        let func = &mut *self.cursor.func;
        for &block in &self.code.cfg.blocks {
            let created = func.dfg.make_block();
            func.layout.append_block(created);
            self.blocks[block] = Some(created);
            for &phi in &self.code.blocks[block].phis {
                self.values[phi] = Some(func.dfg.append_block_param(created, clif_type(self.code.regs[phi].ty)));
            }
        }
        let entry = self.label(self.code.cfg.blocks[0]);
        for param in &self.code.signature.params {
            self.cursor.func.dfg.append_block_param(entry, clif_type(param.ty));
        }
    }

    fn label(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("the block is reachable")
    }

    fn locate(&mut self, span: Span) {
        if self.spans.last() != Some(&span) {
            self.spans.push(span);
        }
        self.cursor.set_srcloc(clif::SourceLoc::new(self.spans.len() as u32 - 1));
    }

    fn block(&mut self, block: Block) -> Result<(), EmitError> {
        let code = self.code;
        self.cursor.goto_bottom(self.label(block));
        for &reg in &code.blocks[block].insts {
            self.locate(code.regs[reg].span);
            self.values[reg] = self.instruction(reg)?;
        }
        self.locate(code.blocks[block].exit_span.unwrap_or(Span::NONE));
        match &code.blocks[block].exit {
            Exit::Jump(edge) => {
                let (to, args) = self.edge(*edge);
                self.cursor.ins().jump(to, &args);
            }
            Exit::Branch { condition, edges, likely } => {
                let (mut condition, mut ordered) = (self.value(*condition), *edges);
                // Cranelift lays out the second target first, and hoists nothing more from a loop once it has left it.
                if self.loops.innermost(block).is_some_and(|id| !self.loops.contains(id, edges[1].to)) {
                    condition = self.cursor.ins().icmp_imm_u(IntCC::Equal, condition, 0);
                    ordered.reverse();
                }
                let [(then, then_args), (otherwise, otherwise_args)] = ordered.map(|edge| self.edge(edge));
                self.cursor.ins().brif(condition, then, &then_args, otherwise, &otherwise_args);
                if let Some(rare) = likely.map(|likely| edges[usize::from(likely)].to)
                    && code.cfg.predecessors(rare).len() == 1
                {
                    let rare = self.label(rare);
                    self.cursor.func.layout.set_cold(rare);
                }
            }
            Exit::Return(results) => {
                let results = self.passed(results, &code.signature.returns);
                self.cursor.ins().return_(&results);
            }
            Exit::Trap => _ = self.cursor.ins().trap(clif::TrapCode::unwrap_user(1)),
        }
        Ok(())
    }

    fn edge(&mut self, edge: Edge) -> (clif::Block, Vec<BlockArg>) {
        let code = self.code;
        let args = code.moves(edge).map(|(phi, value)| self.read(value, clif_type(code.regs[phi].ty)).into()).collect();
        (self.label(edge.to), args)
    }

    pub fn value(&self, reg: Reg) -> clif::Value {
        self.values[reg].expect("a register is defined before its uses")
    }

    /// A register's value. If it is a vector, it is read as `ty`.
    pub fn read(&mut self, reg: Reg, ty: clif::Type) -> clif::Value {
        let value = self.value(reg);
        if self.code.regs[reg].ty.is_vector() { self.bitcast(value, ty) } else { value }
    }

    pub fn bitcast(&mut self, value: clif::Value, ty: clif::Type) -> clif::Value {
        if self.cursor.func.dfg.value_type(value) == ty {
            return value;
        }
        self.cursor.ins().bitcast(ty, MemFlagsData::new().with_endianness(clif::Endianness::Little), value)
    }

    fn instruction(&mut self, reg: Reg) -> Result<Option<clif::Value>, EmitError> {
        let inst = &self.code.regs[reg];
        Ok(Some(match (&inst.step, &inst.args[..]) {
            (Step::Param(index), _) => {
                self.cursor.func.dfg.block_params(self.label(self.code.cfg.blocks[0]))[*index as usize]
            }
            (Step::Address(symbol), _) => self.address(*symbol)?,
            (Step::Slot(slot), _) => self.slot_address(*slot),
            (Step::StackArguments, _) => {
                let frame = self.cursor.ins().get_frame_pointer(types::I64);
                self.cursor.ins().iadd_imm_s(frame, FRAME_RECORD_BYTES)
            }
            (&Step::Load { offset, volatile }, &[address]) => {
                let address = self.value(address);
                self.load(clif_type(inst.ty), address, offset as i32, volatile)
            }
            (&Step::Store { offset, volatile }, &[address, data]) => {
                let (address, data) = (self.value(address), self.value(data));
                self.access(volatile, |cursor, flags| cursor.ins().store(flags, data, address, offset as i32));
                return Ok(None);
            }
            (Step::Copy | Step::Fill, args) => return self.call_library(inst.step == Step::Copy, args).map(|()| None),
            (Step::Call { callee, signature }, args) => return self.call(*callee, signature, args).map(|()| None),
            (Step::Result(index), _) => self.results[*index as usize],
            _ => self.operation(inst),
        }))
    }

    /// Without AVX, Cranelift may fold a load into `cmpps` or `cmppd`, which fault unless it is aligned. It folds none
    /// that is of another type.
    fn load(&mut self, ty: clif::Type, address: clif::Value, offset: i32, volatile: bool) -> clif::Value {
        let might_be_folded =
            self.symbols.module.target == Target::X86Sse4 && ty.is_vector() && ty.lane_type().is_float();
        let loaded_as = if might_be_folded { ty.as_int() } else { ty };
        let loaded = self.access(volatile, |cursor, flags| cursor.ins().load(loaded_as, flags, address, offset));
        if might_be_folded { self.bitcast(loaded, ty) } else { loaded }
    }

    /// Cranelift knows nothing of `volatile`, but it keeps an access that may trap, and carries no knowledge of memory
    /// past a sequence point.
    fn access<T>(&mut self, volatile: bool, build: impl FnOnce(&mut FuncCursor, MemFlagsData) -> T) -> T {
        if !volatile {
            return build(&mut self.cursor, MemFlagsData::new().with_notrap());
        }
        self.cursor.ins().sequence_point();
        let result = build(&mut self.cursor, MemFlagsData::new());
        self.cursor.ins().sequence_point();
        result
    }

    /// An exported symbol is reached through the global offset table, so that the object can go into a shared library.
    pub fn address(&mut self, symbol: Symbol) -> Result<clif::Value, EmitError> {
        let module = self.symbols.module;
        let (namespace, index, linkage) = match symbol {
            Symbol::Function(id) => (FUNCTIONS, self.symbols.function(id)?.as_u32(), module.functions[id].linkage),
            Symbol::Global(id) => (DATA, self.symbols.global(id)?.as_u32(), module.globals[id].linkage),
        };
        let name = self.external_name(namespace, index);
        let colocated = linkage == Linkage::Internal;
        let data = clif::GlobalValueData::Symbol { name, offset: 0.into(), colocated, tls: false };
        let symbol = self.cursor.func.create_global_value(data);
        Ok(self.cursor.ins().symbol_value(types::I64, symbol))
    }

    pub fn external_name(&mut self, namespace: u32, index: u32) -> clif::ExternalName {
        let name = self.cursor.func.declare_imported_user_function(clif::UserExternalName { namespace, index });
        clif::ExternalName::user(name)
    }

    /// A slot that wants more alignment than the stack has gets room to be rounded up in.
    fn slot_address(&mut self, id: SlotId) -> clif::Value {
        let slot = &self.code.slots[id];
        let slack = slot.align.saturating_sub(STACK_ALIGNMENT);
        let func = &mut *self.cursor.func;
        let created = *self.slots[id].get_or_insert_with(|| {
            let align_shift = stack_alignment(slot).min(STACK_ALIGNMENT).ilog2() as u8;
            let data =
                clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, slot.size as u32 + slack, align_shift);
            func.create_sized_stack_slot(data)
        });
        let address = self.cursor.ins().stack_addr(types::I64, created, slack as i32);
        if slack == 0 { address } else { self.cursor.ins().band_imm_s(address, -i64::from(slot.align)) }
    }
}
