//! Value numbering over the dominator tree. It folds each instruction on the way, and reuses what a load or store
//! has shown memory to hold.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::fold::fold;
use crate::cfg::{self, Cfg, Dominators};
use crate::ir::{Block, Builder, Function, Op, Operands, Type, Value};
use crate::memory::{self, Extent};
use crate::target::Target;

/// Returns whether a loop's phi was replaced, in which case another round may find more.
pub fn number_values(func: &mut Function, target: Target) -> bool {
    let cfg = Cfg::new(func);
    let mut numbering = Numbering {
        target,
        dominators: Dominators::new(&cfg),
        homes: cfg::defining_blocks(func),
        computed: FxHashMap::default(),
        replacements: FxHashMap::default(),
    };
    let mut memory_after = SecondaryMap::<Block, Memory>::new();
    for &block in &cfg.blocks {
        let mut memory =
            if let [only] = cfg.predecessors(block) { memory_after[*only].clone() } else { Memory::default() };
        numbering.visit(func, block, &mut memory);
        memory_after[block] = memory;
    }
    func.replace_uses(&numbering.replacements);

    // Only now are the values on back edges known.
    let phis = cfg.blocks.iter().flat_map(|&block| func.phis(block).iter().map(move |&phi| (block, phi)));
    phis.into_iter().any(|(block, phi)| numbering.only_value(func, block, phi).is_some())
}

struct Numbering {
    target: Target,
    dominators: Dominators,
    homes: SecondaryMap<Value, Option<Block>>,
    computed: FxHashMap<(Op, Operands, Type), Vec<Value>>,
    replacements: FxHashMap<Value, Value>,
}

impl Numbering {
    fn current(&self, mut value: Value) -> Value {
        while let Some(&next) = self.replacements.get(&value) {
            value = next;
        }
        value
    }

    fn visit(&mut self, func: &mut Function, block: Block, memory: &mut Memory) {
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            build[value].args.iter_mut().for_each(|arg| *arg = self.current(*arg));
            build.span = build[value].span;
            let first_new = build[block].insts.len();
            let simpler = match build[value].op {
                Op::Phi(_) => self.only_value(&build, block, value),
                _ => fold(&mut build, value, self.target),
            };
            build[block].insts[first_new..].iter().for_each(|&new| self.homes[new] = Some(block));
            let earlier = || self.earlier(&build, block, value).or_else(|| memory.visit(&build, value, self.target));
            let twin = simpler.is_none().then(earlier).flatten();
            if let Some(twin) = twin.filter(|&twin| build[twin].op == build[value].op) {
                build[twin].flags = build[twin].flags.also_for(build[value].flags);
            }
            match simpler.or(twin) {
                Some(replacement) => {
                    if build[replacement].name.is_none() && !build[replacement].op.is_leaf() {
                        build[replacement].name = build[value].name.clone();
                    }
                    self.replacements.insert(value, replacement);
                }
                None => build[block].insts.push(value),
            }
        }
    }

    /// The value that a phi has on all edges that give it one.
    fn only_value(&self, func: &Function, block: Block, phi: Value) -> Option<Value> {
        let mut others = func[phi].args.iter().map(|&arg| self.current(arg)).filter(|&arg| arg != phi);
        let Some(only) = others.clone().find(|&arg| !func.is_undef(arg)) else { return others.next() };
        let available = self.homes[only].is_none_or(|home| home != block && self.dominators.dominates(home, block));
        (available && others.all(|arg| arg == only || func.is_undef(arg))).then_some(only)
    }

    fn earlier(&mut self, func: &Function, block: Block, value: Value) -> Option<Value> {
        // Blocks come in reverse postorder, so a dominating twin is almost always among the latest.
        const LATEST: usize = 8;
        let inst = &func[value];
        if !inst.op.is_pure() {
            return None;
        }
        let twins = self.computed.entry((inst.op.clone(), inst.args.clone(), inst.ty)).or_default();
        let dominates = |twin: &Value| self.homes[*twin].is_some_and(|home| self.dominators.dominates(home, block));
        let found = twins.iter().rev().take(LATEST).copied().find(dominates);
        if found.is_none() {
            twins.push(value);
        }
        found
    }
}

/// The latest addresses whose contents are known, and those contents.
#[derive(Clone, Default)]
struct Memory(Vec<(Value, Value)>);

impl Memory {
    const REMEMBERED: usize = 96;

    /// Notes what the instruction does to memory. For a load of something known, returns that.
    fn visit(&mut self, func: &Function, value: Value, target: Target) -> Option<Value> {
        let inst = &func[value];
        let extent = |address, held| Extent { address, bytes: func.ty(held).bytes(target) };
        let known = match inst.op {
            Op::Load { volatile: false } => {
                let same = self.0.iter().find(|&&(address, held)| address == inst.args[0] && func.ty(held) == inst.ty);
                if let Some(&(_, held)) = same {
                    return Some(held);
                }
                (inst.args[0], value)
            }
            Op::Store { volatile: false } => {
                let written = extent(inst.args[0], inst.args[1]);
                self.0.retain(|&(address, held)| !memory::may_overlap(func, written, extent(address, held)));
                (inst.args[0], inst.args[1])
            }
            ref op => {
                if op.writes_memory() || matches!(op, Op::Lane(_)) {
                    self.0.clear();
                }
                return None;
            }
        };
        if self.0.len() == Self::REMEMBERED {
            self.0.remove(0);
        }
        self.0.push(known);
        None
    }
}
