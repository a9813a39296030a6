//! The shape of the source: the compiler's folders import only those before them, and no files import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use lanewise_tests::repository;
use syn::visit::Visit;
use syn::{Item, UseTree};

/// As in `docs/architecture.md`.
const ORDER: &str = "
    named_enum target options report source diagnostic decode
    ir cfg verify machine remark frontend memory simplify lanes loops iteration legality plan audit
    transform restructure widen vectorize advice stages pipeline
    compilation backend interpreter render explain compiler output harness";

type ModulePath = Vec<String>;

/// One file, less its tests.
#[derive(Default)]
struct Module {
    defined: BTreeSet<String>,
    /// From the crate's root. A path that ends in `*` is a glob.
    imported: Vec<ModulePath>,
    exported: Vec<ModulePath>,
}

struct Crate(BTreeMap<ModulePath, Module>);

impl Crate {
    fn read(root: &str) -> Self {
        let (mut modules, root) = (Self(BTreeMap::new()), repository(root));
        modules.add(Vec::new(), &root, root.parent().unwrap());
        modules
    }

    fn add(&mut self, path: ModulePath, file: &Path, folder: &Path) {
        let items = syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap().items;
        let is_test = |attribute: &syn::Attribute| attribute.parse_args::<syn::Ident>().is_ok_and(|it| it == "test");
        let modules = items.iter().filter_map(|item| if let Item::Mod(module) = item { Some(module) } else { None });
        let children: Vec<_> = modules
            .filter(|module| module.content.is_none() && !module.attrs.iter().any(is_test))
            .map(|module| module.ident.to_string())
            .collect();
        for child in &children {
            let (own_file, own_folder) = (folder.join(format!("{child}.rs")), folder.join(child));
            let file = if own_file.exists() { own_file } else { own_folder.join("mod.rs") };
            self.add([&path[..], std::slice::from_ref(child)].concat(), &file, &own_folder);
        }
        let mut reader = Reader { path: &path, children: &children, module: Module::default() };
        items.iter().filter(|item| !matches!(item, Item::Mod(_))).for_each(|item| reader.read(item));
        let module = reader.module;
        self.0.insert(path, module);
    }

    /// The file that defines what a path names, following re-exports.
    fn home(&self, path: &[String]) -> Option<ModulePath> {
        let depth = (0..=path.len()).rev().find(|&depth| self.0.contains_key(&path[..depth]))?;
        let module = &self.0[&path[..depth]];
        let Some(name) = path.get(depth).filter(|name| *name != "*" && !module.defined.contains(*name)) else {
            return Some(path[..depth].to_vec());
        };
        module.exported.iter().find_map(|export| {
            let (last, from) = export.split_last()?;
            (last == name || last == "*").then(|| self.home(&[from, std::slice::from_ref(name)].concat()))?
        })
    }

    /// Each import, between the two files or folders at which the paths of its ends part.
    fn arrows(&self) -> BTreeSet<(ModulePath, ModulePath)> {
        let mut arrows = BTreeSet::new();
        for (from, module) in &self.0 {
            for to in module.imported.iter().filter_map(|path| self.home(path)).filter(|to| to != from) {
                let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                arrows.insert(([from, &to].map(|path| path[..path.len().min(shared + 1)].to_vec())).into());
            }
        }
        arrows
    }
}

struct Reader<'a> {
    path: &'a [String],
    children: &'a [String],
    module: Module,
}

