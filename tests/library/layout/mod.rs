//! The shape of the workspace: which modules and crates may use which.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use imports::{Import, Names};

/// A folder of `shared/radio` uses only those before it. All other modules come after these.
const RADIO_FOLDERS: [&str; 7] = ["math", "scenario", "channel", "receiver", "pilots", "control", "schemes"];

/// The folder of each crate. A packaged crate has only its own.
fn crates() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let inside = |folder: PathBuf| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let folders = [root.into()].into_iter().chain(inside(root.into())).chain(inside(root.join("shared")));
    folders.filter(|folder| folder.join("Cargo.toml").is_file() && folder.join("src/lib.rs").is_file()).collect()
}

fn shown(Import { user, used }: &Import) -> String {
    format!("{} uses {}", user.join("::"), used.join("::"))
}

/// The imports that are part of a cycle among sibling modules. What a module uses, its ancestors use too.
fn in_cycles(imports: &BTreeSet<Import>) -> Vec<String> {
    let siblings = |Import { user, used }: &Import| {
        let shared = user.iter().zip(used).take_while(|(one, other)| one == other).count();
        Some((user.get(..=shared)?.to_vec(), used.get(..=shared)?.to_vec()))
    };
    let mut uses = BTreeMap::<Names, BTreeSet<Names>>::new();
    for (user, used) in imports.iter().filter_map(siblings) {
        uses.entry(user).or_default().insert(used);
    }
    let leads_back = |(user, used): (Names, Names)| {
        let (mut seen, mut unvisited) = (BTreeSet::new(), vec![&used]);
        while let Some(module) = unvisited.pop() {
            unvisited.extend(uses.get(module).into_iter().flatten().filter(|next| seen.insert(*next)));
        }
        seen.contains(&user)
    };
    imports.iter().filter(|import| siblings(import).is_some_and(leads_back)).map(shown).collect()
}

#[test]
fn the_modules_of_no_crate_form_a_cycle() {
    let mut found = String::new();
    for folder in crates() {
        let cycles = in_cycles(&imports::of_library(&folder.join("src")));
        found.extend(cycles.iter().map(|import| format!("{}: {import}\n", folder.display())));
    }
    assert!(found.is_empty(), "these imports lie on cycles:\n{found}");
}

#[test]
fn a_folder_of_radio_uses_only_those_above_it() {
    let imports = imports::of_library(&Path::new(env!("CARGO_MANIFEST_DIR")).join("shared/radio/src"));
    let place = |module: &Names| {
        let top = module.first().map_or("", String::as_str);
        RADIO_FOLDERS.iter().position(|folder| *folder == top).unwrap_or(RADIO_FOLDERS.len())
    };
    let places: BTreeSet<_> = imports.iter().map(|import| place(&import.user)).collect();
    assert_eq!(places.len(), RADIO_FOLDERS.len() + 1, "not all of {RADIO_FOLDERS:?} were found");
    let against: Vec<_> =
        imports.iter().filter(|import| place(&import.used) > place(&import.user)).map(shown).collect();
    assert!(against.is_empty(), "these run against the order {RADIO_FOLDERS:?}:\n{}", against.join("\n"));
}

#[test]
fn no_crate_depends_on_both_sled_and_tonic() {
    let mut users_of_sled = 0;
    for folder in crates() {
        let manifest: toml::Table = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap();
        let needs = |name: &str| manifest.get("dependencies").is_some_and(|all| all.get(name).is_some());
        assert!(!(needs("sled") && needs("tonic")), "{} has both", folder.display());
        users_of_sled += usize::from(needs("sled"));
    }
    assert_eq!(users_of_sled, 1);
}

#[test]
fn a_cycle_is_found_through_re_exports_and_inside_folders_but_not_through_tests() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A; pub use b::{inner::Hidden as B};"),
        ("a.rs", "use crate::B; use std::fmt; // use crate::c;"),
        ("b/mod.rs", "pub mod inner; mod other; #[cfg(test)] mod tests;"),
        ("b/inner.rs", "fn f() { crate::A::new(); super::other::g(); }"),
        ("b/other.rs", "use super::{inner::{self, Hidden}};"),
        ("b/tests.rs", "use crate::c::C;"),
        ("c.rs", "use crate::{A, b}; #[cfg(test)] mod tests { use crate::a; }"),
    ];
    std::fs::create_dir(folder.path().join("b")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let expected = ["a uses b::inner", "b::inner uses a", "b::inner uses b::other", "b::other uses b::inner"];
    assert_eq!(in_cycles(&imports::of_library(folder.path())), expected);
}
