//! The rules for globals, and for what a function declares outside its blocks.

use super::check::{Check, ensure};
use crate::ir::{
    Convention, Function, Global, LaneParam, Linkage, Module, Passing, Scalar, Sharing, Signature, SimdDeclaration,
    SimdParam, Symbol, Type,
};
use crate::options::MAX_WIDTH;

pub fn global(module: &Module, global: &Global) -> Check {
    ensure!(global.align.is_power_of_two(), "its alignment must be a power of two");
    ensure!(global.bytes.len() as u64 <= global.size, "it has more data than its size allows");
    for relocation in &global.relocations {
        let end = relocation.offset.saturating_add(module.target.pointer_bytes().into());
        ensure!(end <= global.size, "the pointer at offset {} lies outside it", relocation.offset);
        symbol(module, relocation.symbol).map_err(|why| format!("a pointer in it {why}"))?;
    }
    Ok(())
}

pub fn symbol(module: &Module, symbol: Symbol) -> Check {
    let exists = match symbol {
        Symbol::Global(id) => module.globals.is_valid(id),
        Symbol::Function(id) => {
            module.functions.get(id).is_some_and(|func| func.is_defined() || func.linkage == Linkage::Imported)
        }
    };
    ensure!(exists, "names something that is neither defined nor imported");
    Ok(())
}

pub fn header(func: &Function) -> Check {
    ensure!(!func.is_defined() || func.linkage != Linkage::Imported, "an import can have no body");
    signature(&func.signature)?;
    func.simd.iter().try_for_each(|declaration| simd(declaration, &func.signature))?;
    if let Some(spec) = &func.lanes {
        ensure!(is_width(spec.width), "its width must be a power of two up to {MAX_WIDTH}");
        ensure!(spec.params.len() == func.signature.params.len(), "`lanes` must give each parameter a shape");
        for (shape, param) in spec.params.iter().zip(&func.signature.params) {
            let strided = matches!(shape, LaneParam::Strided { .. });
            ensure!(!strided || can_stride(param.ty), "a parameter of type {} can have no stride", param.ty);
            ensure!(*shape == LaneParam::Uniform || !param.ty.is_vector(), "a vector parameter must be uniform");
        }
        ensure!(func.signature.returns.iter().all(|result| !result.ty.is_vector()), "a lane cannot return a vector");
    }
    for slot in func.slots.values() {
        let aligned = slot.align.is_power_of_two() && slot.size.is_multiple_of(slot.align.into());
        ensure!(aligned, "the alignment of `${}` must be a power of two that divides its size", slot.name);
        if let Sharing::Interleaved { element } = slot.sharing {
            let fits = (1..=slot.size).contains(&element.into());
            ensure!(fits, "`${}` cannot be interleaved in elements of {element} bytes", slot.name);
        }
    }
    Ok(())
}

pub fn signature(signature: &Signature) -> Check {
    ensure!(signature.variadic_from.unwrap_or(0) as usize <= signature.params.len(), "its `...` is out of place");
    for param in signature.params.iter().chain(&signature.returns) {
        ensure!(param.ty.scalar != Scalar::Void, "a parameter or result cannot be void");
        match &param.passing {
            Passing::Plain => {}
            Passing::SignExtended | Passing::ZeroExtended => {
                let integer = param.ty.scalar.is_int() || param.ty.scalar == Scalar::Bool;
                ensure!(integer, "only an integer is `signed` or `unsigned`");
            }
            Passing::Restrict => ensure!(param.ty.scalar == Scalar::Ptr, "only a pointer is `restrict`"),
            Passing::ByValue(layout) | Passing::Returned(layout) => {
                ensure!(param.ty == Type::PTR, "a struct travels as a pointer");
                ensure!(layout.align.is_power_of_two(), "a struct's alignment must be a power of two");
                let inside = |&(offset, scalar): &(u64, Scalar)| offset < layout.size && scalar > Scalar::Bool;
                ensure!(layout.fields.iter().all(inside), "a struct's fields must be numbers or pointers inside it");
                layout.unusual.iter().try_for_each(|unusual| convention(unusual, layout.size))?;
            }
        }
    }
    Ok(())
}

fn convention(convention: &Convention, size: u64) -> Check {
    ensure!(convention.align >= 8, "an argument is aligned to at least 8 bytes");
    let pieces = convention.registers.as_deref().unwrap_or_default();
    let fits = |&(offset, scalar): &(u64, Scalar)| match scalar {
        Scalar::I64 | Scalar::F64 => offset < size && offset.is_multiple_of(8),
        Scalar::F32 => offset < size && offset.is_multiple_of(4),
        _ => false,
    };
    ensure!(
        pieces.len() <= 4 && pieces.iter().all(fits),
        "a struct is passed as up to four aligned words or floats of it"
    );
    Ok(())
}

fn simd(declaration: &SimdDeclaration, signature: &Signature) -> Check {
    ensure!(declaration.params.len() == signature.params.len(), "`simd` must give each parameter a shape");
    for (shape, param) in declaration.params.iter().zip(&signature.params) {
        let linear = matches!(shape, SimdParam::Linear(_) | SimdParam::LinearBy { .. });
        ensure!(!linear || can_stride(param.ty), "a parameter of type {} cannot be linear", param.ty);
        if let SimdParam::LinearBy { param: step, .. } = *shape {
            let uniform = declaration.params.get(step as usize) == Some(&SimdParam::Uniform);
            let integer = uniform && signature.params[step as usize].ty.scalar.is_int();
            ensure!(integer, "a linear parameter's step must be a uniform integer parameter");
        }
    }
    Ok(())
}

fn is_width(width: u32) -> bool {
    width.is_power_of_two() && width <= MAX_WIDTH
}

fn can_stride(ty: Type) -> bool {
    !ty.is_vector() && (ty.scalar.is_int() || ty.scalar == Scalar::Ptr)
}
