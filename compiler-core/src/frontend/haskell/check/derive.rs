//! Derived instances. Their methods are written out as Haskell when one of them is first needed.

use super::checker::Checker;
use super::class::Instance;
use super::namespace::{Entity, Namespace, NamespaceId};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{self, Ident, Origin};
use crate::frontend::haskell::typed::{ClassId, Constraint, Constructor};
use crate::frontend::haskell::types::DataId;
use crate::source::Span;

impl Checker {
    pub(super) fn derive_for_tuples(&mut self) -> Result<()> {
        for size in (0..=syntax::LARGEST_TUPLE).filter(|&size| size != 1) {
            let data = self.library_data(&syntax::tuple_name(size));
            ["Eq", "Ord", "Show"]
                .into_iter()
                .try_for_each(|class| self.derive(data, &Ident::base(class, Span::NONE)))?;
        }
        Ok(())
    }

    pub(super) fn derive(&mut self, data: DataId, name: &Ident) -> Result<()> {
        let class = self.find_class(name)?;
        let is = |names: &[&str]| names.iter().any(|name| self.library_class(name) == class);
        let constructors = &self.program.data[data].constructors;
        let is_enumeration = constructors.iter().all(|&id| self.program.constructors[id].fields.is_empty());
        if constructors.is_empty() || !(is(&["Eq", "Ord", "Show"]) || (is_enumeration && is(&["Enum", "Bounded"]))) {
            return Err(Diagnostic::error(name.span, format!("`{name}` cannot be derived for this type"))
                .with_help("Eq, Ord and Show can be, and for constructors without fields, Enum and Bounded"));
        }
        let variables = self.program.data[data].params.clone();
        let context =
            variables.iter().map(|&variable| Constraint { class, args: vec![variable], span: name.span }).collect();
        let head = vec![self.general_type(data)];
        self.add_instance(
            class,
            Instance { variables, head, context, span: name.span, methods: Vec::new(), underived: Some(data) },
        )
        .map(drop)
    }

    pub(super) fn derive_methods(&mut self, class: ClassId, at: usize) -> Result<()> {
        let instance = &mut self.classes[class].instances[at];
        let (Some(data), span) = (instance.underived.take(), instance.span) else { return Ok(()) };
        let mut namespace = Namespace::default();
        let mut constructors = Vec::new();
        for &id in &self.program.data[data].constructors {
            namespace.add(None, format!("C{}", constructors.len()).into(), Entity::Constructor(id));
            constructors.push(&self.program.constructors[id]);
        }
        let each = |equation: &dyn Fn(&Constructor) -> String| {
            constructors.iter().map(|constructor| equation(constructor) + "\n").collect::<String>()
        };
        let with_fields = |equation: &dyn Fn(&Constructor) -> String| {
            each(&|constructor| if constructor.fields.is_empty() { String::new() } else { equation(constructor) })
        };
        let text = match &*self.classes[class].name {
            "Eq" => with_fields(&|constructor| pairwise(constructor, "==", "&&")) + "a == b = tag# a == tag# b",
            "Ord" => {
                with_fields(&|constructor| pairwise(constructor, "`compare`", "`thenCompare`"))
                    + "compare a b = compare (tag# a) (tag# b)"
            }
            "Show" => {
                each(&|constructor| format!("showAt d {} = {}", pattern(constructor, 'a'), self.shown(constructor)))
            }
            "Bounded" => format!("minBound = C0\nmaxBound = C{}", constructors.len() - 1),
            _ => {
                let last = constructors.len() - 1;
                each(&|constructor| format!("toEnum {0} = C{0}", constructor.tag))
                    + &format!("fromEnum = tag#\nenumFrom a = enumFromTo a C{last}\n")
                    + &format!("enumFromThen a b = enumFromThenTo a b (if tag# b < tag# a then C0 else C{last})")
            }
        };
        let methods = syntax::parse(&text, Origin::Derived(span))?.values.bindings;
        self.namespace = NamespaceId(self.namespaces.len());
        self.namespaces.push(namespace);
        self.define_methods(class, at, &methods)
    }

    fn shown(&self, constructor: &Constructor) -> String {
        let Constructor { name, fields, selectors, infix, .. } = constructor;
        let all = |separator: &str, field: &dyn Fn(usize) -> String| {
            (0..fields.len()).map(field).collect::<Vec<_>>().join(&format!(" ++ {separator:?} ++ "))
        };
        match infix {
            _ if fields.is_empty() => format!("{name:?}"),
            _ if name.starts_with('(') => format!("parenthesized True ({})", all(",", &|at| format!("show a{at}"))),
            Some(precedence) => {
                let name = if name.starts_with(':') { format!(" {name} ") } else { format!(" `{name}` ") };
                format!(
                    "parenthesized (d > {precedence}) ({})",
                    all(&name, &|at| format!("showAt {} a{at}", precedence + 1))
                )
            }
            None if selectors.is_empty() => {
                format!("parenthesized (d > 10) (\"{name} \" ++ {})", all(" ", &|at| format!("showAt 11 a{at}")))
            }
            None => {
                let field = |at: usize| format!("\"{} = \" ++ show a{at}", self.program.variables[selectors[at]].name);
                format!("parenthesized (d > 10) (\"{name} {{\" ++ {} ++ \"}}\")", all(", ", &field))
            }
        }
    }
}

fn pattern(constructor: &Constructor, letter: char) -> String {
    format!(
        "(C{}{})",
        constructor.tag,
        (0..constructor.fields.len()).map(|at| format!(" {letter}{at}")).collect::<String>()
    )
}

/// Applies `operator` to the fields of two values, and joins the results.
fn pairwise(constructor: &Constructor, operator: &str, join: &str) -> String {
    let results: Vec<_> = (0..constructor.fields.len()).map(|at| format!("(a{at} {operator} b{at})")).collect();
    format!(
        "{} {operator} {} = {}",
        pattern(constructor, 'a'),
        pattern(constructor, 'b'),
        results.join(&format!(" {join} "))
    )
}
