//! An edit, as text to insert into a C file.

use crate::remark::Edit;
use crate::source::{Sources, Span};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Insertion {
    /// In bytes, in the main file.
    pub at: u32,
    pub text: String,
}

/// The lines to put before the loop.
pub fn pragmas(edit: &Edit) -> Vec<String> {
    let names: Vec<_> = edit.reordered.iter().map(|(name, _)| &**name).collect();
    let reorder = (!names.is_empty()).then(|| format!("#pragma lanewise reorder({})", names.join(", ")));
    reorder.into_iter().chain(edit.is_independent.then(|| "#pragma omp simd".to_owned())).collect()
}

/// `None` if some part of the edit lies outside the main file.
pub fn insertions(edit: &Edit, of_loop: Span, sources: &Sources) -> Option<Vec<Insertion>> {
    let restrict =
        |name: Span| name.is_in_main_file().then(|| Insertion { at: name.start, text: "restrict ".to_owned() });
    let mut insertions: Vec<_> = edit.restricted.iter().map(|pointer| restrict(pointer.span)).collect::<Option<_>>()?;
    let lines: String = pragmas(edit).iter().map(|pragma| format!("{pragma}\n")).collect();
    if !lines.is_empty() {
        // A pragma needs a line of its own.
        let before = sources.text(Span { start: 0, end: of_loop.start, ..of_loop });
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        insertions.push(match before[line_start..].trim().is_empty() {
            true => Insertion { at: line_start as u32, text: lines },
            false => Insertion { at: of_loop.start, text: format!("\n{lines}") },
        });
    }
    Some(insertions)
}

/// A text with insertions made in it.
pub struct Edited {
    pub text: String,
    /// Rising.
    insertions: Vec<Insertion>,
}

impl Edited {
    pub fn new(original: &str, mut insertions: Vec<Insertion>) -> Self {
        insertions.sort();
        insertions.dedup();
        let (mut text, mut copied) = (String::new(), 0);
        for Insertion { at, text: inserted } in &insertions {
            text += &original[copied..*at as usize];
            text += inserted;
            copied = *at as usize;
        }
        text += &original[copied..];
        Self { text, insertions }
    }

    /// Where a byte of the original now is.
    pub fn moved(&self, offset: u32) -> u32 {
        let before = self.insertions.iter().take_while(|insertion| insertion.at <= offset);
        offset + before.map(|insertion| insertion.text.len() as u32).sum::<u32>()
    }
}
