//! Loops with no pragma, which promise nothing: their arrays overlap, and their iterations may depend on each other.

use super::variables::Place;
use super::{Generator, Shape, record};
use crate::tree::{Node, Type, definition, statement};

const HEADERS: [&str; 6] = [
    "int i = n - 1; i >= 0; i--",
    "int i = 1; i < n; i += 2",
    "int i = zero; i != n; i++",
    "int i = 0; i < n && in_u8[i] != 3; i++",
    "int i = 0; in_order[i] != n % 64; i++",
    "u8 i = 0; i < n; i++",
];
const INDICES: [&str; 12] =
    ["i", "i", "i", "i + 1", "i + 4", "i + 8", "2 * i", "2 * i + 1", "63 - i", "i / 2", "in_u8[i] & 63", "5"];

impl Generator {
    pub(super) fn unmarked_loop(&mut self) -> Node {
        let ty = self.ty();
        let mut before: Vec<_> = ["to", "from"].map(|name| self.overlapping_pointer(name, ty)).into();
        let mut after = vec![statement(format!("record_out_{ty}();"), [])];
        let nested = self.chance(25);
        let offset = self.index(nested);
        let source = Place { writable: false, ..Place::new(format!("from[{offset}]"), ty, Shape::Any) };
        self.scope.places.extend([source.clone(), source.clone(), source]);

        let mut body = Vec::new();
        for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            let (x, k) = (self.name("x"), self.name("k"));
            before.push(definition(&x, format!("{ty} {x} = 3;"), []));
            before.push(definition(&k, format!("int {k} = 0;"), []));
            after.extend([record(&x, ty), record(&k, Type::I32)]);
            body.push(self.carrying_statement(ty, &x, &k, nested));
            if self.chance(15) {
                self.scope.places.push(Place::new(x, ty, Shape::Any));
            }
        }
        let mut tuning = self.tuning(false);
        tuning
            .extend(self.chance(70).then(|| statement(format!("#pragma lanewise width({})", 2 << self.below(4)), [])));
        let text = match (nested, self.chance(50)) {
            (true, true) => {
                format!("$for (int i = 0; i < n % 9; i++)\nfor (int j = 0; j < {}; j++)", self.pick(&["8", "n % 7"]))
            }
            (true, false) => "for (int j = 0; j < 3 + n % 5; j++)\n$for (int i = 0; i < n % 9; i++)".to_owned(),
            (false, true) => "$for (int i = 0; i < n; i++)".to_owned(),
            (false, false) => format!("$for ({})", self.pick(&HEADERS)),
        };
        statement(format!("{{\n${text} {{\n$}}\n$}}"), [before, tuning, body, after].map(Node::list))
    }

    /// At most 155, so that it stays within an array from any of the pointers.
    fn index(&mut self, nested: bool) -> String {
        match nested {
            true => format!(
                "{} * i + {} * j + {}",
                self.pick(&[0, 1, 1, 8, 9]),
                self.pick(&[0, 1, 1, 2, 8, -1]),
                8 + self.below(9)
            ),
            false => self.pick(&INDICES).to_owned(),
        }
    }

    fn overlapping_pointer(&mut self, name: &str, ty: Type) -> Node {
        let offset = self.pick(&[0, 0, 1, 2, 4, 7, 8, 16, 33, 100]);
        let array = if name == "from" && self.chance(40) { "in" } else { "out" };
        let text = match self.below(3) {
            0 => format!("{ty} *{name} = {array}_{ty} + {offset};"),
            1 => format!("{ty} *{name} = {array}_{ty} + {offset} + zero;"),
            _ => format!("{ty} *volatile hidden_{name} = {array}_{ty} + {offset}, *{name} = hidden_{name};"),
        };
        definition(name, text, [])
    }

    /// `x` and `k` last from one iteration to the next.
    fn carrying_statement(&mut self, ty: Type, x: &str, k: &str, nested: bool) -> Node {
        let (value, test) = (self.expression(ty, Shape::Any, 1), self.condition(Shape::Any, 0));
        let comparison = self.pick(&["<", "<=", ">", ">="]);
        let sum = if ty.is_float() { format!("{x} + $") } else { format!("({}){x} + $", ty.wrapping()) };
        let (text, tested) = match self.below(22) {
            0 => (format!("{x} = {sum};"), false),
            1 => (format!("if ($) {x} = {sum};"), true),
            2 => (format!("{x} = {sum};\nto[i] = {x};"), false),
            3 => (format!("{{\n{ty} e = $;\nto[i] = e {comparison} {x} ? e : {x};\n{x} = e;\n}}"), false),
            4 | 5 => (format!("{{\n{ty} e = $;\nif (e {comparison} {x}) {{\n{x} = e;\n{k} = i;\n}}\n}}"), false),
            6 => (format!("{{\n{ty} e = $;\n{x} = e {comparison} {x} ? e : {x};\n}}"), false),
            7 | 8 => (format!("if ($) to[{k}++] = $;"), true),
            9 | 10 => (format!("if ($) {{\n{k} = i;\n{x} = $;\nbreak;\n}}"), true),
            11 => (format!("if ($) {{\n{k}++;\n{x} = $;\n}}"), true),
            12 => ("if ($) to[i] = $;".to_owned(), true),
            _ => (format!("to[{}] = $;", self.index(nested)), false),
        };
        statement(text, if tested { vec![test, value] } else { vec![value] })
    }
}
