//! The IR's types and signatures, as Cranelift has them.

use cranelift_codegen::ir::{self as clif, AbiParam, ArgumentPurpose, types};
use cranelift_codegen::isa::CallConv;

use crate::ir::{Param, Passing, Scalar, Signature, Type};

pub fn clif_type(ty: Type) -> clif::Type {
    let lane = match ty.scalar {
        Scalar::F32 => types::F32,
        Scalar::F64 => types::F64,
        int => clif::Type::int(int.constant_bits() as u16).unwrap_or(types::INVALID),
    };
    lane.by(ty.lanes).unwrap_or(lane)
}

pub fn clif_signature(signature: &Signature) -> clif::Signature {
    let [params, returns] =
        [&signature.params, &signature.returns].map(|params| params.iter().map(abi_param).collect());
    clif::Signature { params, returns, call_conv: CallConv::SystemV }
}

fn abi_param(param: &Param) -> AbiParam {
    let ty = clif_type(param.ty);
    match &param.passing {
        Passing::Plain | Passing::Restrict => AbiParam::new(ty),
        Passing::SignExtended => AbiParam::new(ty).sext(),
        Passing::ZeroExtended => AbiParam::new(ty).uext(),
        Passing::ByValue(aggregate) => {
            AbiParam::special(ty, ArgumentPurpose::StructArgument(aggregate.size.next_multiple_of(8) as u32))
        }
        Passing::Returned(_) => AbiParam::special(ty, ArgumentPurpose::StructReturn),
    }
}
