//! The functions that a kernel calls, and the calls. They write only to their own variables and through their pointer.

use super::expressions::convert;
use super::variables::Place;
use super::{Generator, Scope, Shape};
use crate::tree::{Node, Sort, Type, definition, expression, statement};

/// All of a kernel's helpers have one signature, so that a pointer can choose among them.
#[derive(Clone, Default)]
pub struct Helpers {
    /// Those that can be called from here.
    names: Vec<String>,
    /// The one being generated, if it may call itself.
    recursive: Option<String>,
    /// The result's type, which is also that of the first argument, and the second argument's.
    types: Option<(Type, Type)>,
    takes_pointer: bool,
    takes_struct: bool,
}

impl Generator {
    pub(super) fn helpers(&mut self, kernel: &str) -> Node {
        let types = (self.ty(), self.ty());
        (self.helpers.takes_pointer, self.helpers.takes_struct) = (self.chance(35), self.chance(15));
        self.helpers.types = Some(types);
        let count = self.pick(&[0, 0, 0, 1, 1, 2]);
        Node::list((0..count).map(|number| self.helper(format!("{kernel}_helper{number}"), types)).collect())
    }

    fn helper(&mut self, name: String, (result, other): (Type, Type)) -> Node {
        self.scope = Scope { returns: Some(result), loop_depth: 1, calls_left: 1, ..Scope::default() };
        self.scope.places = vec![Place::new("a", result, Shape::Any), Place::new("b", other, Shape::Uniform)];
        let mut params = format!("int i, int depth, {result} a, {other} b");
        if self.helpers.takes_pointer {
            params += &format!(", {result} *p");
            self.scope.places.push(Place::new("(*p)", result, Shape::Any));
        }
        if self.helpers.takes_struct {
            params += ", struct point s";
            self.scope
                .places
                .extend([("s.x", Type::F32), ("s.id", Type::I32)].map(|(text, ty)| Place::new(text, ty, Shape::Any)));
        }
        let prefix = match self.below(8) {
            0..=2 => "static ".to_owned(),
            3 if !self.helpers.takes_struct => {
                let clauses =
                    self.pick(&["", " uniform(b)", " linear(i)", " uniform(depth, b) linear(i:1) simdlen(4)"]);
                format!("#pragma omp declare simd{clauses}{}\n", self.pick(&["", " inbranch", " notinbranch"]))
            }
            _ => "__attribute__((noinline)) static ".to_owned(),
        };
        self.helpers.recursive = self.chance(35).then(|| name.clone());
        self.declare_variables(1);
        let statements = 2 + self.below(3);
        let first_call = self.helpers.recursive.is_some().then(|| self.call()).flatten();
        let body = Node::list([self.body(statements)].into_iter().chain(first_call).collect());
        let returned = self.expression(result, Shape::Any, 2);
        let declarations = Node::list(std::mem::take(&mut self.scope.declarations));
        self.helpers.recursive = None;
        self.helpers.names.push(name.clone());
        let text = format!("{prefix}{result} {name}({params}) {{\n$$return $;\n}}");
        definition(&name, text, [declarations, body, returned])
    }

    pub(super) fn call(&mut self) -> Option<Node> {
        self.scope.calls_left = self.scope.calls_left.checked_sub(1)?;
        let place = self.writable_place(None)?;
        let (target, shape) = (self.lvalue(&place), self.shape());
        let (Some((result, other)), names) = (self.helpers.types, self.helpers.names.clone()) else { return None };
        let depth = |this: &mut Self| Node::new(Sort::Fixed, "(u32)$ % 3", [this.integer(shape, 0)]);
        let (guard, callee, depth) = match (self.helpers.recursive.clone(), &names[..]) {
            (Some(own), _) => {
                ("if (depth > 0) ", Node::new(Sort::Fixed, own, []), Node::new(Sort::Fixed, "depth - 1", []))
            }
            (_, []) => return self.chance(15).then(|| self.variadic_call(target, place.ty)),
            (_, [first, second]) if self.chance(50) => (
                "",
                Node::new(Sort::Fixed, format!("($ ? {first} : {second})"), [self.condition(shape, 0)]),
                depth(self),
            ),
            _ => ("", Node::new(Sort::Fixed, self.pick(&names), []), depth(self)),
        };
        let mut text = format!("$({}, $, $, $", self.pick(&["i", "i", "5", "63 - i"]));
        let mut children =
            vec![callee, depth, self.expression(result, Shape::Any, 1), self.expression(other, shape, 0)];
        if self.helpers.takes_pointer {
            text += ", &$";
            let pointee = self.writable_place(Some(result))?;
            children.push(self.lvalue(&pointee));
        }
        if self.helpers.takes_struct {
            text += self.pick(&[", in_points[i]", ", (struct point){1, i, 2}"]);
        }
        // The call has an effect, so it must neither be repeated by a macro nor be unsequenced with the target's index.
        let call = Node::new(Sort::Fixed, text + ")", children);
        let value = convert(Node::new(Sort::Fixed, "result", []), result, place.ty);
        Some(statement(format!("{guard}{{\n{result} result = $;\n$ = $;\n}}"), [call, target, value]))
    }

    /// A variadic function has no vector form, so it runs once per lane.
    fn variadic_call(&mut self, target: Node, ty: Type) -> Node {
        let arguments = [Shape::Any, Shape::Uniform].map(|shape| self.expression(Type::U32, shape, 0));
        statement("$ = $;", [target, convert(expression(Type::U32, "sum_of(2, $, $)", arguments), Type::U32, ty)])
    }
}
