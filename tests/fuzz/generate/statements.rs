//! Statements: assignments, branches, loops, jumps and lane operations. Every loop ends.

use super::{Generator, Shape};
use crate::tree::{Node, Sort, Type, definition, statement};

const MAX_LOOP_DEPTH: u32 = 2;

impl Generator {
    /// The statements of a loop or function, with the labels that they jump to.
    pub(super) fn body(&mut self, statements: u32) -> Node {
        let labels = if self.chance(30) { 1 + self.below(3) } else { 0 };
        self.scope.labels = (0..labels).map(|_| (self.name("label"), false)).collect();
        self.scope.statements_left = statements;
        let mut parts = Vec::new();
        while self.scope.statements_left > 0 {
            parts.push(self.statement(3));
        }
        parts.extend(std::iter::from_fn(|| self.place_label()));
        Node::list(parts)
    }

    pub(super) fn loop_to_refill(&mut self) -> Node {
        self.scope.statements_left = 3;
        self.inner_loop(2, Shape::Any)
    }

    fn block(&mut self, depth: u32) -> Node {
        let more = self.below(3).min(self.scope.statements_left);
        Node::list((0..=more).map(|_| self.statement(depth - 1)).collect())
    }

    fn statement(&mut self, depth: u32) -> Node {
        self.scope.statements_left = self.scope.statements_left.saturating_sub(1);
        let label = self.chance(20).then(|| self.place_label()).flatten();
        let nests = depth > 0 && self.scope.statements_left > 0;
        let made = match self.below(32) {
            0..=6 if nests => Some(self.branch(depth)),
            7..=11 if nests && self.scope.loop_depth < MAX_LOOP_DEPTH => {
                let shape = self.shape();
                Some(self.inner_loop(depth, shape))
            }
            12 if nests => Some(self.switch(depth)),
            13 if nests && !self.scope.in_registers => self.lane_operation(depth),
            14..=16 => self.jump(),
            17..=19 => self.goto(),
            20..=23 => self.update(),
            24..=26 if !self.scope.in_registers => self.call(),
            27 => self.guarded(),
            28 if nests => self.store_on_each_side(depth),
            _ => None,
        };
        let made = made.unwrap_or_else(|| self.assignment());
        Node::list(label.into_iter().chain([made]).collect())
    }

    pub(super) fn assignment(&mut self) -> Node {
        let place = self.writable_place(None).expect("each scope has a variable");
        let (target, value) = (self.lvalue(&place), self.expression(place.ty, place.shape, 2));
        let operator = match place.ty {
            Type::I32 | Type::I64 => self.pick(&["=", "=", "^="]),
            _ => self.pick(&["=", "+=", "-="]),
        };
        statement(format!("$ {operator} $;"), [target, value])
    }

    fn update(&mut self) -> Option<Node> {
        let (text, ty) = (!self.scope.updates.is_empty()).then(|| self.pick(&self.scope.updates.clone()))?;
        let shape = self.shape();
        Some(statement(text, [self.expression(ty, shape, 1)]))
    }

    fn test(&mut self) -> Node {
        let shape = self.shape();
        self.condition(shape, 1)
    }

    fn branch(&mut self, depth: u32) -> Node {
        let (test, then) = (self.test(), self.block(depth));
        match self.chance(50) {
            true => statement("if ($) {\n$} else {\n$}", [test, then, self.block(depth)]),
            false => statement("if ($) {\n$}", [test, then]),
        }
    }

    fn store_on_each_side(&mut self, depth: u32) -> Option<Node> {
        let place = self.writable_place(None)?;
        let (target, mut children) = (self.lvalue(&place), vec![self.test()]);
        for _ in 0..2 {
            children.extend([self.statement(depth - 1), target.clone(), self.expression(place.ty, place.shape, 1)]);
        }
        Some(statement("if ($) {\n$$ = $;\n} else {\n$$ = $;\n}", children))
    }

    fn switch(&mut self, depth: u32) -> Node {
        let shape = self.shape();
        let mut children = vec![self.integer(shape, 1)];
        let outer = std::mem::replace(&mut self.scope.can_break, true);
        let mut cases = ["case 0", "case 1: case 4", "case 2", "default"];
        self.random.shuffle(&mut cases);
        let mut text = "switch ((u32)$ % 5) {\n".to_owned();
        for case in &cases[..2 + self.below(3) as usize] {
            text += &format!("{case}:;\n${}", if self.chance(70) { "break;\n" } else { "" });
            children.push(self.statement(depth - 1));
        }
        self.scope.can_break = outer;
        statement(text + "}", children)
    }

