//! Finds included files on the disk, and remembers which were read.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use compiler_core::Includes;

/// The `-I` folders. A quoted name is first sought beside the file that includes it.
#[derive(Debug)]
pub struct SearchPath {
    folders: Vec<PathBuf>,
    found: Mutex<Vec<PathBuf>>,
}

impl SearchPath {
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, found: Mutex::default() }
    }

    /// Each file once, in the order of first use.
    pub fn found(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Includes for SearchPath {
    fn find(&self, name: &str, from: &str, quoted: bool) -> Option<(String, String)> {
        let beside = Path::new(from).parent().filter(|_| quoted);
        let folders = beside.into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        let path = folders.map(|folder| folder.join(name)).find(|path| path.is_file())?;
        let text = compiler_core::decode_source(&std::fs::read(&path).ok()?);
        let mut found = self.found();
        if !found.contains(&path) {
            found.push(path.clone());
        }
        Some((path.display().to_string(), text))
    }
}
