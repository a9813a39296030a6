//! Values as rows of scalars, which is how they cross a join, go round a loop or lie in an array.
//!
//! A type with several constructors is a tag and the fields of all of them. Flattening evaluates a value fully.

use std::rc::Rc;

use super::stager::Stager;
use super::values::{Buffer, Val};
use crate::frontend::haskell::code::Range;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::typed::{ConstructorId, Form, VariableId};
use crate::frontend::haskell::types::Type;
use crate::ir::{self, Value};

/// The most elements that a stored array has.
pub const LONGEST_ARRAY: i64 = i32::MAX as i64;
const MOST_SCALARS: usize = 1024;
const TAG: ir::Type = ir::Type::I32;

impl Stager<'_> {
    pub(super) fn unit(&self) -> Val {
        Val::Data(self.constructors(self.checker.unit())[0], Rc::new([]))
    }

    pub(super) fn constructors(&self, ty: Type) -> Vec<ConstructorId> {
        let program = &self.checker.program;
        program.types.head(ty).map(|data| program.data[data].constructors.clone()).unwrap_or_default()
    }

    pub(super) fn arguments(&self, ty: Type) -> Vec<Type> {
        self.checker.program.types.spine(ty).1
    }

    /// All that a function takes, and what it then gives. An action takes `()`.
    pub(super) fn uncurried(&mut self, mut ty: Type) -> (Vec<Type>, Type) {
        let mut params = Vec::new();
        while let Some((param, result)) = self.checker.program.arrow(ty) {
            params.push(param);
            ty = result;
        }
        if self.checker.program.form(ty) == Some(Form::Action) {
            let (done, outcome) = (self.checker.library_type("Done"), self.arguments(ty));
            params.push(self.checker.unit());
            ty = self.checker.program.types.apply(done, outcome);
        }
        (params, ty)
    }

    /// The function that packs a type, and the type of what it gives.
    pub(super) fn packed(&mut self, pack: &str, ty: Type) -> (VariableId, Type) {
        let (id, args) = (self.checker.library_variable(pack), self.arguments(ty));
        let program = &mut self.checker.program;
        let scheme = program.variables[id].scheme.clone();
        let (_, result) = program.arrow(scheme.ty).expect("it is a function");
        (id, program.types.substitute(result, &scheme.with(&args)))
    }

    /// The scalars of a type, unless it holds a function.
    pub(super) fn layout(&mut self, ty: Type) -> Option<Rc<[ir::Type]>> {
        if let Some(known) = self.layouts.get(&ty) {
            return known.clone();
        }
        let layout = self.find_layout(ty).filter(|layout| layout.len() <= MOST_SCALARS).map(Rc::from);
        self.layouts.insert(ty, layout.clone());
        layout
    }

    fn find_layout(&mut self, ty: Type) -> Option<Vec<ir::Type>> {
        Some(match self.checker.program.form(ty)? {
            Form::Function | Form::Action => return None,
            Form::Number(number) => vec![number.scalar.into()],
            Form::Truth => vec![ir::Type::BOOL],
            Form::Buffer => [ir::Type::I64]
                .into_iter()
                .chain(self.layout(self.arguments(ty)[0])?.iter().map(|_| ir::Type::PTR))
                .collect(),
            Form::Packed { pack, .. } => {
                let (_, packed) = self.packed(pack, ty);
                self.layout(packed)?.to_vec()
            }
            Form::Constructors => {
                let constructors = self.constructors(ty);
                let mut layout = Vec::from_iter((constructors.len() > 1).then_some(TAG));
                for constructor in constructors {
                    for field in self.checker.program.fields(constructor, ty) {
                        layout.extend(self.layout(field)?.iter());
                    }
                }
                layout
            }
        })
    }

    pub(super) fn require_layout(&mut self, ty: Type) -> Result<Rc<[ir::Type]>> {
        self.layout(ty).ok_or_else(|| {
            self.error(format!("a value of type `{}` would have to exist at run time", self.checker.program.describe(ty))).with_help(format!(
                "what a branch chooses, a loop carries or an array stores must hold no function, and at most {MOST_SCALARS} numbers"
            ))
        })
    }

    pub(super) fn zeros(&mut self, layout: &[ir::Type]) -> Vec<Value> {
        layout.iter().map(|&ty| self.code.pool.constant(ty, 0)).collect()
    }

    pub(super) fn flatten(&mut self, value: &Val, ty: Type) -> Result<Vec<Value>> {
        let layout = self.require_layout(ty)?;
        let mut scalars = Vec::new();
        match (value, self.checker.program.form(ty)) {
            (Val::Bottom, _) => return Ok(self.zeros(&layout)),
            (Val::Scalar(scalar), _) => scalars.push(*scalar),
            (Val::Buffer(buffer), _) => scalars.extend([buffer.length].iter().chain(&buffer.columns)),
            (_, Some(Form::Packed { pack, .. })) => {
                let (pack, packed) = self.packed(pack, ty);
                let value = self.call_global(pack, self.arguments(ty), [value.clone()])?;
                return self.flatten(&value, packed);
            }
            _ => {
                let constructors = self.constructors(ty);
                scalars.extend((constructors.len() > 1).then(|| self.tag(value)));
                for constructor in constructors {
                    for (at, ty) in self.checker.program.fields(constructor, ty).into_iter().enumerate() {
                        let field = self.field(value, constructor, at)?;
                        scalars.extend(self.flatten(&field, ty)?);
                    }
                }
            }
        }
        Ok(scalars)
    }

    pub(super) fn tag(&mut self, value: &Val) -> Value {
        match *value {
            Val::Either(tag, _) => tag,
            Val::Data(constructor, _) => {
                self.code.pool.int(TAG, self.checker.program.constructors[constructor].tag as i64)
            }
            Val::Scalar(truth) => self.code.resize(truth, TAG.scalar, false),
            _ => self.code.pool.int(TAG, 0),
        }
    }

    pub(super) fn unflatten(&mut self, mut scalars: &[Value], ty: Type) -> Result<Val> {
        self.take(&mut scalars, ty)
    }

    /// Builds a value from the first of the scalars.
    pub(super) fn take(&mut self, scalars: &mut &[Value], ty: Type) -> Result<Val> {
        let mut next = |count: usize| scalars.split_off(..count).expect("the scalars follow the layout");
        Ok(match self.checker.program.form(ty) {
            Some(Form::Number(_) | Form::Truth) => Val::Scalar(next(1)[0]),
            Some(Form::Buffer) => {
                let own = next(self.require_layout(ty)?.len());
                let Range { low, high } = self.code.range(own[0]);
                let length = self.code.assume(own[0], Range { low: low.max(0), high: high.min(LONGEST_ARRAY.into()) });
                Val::Buffer(Rc::new(Buffer { length, columns: own[1..].to_vec() }))
            }
            Some(Form::Packed { pack, unpack }) => {
                let (_, packed) = self.packed(pack, ty);
                let value = self.take(scalars, packed)?;
                self.call_global(self.checker.library_variable(unpack), self.arguments(ty), [value])?
            }
            _ => {
                let constructors = self.constructors(ty);
                let tag = (constructors.len() > 1).then(|| next(1)[0]);
                let mut all = Vec::new();
                for &constructor in &constructors {
                    let types = self.checker.program.fields(constructor, ty);
                    all.push(
                        types
                            .into_iter()
                            .map(|ty| self.take(scalars, ty).map(|field| self.ready(field)))
                            .collect::<Result<Vec<_>>>()?,
                    );
                }
                match tag.map_or(Ok(0), |tag| self.code.pool.as_const(tag).ok_or(tag)) {
                    _ if constructors.is_empty() => Val::Bottom,
                    Ok(known) => Val::Data(constructors[known as usize], all.swap_remove(known as usize).into()),
                    Err(tag) => Val::Either(tag, all.into()),
                }
            }
        })
    }
}