    fn inner_loop(&mut self, depth: u32, shape: Shape) -> Node {
        let (j, most) = (self.declare_temporary("j", 0), 2 + self.below(3));
        let (bound, test) = (self.integer(shape, 1), self.condition(shape, 1));
        let outer = (self.scope.can_break, self.scope.can_continue);
        (self.scope.can_break, self.scope.can_continue) = (true, true);
        self.scope.loop_depth += 1;
        self.scope.counters.push(j.clone());
        let body = self.block(depth);
        self.scope.loop_depth -= 1;
        (self.scope.can_break, self.scope.can_continue) = outer;
        match self.below(8) {
            0 => statement(format!("for ({j} = 0; {j} < {most}; {j}++) {{\n$}}"), [body]),
            1 | 2 => statement(format!("for ({j} = 0; {j} < (int)($ & 3); {j}++) {{\n$}}"), [bound, body]),
            3 => statement(format!("for ({j} = $ & 7; {j} > 0; {j} -= 2) {{\n$}}"), [bound, body]),
            4 => statement(format!("{j} = 0;\nwhile ($ && {j}++ < {most}) {{\n$}}"), [test, body]),
            5 => statement(format!("{j} = 0;\ndo {{\n$}} while (++{j} < {most} && $);"), [body, test]),
            6 => statement(format!("for ({j} = 0; {j} < {most} + zero; {j}++) {{\n$}}"), [body]),
            _ => statement(format!("for ({j} = 0;; {j}++) {{\nif ({j} > (int)($ & 3)) break;\n$}}"), [bound, body]),
        }
    }

    fn jump(&mut self) -> Option<Node> {
        let test = self.test();
        match (self.below(4), self.scope.returns) {
            (0 | 1, _) if self.scope.can_break => Some(statement("if ($) break;", [test])),
            (2, _) if self.scope.can_continue => Some(statement("if ($) continue;", [test])),
            (_, Some(ty)) => {
                let shape = self.shape();
                Some(statement("if ($) return $;", [test, self.expression(ty, shape, 1)]))
            }
            _ => None,
        }
    }

    fn place_label(&mut self) -> Option<Node> {
        let (name, placed) = self.scope.labels.iter_mut().find(|(_, placed)| !placed)?;
        *placed = true;
        Some(definition(name, format!("{name}:;"), []))
    }

    /// A label may be anywhere, inside a loop too. A jump back to one can be taken only twice.
    fn goto(&mut self) -> Option<Node> {
        let (label, placed) = (!self.scope.labels.is_empty()).then(|| self.pick(&self.scope.labels.clone()))?;
        let fuel = if placed { format!(" && {}-- > 0", self.declare_temporary("fuel", 2)) } else { String::new() };
        Some(statement(format!("if (${fuel}) goto {label};"), [self.test()]))
    }

    /// Operations that would trap in the lanes that do not run them.
    fn guarded(&mut self) -> Option<Node> {
        let (place, ty, shape) = (self.writable_place(None)?, self.integer_type(), self.shape());
        let text = match self.below(4) {
            0 => format!("{{\n{ty} d = $;\nif (d > 0) $ = (i16)($ {} d);\n}}", self.pick(&["/", "%"])),
            1 => format!("{{\n{ty} k = $;\nif (k > 0 && k < 256) $ = in_{}[k ^ ($ & 1)];\n}}", place.ty),
            2 => "{\nint d = zero, k = $ & 63;\nif (k + i > 126 + d) $ = (i16)((u32)$ / d + 7 % d);\n}".to_owned(),
            _ => format!("{{\n{ty} *null = zero ? in_{ty} : 0;\nif (in_u8[(u8)$] + i > 400) $ = (i16)(*null ^ $);\n}}"),
        };
        let children = [self.expression(ty, shape, 1), self.lvalue(&place), self.expression(ty, shape, 0)];
        Some(statement(text, children))
    }

    /// Each is used so that its result does not depend on which lanes run together.
    fn lane_operation(&mut self, depth: u32) -> Option<Node> {
        let (place, t) = (self.writable_place(None)?, self.declare_temporary("t", 0));
        let test = self.condition(Shape::Any, 1);
        let guard = match self.below(8) {
            0 => format!("any({t})"),
            1 => format!("!none({t})"),
            2 => format!("!all(!{t})"),
            3 => format!("popcount({t}) > 0 && popcount({t}) <= lane_count()"),
            4 => format!("ballot({t}) >> lane_index() & 1"),
            5 => format!("shuffle({t}, lane_index())"),
            6 => {
                let text =
                    format!("{t} = $;\nif (all({t})) $ = 1;\nelse if (any({t})) {{\n$ = {t} != 0;\n}} else $ = 0;");
                let target = Node::new(Sort::Fixed, place.text.replace('$', "0"), []);
                return Some(statement(text, [test, target.clone(), target.clone(), target]));
            }
            _ => {
                let text = format!(
                    "for ({t} = $ & 3;;) {{\nint first = extract({t}, __builtin_ctzll(ballot(1)));\n\
                     if (first == {t}) {{\n$ = first;\nbreak;\n}}\n}}"
                );
                return Some(statement(text, [self.expression(Type::I32, Shape::Any, 1), self.lvalue(&place)]));
            }
        };
        Some(statement(format!("{t} = $;\nif ({guard}) {{\nif ({t}) {{\n$}}\n}}"), [test, self.block(depth)]))
    }
}
