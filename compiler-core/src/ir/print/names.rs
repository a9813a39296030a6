//! Gives the values, blocks and slots of one function distinct names, numbered in layout order.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::syntax::{is_number, is_word_char};
use crate::ir::{Block, Function, Op, SlotId, Type, Value};

pub struct Names {
    pub params: Vec<String>,
    pub values: SecondaryMap<Value, Option<String>>,
    pub blocks: SecondaryMap<Block, Option<String>>,
    /// Only the slots that are used.
    pub slots: SecondaryMap<SlotId, Option<String>>,
}

impl Names {
    pub fn new(func: &Function) -> Self {
        let mut scope = Scope::default();
        let mut wanted = vec![""; func.signature.params.len()];
        for inst in func.values.values() {
            if let (Op::Param(at), Some(name)) = (&inst.op, &inst.name)
                && let Some(wanted) = wanted.get_mut(*at as usize)
            {
                *wanted = name;
            }
        }
        let params = wanted.iter().map(|name| scope.unique(name)).collect();

        let calls_with_results = func.insts().filter(|&(_, inst)| matches!(func[inst].op, Op::Result(_)));
        let read: FxHashSet<_> = calls_with_results.flat_map(|(_, inst)| &func[inst].args).collect();
        let mut values = SecondaryMap::new();
        for (_, inst) in func.insts().filter(|(_, inst)| func[*inst].ty != Type::VOID || read.contains(inst)) {
            values[inst] = Some(scope.unique(func[inst].name.as_deref().unwrap_or_default()));
        }

        let (mut scope, mut blocks) = (Scope::default(), SecondaryMap::new());
        for &block in &func.layout {
            blocks[block] = Some(scope.unique(&func[block].name));
        }
        let (mut scope, mut slots) = (Scope::default(), SecondaryMap::new());
        for slot in func.used_slots() {
            slots[slot] = Some(scope.unique(&func[slot].name));
        }
        Self { params, values, blocks, slots }
    }
}

/// How often each stem has been handed out.
#[derive(Default)]
struct Scope(FxHashMap<String, u32>);

impl Scope {
    /// Gives `x`, `x.1`, `x.2` and so on; or, for no name, `0`, `1`, `2`.
    fn unique(&mut self, wanted: &str) -> String {
        let mut stem: String = wanted.chars().map(|c| if is_word_char(c) { c } else { '_' }).collect();
        while let Some(dot) = stem.rfind('.').filter(|&dot| is_number(&stem[dot + 1..])) {
            stem.truncate(dot);
        }
        if is_number(&stem) {
            stem.clear();
        }
        let uses = self.0.entry(stem.clone()).or_default();
        *uses += 1;
        match *uses - 1 {
            number if stem.is_empty() => number.to_string(),
            0 => stem,
            number => format!("{stem}.{number}"),
        }
    }
}
