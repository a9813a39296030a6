//! The playground shows the examples that `examples/gallery.txt` lists.

use std::fs;

use lanewise_tests::repository;

#[test]
fn lists_every_example_once() {
    let entries = repository("examples").read_dir().unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    files.retain(|name| name != "gallery.txt");
    files.sort();
    let gallery = fs::read_to_string(repository("examples/gallery.txt")).unwrap();
    let mut listed: Vec<_> = gallery.lines().collect();
    listed.sort_unstable();
    assert_eq!(listed, files);
}
