//! Gives each call that a region has not inlined a lane function of its own, made for the shapes of its arguments.

use rustc_hash::FxHashMap;

use crate::ir::{FuncId, LaneParam, LaneSpec, LaunchMask, Module, Op, Type};
use crate::iteration::{ScalarProgram, lane_version};
use crate::lanes::{Shape, Shapes};
use crate::remark::{Decided, Decision};

pub struct Specializer<'a> {
    program: &'a ScalarProgram,
    made: FxHashMap<(FuncId, LaneSpec), FuncId>,
    /// The lane functions that have been made but not yet taken, with the decisions made in preparing them.
    pub new: Vec<(FuncId, Vec<Decision>)>,
}

impl<'a> Specializer<'a> {
    pub fn new(program: &'a ScalarProgram) -> Self {
        Self { program, made: FxHashMap::default(), new: Vec::new() }
    }

    /// Points the calls in `caller` at lane functions, and returns those.
    pub fn specialize_calls(
        &mut self,
        module: &mut Module,
        caller: FuncId,
        shapes: &Shapes,
        decisions: &mut Vec<Decision>,
    ) -> Vec<FuncId> {
        let func = &module.functions[caller];
        let width = func.lanes.as_ref().expect("the caller is a lane function").width;
        let calls: Vec<_> =
            func.insts().map(|(_, inst)| inst).filter(|&inst| matches!(func[inst].op, Op::Call(_))).collect();
        let mut callees = Vec::new();
        for call in calls {
            let func = &module.functions[caller];
            let span = func[call].span;
            let Some(scalar) = self
                .program
                .module
                .direct_callee(func, call)
                .filter(|&id| self.program.module.functions[id].can_run_in_lanes())
            else {
                let callee = func.callee(call).map(|id| module.functions[id].name.clone());
                decisions.push(Decision::new(span, Decided::CallPerLane { callee }));
                continue;
            };
            let params: Vec<_> = func[call].args[1..].iter().map(|&arg| self.promise(scalar, shapes[arg])).collect();
            let callee = module.functions[scalar].name.clone();
            decisions.push(Decision::new(span, Decided::CallInLanes { callee, params: params.clone() }));

            let callee = self.lane_function(module, scalar, LaneSpec { width, params, launch: LaunchMask::Any });
            let signature = module.functions[callee].signature.clone();
            let func = &mut module.functions[caller];
            (func[call].op, func[call].args[0]) = (Op::Call(signature), func.leaf(Op::Function(callee), Type::PTR));
            callees.push(callee);
        }
        callees
    }

    /// A recursion could make a new stride at every level, so it passes none.
    fn promise(&self, callee: FuncId, shape: Shape) -> LaneParam {
        let loses_stride = self.program.calls.is_recursive(callee) && !shape.is_uniform();
        if loses_stride { LaneParam::Varying } else { Shape { align: 0, ..shape }.into() }
    }

    fn lane_function(&mut self, module: &mut Module, scalar: FuncId, spec: LaneSpec) -> FuncId {
        *self.made.entry((scalar, spec.clone())).or_insert_with(|| {
            let mut decisions = Vec::new();
            let id = module.add_derived(lane_version(self.program, scalar, spec, &mut decisions));
            self.new.push((id, decisions));
            id
        })
    }
}
