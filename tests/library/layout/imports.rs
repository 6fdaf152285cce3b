//! Finds which modules of a crate use which, from its source and through any re-exports. Test code does not count.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The names that lead from a crate's root to a module or an item.
pub type Names = Vec<String>;

/// One module of a crate using another.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    pub user: Names,
    pub used: Names,
}

#[derive(Default)]
struct Module {
    /// The paths that it mentions, as they are written.
    paths: Vec<Names>,
    /// What each name that it imports stands for.
    imported: BTreeMap<String, Names>,
    /// The modules that it declares for tests only.
    test_modules: BTreeSet<String>,
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

/// The imports of the library whose source is in `folder`.
pub fn of_library(folder: &Path) -> BTreeSet<Import> {
    let mut library = Crate::default();
    library.read(Vec::new(), &folder.join("lib.rs"), folder);
    let modules = library.0.iter();
    let mentions = modules.flat_map(|(user, module)| module.paths.iter().map(move |path| (user, path)));
    mentions.filter_map(|(user, path)| Some(Import { user: user.clone(), used: library.home(user, path)? })).collect()
}

impl Crate {
    /// Reads a module, and as its children all files and folders in `folder`, since a macro may declare them.
    fn read(&mut self, names: Names, file: &Path, folder: &Path) {
        let Ok(text) = std::fs::read_to_string(file) else { return };
        self.scan(&names, text.parse().unwrap_or_else(|error| panic!("{}: {error}", file.display())));
        for path in folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            if !["lib", "main", "mod"].contains(&&*name) && !self.0[&names].test_modules.contains(&name) {
                let file = if path.is_dir() { path.join("mod.rs") } else { path };
                self.read(joined(&names, &name), &file, &folder.join(name));
            }
        }
    }

    fn scan(&mut self, names: &Names, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        self.0.entry(names.clone()).or_default();
        while let [first, after @ ..] = rest {
            let module = self.0.get_mut(names).unwrap();
            rest = match (first, after) {
                (TokenTree::Group(attribute), _) if attribute.to_string().replace(' ', "") == "[cfg(test)]" => {
                    let end = after.iter().position(|token| is(token, ";") || is_block(token)).unwrap_or(after.len());
                    if let [.., keyword, name] = &after[..end]
                        && is(keyword, "mod")
                    {
                        module.test_modules.insert(name.to_string());
                    }
                    after.get(end + 1..).unwrap_or_default()
                }
                (_, [name, TokenTree::Group(body), after @ ..]) if is(first, "mod") => {
                    self.scan(&joined(names, &name.to_string()), body.stream());
                    after
                }
                (TokenTree::Group(group), _) => {
                    self.scan(names, group.stream());
                    after
                }
                _ if is(first, "use") => module.note_tree(Vec::new(), after),
                (_, [colon, ..]) if (is(first, "crate") || is(first, "super")) && is(colon, ":") => {
                    let (path, after) = take_path(Vec::new(), rest);
                    module.paths.push(path);
                    after
                }
                _ => after,
            };
        }
    }

    /// The module that defines what `path` names in the module `from`, unless that lies in another crate.
    fn home(&self, from: &Names, path: &[String]) -> Option<Names> {
        let mut at = from.clone();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => at.clear(),
                "super" => _ = at.pop(),
                "self" => {}
                _ if self.0.contains_key(&joined(&at, name)) => at.push(name.clone()),
                _ => match self.0[&at].imported.get(name).filter(|meant| meant[0] != *name) {
                    Some(meant) => return self.home(&at, &[meant, &path[index + 1..]].concat()),
                    None => return (index > 0).then_some(at),
                },
            }
        }
        Some(at)
    }
}

impl Module {
    /// Takes a tree such as `a::{b, c as d}` from the front of `tokens`.
    fn note_tree<'a>(&mut self, prefix: Names, tokens: &'a [TokenTree]) -> &'a [TokenTree] {
        let (mut path, rest) = take_path(prefix, tokens);
        if let [TokenTree::Group(branches), rest @ ..] = rest {
            let branches: Vec<_> = branches.stream().into_iter().collect();
            for branch in branches.split(|token| is(token, ",")).filter(|branch| !branch.is_empty()) {
                self.note_tree(path.clone(), branch);
            }
            return rest;
        }
        path.pop_if(|name| name == "self");
        let name = match rest {
            [keyword, alias, ..] if is(keyword, "as") => Some(alias.to_string()),
            _ => path.last().cloned(),
        };
        self.imported.extend(name.map(|name| (name, path.clone())));
        self.paths.push(path);
        rest
    }
}

/// Takes `a::b::c` from the front of `tokens`.
fn take_path(mut path: Names, mut tokens: &[TokenTree]) -> (Names, &[TokenTree]) {
    while let [TokenTree::Ident(name), rest @ ..] = tokens {
        path.push(name.to_string());
        match rest {
            [first, second, rest @ ..] if is(first, ":") && is(second, ":") => tokens = rest,
            _ => return (path, rest),
        }
    }
    (path, tokens)
}

fn joined(names: &Names, name: &str) -> Names {
    [&names[..], &[name.into()]].concat()
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}
