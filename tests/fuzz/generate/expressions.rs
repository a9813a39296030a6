//! Expressions. None has an effect, and none can trap or overflow, whatever its operands are.

use super::{Generator, Shape};
use crate::tree::{Node, Type, expression};

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator {
    pub(super) fn expression(&mut self, ty: Type, shape: Shape, depth: u32) -> Node {
        if depth == 0 {
            return self.leaf(ty, shape);
        }
        let depth = self.below(depth).max(self.below(depth));
        let operand = |this: &mut Self| this.expression(ty, shape, depth);
        match self.below(20) {
            0 | 1 => {
                let children = [self.condition(shape, depth), operand(self), operand(self)];
                expression(ty, format!("({ty})($ ? $ : $)"), children)
            }
            2 => expression(ty, format!("({ty}){}($, $)", self.pick(&["MIN", "MAX"])), [operand(self), operand(self)]),
            3 | 4 => {
                let from = self.ty();
                convert(self.expression(from, shape, depth), from, ty)
            }
            5 => expression(ty, format!("({ty})$"), [self.condition(shape, depth)]),
            6 => {
                let index = self.integer(shape, depth);
                let forms =
                    [format!("in_{ty}[(u8)$]"), format!("(in_{ty} + 128)[(i8)$]"), format!("({ty})AT(in_{ty}, $)")];
                expression(ty, self.pick(&forms), [index])
            }
            _ if ty.is_float() => self.float_operation(ty, operand),
            _ => self.integer_operation(ty, operand),
        }
    }

    pub(super) fn integer(&mut self, shape: Shape, depth: u32) -> Node {
        let ty = self.integer_type();
        self.expression(ty, shape, depth)
    }

    fn float_operation(&mut self, ty: Type, operand: impl Fn(&mut Self) -> Node) -> Node {
        let suffix = if ty == Type::F32 { "f" } else { "" };
        let text = match self.below(8) {
            0 => format!("{}{suffix}($)", self.pick(&["fabs", "floor", "ceil", "trunc", "rint", "round"])),
            1 => self.pick(&["(- $)".to_owned(), format!("sqrt{suffix}(fabs{suffix}($))")]),
            _ => format!("($ {} $)", self.pick(&["+", "+", "-", "*", "*", "/"])),
        };
        self.filled(ty, text, operand)
    }

    fn integer_operation(&mut self, ty: Type, operand: impl Fn(&mut Self) -> Node) -> Node {
        let wrapping = ty.wrapping();
        let (counts, half) = (wrapping.bits(), if ty.bits() == 64 { "(i64)(i32)" } else { "(i16)" });
        let text = match self.below(16) {
            0..=3 => format!("(({wrapping})$ {} $)", self.pick(&["+", "-", "*"])),
            4 | 5 => format!("({half}$ {} {half}$)", self.pick(&["+", "-", "*"])),
            6..=8 => format!("($ {} $)", self.pick(&["&", "|", "^"])),
            9 => format!("(({wrapping})$ << {})", self.below(ty.bits())),
            10 => format!("($ >> {})", self.below(ty.bits())),
            11 => {
                self.pick(&[format!("(({wrapping})$ << ($ & {}))", counts - 1), format!("($ >> ($ & {}))", counts - 1)])
            }
            12 => format!("($ {} {})", self.pick(&["/", "%"]), self.pick(&[1, 2, 3, 4, 7, 10, 16, 100, 641, -2, -5])),
            13 => format!("DIVIDE($, {}, $)", self.pick(&["/", "%"])),
            14 => self.pick(&["~$".to_owned(), format!("-({wrapping})$")]),
            _ => {
                let suffix = if ty.bits() == 64 { "ll" } else { "" };
                let (count, nonzero) = self.pick(&[("popcount", ""), ("clz", " | 1"), ("ctz", " | 1u << 31")]);
                format!("__builtin_{count}{suffix}(${nonzero})")
            }
        };
        self.filled(ty, format!("({ty}){text}"), operand)
    }

    fn filled(&mut self, ty: Type, text: String, operand: impl Fn(&mut Self) -> Node) -> Node {
        let operands: Vec<_> = text.matches('$').map(|_| operand(self)).collect();
        expression(ty, text, operands)
    }

    pub(super) fn condition(&mut self, shape: Shape, depth: u32) -> Node {
        let comparison = self.pick(&COMPARISONS);
        let (text, operands) = match self.below(12) {
            0 | 1 if depth > 0 => {
                let other_shape = if shape == Shape::Any { self.shape() } else { shape };
                let operands = vec![self.condition(other_shape, depth - 1), self.condition(shape, depth - 1)];
                (format!("($ {} $)", self.pick(&["&&", "||", "&&", "||", "&", "|", "^"])), operands)
            }
            2 if depth > 0 => {
                let text = self.pick(&["!$", "(int)__builtin_expect($, 0)", "(int)__builtin_expect($, 1)"]);
                (text.to_owned(), vec![self.condition(shape, depth - 1)])
            }
            3..=5 => (format!("(($ & {}) != 0)", 1 << self.below(3)), vec![self.integer(shape, depth)]),
            6 | 7 if shape == Shape::Any => {
                let bound = self.pick(&[0, 0, 3, 4, 7, 8, 15, 16, 128, -4]);
                (format!("($ {comparison} {bound})"), vec![self.strided().0])
            }
            _ => {
                let ty = self.ty();
                (format!("($ {comparison} $)"), vec![self.expression(ty, shape, depth), self.leaf(ty, shape)])
            }
        };
        expression(Type::I32, text, operands)
    }

    fn leaf(&mut self, ty: Type, shape: Shape) -> Node {
        let (value, from) = match self.below(16) {
            0 | 1 => (self.constant(ty), ty),
            2 if !self.scope.counters.is_empty() => {
                (expression(Type::I32, self.pick(&self.scope.counters.clone()), []), Type::I32)
            }
            3 | 4 if shape == Shape::Any => self.strided(),
            5..=7 if shape == Shape::Any => self.input(ty),
            _ => self.variable(ty, shape).unwrap_or_else(|| (self.constant(ty), ty)),
        };
        convert(value, from, ty)
    }

    pub(super) fn constant(&mut self, ty: Type) -> Node {
        let edge = 1u64 << (ty.bits() - 1);
        let text = match self.below(8) {
            0 if ty.is_float() => self.pick(&["-0.0", "0.1", "1e30", "1e-40", "16777217", "-2147483000"]).to_owned(),
            _ if ty.is_float() => format!("{:?}", f64::from(self.random.i8(..)) / 8.0),
            0 => format!("{:#x}", self.pick(&[edge, edge - 1, edge | (edge - 1)])),
            1 => format!("{:#x}", self.random.u64(..) >> (64 - ty.bits())),
            2 => format!("{:#x}", 1u64 << self.below(ty.bits())),
            _ => self.random.i32(-2..9).to_string(),
        };
        expression(ty, format!("({ty}){text}"), [])
    }

    /// A load from an input, in one of the patterns that the compiler tells apart.
    fn input(&mut self, ty: Type) -> (Node, Type) {
        let (stride, counter) = (2 + self.below(3), self.scope.counters.last().cloned().unwrap_or("3".to_owned()));
        let index = match self.below(10) {
            0 => return (expression(ty, format!("in_{ty}[(u8)$]"), [self.strided().0]), ty),
            1 => {
                let (field, ty) = self.pick(&[("x", Type::F32), ("y", Type::F32), ("id", Type::I32)]);
                return (expression(ty, format!("in_points[i].{field}"), []), ty);
            }
            2 | 3 => format!("{stride} * i + {}", self.below(stride)),
            4 => format!("{} - i", 63 + self.below(9)),
            5 => format!("i + {counter} + 32"),
            _ => format!("i + {}", self.pick(&[0, 0, 1, 30, 192])),
        };
        (expression(ty, format!("in_{ty}[{index}]"), []), ty)
    }

    /// Starts from the iteration's number, and does what may keep or break a stride: above all, wrapping around.
    fn strided(&mut self) -> (Node, Type) {
        let start = format!("(i * {} + {})", self.pick(&[1, 2, 3, 4, -1, -4, 64]), self.pick(&[0, 0, 1, -3, -8, 16]));
        let (mut value, mut ty) = (expression(Type::I32, self.pick(&["i".to_owned(), start]), []), Type::I32);
        for _ in 0..self.below(4) {
            let wrapping = ty.wrapping();
            let text = match self.below(10) {
                0..=2 => {
                    ty = self.pick(&Type::ALL[..8]);
                    "$".to_owned()
                }
                3 | 4 => {
                    let edge = self.pick(&[1u128 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 31, 1 << 32, 1 << 63, 1 << 64]);
                    format!("(({wrapping})$ + {:#x}u)", edge - u128::from(self.pick(&[1u8, 3, 4, 8, 13, 16])))
                }
                5 => format!(
                    "(({wrapping})$ {})",
                    self.pick(&["* 3", "* 4", "* -2", "<< 1", "<< 6", "<< 29", "- i", "+ i"])
                ),
                6 | 7 => {
                    format!("($ {})", self.pick(&[">> 1", ">> 2", ">> 4", "/ 2", "/ 3", "/ 8", "/ -2", "% 4", "% 32"]))
                }
                8 => format!(
                    "($ {})",
                    self.pick(&["& 3", "& 63", "& -4", "& -16", "| 1", "| 64", "^ 1", "^ 32", "^ -1"])
                ),
                _ => {
                    let other = self.leaf(ty, Shape::Uniform);
                    let text = format!("({ty})(({wrapping})$ {} $)", self.pick(&["+", "-", "*"]));
                    value = expression(ty, text, [value, other]);
                    continue;
                }
            };
            value = expression(ty, format!("({ty}){text}"), [value]);
        }
        (value, ty)
    }
}

pub fn convert(value: Node, from: Type, to: Type) -> Node {
    if from == to {
        return value;
    }
    if !from.is_float() || to.is_float() {
        return expression(to, format!("({to})$"), [value]);
    }
    let high = format!("0x1p{}f", to.bits() - u32::from(to.is_signed()));
    let low = if to.is_signed() { format!("-{high}") } else { "-1".to_owned() };
    expression(to, format!("({to})WITHIN({low}, $, {high})"), [value])
}
