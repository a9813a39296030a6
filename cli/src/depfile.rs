//! The rule that tells Make or Ninja which files an output was made from.

use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Depfile {
    /// Write the included files here, as a rule for Make or Ninja
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    // The rest are reached by gcc's names: -MD, -MT, -MQ and -MP.
    #[arg(long, hide = true)]
    depfile_beside: bool,
    #[arg(long, hide = true)]
    depfile_target: Vec<String>,
    #[arg(long, hide = true)]
    depfile_quoted_target: Vec<String>,
    #[arg(long, hide = true)]
    depfile_phony: bool,
}

impl Depfile {
    /// Where the rule goes, if one was asked for.
    pub fn path(&self, output: &Path) -> Option<PathBuf> {
        self.depfile.clone().or_else(|| self.depfile_beside.then(|| output.with_extension("d")))
    }

    pub fn rule(&self, output: &Path, source: Option<&Path>, headers: &[PathBuf]) -> String {
        let mut targets = self.depfile_target.clone();
        targets.extend(self.depfile_quoted_target.iter().map(|target| quote(target.as_ref())));
        if targets.is_empty() {
            targets.push(quote(output));
        }
        let headers: Vec<_> = headers.iter().map(|header| quote(header)).collect();
        let inputs: Vec<_> = source.map(quote).into_iter().chain(headers.iter().cloned()).collect();
        let mut text = format!("{}: {}\n", targets.join(" "), inputs.join(" \\\n "));
        if self.depfile_phony {
            text.extend(headers.iter().map(|header| format!("{header}:\n")));
        }
        text
    }
}

fn quote(path: &Path) -> String {
    path.to_string_lossy().replace('$', "$$").replace(' ', "\\ ").replace('\t', "\\\t").replace('#', "\\#")
}
