//! Decides where each lazy value is computed.
//!
//! Its code exists once, apart from the rest, along with the places that demand it. It goes to the innermost scope that
//! holds them all, but never into a loop that it was bound outside of. It runs there outright if that can do no harm,
//! or if some demand is sure to follow. Otherwise a flag says whether it has run, which is exactly Haskell's laziness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pool::Code;
use super::scopes::{Kind, Lazy, Point, ScopeId};
use crate::ir::{Block, Builder, Comparison, Inlining, Signature, Terminator, Type, Value};

impl Code {
    /// Notes that the code from here on needs a lazy value.
    pub fn demand(&mut self, lazy: usize) {
        if self.ancestors(self.scope).any(|scope| self.demanded.contains(&(lazy, scope))) {
            return;
        }
        self.demanded.insert((lazy, self.scope));
        self.here().is_risky |= self.scopes[self.lazies[lazy].scope].is_risky;
        let point = (self.scope, self.anchor());
        self.lazies[lazy].demands.push(point);
    }

    pub(super) fn place_lazy_values(&mut self) {
        while let Some(lazy) = self.lazies.pop() {
            self.place(&lazy);
        }
    }

    fn place(&mut self, lazy: &Lazy) {
        let home = self.scopes[lazy.scope].parent.expect("a lazy value is bound somewhere");
        // A value that was bound while another was computed can be demanded after that, from outside its home.
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for &demand in &lazy.demands {
            match self.path(home, demand) {
                Some(path) => inside.push(path),
                None => outside.push(demand),
            }
        }
        let can_descend = |&depth: &usize| {
            let scope = |path: &Vec<Point>| path.get(depth).map(|point| point.0);
            let first = scope(&inside[0]).filter(|&first| !self.scopes[first].kind.repeats());
            outside.is_empty() && first.is_some() && inside.iter().all(|path| scope(path) == first)
        };
        let depth = (1..).take_while(can_descend).count();
        let (parent, anchor) = inside.iter().map(|path| path[depth]).min().expect("the first demand is inside");
        let paths: Vec<_> = inside.iter().map(|path| &path[depth..]).collect();

        let scope = &mut self.scopes[lazy.scope];
        (scope.parent, scope.anchor) = (Some(parent), anchor);
        let entry = scope.entry;
        if !scope.is_risky || self.is_sure(&paths) {
            self.splice(anchor, entry, lazy.exit);
        } else {
            self.compute_on_demand(lazy, &paths, outside);
        }
    }

    /// The points that lead from `home` down to a demand.
    fn path(&self, home: ScopeId, demand: Point) -> Option<Vec<Point>> {
        let mut path = vec![demand];
        while let Some(&(scope, _)) = path.last().filter(|point| point.0 != home) {
            path.push((self.scopes[scope].parent?, self.scopes[scope].anchor));
        }
        path.reverse();
        Some(path)
    }

    /// Whether running the scope that the paths start in must reach the end of one of them.
    fn is_sure(&self, paths: &[&[Point]]) -> bool {
        let mut sure = FxHashSet::default();
        for path in paths {
            for &(scope, _) in path.iter().rev() {
                sure.insert(scope);
                match self.scopes[scope].kind {
                    Kind::Arm { sibling: Some(sibling) } if sure.contains(&sibling) => {}
                    kind if kind.always_runs() => {}
                    _ => break,
                }
            }
        }
        sure.contains(&paths[0][0].0)
    }

    /// What is spliced in later runs earlier, which puts each value before those that use it.
    fn splice(&mut self, anchor: Block, entry: Block, exit: Block) {
        self.pool[exit].terminator = std::mem::replace(&mut self.pool[anchor].terminator, Terminator::Jump(entry));
    }

    /// The block at which the variables of a lazy value start their lives.
    pub(super) fn frame_of(&self, lazy: ScopeId) -> Block {
        let frame = self.ancestors(lazy).find(|&scope| !matches!(self.scopes[scope].kind, Kind::Lazy | Kind::OnDemand));
        self.scopes[frame.expect("a function lies around all code")].entry
    }

    fn compute_on_demand(&mut self, lazy: &Lazy, paths: &[&[Point]], mut tests: Vec<Point>) {
        let mut earliest = FxHashMap::<ScopeId, Block>::default();
        for path in paths {
            let hoisted =
                path[1..].iter().rposition(|point| !self.scopes[point.0].kind.always_runs()).map_or(0, |at| at + 1);
            let (scope, anchor) = path[hoisted];
            earliest.entry(scope).and_modify(|other| *other = anchor.min(*other)).or_insert(anchor);
        }
        tests.extend(earliest);
        tests.sort_unstable();
        // The lanes of a vector loop must take turns, so that only the first of them does the work.
        let repeats =
            |point: &Point| self.ancestors(point.0).filter(|&scope| self.scopes[scope].kind.repeats()).count();
        let is_shared = tests.iter().any(|test| repeats(test) > repeats(&paths[0][0]));

        self.scopes[lazy.scope].kind = Kind::OnDemand;
        let flag = self.zeroed_slot("evaluated", self.frame_of(lazy.scope), &[Type::I32]);
        let [entry, done] = ["lazy", "lazy.done"].map(|name| self.pool.add_block(name));
        self.branch_on_flag(entry, flag, self.scopes[lazy.scope].entry, done);
        let mut build = Builder::new(&mut self.pool, lazy.exit);
        let set = build.int(Type::I32, 1);
        build.store(flag, set);
        build.jump(done);
        self.pool[done].terminator = Terminator::Return(Default::default());
        let inlining = if is_shared { Inlining::Opaque } else { Inlining::Auto };
        let (function, _) = self.add_helper("lazy", Signature::default(), inlining, entry);

        for (_, anchor) in tests {
            let [test, call, after] = ["lazy.test", "lazy.call", "next"].map(|name| self.pool.add_block(name));
            self.branch_on_flag(test, flag, call, after);
            self.block = call;
            self.call(function, &[]);
            self.build().jump(after);
            self.splice(anchor, test, after);
        }
    }

    fn branch_on_flag(&mut self, block: Block, flag: Value, if_clear: Block, if_set: Block) {
        let mut build = Builder::new(&mut self.pool, block);
        let state = build.load(Type::I32, flag);
        let is_clear = build.compare_with(Comparison::Eq, state, 0);
        build.branch(is_clear, if_clear, if_set);
    }
}
