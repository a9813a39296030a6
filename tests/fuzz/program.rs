//! Joins kernels into a C file whose function `check` runs them all and returns a hash of what they computed.

use std::collections::HashSet;

use crate::tree::{Node, Type, words};

const PRELUDE: &str = include_str!("prelude.c");

#[derive(Clone)]
pub struct Kernel {
    pub seed: u64,
    /// Defines a function named by [`name`].
    pub code: Node,
}

pub fn name(seed: u64) -> String {
    format!("kernel{seed}")
}

pub fn source(kernels: &[Kernel]) -> String {
    let code: String = kernels.iter().map(|kernel| format!("\n{}", indented(&kernel.code.to_string()))).collect();
    let paragraphs = paragraphs();
    let mut needed: HashSet<_> = words(&code).chain(["hash"]).collect();
    let mut prelude = Vec::new();
    for (names, text) in paragraphs.iter().rev() {
        if words(names).any(|name| !name.is_empty() && needed.contains(name)) {
            needed.extend(words(text));
            prelude.insert(0, text.as_str());
        }
    }
    let prelude = prelude.join("\n");
    let fills = words(&prelude).filter(|word| word.starts_with("fill_")).map(str::to_owned);
    let calls = fills.chain(kernels.iter().map(|kernel| name(kernel.seed)));
    let calls: String = calls.map(|function| format!("  {function}();\n")).collect();
    format!("{prelude}\n{code}\nu64 check(void) {{\n{calls}  return hash;\n}}\n")
}

/// The names that each paragraph of the prelude defines, and its code.
fn paragraphs() -> Vec<(String, String)> {
    let written = PRELUDE.trim_end().split("\n\n// ").skip(1);
    let instances = written.flat_map(|paragraph| match paragraph.contains("_T") {
        true => Type::ALL
            .iter()
            .map(|ty| paragraph.replace('T', &ty.to_string()).replace('N', &ty.bits().to_string()))
            .collect(),
        false => vec![paragraph.to_owned()],
    });
    instances
        .filter_map(|text| text.split_once('\n').map(|(names, code)| (names.to_owned(), code.to_owned())))
        .collect()
}

fn indented(code: &str) -> String {
    let mut depth = 0;
    let line = |line: &str| {
        depth -= usize::from(line.starts_with('}'));
        let indent = if line.starts_with('#') { 0 } else { 2 * depth };
        depth += usize::from(line.ends_with('{'));
        format!("{:indent$}{line}\n", "")
    };
    code.lines().filter(|line| !line.is_empty()).map(line).collect()
}
