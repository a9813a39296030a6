//! Nests the blocks into `for` and `if` statements along the dominator tree. Any other edge is a `goto`.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::body::ENDLESS_LOOP;
use super::expression::CType;
use super::function::Writer;
use crate::cfg::{Cfg, Dominators, Loops};
use crate::ir::{Block, Terminator, Value, Weights};

/// Deeper code would be unreadable, and compilers have their limits too.
const MAX_DEPTH: usize = 24;

impl Writer<'_, '_> {
    pub fn blocks(&mut self) {
        let cfg = Cfg::new(self.func);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let mut nesting = Nesting {
            writer: self,
            headers: loops.iter().map(|id| loops[id].header).collect(),
            arms: SecondaryMap::new(),
            joins: SecondaryMap::new(),
            after_loop: SecondaryMap::new(),
            open_loops: Vec::new(),
        };
        for &block in cfg.blocks.iter().rev() {
            let Some(parent) = dominators.parent(block) else { continue };
            let entries = cfg.predecessors(block).iter().filter(|&&from| !loops.is_back_edge(from, block)).count();
            match loops.around(parent).take_while(|&id| !loops.contains(id, block)).last() {
                Some(left) => nesting.after_loop[loops[left].header].push(block),
                None if entries == 1 => nesting.arms[block] = Some(parent),
                None => nesting.joins[parent].push(block),
            }
        }
        nesting.sequence(cfg.blocks[0], None);
    }
}

struct Nesting<'w, 'u, 'm> {
    writer: &'w mut Writer<'u, 'm>,
    headers: FxHashSet<Block>,
    /// For a block with one way in, the block that leads there. It is written right at that jump or branch.
    arms: SecondaryMap<Block, Option<Block>>,
    /// What is written after each block's `if`, and after the loop that it heads; last first.
    joins: SecondaryMap<Block, Vec<Block>>,
    after_loop: SecondaryMap<Block, Vec<Block>>,
    /// Where `continue` and `break` lead in each.
    open_loops: Vec<(Block, Option<Block>)>,
}

impl Nesting<'_, '_, '_> {
    /// Writes a block and all that it dominates. To run off the end is to go to `end`.
    fn sequence(&mut self, first: Block, end: Option<Block>) {
        let mut waiting = vec![first];
        while let Some(block) = waiting.pop() {
            let is_open = self.open_loops.last().is_some_and(|&(header, _)| header == block);
            if !is_open {
                self.writer.body.start_block(block);
            }
            if self.headers.contains(&block) && !is_open {
                waiting.extend(&self.after_loop[block]);
                if self.writer.body.depth() < MAX_DEPTH {
                    self.write_loop(block, waiting.last().copied().or(end));
                    continue;
                }
            }
            let mut later = std::mem::take(&mut self.joins[block]);
            if self.writer.body.depth() >= MAX_DEPTH {
                later.extend(self.writer.func.successors(block).iter().filter(|&&to| self.arms[to] == Some(block)));
                later.iter().for_each(|&to| self.arms[to] = None);
            }
            waiting.extend(later);
            self.writer.instructions(block);
            self.terminator(block, &mut waiting, end);
        }
    }

    fn write_loop(&mut self, header: Block, next: Option<Block>) {
        let (span, sources) = (self.writer.func[header].span, self.writer.unit.sources);
        let place = if span.is_in_main_file() { format!(" // line {}", sources.line(span)) } else { String::new() };
        self.writer.body.span = span;
        self.writer.body.open(format!("{ENDLESS_LOOP} {{{place}"));
        self.open_loops.push((header, next));
        self.sequence(header, Some(header));
        self.open_loops.pop();
        self.writer.body.close();
    }

    fn terminator(&mut self, block: Block, waiting: &mut Vec<Block>, end: Option<Block>) {
        let func = self.writer.func;
        self.writer.body.span = func[block].span;
        let next = waiting.last().copied().or(end);
        let last = match func[block].terminator {
            Terminator::Jump(to) => Some(to),
            Terminator::Branch { condition, targets, weights } => {
                self.branch(block, condition, targets, weights.and_then(Weights::likely), next)
            }
            Terminator::Return(ref values) => {
                return self.writer.write_return(values, waiting.is_empty() && self.writer.body.depth() == 0);
            }
            Terminator::Unreachable => return self.writer.body.line("__builtin_trap();".to_owned()),
        };
        if let Some(to) = last {
            self.writer.pass_values(block, to);
            if self.is_arm(block, to) { waiting.push(to) } else { self.jump(to, next) }
        }
    }

    /// Gives the target that is left for the code after the `if`, unless there is an `else`.
    fn branch(
        &mut self,
        block: Block,
        condition: Value,
        targets: [Block; 2],
        likely: Option<bool>,
        next: Option<Block>,
    ) -> Option<Block> {
        let func = self.writer.func;
        let is_empty = |to: Block| Some(to) == next && func.phis(to).is_empty();
        let returns = |to: Block| func.successors(to).is_empty();
        let leaves = |to: Block| if self.is_arm(block, to) { returns(to) } else { Some(to) != next };
        let rank = |to: Block| match to {
            _ if is_empty(to) => 3,
            _ if leaves(to) => u8::from(self.is_arm(block, to)),
            _ => 2,
        };
        let swapped = rank(targets[1]) < rank(targets[0]);
        let [then, otherwise] = if swapped { [targets[1], targets[0]] } else { targets };
        let has_else = !leaves(then) && !is_empty(otherwise);

        let mut test = self.writer.get_as(condition, CType::BOOL);
        if swapped {
            test = test.negated();
        }
        let breaks = self.open_loops.last() == Some(&(block, Some(then))) && func.phis(then).is_empty();
        if breaks && likely.is_none() && self.writer.body.move_to_loop_heading(&test.clone().negated().text) {
            return Some(otherwise);
        }
        let test = likely
            .map_or(test.to_string(), |likely| format!("__builtin_expect({test}, {})", u8::from(likely != swapped)));
        self.writer.body.open(format!("if ({test}) {{"));
        self.arm(block, then, next);
        if has_else {
            self.writer.body.otherwise();
            self.arm(block, otherwise, next);
        }
        self.writer.body.close();
        (!has_else).then_some(otherwise)
    }

    fn is_arm(&self, from: Block, to: Block) -> bool {
        self.arms[to] == Some(from)
    }

    fn arm(&mut self, from: Block, to: Block, next: Option<Block>) {
        self.writer.pass_values(from, to);
        if self.is_arm(from, to) { self.sequence(to, next) } else { self.jump(to, next) }
    }

    fn jump(&mut self, to: Block, next: Option<Block>) {
        match self.open_loops.last() {
            _ if next == Some(to) => {}
            Some(&(header, _)) if header == to => self.writer.body.line("continue;".to_owned()),
            Some(&(_, after)) if after == Some(to) => self.writer.body.line("break;".to_owned()),
            _ => self.writer.goto(to),
        }
    }
}
