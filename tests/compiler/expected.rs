//! Holds a text to the file that records it. `./x bless` rewrites the file instead.

use std::fs;
use std::path::Path;

pub fn compare(path: &Path, actual: &str) -> Result<(), String> {
    let expected = fs::read_to_string(path).unwrap_or_default();
    if actual == expected {
        return Ok(());
    }
    if std::env::var_os("LANEWISE_BLESS").is_some() {
        return fs::write(path, actual).map_err(|error| error.to_string());
    }
    let diff = similar::TextDiff::from_lines(expected.as_str(), actual).unified_diff().to_string();
    Err(format!("{} has changed; if that is right, run `./x bless`\n{diff}", path.display()))
}
