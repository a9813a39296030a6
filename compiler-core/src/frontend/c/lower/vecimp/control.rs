//! Jumps and `scalar` statements, in a function that branches on vectors.
//!
//! Scalar statements must run in the order of the source, and in the iteration in which lanes reach them. But the
//! code before a `break` is no part of the natural loop, and would be put off until all lanes have left. So every
//! jump is a branch that is always taken, whose other edge goes on to the next statement.

use super::memory::{Spot, Store};
use crate::frontend::c::lower::lowering::{Lowering, Returns};
use crate::frontend::c::tree::{Node, Stmt};
use crate::ir::{Block, Scalar, Value};

impl<'a> Lowering<'a, '_, '_> {
    pub(in crate::frontend::c::lower) fn scalar_statement(&mut self, body: &Stmt<'a>) {
        self.with_all_lanes("scalar", |this| this.statement(body));
    }

    /// Runs `body` once, with all lanes active, if any is active now.
    pub(super) fn with_all_lanes<T>(&mut self, name: &str, body: impl FnOnce(&mut Self) -> T) -> T {
        let [start, end] = ["body", "end"].map(|part| self.b.add_block(format!("{name}.{part}")));
        self.scalar_depth += 1;
        self.fall_into(start);
        let result = body(self);
        self.scalar_depth -= 1;
        self.fall_into(end);
        result
    }

    /// Sends the active lanes to `target`, which stands in `depth` scalar statements. A jump out of one takes all.
    pub(in crate::frontend::c::lower) fn send_lanes(&mut self, target: Block, depth: u32) {
        let next = self.b.add_block("jump.after");
        if depth < self.scalar_depth {
            self.contexts.departures.push((self.b.block, target));
            self.contexts.guarded.insert(self.b.block);
            self.b.jump(next);
        } else {
            self.decide(true, [target, next]);
        }
        self.enter(next);
    }

    pub(in crate::frontend::c::lower) fn open_returns(&mut self) {
        let (ty, target) = (self.ty.result, self.unit.types.target);
        let result = (!ty.is_void()).then(|| self.temporary(ty));
        let returned = (ty.lanes > 1).then(|| {
            let nobody = self.b.int(Scalar::I8.lanes(ty.lanes.into()), 0);
            self.b.variable("returned", nobody, target)
        });
        if self.name == "main"
            && let Some(address) = result
        {
            self.clear_lanes(Spot { address, ty });
        }
        self.returns = Some(Returns { exit: self.b.add_block("return"), result, returned });
    }

    pub(in crate::frontend::c::lower) fn return_lanes(&mut self, returns: Returns, value: Option<Value>) {
        let ty = self.ty.result;
        if let Some((address, value)) = returns.result.zip(value) {
            let mut store = if self.scalar_depth == 0 { Store::Blended } else { Store::All };
            if let Some(returned) = returns.returned {
                let before = self.b.get(returned);
                if self.scalar_depth > 0 {
                    store = Store::Except(self.test(before));
                }
                let (active, ones) = (self.active(ty.lanes.into()), self.b.func.int(self.b.func.ty(before), 1));
                let now = self.b.select(active, ones, before);
                self.b.set(returned, now);
            }
            self.write_lanes(Spot { address, ty }, (value, ty), store);
        }
        self.clean_up(0);
        self.send_lanes(returns.exit, 0);
    }

    /// Gives the value that the lanes have left, if any.
    pub(in crate::frontend::c::lower) fn close_returns(&mut self) -> Option<Value> {
        let returns = self.returns.take()?;
        self.fall_into(returns.exit);
        returns.result.map(|address| self.read(address, self.ty.result))
    }

    /// `[active, inactive]`. Each of the two is computed in its own lanes.
    pub(super) fn by_activity(&mut self, active: Node<'a>, inactive: Node<'a>) -> Value {
        let (ty, value) = (active.ty, self.value(active));
        let (mask, address) = (self.active(ty.lanes.into()), self.temporary(ty));
        self.write(address, value, ty);
        let outer = self.visible_mask.replace(mask);
        let fill = |this: &mut Self| {
            let value = this.value(inactive);
            this.write_lanes(Spot { address, ty }, (value, ty), Store::Except(mask));
        };
        if self.unit.evaluate(inactive.without_conversions()).is_some() {
            fill(self);
        } else {
            self.with_all_lanes("inactive", |this| {
                let [then, end] = ["inactive.then", "inactive.join"].map(|name| this.b.add_block(name));
                this.b.branch(mask, end, then);
                this.enter(then);
                fill(this);
                this.fall_into(end);
            });
        }
        self.visible_mask = outer;
        self.read(address, ty)
    }
}
