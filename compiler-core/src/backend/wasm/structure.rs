//! Nests any control-flow graph into WebAssembly's loops and blocks, without copying code.
//!
//! The strongly connected components, in topological order, form a sequence in which every edge goes forward. Each
//! cycle becomes a loop. With the edges to its entries taken away, its inside is such a sequence again. A loop with
//! several entries starts with a dispatch on a variable.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::legalize::Code;
use crate::ir::Block;

pub enum Node {
    Block(Block),
    /// Goes on to one of the entries of the loop that it starts.
    Dispatch(Vec<Block>),
    Loop {
        entries: Vec<Block>,
        body: Vec<Item>,
    },
}

pub struct Item {
    pub node: Node,
    /// The later items for which a `block` opens here, outermost first. Each ends where its item starts.
    pub opens: Vec<usize>,
    /// Whether a `block` ends here.
    pub is_target: bool,
}

impl Node {
    /// The blocks by which it can be entered.
    pub fn entries(&self) -> &[Block] {
        match self {
            Self::Block(block) => std::slice::from_ref(block),
            Self::Dispatch(_) => &[],
            Self::Loop { entries, .. } => entries,
        }
    }
}

pub fn structure(code: &Code) -> Vec<Item> {
    Region { code, blocks: code.cfg.blocks.iter().copied().collect(), entries: &code.cfg.blocks[..1] }.sequence()
}

/// The whole function, or the inside of a loop.
struct Region<'a> {
    code: &'a Code,
    /// The entries are taken out, as no edge to them counts.
    blocks: FxHashSet<Block>,
    entries: &'a [Block],
}

impl Region<'_> {
    fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> + '_ {
        self.code.blocks[block].exit.edges().iter().map(|edge| edge.to).filter(|to| self.blocks.contains(to))
    }

    fn sequence(mut self) -> Vec<Item> {
        self.entries.iter().for_each(|entry| _ = self.blocks.remove(entry));
        let mut nodes = Vec::new();
        // The earliest item that branches to each, where going straight on does not count.
        let mut first_source = FxHashMap::default();
        if self.entries.len() > 1 {
            nodes.push((Node::Dispatch(self.entries.to_vec()), None));
            first_source.extend(self.entries.iter().map(|&entry| (entry, 0)));
        }
        let components = self.components();
        for (at, component) in components.iter().enumerate() {
            let node = self.node(component);
            let source = node.entries().iter().filter_map(|entry| first_source.get(entry)).min().copied();
            let next = components.get(at + 1).filter(|_| matches!(node, Node::Block(_))).map_or(&[][..], |next| next);
            // Of two edges into the next item, only one can go straight on.
            let mut straight_on = true;
            for to in component.iter().flat_map(|&block| self.successors(block)) {
                if !(next.contains(&to) && std::mem::take(&mut straight_on)) {
                    first_source.entry(to).or_insert(nodes.len());
                }
            }
            nodes.push((node, source));
        }
        nest(nodes)
    }

    fn node(&self, component: &[Block]) -> Node {
        if let [only] = *component
            && self.successors(only).all(|to| to != only)
        {
            return Node::Block(only);
        }
        let blocks: FxHashSet<_> = component.iter().copied().collect();
        let is_entry = |block: &Block| self.code.cfg.predecessors(*block).iter().any(|from| !blocks.contains(from));
        let entries: Vec<_> = component.iter().copied().filter(is_entry).collect();
        let body = Region { code: self.code, blocks, entries: &entries }.sequence();
        Node::Loop { entries, body }
    }

    /// In topological order, by Kosaraju's two searches.
    fn components(&self) -> Vec<Vec<Block>> {
        let mut postorder = Vec::new();
        let mut unplaced = FxHashSet::default();
        for &entry in self.entries.iter().rev() {
            unplaced.insert(entry);
            let mut stack = vec![(entry, self.successors(entry))];
            while let Some((block, successors)) = stack.last_mut() {
                match successors.next_back() {
                    Some(next) if unplaced.insert(next) => stack.push((next, self.successors(next))),
                    Some(_) => {}
                    None => {
                        postorder.push(*block);
                        stack.pop();
                    }
                }
            }
        }
        let mut components = Vec::new();
        for &root in postorder.iter().rev() {
            let mut component: Vec<_> = unplaced.take(&root).into_iter().collect();
            let mut next = 0;
            while let Some(&block) = component.get(next).filter(|block| self.blocks.contains(block)) {
                component.extend(self.code.cfg.predecessors(block).iter().filter_map(|from| unplaced.take(from)));
                next += 1;
            }
            components.extend((!component.is_empty()).then_some(component));
        }
        components
    }
}

/// Opens each target's `block` at its first source, or earlier where it would otherwise cross another.
fn nest(nodes: Vec<(Node, Option<usize>)>) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    let mut outermost: Vec<std::ops::Range<usize>> = Vec::new();
    for (node, source) in nodes {
        let end = items.len();
        if let Some(mut start) = source {
            while let Some(inner) = outermost.pop_if(|inner| inner.end > start) {
                start = start.min(inner.start);
            }
            outermost.push(start..end);
            items[start].opens.push(end);
        }
        items.push(Item { node, opens: Vec::new(), is_target: source.is_some() });
    }
    items.iter_mut().for_each(|item| item.opens.reverse());
    items
}
