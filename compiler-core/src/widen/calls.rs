//! Calls, and whatever else has no vector instruction.

use super::forms::mask_kind;
use super::widener::Widener;
use crate::ir::{BinaryOp, Comparison, FuncId, Inlining, Inst, LaneParam, Op, Type, Value};

impl Widener<'_> {
    pub fn call(&mut self, value: Value) -> Option<Value> {
        let inst = &self.func[value];
        let result = match self.func.callee(value).filter(|&id| self.module.functions[id].lanes.is_some()) {
            Some(callee) => self.call_vector_form(callee, &inst.args[1..]),
            None if matches!(inst.op, Op::Result(_)) => {
                let call = self.get(inst.args[0]);
                self.build.push(inst.op.clone(), [call], inst.ty.with_lanes(self.width))
            }
            None if matches!(inst.op, Op::Copy | Op::Fill)
                && inst.args.iter().all(|&arg| self.shapes[arg].is_uniform()) =>
            {
                let args: Vec<_> = inst.args.iter().map(|&arg| self.get(arg)).collect();
                self.build.push(inst.op.clone(), args, Type::VOID)
            }
            None => return self.once_per_lane(inst),
        };
        Some(result)
    }

    fn call_vector_form(&mut self, callee: FuncId, args: &[Value]) -> Value {
        let mask = self.mask();
        let (form, signature) =
            self.forms.get(self.module, callee, mask_kind(&self.build, mask, None), Inlining::Never);
        let spec = self.module.functions[callee].lanes.as_ref().expect("the callee is a lane function");
        let mut operands = vec![self.build.leaf(Op::Function(form), Type::PTR), mask];
        for (&arg, &param) in args.iter().zip(&spec.params) {
            operands.push(if param == LaneParam::Varying { self.vector(arg) } else { self.get(arg) });
        }
        let ty = signature.call_type();
        self.build.push(Op::Call(signature), operands, ty)
    }

    /// Runs the scalar instruction in each active lane, lowest first.
    fn once_per_lane(&mut self, inst: &Inst) -> Option<Value> {
        let (mask, before) = (self.mask(), self.build.block);
        let [test, run, next, after] =
            ["lane.test", "lane.run", "lane.next", "lane.end"].map(|name| self.build.add_block(name));
        self.build.jump(test);

        self.build.block = test;
        let wide = (inst.ty != Type::VOID).then(|| inst.ty.with_lanes(self.width));
        let zero = self.build.int(Type::I32, 0);
        let lane = self.build.phi(Type::I32, [(before, zero)]);
        let so_far = wide.map(|ty| {
            let nothing = self.build.undef(ty);
            self.build.phi(ty, [(before, nothing)])
        });
        let active = self.build.extract(mask, lane);
        self.build.branch(active, run, next);

        self.build.block = run;
        let args = inst.args.iter().map(|&arg| self.in_lane(arg, lane)).collect();
        let result = self.build.append(Inst { args, ..inst.clone() });
        let with_result = so_far.map(|vector| self.build.insert(vector, result, lane));
        self.build.jump(next);

        self.build.block = next;
        let results =
            so_far.zip(with_result).map(|(old, new)| self.build.phi(self.build.ty(old), [(test, old), (run, new)]));
        let following = self.build.binary_with(BinaryOp::Add, lane, 1);
        let more = self.build.compare_with(Comparison::ULt, following, self.width.into());
        self.build.branch(more, test, after);
        so_far
            .zip(results)
            .into_iter()
            .chain([(lane, following)])
            .for_each(|(phi, value)| self.build.add_incoming(phi, next, value));
        self.build.block = after;
        results
    }
}
