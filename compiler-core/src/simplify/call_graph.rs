//! Who calls whom.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{FuncId, Module, Op, Symbol};

pub struct CallGraph {
    order: Vec<FuncId>,
    recursive: EntitySet<FuncId>,
    address_taken: EntitySet<FuncId>,
    calls: SecondaryMap<FuncId, u32>,
}

impl CallGraph {
    pub fn new(module: &Module) -> Self {
        let mut graph = Self {
            order: Vec::new(),
            recursive: EntitySet::new(),
            address_taken: EntitySet::new(),
            calls: SecondaryMap::new(),
        };
        let mut callees = SecondaryMap::<FuncId, Vec<FuncId>>::new();
        for (id, func) in &module.functions {
            for (_, inst) in func.insts() {
                let callee = func.callee(inst);
                if let Some(callee) = callee {
                    callees[id].push(callee);
                    graph.calls[callee] += 1;
                }
                graph.address_taken.extend(func[inst].args[usize::from(callee.is_some())..].iter().filter_map(
                    |&arg| {
                        if let Op::Function(id) = func[arg].op { Some(id) } else { None }
                    },
                ));
            }
            for &operand in func.layout.iter().flat_map(|&block| func[block].terminator.operands()) {
                if let Op::Function(id) = func[operand].op {
                    graph.address_taken.insert(id);
                }
            }
        }
        for relocation in module.globals.values().flat_map(|global| &global.relocations) {
            if let Symbol::Function(id) = relocation.symbol {
                graph.address_taken.insert(id);
            }
        }
        graph.sort(module, &callees);
        graph
    }

    /// Every cycle has an edge back into the path of a depth-first search; its target counts as recursive.
    fn sort(&mut self, module: &Module, callees: &SecondaryMap<FuncId, Vec<FuncId>>) {
        let mut seen = EntitySet::new();
        let mut on_path = EntitySet::new();
        for root in module.functions.keys() {
            if !seen.insert(root) {
                continue;
            }
            on_path.insert(root);
            let mut path = vec![(root, callees[root].iter())];
            while let Some((caller, rest)) = path.last_mut() {
                match rest.next() {
                    Some(&callee) if seen.insert(callee) => {
                        on_path.insert(callee);
                        path.push((callee, callees[callee].iter()));
                    }
                    Some(&callee) if on_path.contains(callee) => _ = self.recursive.insert(callee),
                    Some(_) => {}
                    None => {
                        on_path.remove(*caller);
                        self.order.extend(Some(*caller).filter(|&id| module.functions[id].is_defined()));
                        path.pop();
                    }
                }
            }
        }
    }

    /// The defined functions.
    pub fn callees_first(&self) -> &[FuncId] {
        &self.order
    }

    /// True of at least one function in each cycle of calls.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        self.recursive.contains(id)
    }

    pub fn is_address_taken(&self, id: FuncId) -> bool {
        self.address_taken.contains(id)
    }

    pub fn is_called_once(&self, id: FuncId) -> bool {
        self.calls[id] == 1 && !self.is_address_taken(id)
    }
}
