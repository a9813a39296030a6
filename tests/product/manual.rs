//! The manual's commands work, and print what it says.
//!
//! A page's `sh` blocks run as one script. A `c NAME` block is saved as that file, and a `diff NAME` block edits it. The
//! lines of the `text` blocks after a command must be among the lines that are printed, in order; `…` stands for any
//! text. `bash` blocks are not run: they build Lanewise, or need Docker or other machines.

use std::collections::HashMap;
use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::symlink;

use lanewise_tests::{Database, Server, files_in, lanewise_path, repository, stdout_of, tool};
use tempfile::TempDir;

const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";
const PRELUDE: &str = "set -euo pipefail\ntrap 'kill -KILL $(jobs -p) 2>/dev/null || true' EXIT\n";

/// The script, and the lines that it must print.
fn read_page(text: &str) -> (String, Vec<&str>) {
    let (mut script, mut expected, mut files) = (String::new(), Vec::new(), HashMap::new());
    for (heading, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        match heading.split_once(' ') {
            // A failure before `&&` does not stop the shell, but is the status of the block.
            None if heading == "sh" => script += &format!("{body}[ $? = 0 ]\n"),
            None if heading == "text" && !script.is_empty() => expected.extend(body.lines()),
            Some((kind, name)) => {
                let file: &mut String = files.entry(name).or_default();
                *file = if kind == "diff" { patched(file, body) } else { body.to_owned() };
                script += &format!("cat >{name} <<'END'\n{file}END\n");
            }
            None => {}
        }
    }
    (script, expected)
}

fn patched(file: &str, diff: &str) -> String {
    let without =
        |sign| diff.split_inclusive('\n').filter(|line| !line.starts_with(sign)).map(|line| &line[1..]).collect();
    let (before, after): (String, String) = (without('+'), without('-'));
    assert!(file.contains(&before), "the file has no\n{before}");
    file.replacen(&before, &after, 1)
}

/// Spacing does not count.
fn fits(pattern: &str, line: &str) -> bool {
    let (pattern, line) = (pattern.replace(' ', ""), line.replace(' ', ""));
    let Some((start, rest)) = pattern.split_once('…') else { return pattern == line };
    let tail = line.strip_prefix(start);
    tail.is_some_and(|tail| (0..=tail.len()).any(|skipped| tail.get(skipped..).is_some_and(|tail| fits(rest, tail))))
}

/// It runs in a fresh folder that has the repository's `docs` and `examples`.
fn run_page(page: &str, address: &str) {
    let text = fs::read_to_string(repository(page)).unwrap().replace(DEFAULT_ADDRESS, address);
    let (script, expected) = read_page(&text);
    assert!(!script.is_empty(), "{page} has no commands");
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("bin")).unwrap();
    symlink(lanewise_path(), folder.path().join("bin/lanewise")).unwrap();
    for name in ["docs", "examples"] {
        symlink(repository(name), folder.path().join(name)).unwrap();
    }
    let path = format!("{}/bin:{}", folder.path().display(), std::env::var("PATH").unwrap());
    let mut shell = tool("timeout");
    shell.args(["600", "bash", "-c", &format!("{PRELUDE}{script}")]).current_dir(folder.path());
    let printed = stdout_of(shell.env("PATH", path).env("no_proxy", "*").env("LANEWISE_LISTEN", address));
    let mut lines = printed.lines();
    for pattern in expected.into_iter().filter(|pattern| !pattern.is_empty()) {
        assert!(lines.any(|line| fits(pattern, line)), "{page} promises\n{pattern}\nbut its commands print\n{printed}");
    }
}

#[test]
fn the_readme_and_installing() {
    run_page("README.md", DEFAULT_ADDRESS);
    run_page("docs/install.md", DEFAULT_ADDRESS);
}

#[test]
fn the_tutorial() {
    run_page("docs/tutorial.md", DEFAULT_ADDRESS);
}

#[test]
fn make_and_cmake() {
    run_page("docs/builds.md", DEFAULT_ADDRESS);
}

#[test]
fn the_api() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    run_page("docs/api.md", server.url.trim_start_matches("http://"));
}

#[test]
fn running_the_service() {
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    run_page("docs/service.md", &free.to_string());
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let (readme, pages) = (repository("README.md"), files_in("docs", "md"));
    let mut broken = Vec::new();
    for page in pages.iter().chain([&readme]) {
        let text = fs::read_to_string(page).unwrap();
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(['#', ')']).next());
        let files = targets.filter(|target| !target.is_empty() && !target.contains("://"));
        broken.extend(files.map(|file| page.with_file_name(file)).filter(|path| !path.exists()));
    }
    assert!(broken.is_empty(), "links lead to {broken:?}");
    let readme = fs::read_to_string(readme).unwrap();
    for name in pages.iter().filter_map(|page| page.file_name()?.to_str()) {
        assert!(readme.contains(&format!("(docs/{name})")), "README.md does not list docs/{name}");
    }
}
