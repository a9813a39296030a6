//! The text of the files that the report's regions are in.

use std::collections::BTreeMap;

use compiler_core::Compilation;
use compiler_core::report::Region;

/// The lines of each file, by the name that regions give it.
pub struct Files<'a>(BTreeMap<Option<String>, Vec<&'a str>>);

impl<'a> Files<'a> {
    pub fn new(compilation: &'a Compilation, source: &'a str) -> Self {
        let mut files = BTreeMap::new();
        for region in &compilation.report().regions {
            files.entry(region.file.clone()).or_insert_with(|| {
                let text = region.file.as_ref().map_or(Some(source), |file| compilation.included_text(file));
                text.unwrap_or_default().split(['\n', '\r']).collect()
            });
        }
        Self(files)
    }

    pub fn lines_of(&self, region: &Region) -> &[&'a str] {
        self.0.get(&region.file).map_or(&[], Vec::as_slice)
    }
}
