//! Calls that are made for each lane.

use std::sync::Arc;

use crate::frontend::c::lower::lowering::Lowering;
use crate::frontend::c::lower::signatures::called_type;
use crate::frontend::c::tree::{Expr, Node};
use crate::ir::{self, Builder, Function, LaneParam, LaneSpec, LaunchMask, Linkage, Op, Signature, Terminator, Value};

impl<'a> Lowering<'a, '_, '_> {
    /// Launches a lane function that makes the call. The vectorizer then widens the callee if it has its body, and
    /// otherwise calls it once for each active lane.
    pub(super) fn call_each_lane(&mut self, expr: &Expr<'a>, operands: &[Node<'a>]) -> Value {
        let mut values: Vec<_> = operands.iter().map(|operand| self.value(operand)).collect();
        self.b.span = expr.span;
        let width = operands.iter().map(|operand| operand.ty.lanes).max().unwrap_or(1).into();
        let scalars = operands[1..].iter().map(|arg| arg.ty.with_lanes(1));
        let inner = Arc::new(self.call_signature(called_type(operands[0], None), scalars));
        let named = matches!(self.b[values[0]].op, Op::Function(_)).then(|| self.b.func[values.remove(0)].op.clone());

        let types = || values.iter().map(|&value| self.b.ty(value));
        let signature = Signature::new(types().map(ir::Type::element), inner.returns.iter().map(|result| result.ty));
        let params = types().map(|ty| if ty.is_vector() { LaneParam::Varying } else { LaneParam::Uniform }).collect();
        let spec = LaneSpec { width, params, launch: LaunchMask::Any };
        let widened = spec.widened(&signature);
        let name = format!("{}.call.{}", self.name, self.linker.module().functions.len());
        let mut func = Function::new(name, signature, Linkage::Internal);
        (func.span, func.lanes, func.inlining) = (expr.span, Some(spec), ir::Inlining::Always);

        let block = func.add_block("entry");
        let mut build = Builder { func: &mut func, block, span: expr.span };
        let mut args = Vec::from_iter(named.map(|callee| build.leaf(callee, ir::Type::PTR)));
        args.extend((0..values.len()).map(|index| build.param(index)));
        let callee = build[args[0]].op.clone();
        let call = build.push(Op::Call(inner.clone()), args, inner.call_type());
        build.terminate(Terminator::Return(inner.returns.iter().map(|_| call).collect()));

        let (id, active) = (self.linker.module().functions.push(func), self.active(width));
        for caller in [id, self.id] {
            self.linker.turns().add_call(caller, &callee, &inner, expr.span);
        }
        let results = self.b.launch(id, &widened, active, &values);
        results.first().copied().unwrap_or_else(|| self.undefined(expr.ty))
    }
}
