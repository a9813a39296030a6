//! Solves class constraints, and defaults the types that they leave open.

use std::collections::BTreeMap;

use super::checker::Checker;
use super::namespace::Entity;
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::Ident;
use crate::frontend::haskell::typed::{ClassId, Constraint};
use crate::frontend::haskell::types::{MOST_PARTS, Node, Substitution, Type};
use crate::source::Span;

const NUMERIC_CLASSES: [&str; 7] = ["Num", "Real", "Integral", "Fractional", "Floating", "RealFrac", "RealFloat"];
const OTHER_STANDARD_CLASSES: [&str; 5] = ["Eq", "Ord", "Show", "Enum", "Bounded"];

impl Checker {
    pub(super) fn library_class(&self, name: &str) -> ClassId {
        let found = self.find_type(&Ident::base(name, Span::NONE));
        let Ok(Entity::Class(class)) = found else { unreachable!("the library defines `{name}`") };
        class
    }

    pub(super) fn want(&mut self, class: &str, ty: Type, span: Span) {
        self.wanted.push(Constraint { class: self.library_class(class), args: vec![ty], span });
    }

    pub(super) fn specialize(
        &mut self,
        constraint: &Constraint,
        substitution: &Substitution,
        span: Span,
    ) -> Constraint {
        let args = constraint.args.iter().map(|&arg| self.program.types.substitute(arg, substitution)).collect();
        Constraint { class: constraint.class, args, span }
    }

    pub(super) fn superclasses(&mut self, constraint: &Constraint) -> Vec<Constraint> {
        let class = &self.classes[constraint.class];
        let substitution: Vec<_> = class.params.iter().copied().zip(constraint.args.iter().copied()).collect();
        class
            .context
            .clone()
            .iter()
            .map(|superclass| self.specialize(superclass, &substitution, constraint.span))
            .collect()
    }

    pub(super) fn assume(&mut self, constraint: Constraint) {
        if self.find_alike(&self.given, &constraint).is_none() {
            let superclasses = self.superclasses(&constraint);
            self.given.push(constraint);
            superclasses.into_iter().for_each(|superclass| self.assume(superclass));
        }
    }

    /// The arguments of a constraint that is about the same class and type.
    fn find_alike(&self, among: &[Constraint], wanted: &Constraint) -> Option<Vec<Type>> {
        let is_alike = |other: &&Constraint| {
            other.class == wanted.class && self.program.types.are_same(other.args[0], wanted.args[0])
        };
        among.iter().find(is_alike).map(|other| other.args.clone())
    }

    /// Leaves constraints to the binding around this one.
    pub(super) fn defer(&mut self, constraints: Vec<Constraint>) {
        for &arg in constraints.iter().flat_map(|constraint| &constraint.args) {
            self.program.types.lower_levels(arg, self.level);
        }
        self.wanted.extend(constraints);
    }

    /// Takes the wanted constraints from `start` on, and gives those that wait for an unknown.
    pub(super) fn simplify_from(&mut self, start: usize) -> Result<Vec<Constraint>> {
        let mut pending = self.wanted.split_off(start);
        let mut open = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        pending.reverse();
        while let Some(constraint) = pending.pop() {
            if self.reduce(&constraint, &mut pending)? {
                // Its other arguments may have been what an open constraint waits for.
                if constraint.args.len() > 1 {
                    pending.append(&mut open);
                    seen.clear();
                }
            } else if constraint.args.len() > 1
                || seen.insert((constraint.class, self.program.types.resolve(constraint.args[0])))
            {
                open.push(constraint);
            }
        }
        Ok(open)
    }

