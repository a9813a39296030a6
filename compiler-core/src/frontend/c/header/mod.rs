//! Writes the declarations of what a unit exports, with the types that they need, for C and for C++.

mod needs;
mod writer;

use self::needs::Needs;
use self::writer::Writer;
use crate::frontend::c::tree::Unit;
use crate::frontend::cpp;
use crate::source::Sources;

pub fn declarations(unit: &Unit, sources: &Sources) -> String {
    let needs = Needs::of(unit, sources);
    let [c, cpp] = [Writer::for_c(&needs), Writer::for_cpp(&needs)].map(Writer::sections);
    let merge = |(c, cpp): (Vec<_>, Vec<_>)| c.into_iter().zip(cpp).map(|(c, cpp)| cpp::for_both(c, cpp)).collect();
    let includes: String = needs.includes.iter().map(|name| format!("#include {name}\n")).collect();
    let sections = [includes].into_iter().chain(c.into_iter().zip(cpp).map(merge));
    sections.filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}
