//! What the parser keeps as it reads. These are only data: the rules that use them are in the files around this folder.

pub mod directive;
pub mod flow;
pub mod function;
pub mod scope;
pub mod vecimp;
