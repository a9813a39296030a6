//! The functions that C can call: `main`, and each top-level function of a first-order type.
//!
//! A tuple or record is one parameter for each of its parts, and a vector is its length and its elements. A result
//! other than one number comes back through pointers, with its arrays from `malloc`.

use rustc_hash::FxHashSet;

use super::buffers::stored;
use super::stager::Stager;
use super::symbols;
use super::values::{Entry, Val};
use crate::frontend::cpp;
use crate::frontend::haskell::code::Kind;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::runtime::Routine;
use crate::frontend::haskell::typed::{Form, Number, VariableId};
use crate::frontend::haskell::types::Type;
use crate::ir::{self, Comparison, Function, Linkage, Param, Passing, Scalar, Signature, Terminator, Value};
use crate::source::Span;

/// One scalar of a flattened value, as C sees it.
struct Part {
    name: String,
    number: Number,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Number,
    Length,
    /// Points to as many elements as the length before it says.
    Elements,
}

impl Part {
    fn c_type(&self) -> String {
        match self.number {
            Number { scalar: Scalar::Bool, .. } => "bool".to_owned(),
            Number { scalar: Scalar::F32, .. } => "float".to_owned(),
            Number { scalar: Scalar::F64, .. } => "double".to_owned(),
            Number { scalar, signed } => format!("{}int{}_t", if signed { "" } else { "u" }, scalar.constant_bits()),
        }
    }

    fn param(&self) -> Param {
        let ty = if self.role == Role::Elements { ir::Type::PTR } else { stored(self.number.scalar.into()) };
        let passing = match ty.scalar {
            Scalar::I8 | Scalar::I16 if self.number.signed => Passing::SignExtended,
            Scalar::I8 | Scalar::I16 => Passing::ZeroExtended,
            _ => Passing::Plain,
        };
        Param { ty, passing }
    }

    fn declaration(&self, is_result: bool) -> String {
        let (qualifier, stars) = match (self.role == Role::Elements, is_result) {
            (true, false) => ("const ", "*"),
            (true, true) => ("", "**"),
            (false, true) => ("", "*"),
            (false, false) => ("", ""),
        };
        format!("{qualifier}{} {stars}{}", self.c_type(), self.name)
    }
}

/// A function of a first-order type, as C sees it.
struct Interface {
    ty: Type,
    inputs: Vec<Part>,
    /// The result, if it is one number. Any other comes back through `outputs`.
    returned: Option<Part>,
    outputs: Vec<Part>,
}

impl Interface {
    /// A symbol that is a keyword of C++ gets another name there.
    fn declaration(&self, symbol: &str, symbols: &[String]) -> String {
        let inputs = self.inputs.iter().map(|part| part.declaration(false));
        let params: Vec<_> = inputs.chain(self.outputs.iter().map(|part| part.declaration(true))).collect();
        let params = if params.is_empty() { "void".to_owned() } else { params.join(", ") };
        let result = self.returned.as_ref().map_or("void".to_owned(), Part::c_type);
        let declare = |name: &str| format!("{result} {name}({params}){};\n", cpp::label(name, symbol));
        if !cpp::is_keyword(symbol) {
            return declare(symbol);
        }
        cpp::for_both(declare(symbol), declare(&cpp::renamed(symbol, |name| symbols.iter().any(|it| it == name))))
    }
}

