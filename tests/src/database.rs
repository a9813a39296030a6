//! A fresh database for one test: an SQLite file, or a real PostgreSQL server.

use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{find_tool, stdout_of};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Database {
    pub url: String,
    folder: TempDir,
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { url: format!("sqlite://{}/a folder/100%?.db", folder.path().display()), folder }
    }

    /// It listens only on a socket in its own folder.
    pub fn postgres() -> Self {
        let folder = TempDir::new().unwrap();
        if folder.path().metadata().unwrap().uid() == 0 {
            chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let path = folder.path().display().to_string();
        let database = Self { url: format!("postgres://test@localhost/postgres?host={path}"), folder };
        stdout_of(database.program("initdb").args([
            "--no-sync",
            "--auth=trust",
            "--username=test",
            "--encoding=UTF8",
            "--no-locale",
        ]));
        let settings = format!("-c listen_addresses= -c fsync=off -k {path}");
        stdout_of(database.program("pg_ctl").args(["start", "--wait", "--log=log", "-o", &settings]));
        database
    }

    fn program(&self, name: &str) -> Command {
        let owner = self.folder.path().metadata().unwrap();
        let mut command = Command::new(postgres_program(name));
        command.current_dir(self.folder.path()).env("PGDATA", "data").uid(owner.uid()).gid(owner.gid());
        command
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if self.folder.path().join("data/postmaster.pid").exists() {
            _ = self.program("pg_ctl").args(["stop", "--mode=immediate"]).output();
        }
    }
}

/// Debian keeps the server's programs off `PATH`.
fn postgres_program(name: &str) -> PathBuf {
    let versions = Path::new("/usr/lib/postgresql").read_dir().into_iter().flatten().flatten();
    let debian = versions.map(|version| version.path().join("bin").join(name)).filter(|path| path.exists()).max();
    debian.or_else(|| find_tool(name)).expect("PostgreSQL is installed, as `./x test` sees to")
}
