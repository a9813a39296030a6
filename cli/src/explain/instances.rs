//! The instances of VecIMP's functions, and the layouts of its vectorized structs.

use compiler_core::report::{Instance, Layout, Report};

use crate::terminal::{DIM, STRONG, paint, row};

pub fn sections(report: &Report) -> Vec<String> {
    let instances: String = report.instances.iter().map(instance).collect();
    let instances = (!instances.is_empty()).then(|| format!("{}\n{instances}", paint(STRONG, "Instances")));
    let vectorized = report.layouts.iter().filter(|layout| layout.members.iter().any(|member| member.length > 1));
    instances.into_iter().chain(vectorized.map(layout)).collect()
}

fn instance(instance: &Instance) -> String {
    let note = match (instance.exported, instance.context) {
        (true, _) => ", exported".to_owned(),
        (false, 1) => String::new(),
        (false, lanes) => format!(", in a context of length {lanes}"),
    };
    row(&format!("line {}", instance.location.line), &format!("{}{note}", instance.signature))
}

fn layout(layout: &Layout) -> String {
    let members = layout.members.iter().map(|member| {
        let lanes = if member.length > 1 { format!("{} × ", member.length) } else { String::new() };
        row(&format!("byte {}", member.offset), &format!("{}: {lanes}{}", member.name, member.element))
    });
    let rest = if layout.truncated { format!("  {}\n", paint(DIM, "and more")) } else { String::new() };
    let heading = paint(STRONG, format!("Layout of {}", layout.type_name));
    format!("{heading}, {} bytes\n{}{rest}", layout.bytes, members.collect::<String>())
}