    /// Replaces a constraint by the context of its instance. Returns false if it is too early to tell.
    fn reduce(&mut self, constraint: &Constraint, pending: &mut Vec<Constraint>) -> Result<bool> {
        let Constraint { class, ref args, span } = *constraint;
        if args.iter().any(|&arg| self.program.types.is_too_large(arg)) {
            return Err(Diagnostic::error(span, format!("the type of this passes the limit of {MOST_PARTS} parts")));
        }
        let solution = if let Some(given) = self.find_alike(&self.given, constraint) {
            given
        } else if let Some((at, mut substitution)) = self.find_instance(class, args[0]) {
            let instance = &self.classes[class].instances[at];
            let (variables, head, context) =
                (instance.variables.clone(), instance.head.clone(), instance.context.clone());
            for variable in variables {
                if substitution.iter().all(|pair| pair.0 != variable) {
                    substitution.push((variable, self.program.types.add(Node::Unknown { level: self.level + 1 })));
                }
            }
            pending.extend(context.iter().map(|needed| self.specialize(needed, &substitution, span)));
            head.into_iter().map(|ty| self.program.types.substitute(ty, &substitution)).collect()
        } else if self.could_have_instance(class, args[0]) {
            return Ok(false);
        } else {
            return Err(self.no_instance(constraint));
        };
        solution.into_iter().zip(args).skip(1).try_for_each(|(expected, &found)| self.unify(expected, found, span))?;
        Ok(true)
    }

    fn could_have_instance(&self, class: ClassId, ty: Type) -> bool {
        let types = &self.program.types;
        let has_same_head =
            self.classes[class].instances.iter().any(|instance| types.head(instance.head[0]) == types.head(ty));
        matches!(types.node(types.spine(ty).0), Node::Unknown { .. })
            || (has_same_head && types.head(ty).is_some() && types.unknowns(ty).next().is_some())
    }

    fn describe_constraint(&self, constraint: &Constraint) -> String {
        let name = self.classes[constraint.class].name.to_string();
        constraint.args.iter().fold(name, |text, &arg| text + " " + &self.program.describe_at(arg, 2))
    }

    fn no_instance(&self, constraint: &Constraint) -> Diagnostic {
        if constraint.class == self.library_class("Foldable") {
            return Diagnostic::error(constraint.span, "this takes a list or a boxed vector, not an unboxed one")
                .with_help("use the function of this name from Data.Vector.Unboxed");
        }
        let text = self.describe_constraint(constraint);
        let error = Diagnostic::error(constraint.span, format!("there is no instance `{text}`"));
        match self.program.types.node(constraint.args[0]) {
            Node::Rigid { .. } => error.with_help(format!("add `{text} =>` to the signature")),
            _ if self.program.arrow(constraint.args[0]).is_some() => {
                error.with_help("a function may lack an argument, or have one too many")
            }
            _ => error,
        }
    }

    /// Settles every constraint that is left. An open numeric type becomes `Integer` if it can, or else `Double`.
    pub(super) fn apply_defaults(&mut self) -> Result<()> {
        let open = self.simplify_from(0)?;
        let mut classes = BTreeMap::<Type, Vec<ClassId>>::new();
        for constraint in &open {
            for (unknown, _) in self.program.types.unknowns(constraint.args[0]) {
                classes.entry(unknown).or_default().push(constraint.class);
            }
        }
        let numeric = NUMERIC_CLASSES.map(|name| self.library_class(name));
        let others = OTHER_STANDARD_CLASSES.map(|name| self.library_class(name));
        for (unknown, classes) in classes {
            let may_default = classes.iter().any(|class| numeric.contains(class))
                && classes.iter().all(|class| numeric.contains(class) || others.contains(class));
            let suits =
                |&ty: &Type| may_default && classes.iter().all(|&class| self.find_instance(class, ty).is_some());
            if let Some(ty) = ["Integer", "Double"].map(|name| self.library_type(name)).into_iter().find(suits) {
                self.program.types.set(unknown, Node::Solved(ty));
            }
        }
        self.wanted = open;
        match self.simplify_from(0)?.first() {
            Some(left) => {
                let message =
                    format!("the type of this is ambiguous: nothing decides `{}`", self.describe_constraint(left));
                Err(Diagnostic::error(left.span, message).with_help("give it a type, as in `(… :: Int)`"))
            }
            None => Ok(()),
        }
    }
}
