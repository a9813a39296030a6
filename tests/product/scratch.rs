//! A folder with one source in it, to run `lanewise` on.

use std::process::{Command, Output};

use lanewise_tests::{lanewise, output_of};
use tempfile::TempDir;

/// A divergent loop with no `setup()` or `run()`.
pub const CLAMP: &str = "void clamp(int n, float most, const float *restrict from, float *restrict to) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float x = from[i];
    while (x > most) x -= 0.125f;
    to[i] = x;
  }
}
";

pub struct Scratch(pub TempDir);

impl Scratch {
    /// The source is the file `input.c`.
    pub fn with(source: impl AsRef<[u8]>) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("input.c", source);
        scratch
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// `line` is the subcommand and its flags, parted by spaces.
    pub fn lanewise(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = lanewise();
        command.current_dir(self.0.path()).args(words.next()).arg("input.c").args(words);
        command
    }

    /// What the command says, as it fails with this status.
    #[track_caller]
    pub fn complaint(&self, line: &str, status: i32) -> String {
        let Output { status: ended, stderr, .. } = output_of(&mut self.lanewise(line));
        let said = String::from_utf8(stderr).unwrap();
        assert_eq!(ended.code(), Some(status), "{said}");
        said
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
