//! Loops marked `#pragma omp simd`. An iteration writes only to elements that its number `i` picks out.

use super::variables::Place;
use super::{Generator, Scope, Shape, record};
use crate::tree::{Node, Sort, Type, definition, statement};

/// What a loop's clauses add around it.
#[derive(Default)]
struct Surroundings {
    clauses: Vec<Node>,
    before: Vec<Node>,
    /// At the start of the body, where every iteration passes.
    first: Vec<Node>,
    after: Vec<Node>,
}

impl Surroundings {
    /// A variable that a clause names. The clause goes with the variable's declaration when a failure shrinks.
    fn variable(&mut self, name: &str, ty: Type, start: &str, clause: String) {
        self.before.push(definition(name, format!("{ty} {name} = {start};"), []));
        self.clauses.push(Node::new(Sort::Clause(name.to_owned()), format!(" {clause}"), []));
    }
}

impl Generator {
    pub(super) fn marked_loop(&mut self) -> Node {
        let outer = self.scope.clone();
        let refilled = self.chance(12);
        self.scope = Scope { can_continue: true, calls_left: 2, in_registers: refilled, ..outer.clone() };
        let mut around = Surroundings::default();
        let (nest, (header, number)) = match self.chance(12) {
            true => self.tensor_nest(),
            false => {
                let repeat = if self.chance(10) { "for (int pass = 0; pass < 2 + zero; pass++) " } else { "" };
                (repeat.to_owned(), self.loop_header(&mut around))
            }
        };
        let tuning = self.tuning(refilled);
        self.add_clauses(&mut around);
        self.add_outputs(&mut around);
        let (scalars, statements) = (2 + self.below(2), 3 + self.below(8));
        self.declare_variables(scalars);
        let first_loop = refilled.then(|| self.loop_to_refill());
        let body = first_loop.into_iter().chain([self.body(statements)]).collect();
        let result =
            [Node::new(Sort::Fixed, "u32 sum = 0;\n", []), self.observe("sum"), statement("out_u32[i] = sum;", [])];
        around.after.push(statement("record_out_u32();", []));

        let declarations = std::mem::replace(&mut self.scope, outer).declarations;
        let text = format!("{{\n${nest}{{\n$#pragma omp simd$\n{header} {{\n{number}$$$$}}\n}}\n$}}");
        let Surroundings { clauses, before, first, after } = around;
        let parts = [before, tuning, clauses, first, declarations, body, result.into(), after];
        statement(text, parts.map(Node::list))
    }

    pub(super) fn tuning(&mut self, refilled: bool) -> Vec<Node> {
        let tail = self.chance(25).then(|| self.pick(&["tail(masked)", "tail(merged)", "tail(scalar)"]));
        let skips = self.chance(30).then(|| self.pick(&["skips(on)", "skips(off)"]));
        let clauses = [tail, skips, refilled.then_some("refill(on)")].into_iter().flatten();
        clauses.map(|clause| statement(format!("#pragma lanewise {clause}"), [])).collect()
    }

    /// The loops around the marked one, and what [`Self::loop_header`] gives.
    fn tensor_nest(&mut self) -> (String, (String, String)) {
        let (rows, width) = (self.pick(&[2, 2, 3, 4]), self.pick(&[2, 4, 8]));
        let (brush, loops) = match self.chance(25) {
            true => (
                format!(" brush(2, {rows}, {width})"),
                "for (int z = 0; z < 2 + zero; z++)\nfor (int y = 3 * z; y < 3 * z + 3; y++) ",
            ),
            false => (format!(" brush({rows}, {width})"), "for (int y = zero; y < 5; y++) "),
        };
        let nest = format!("#pragma lanewise tensor{}\n{loops}", if self.chance(80) { &brush } else { "" });
        self.scope.places.push(Place::constant("y", Type::I32));
        self.scope.places.push(Place { shape: Shape::Any, ..Place::constant("x", Type::I32) });
        self.scope.counters.push("y".to_owned());
        (nest, ("for (int x = 0; x < n % 11; x++)".to_owned(), "const int i = 10 * y + x;\n".to_owned()))
    }

    /// The `for`, and the declaration of `i` if that is not its counter.
    fn loop_header(&mut self, around: &mut Surroundings) -> (String, String) {
        let plain = |header: &str| (header.to_owned(), String::new());
        let with = |header: String, number: &str| (header, format!("const int i = {number};\n"));
        match self.below(20) {
            0 => plain("for (int i = n - 1; i >= 0; i--)"),
            1 => plain("for (int i = 3; i <= n - 1; ++i)"),
            2 => plain("for (int i = 0; i != n; i += 1)"),
            3 => plain(self.pick(&["for (int i = 0; n > i; i += 2)", "for (int i = n - 1; i > 0; i -= 3)"])),
            4 => {
                around.before.push(definition("step", "const int step = 2 + zero;", []));
                plain("for (int i = step - 1; i < n; i += step)")
            }
            5..=7 => {
                let ty = self.pick(&Type::ALL[..8]);
                let top = (1u128 << (ty.bits() - u32::from(ty.is_signed()))) - 1;
                let start = self.pick(&[0, 5, top - 64, top / 2 - 7]);
                let suffix = if ty == Type::U64 { "u" } else { "" };
                let start = format!("({ty}){start}{suffix}");
                with(format!("for ({ty} c = {start}; c < ({ty})({start} + n); c++)"), &format!("c - {start}"))
            }
            8 => with("for (const i16 *c = in_i16 + 1; c < in_i16 + 1 + n; c++)".to_owned(), "c - in_i16 - 1"),
            9 => with("for (int c = -8; c < 4 * n - 8; c += 4)".to_owned(), "(c + 8) / 4"),
            10 => {
                around.clauses.push(Node::new(Sort::Fixed, " collapse(2)", []));
                with("for (int y = 0; y < 3; y++)\nfor (int x = 0; x < n / 3; x++)".to_owned(), "21 * y + x")
            }
            _ => plain("for (int i = 0; i < n; i++)"),
        }
    }