impl Reader<'_> {
    fn read(&mut self, item: &Item) {
        let name = match item {
            Item::Use(import) if !matches!(import.vis, syn::Visibility::Inherited) => {
                let paths = paths_in(&import.tree).into_iter().filter_map(|path| self.absolute(&path));
                return self.module.exported.extend(paths.collect::<Vec<_>>());
            }
            Item::Const(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Fn(item) => Some(&item.sig.ident),
            Item::Static(item) => Some(&item.ident),
            Item::Struct(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            Item::Type(item) => Some(&item.ident),
            Item::Macro(item) => {
                // What a macro declares stands among its tokens.
                let text = item.mac.tokens.to_string();
                let words: Vec<_> = text.split_whitespace().collect();
                let declared = words.windows(2).filter(|pair| ["struct", "enum"].contains(&pair[0]));
                self.module.defined.extend(declared.filter_map(|pair| Some(pair[1].split('(').next()?.to_owned())));
                item.ident.as_ref()
            }
            _ => None,
        };
        self.module.defined.extend(name.map(ToString::to_string));
        self.visit_item(item);
    }

    fn absolute(&self, path: &[String]) -> Option<ModulePath> {
        let ups = path.iter().take_while(|segment| *segment == "super").count();
        match path[0].as_str() {
            "crate" => Some(path[1..].to_vec()),
            "self" if path.len() > 1 => Some([self.path, &path[1..]].concat()),
            "super" => Some([&self.path[..self.path.len() - ups], &path[ups..]].concat()),
            _ => (path.len() > 1 && self.children.contains(&path[0])).then(|| [self.path, path].concat()),
        }
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        let paths: Vec<_> = paths_in(&import.tree).iter().filter_map(|path| self.absolute(path)).collect();
        self.module.imported.extend(paths);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments: Vec<_> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.module.imported.extend(self.absolute(&segments));
        syn::visit::visit_path(self, path);
    }

    /// `pub(super)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn paths_in(tree: &UseTree) -> Vec<ModulePath> {
    match tree {
        UseTree::Path(path) => {
            paths_in(&path.tree).into_iter().map(|rest| [vec![path.ident.to_string()], rest].concat()).collect()
        }
        UseTree::Name(name) if name.ident == "self" => vec![Vec::new()],
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            vec![vec![ident.to_string()]]
        }
        UseTree::Glob(_) => vec![vec!["*".to_owned()]],
        UseTree::Group(group) => group.items.iter().flat_map(paths_in).collect(),
    }
}

fn describe((from, to): &(ModulePath, ModulePath)) -> String {
    format!("{} imports {}", from.join("/"), to.join("/"))
}

#[test]
fn the_compilers_folders_import_only_those_before_them() {
    let place = |path: &ModulePath| {
        ORDER.split_whitespace().position(|name| name == path[0]).unwrap_or_else(|| panic!("{path:?} has no place"))
    };
    let arrows = Crate::read("compiler-core/src/lib.rs").arrows();
    let between_folders: Vec<_> = arrows.iter().filter(|(from, to)| from.len() == 1 && to.len() == 1).collect();
    assert!(between_folders.len() > 100);
    let upward: Vec<_> =
        between_folders.into_iter().filter(|(from, to)| place(to) > place(from)).map(describe).collect();
    assert!(upward.is_empty(), "{}", upward.join("\n"));
}

#[test]
fn no_files_import_each_other() {
    let mut in_cycles = Vec::new();
    for root in ["compiler-core/src/lib.rs", "runner/src/lib.rs", "server/src/lib.rs", "cli/src/main.rs"] {
        let mut arrows = Crate::read(root).arrows();
        // A folder's own file is the roof over its children, and they may use what it declares for them all.
        arrows.retain(|(from, to)| from.len() == to.len());
        assert!(!arrows.is_empty());
        let leads_back = |(from, to): &&(ModulePath, ModulePath)| {
            let (mut seen, mut work) = (BTreeSet::new(), vec![to]);
            while let Some(next) = work.pop() {
                work.extend(arrows.iter().filter(|(start, end)| start == next && seen.insert(end)).map(|(_, end)| end));
            }
            seen.contains(from)
        };
        in_cycles.extend(arrows.iter().filter(leads_back).map(|it| format!("{root}: {}", describe(it))));
    }
    assert!(in_cycles.is_empty(), "{}", in_cycles.join("\n"));
}
