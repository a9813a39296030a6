//! How C passes a vector depends on the compiler's flags, which draws a warning, and on the caller's instruction set.
//! So the file's own functions take the address of a copy instead, and then an address for each result.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::backend::masks::default_width;
use crate::backend::rewrite::{self, rewrite};
use crate::ir::{
    Builder, Cast, Comparison, Function, Inst, Linkage, Module, Op, Operands, Param, Scalar, Signature, Terminator,
    Type, Value,
};
use crate::simplify::CallGraph;
use crate::target::Target;

pub fn pass_vectors_by_address(module: &mut Module) {
    let (calls, target) = (CallGraph::new(module), module.target);
    let mut changed = EntitySet::new();
    for (id, func) in &mut module.functions {
        let signature = func.signature.clone();
        let has_vectors = signature.params.iter().chain(&signature.returns).any(|param| param.ty.is_vector());
        if has_vectors
            && func.linkage == Linkage::Internal
            && !calls.is_address_taken(id)
            && func.can_replace_call(&signature)
        {
            changed.insert(id);
            receive_by_address(func, &signature);
        }
    }
    for func in module.functions.values_mut() {
        // The results of each changed call, by the first of them, which is what stands for the call afterwards.
        let mut results = FxHashMap::default();
        rewrite(func, |builder, inst| {
            let (Op::Call(signature), Op::Function(callee)) = (&inst.op, &builder[*inst.args.first()?].op) else {
                return None;
            };
            changed.contains(*callee).then(|| {
                let (call, values) = call_by_address(builder, inst, signature, target);
                let first = values.first().copied().unwrap_or(call);
                results.insert(first, values);
                first
            })
        });
        rewrite(func, |_, inst| match inst.op {
            Op::Result(at) => results.get(&inst.args[0]).map(|values| values[at as usize]),
            _ => None,
        });
    }
}

fn by_address(signature: &Signature) -> Signature {
    let pointer = || Param::from(Type::PTR);
    let params = signature.params.iter().map(|param| if param.ty.is_vector() { pointer() } else { param.clone() });
    Signature { params: params.chain(signature.returns.iter().map(|_| pointer())).collect(), ..Signature::default() }
}

fn receive_by_address(func: &mut Function, signature: &Signature) {
    let vectors = (0..signature.params.len()).filter(|&at| signature.params[at].ty.is_vector());
    let vectors: Vec<_> = vectors.map(|at| (at, func.param(at))).collect();
    func.signature = by_address(signature).into();
    let mut loaded = FxHashMap::default();
    rewrite::prepend(func, |builder| {
        for &(at, old) in &vectors {
            let (address, ty) = (builder.param(at), builder.ty(old));
            let value = load(builder, ty, address);
            builder[value].name = builder[old].name.take();
            loaded.insert(old, value);
        }
    });
    func.replace_uses(&loaded);
    for block in func.layout.clone() {
        if let Terminator::Return(values) = func[block].terminator.clone() {
            let mut builder = Builder::new(func, block);
            for (at, value) in (signature.params.len()..).zip(values) {
                let address = builder.param(at);
                store(&mut builder, address, value);
            }
            builder.terminate(Terminator::Return(Operands::new()));
        }
    }
}

fn call_by_address(builder: &mut Builder, inst: &Inst, signature: &Signature, target: Target) -> (Value, Vec<Value>) {
    let room = |builder: &mut Builder, ty: Type| rewrite::scratch(builder, in_memory(ty).bytes(target).into(), 16);
    let mut args = inst.args.clone();
    for arg in args.iter_mut() {
        if builder.ty(*arg).is_vector() {
            let copy = room(builder, builder.ty(*arg));
            store(builder, copy, *arg);
            *arg = copy;
        }
    }
    let places: Vec<_> = signature.returns.iter().map(|result| (result.ty, room(builder, result.ty))).collect();
    args.extend(places.iter().map(|&(_, address)| address));
    let call = builder.push(Op::Call(by_address(signature).into()), args, Type::VOID);
    (call, places.into_iter().map(|(ty, address)| load(builder, ty, address)).collect())
}

fn in_memory(ty: Type) -> Type {
    if ty.scalar == Scalar::Bool { ty.with_scalar(default_width(ty.lanes)) } else { ty }
}

fn store(builder: &mut Builder, address: Value, mut value: Value) {
    let ty = builder.ty(value);
    if ty.scalar == Scalar::Bool {
        value = builder.cast(Cast::SignExtend, value, in_memory(ty).scalar);
    }
    builder.store(address, value);
}

fn load(builder: &mut Builder, ty: Type, address: Value) -> Value {
    let value = builder.load(in_memory(ty), address);
    if ty.scalar == Scalar::Bool { builder.compare_with(Comparison::SLt, value, 0) } else { value }
}