impl Stager<'_> {
    pub(super) fn export_all(&mut self) -> Result<()> {
        self.code.module.declarations = "#include <stdbool.h>\n#include <stdint.h>\n".to_owned();
        let main = self.checker.main();
        let mut exports = Vec::new();
        for (id, _) in self.checker.top_level.clone() {
            let interface = if Some(id) == main { None } else { self.interface(id) };
            exports.push((id, self.checker.program.variables[id].name.clone(), interface));
        }
        let names: Vec<_> = exports.iter().filter(|(.., it)| it.is_some()).map(|(_, name, _)| &**name).collect();
        let symbols = symbols::assign(&names);
        let mut unused = symbols.iter();
        for (id, name, interface) in exports {
            if Some(id) == main {
                self.export_main(id)?;
            } else if let Some(interface) = interface
                && let Some(symbol) = unused.next()
            {
                let (haskell, c) =
                    (self.checker.program.describe(interface.ty), interface.declaration(symbol, &symbols));
                self.code.module.declarations += &format!("\n/* {name} :: {haskell} */\n{c}");
                self.export(id, symbol.clone(), interface)?;
            }
        }
        Ok(())
    }

    fn begin(&mut self, id: VariableId, name: String, signature: Signature) -> Vec<Value> {
        let mut func = Function::new(name, signature, Linkage::Exported);
        func.span = self.checker.program.variables[id].span;
        self.code.span = func.span;
        let scope = self.code.add_scope(Kind::Function, None, self.code.block, "entry");
        self.code.open(scope);
        (self.top_level, self.exported) = (self.start_env(Entry::Group(None, scope), Span::NONE), Some(id));
        self.code.add_piece(func, self.code.block).1
    }

    fn end(&mut self, result: Option<Value>) {
        self.code.add_edge(None, false, &[]);
        self.code.build().terminate(Terminator::Return(result.into_iter().collect()));
    }

    fn export_main(&mut self, id: VariableId) -> Result<()> {
        self.begin(id, "main".to_owned(), Signature::new([], [ir::Type::I32]));
        let scheme = self.checker.program.variables[id].scheme.clone();
        // All that `main` can be general in is its monad and its result.
        let (io, unit) = (self.checker.library_type("IO"), self.checker.unit());
        let monad = self.checker.program.types.spine(scheme.ty).0;
        let types = scheme.variables.iter().map(|&variable| if variable == monad { io } else { unit }).collect();
        self.call_global(id, types, [self.unit()])?;
        let success = self.code.pool.int(ir::Type::I32, 0);
        self.end(Some(success));
        Ok(())
    }

    fn interface(&mut self, id: VariableId) -> Option<Interface> {
        let variable = &self.checker.program.variables[id];
        let scheme = variable.scheme.clone();
        let is_polymorphic =
            !scheme.variables.is_empty() || self.checker.program.types.unknowns(scheme.ty).next().is_some();
        if is_polymorphic || !symbols::has_symbol(&variable.name) {
            return None;
        }
        let ty = self.checker.program.types.substitute(scheme.ty, &[]);
        let (params, result) = self.uncurried(ty);
        if params.is_empty() || self.checker.program.is_named(result, "Done") {
            return None;
        }
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (number, &param) in (1..).zip(&params) {
            self.parts(param, &format!("arg{number}"), Role::Number, &mut inputs)?;
        }
        self.parts(result, "result", Role::Number, &mut outputs)?;
        // A field may be called `length`, like the length of the vector that holds it.
        let mut names = FxHashSet::default();
        for part in inputs.iter_mut().chain(&mut outputs) {
            while !names.insert(part.name.clone()) {
                part.name.push('_');
            }
        }
        let returned = if outputs.len() == 1 { outputs.pop() } else { None };
        Some(Interface { ty, inputs, returned, outputs })
    }

    fn export(&mut self, id: VariableId, symbol: String, interface: Interface) -> Result<()> {
        let Interface { ty, inputs, returned, outputs } = interface;
        let (params, result) = self.uncurried(ty);
        let pointers = outputs.iter().map(|_| Param::from(ir::Type::PTR));
        let signature = Signature {
            params: inputs.iter().map(Part::param).chain(pointers).collect(),
            returns: returned.iter().map(Part::param).collect(),
            variadic_from: None,
        };
        let received = self.begin(id, symbol, signature);
        let scalars: Vec<_> = inputs.iter().zip(&received).map(|(part, &value)| self.receive(part, value)).collect();
        let mut rest = &scalars[..];
        let args = params.iter().map(|&ty| self.take(&mut rest, ty)).collect::<Result<Vec<Val>>>()?;
        let value = self.call_global(id, Vec::new(), args)?;
        let results = self.flatten(&value, result)?;
        let results = self.hand_over(returned.iter().chain(&outputs), results);
        for (&address, &value) in received[inputs.len()..].iter().zip(&results) {
            self.code.build().store(address, value);
        }
        self.end(returned.map(|_| results[0]));
        Ok(())
    }

    /// Lists the scalars of a type in the order of its layout, if C can hold it.
    fn parts(&mut self, ty: Type, name: &str, role: Role, parts: &mut Vec<Part>) -> Option<()> {
        self.layout(ty)?;
        let mut add = |name: String, number, role| parts.push(Part { name, number, role });
        match self.checker.program.form(ty)? {
            Form::Number(number) => add(name.to_owned(), number, role),
            Form::Truth => add(name.to_owned(), Number { scalar: Scalar::Bool, signed: false }, role),
            Form::Buffer if role == Role::Number => {
                add(format!("{name}_length"), Number { scalar: Scalar::I64, signed: true }, Role::Length);
                self.parts(self.arguments(ty)[0], name, Role::Elements, parts)?;
            }
            Form::Packed { pack, .. } => {
                let (_, packed) = self.packed(pack, ty);
                self.parts(packed, name, role, parts)?;
            }
            Form::Constructors => {
                let [constructor] = self.constructors(ty)[..] else { return None };
                for (at, field) in self.checker.program.fields(constructor, ty).into_iter().enumerate() {
                    let program = &self.checker.program;
                    let label =
                        program.constructors[constructor].selectors.get(at).map(|&id| &*program.variables[id].name);
                    let label = label.filter(|label| label.chars().all(|c| c.is_ascii_alphanumeric()));
                    self.parts(field, &format!("{name}_{}", label.map_or(at.to_string(), str::to_owned)), role, parts)?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn receive(&mut self, part: &Part, value: Value) -> Value {
        match part.role {
            Role::Length => self.as_length(value),
            Role::Number if part.number.scalar == Scalar::Bool => {
                self.code.build().compare_with(Comparison::Ne, value, 0)
            }
            _ => value,
        }
    }

    fn hand_over<'p>(&mut self, parts: impl Iterator<Item = &'p Part>, scalars: Vec<Value>) -> Vec<Value> {
        let mut length = self.code.int(0);
        let convert = |(part, scalar): (&Part, Value)| match part.role {
            Role::Length => {
                length = scalar;
                scalar
            }
            Role::Elements => {
                let size = self.code.pool.int(ir::Type::I32, self.bytes(part.number.scalar.into()));
                self.code.call_runtime(Routine::Copy, &[scalar, length, size])
            }
            Role::Number if part.number.scalar == Scalar::Bool => self.code.resize(scalar, Scalar::I8, false),
            Role::Number => scalar,
        };
        parts.zip(scalars).map(convert).collect()
    }
}
