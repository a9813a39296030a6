//! Source files, and places in them.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::report::Location;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

impl FileId {
    /// The file that the user asked to compile.
    pub const MAIN: Self = Self(0);
}

/// A range of bytes in a file. Text that a macro produced has the span of the macro's use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// For code that the compiler made up.
    pub const NONE: Self = Self { file: FileId::MAIN, start: 0, end: 0 };

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// Whether this is a place in the main file.
    pub fn is_in_main_file(self) -> bool {
        self.is_in(FileId::MAIN)
    }

    pub fn is_in(self, file: FileId) -> bool {
        self.file == file && !self.is_none()
    }

    /// The smallest span that covers both, or `self` where they lie in different files.
    pub fn to(self, other: Self) -> Self {
        if self.is_none() {
            other
        } else if self.file != other.file || other.is_none() {
            self
        } else {
            Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
        }
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    /// Every line ends in `\n`, however the file was saved.
    pub text: String,
    line_starts: Vec<u32>,
    is_included_by_user: bool,
}

/// Every file that one compilation read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> FileId {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        self.files.push(SourceFile { name: name.to_owned(), text, line_starts, is_included_by_user: false })
    }

    /// Adds an included file that is the user's, rather than one that is built in.
    pub fn add_users(&mut self, name: &str, text: &str) -> FileId {
        let id = self.add(name, text);
        self.files[id].is_included_by_user = true;
        id
    }

    /// Whether this is a place in the main file, or in a file of the user's that it includes.
    pub fn is_users(&self, span: Span) -> bool {
        span.is_in_main_file() || self.files[span.file].is_included_by_user
    }

    /// The name by which the report knows a file. The main file has none.
    pub fn included_name(&self, id: FileId) -> Option<String> {
        (id != FileId::MAIN).then(|| self.files[id].name.clone())
    }

    pub fn find(&self, name: &str) -> Option<&SourceFile> {
        self.files.values().find(|file| file.name == name)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    pub fn text(&self, span: Span) -> &str {
        self.files[span.file].text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The text in backquotes, if it is the user's and short enough for a sentence.
    pub fn quote(&self, span: Span) -> Option<String> {
        let text = self.text(span);
        (self.is_users(span) && text.len() <= 48 && !text.contains('\n')).then(|| format!("`{text}`"))
    }

    pub fn line(&self, span: Span) -> u32 {
        self.files[span.file].line_starts.partition_point(|&start| start <= span.start) as u32
    }

    pub fn locate(&self, span: Span) -> Location {
        let (line, column) = self.line_and_column(span.file, span.start);
        let (end_line, end_column) = self.line_and_column(span.file, span.end);
        Location { line, column, end_line, end_column }
    }

    fn line_and_column(&self, file: FileId, offset: u32) -> (u32, u32) {
        let file = &self.files[file];
        let line = file.line_starts.partition_point(|&start| start <= offset);
        let before = file.text.get(file.line_starts[line - 1] as usize..offset as usize).unwrap_or_default();
        (line as u32, before.chars().count() as u32 + 1)
    }
}