    fn add_clauses(&mut self, around: &mut Surroundings) {
        let width = self.pick(&[2, 4, 4, 4, 8, 8, 8, 16, 32]);
        let clause = match self.below(10) {
            0..=5 => format!(" simdlen({width})"),
            6 => format!(" safelen({})", width + self.below(3)),
            _ => String::new(),
        };
        around.clauses.push(Node::new(Sort::Statement, clause, []));
        if self.scope.in_registers {
            return;
        }
        while self.chance(30) {
            self.add_reduction(around);
        }
        if self.chance(12) {
            let (name, ty, step) =
                (self.name("q"), self.pick(&[Type::U8, Type::I32, Type::U32, Type::I64]), self.below(4));
            let step = self.pick(&[step.to_string(), "-1".to_owned(), "n".to_owned()]);
            around.variable(&name, ty, "240", format!("linear({name}:{step})"));
            around.first.push(Node::new(Sort::Clause(name.clone()), format!("{name} += {step};\n"), []));
            around.after.push(record(&name, ty));
            self.scope.places.push(Place { shape: Shape::Any, ..Place::constant(&name, ty) });
        }
        if self.chance(20) {
            self.add_private(around);
        }
    }

    /// The operands are such that the order of the operations does not matter.
    fn add_reduction(&mut self, around: &mut Surroundings) {
        let (r, ty) = (self.name("r"), self.ty());
        let small = if ty.is_float() { Type::I8 } else { ty };
        let (operator, update, operand) = match self.below(8) {
            0 | 1 => ("max", format!("{{\n{ty} e = $;\nif (e > {r}) {r} = e;\n}}"), small),
            2 => ("min", format!("{r} = MIN({r}, ({ty})$);"), small),
            3 if !ty.is_float() => {
                let operator = self.pick(&["&", "|", "^"]);
                (operator, format!("{r} {operator}= $;"), ty)
            }
            4 if !ty.is_float() => {
                let operator = self.pick(&["&&", "||"]);
                (operator, format!("{r} = {r} {operator} $;"), ty)
            }
            5 if !ty.is_float() => ("*", format!("{r} = ({}){r} * ($ | 1);", ty.wrapping()), ty),
            _ => {
                ("+", format!("{r} {}= $;", self.pick(&["+", "+", "-"])), if ty.is_signed() { Type::I8 } else { small })
            }
        };
        let start = if operator.len() == 2 { self.pick(&["0", "1"]) } else { self.pick(&["0", "3", "-5"]) };
        around.variable(&r, ty, start, format!("reduction({operator}:{r})"));
        around.after.push(record(&r, ty));
        self.scope.updates.extend([(update.clone(), operand), (update, operand)]);
    }

    fn add_private(&mut self, around: &mut Surroundings) {
        let (name, ty) = (self.name("last"), self.ty());
        let clause = self.pick(&["private(", "lastprivate(", "lastprivate(conditional:"]);
        around.variable(&name, ty, "9", format!("{clause}{name})"));
        if clause != "private(" {
            around.after.push(record(&name, ty));
        }
        if clause.ends_with(':') {
            return self.scope.updates.push((format!("{name} = $;"), ty));
        }
        let value = self.expression(ty, Shape::Any, 1);
        around.first.push(Node::new(Sort::Clause(name.clone()), format!("{name} = $;\n"), [value]));
        self.scope.places.push(Place::new(name, ty, Shape::Any));
    }

    fn add_outputs(&mut self, around: &mut Surroundings) {
        let ty = self.ty();
        if ty != Type::U32 {
            let indices = match self.below(10) {
                0 | 1 => {
                    let stride = 2 + self.below(3);
                    (0..stride).map(|member| format!("{stride} * i + {member}")).collect()
                }
                2..=5 => {
                    vec![self.pick(&["70 - i", "in_order[i]", "(u8)(i + 250)", "4 * i + ($ & 3)", "i ^ 5"]).to_owned()]
                }
                _ => vec!["i".to_owned(), "i + 192".to_owned()],
            };
            let places: Vec<_> =
                indices.iter().map(|index| Place::new(format!("out_{ty}[{index}]"), ty, Shape::Any)).collect();
            if self.chance(50) {
                let values: Vec<_> =
                    places.iter().map(|place| [self.lvalue(place), self.expression(ty, Shape::Any, 1)]).collect();
                around.first.extend(values.into_iter().map(|children| statement("$ = $;", children)));
            }
            self.scope.places.extend(places);
            around.after.push(statement(format!("record_out_{ty}();"), []));
        }
        if self.chance(10) {
            self.scope.places.push(Place::new("out_points[i].y", Type::F32, Shape::Any));
            self.scope.updates.push(("out_points[i] = in_points[(u8)$];".to_owned(), Type::I32));
            self.scope.updates.push(("out_points[i] = (struct point){i, $, 0.5f};".to_owned(), Type::I32));
            around.after.push(statement("record_out_points();", []));
        }
        if self.chance(15) {
            self.scope.updates.push(("if ($ & 4) out_u32[255] = 7;".to_owned(), Type::I32));
        }
    }
}
