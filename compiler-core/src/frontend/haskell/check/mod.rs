//! Name resolution and Hindley-Milner inference with type classes.
//!
//! Every library definition has a signature, so its body is checked only when staging first asks for it.

mod bindings;
mod checker;
mod class;
mod classes;
mod data;
mod dependencies;
mod derive;
mod expressions;
mod matching;
mod modules;
mod names;
mod namespace;
mod records;
mod signatures;
mod solve;

pub use self::checker::Checker;

#[cfg(test)]
mod tests {
    use super::Checker;
    use crate::frontend::haskell::library::MODULES;
    use crate::source::Sources;

    #[test]
    fn every_library_definition_has_the_type_that_it_claims() {
        let imports: String = MODULES.iter().map(|module| format!("import qualified {}\n", module.name)).collect();
        let mut sources = Sources::default();
        sources.add("imports.hs", &format!("module Imports where\n{imports}"));
        let mut checker = Checker::check(&mut sources).unwrap_or_else(|error| panic!("{error:?}"));
        let mut faults = Vec::new();
        for id in checker.program.variables.keys() {
            if let Err(error) = checker.body(id) {
                faults.push(format!(
                    "{}:{}: {}",
                    sources.file(error.span.file).name,
                    sources.line(error.span),
                    error.message
                ));
                (checker.level, checker.wanted, checker.given) = Default::default();
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
