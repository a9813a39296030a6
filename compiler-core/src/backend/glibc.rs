//! Binds imports to the symbols that glibc's own headers pick.

use crate::ir::{Linkage, Module};

/// Under its plain name, each of these follows C89, where `%as` allocates a string and reads no float.
const SCANNERS: [&str; 12] = [
    "scanf", "fscanf", "sscanf", "vscanf", "vfscanf", "vsscanf", "wscanf", "fwscanf", "swscanf", "vwscanf", "vfwscanf",
    "vswscanf",
];

pub fn bind_imports(module: &mut Module) {
    for name in SCANNERS {
        let symbol = format!("__isoc99_{name}");
        if let Some(id) = module.find_function(name)
            && module.functions[id].linkage == Linkage::Imported
            && module.find_function(&symbol).is_none()
        {
            module.functions[id].name = symbol;
        }
    }
}
