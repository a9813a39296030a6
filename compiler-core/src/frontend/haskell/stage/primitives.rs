//! The primitives that the library declares in `Primitives.hs`, where each is described.

use super::stager::Stager;
use super::values::{Buffer, Producer, Step, Thunk, Val};
use crate::frontend::haskell::code::Kind;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::runtime::Routine;
use crate::frontend::haskell::typed::{Form, VariableId};
use crate::frontend::haskell::types::Type;
use crate::ir::{Inlining, Scalar, Signature, Terminator, Value};
use crate::source::Span;

impl Stager<'_> {
    /// `types` are those of the signature's variables, in the order in which they first appear.
    pub(super) fn primitive(&mut self, id: VariableId, types: &[Type], site: Span, args: &[Thunk]) -> Result<Val> {
        let name = self.checker.program.variables[id].name.clone();
        self.code.span = site;
        if let Some(result) = self.lazy_primitive(&name, types, args) {
            return result;
        }
        let values = args.iter().map(|&arg| self.force(arg)).collect::<Result<Vec<_>>>()?;
        self.code.span = site;
        Ok(match (&*name, &values[..]) {
            _ if values.iter().any(|value| matches!(value, Val::Bottom)) => Val::Bottom,
            ("coerce#", [value]) => value.clone(),
            ("blank#", _) => {
                let layout = self.require_layout(types[0])?;
                let zeros = self.zeros(&layout);
                self.unflatten(&zeros, types[0])?
            }
            ("tag#", [value]) => {
                let tag = self.tag(value);
                Val::Scalar(self.code.resize(tag, Scalar::I64, false))
            }
            ("known#", &[Val::Scalar(value)]) => self.truth(self.code.pool.as_const(value).is_some()),
            ("loop#" | "sequence#", [Val::Scalar(count), start, body]) => {
                self.counted_loop(*count, start, body.clone(), types[0], &*name == "loop#")?
            }
            ("once#", [function]) => self.once(function.clone(), types[0])?,
            ("require#", [Val::Scalar(holds), Val::Buffer(message), Val::Scalar(a), Val::Scalar(b)]) => {
                match self.code.pool.as_const(*holds) {
                    Some(0) => self.fail(message, [*a, *b]),
                    Some(_) => self.unit(),
                    None => self.unless(*holds, |stager| Ok(stager.fail(message, [*a, *b]))).map(|()| self.unit())?,
                }
            }
            ("error#", [message]) => self.fail_with_computed_text(message.clone())?,
            ("producer#", _) => {
                let is_stored = self.exported.is_some_and(|exported| self.shared.contains(&(exported, site)));
                self.producers.push(Producer { site, repeats: self.code.here().repeats, is_fused: false, is_stored });
                Val::Producer(self.producers.len() - 1)
            }
            ("fuses#" | "stores#", &[Val::Producer(at)]) => {
                let fuses = self.consume(at, &*name == "fuses#");
                self.truth(fuses)
            }
            _ => match self.buffer_primitive(&name, types, &values)? {
                Some(result) => result,
                None => self.number_primitive(&name, types, &values)?,
            },
        })
    }

    /// Those that do not start by evaluating their arguments.
    fn lazy_primitive(&mut self, name: &str, types: &[Type], args: &[Thunk]) -> Option<Result<Val>> {
        let number = types.first().and_then(|&ty| {
            if let Form::Number(number) = self.checker.program.form(ty)? { Some(number) } else { None }
        });
        Some(Ok(match name {
            "width#" => Val::Scalar(self.code.int(number.map_or(0, |number| number.scalar.constant_bits().into()))),
            "signed#" => self.truth(number.is_none_or(|number| number.signed)),
            "unbounded#" => self.truth(self.checker.program.is_named(types[0], "Integer")),
            "ordered#" => self.truth(number.is_some_and(|number| number.scalar.is_float()) && !self.options.fast_math),
            "fused#" => {
                let (site, scope) = (self.code.span, self.code.scope);
                let result = self.force(args[0]);
                self.code.note_fusion(scope, site);
                return Some(result);
            }
            _ => return None,
        }))
    }

    fn truth(&mut self, truth: bool) -> Val {
        Val::Scalar(self.code.pool.bool(truth))
    }

    /// Counts one more use of a delayed vector. Returns whether this one computes the elements itself.
    fn consume(&mut self, at: usize, can_fuse: bool) -> bool {
        let (repeats, producer) = (self.code.here().repeats, &mut self.producers[at]);
        if producer.is_fused {
            self.shared.extend(self.exported.zip(Some(producer.site)));
        }
        let fuses = can_fuse && !producer.is_fused && !producer.is_stored && producer.repeats == repeats;
        *if fuses { &mut producer.is_fused } else { &mut producer.is_stored } = true;
        fuses
    }

    pub(super) fn fail(&mut self, message: &Buffer, numbers: [Value; 2]) -> Val {
        let place = self.sources.locate(self.code.span);
        let file = self.options.file_name.rsplit(['/', '\\']).next().unwrap_or_default();
        let place = self.constant(format!("{file}:{}:{}\0", place.line, place.column).into_bytes());
        self.code.call_runtime(Routine::Fail, &[place, message.columns[0], message.length, numbers[0], numbers[1]]);
        Val::Bottom
    }

    pub(super) fn fail_with_text(&mut self, message: &str) -> Val {
        let (message, zero) = (self.text(message), self.code.int(0));
        self.fail(&message, [zero; 2])
    }

    /// Building a message allocates, so it is done in a function of its own, which a vector loop can call.
    fn fail_with_computed_text(&mut self, message: Val) -> Result<Val> {
        let (span, anchor, outer) = (self.code.span, self.code.anchor(), self.code.block);
        let scope = self.code.add_scope(Kind::Function, Some(self.code.scope), anchor, "entry");
        let (function, _) =
            self.code.add_helper("error", Signature::default(), Inlining::Opaque, self.code.scopes[scope].entry);
        self.code.open(scope);
        if let Val::Buffer(message) = self.call(Step::Value(message), [self.unit()])? {
            self.code.span = span;
            let zero = self.code.int(0);
            self.fail(&message, [zero; 2]);
        }
        self.code.build().terminate(Terminator::Return(Default::default()));
        self.code.close();
        self.code.block = outer;
        self.code.call(function, &[]);
        Ok(Val::Bottom)
    }
}
