//! Shell completions and man pages, made from the command line's own definition.

use std::fs;
use std::path::Path;

use clap::Command;
use clap_complete::Shell;

use crate::failure::Failure;
use crate::terminal;

pub fn print_completions(mut command: Command, shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "lanewise", &mut script);
    terminal::print_bytes(&script)
}

pub fn write_man_pages(command: Command, folder: &Path) -> Result<(), Failure> {
    let written = fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    written.map_err(|error| Failure::Error(format!("cannot write in {}: {error}", folder.display())))
}
