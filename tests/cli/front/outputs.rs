//! Files that a command writes never take the place of files that a campaign was read from.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use super::*;
use crate::farm::harness::{CLIENT_ACCESS, Process, TINY};

const CAMPUS: &str = "drops = 2\n[scenario]\ngains = 'data/campus.csv'";

/// The campaigns `campus`, which has measured gains, and `tiny` have run in the folder `site`.
fn with_measurements() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("site/data/campus.csv", CAMPUS_GAINS);
    sandbox.write("site/campus.toml", CAMPUS);
    sandbox.write("site/tiny.toml", TINY);
    sandbox.ok(&["run", "site/campus.toml"]);
    sandbox.ok(&["run", "site/tiny.toml"]);
    sandbox
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, line: &str) {
    assert_says(&sandbox.exits(2, &words(line)).stderr, &["the campaign `campus` was read from"]);
}

#[test]
fn no_spelling_of_its_path_lets_an_export_replace_the_measurements() {
    let sandbox = with_measurements();
    let file = sandbox.path("site/data/campus.csv");
    symlink(&file, sandbox.path("link.csv")).unwrap();
    symlink(sandbox.path("site/data"), sandbox.path("shortcut")).unwrap();
    fs::hard_link(&file, sandbox.path("twin.mat")).unwrap();
    let spellings = ["./site//data/campus.csv", "new/../site/data/campus.csv", "shortcut/campus.csv", "link.csv"];
    for output in spellings.into_iter().chain(["twin.mat", file.to_str().unwrap()]) {
        assert_refused(&sandbox, &format!("export campus --output {output}"));
    }
    assert_refused(&sandbox, "export tiny --output site/data/campus.csv");
    // A file of that name elsewhere is the user's to replace.
    sandbox.write("campus.csv", "old");
    sandbox.ok(&words("export campus --output campus.csv"));

    let _serve = Process::serve(&sandbox);
    assert_refused(&sandbox, "export tiny --output link.csv");
    assert_refused(&sandbox, &format!("export tiny --output link.csv --access {CLIENT_ACCESS}"));
    assert_eq!(sandbox.read(file), CAMPUS_GAINS);
}

#[test]
fn the_measurements_are_safe_after_their_folder_has_moved() {
    let sandbox = with_measurements();
    fs::rename(sandbox.path("site"), sandbox.path("moved")).unwrap();
    assert_refused(&sandbox, "export campus --output moved/data/campus.csv");
    assert_eq!(sandbox.read("moved/data/campus.csv"), CAMPUS_GAINS);
}

#[test]
fn neither_a_report_nor_an_access_file_replaces_an_input() {
    let sandbox = Sandbox::new();
    let text = "name = 'campus'\ndrops = 2\n[scenario]\ngains = 'summary.csv'";
    sandbox.write("out/summary.csv", CAMPUS_GAINS);
    sandbox.write("out/parameters.toml", text);
    assert_refused(&sandbox, "run out/parameters.toml --worker-access out/summary.csv");
    sandbox.ok(&["run", "out/parameters.toml"]);
    assert_refused(&sandbox, "serve --worker-access out/parameters.toml");
    assert_refused(&sandbox, "report campus --output out");
    assert_eq!(sandbox.path("out").read_dir().unwrap().count(), 2);
    assert_eq!([sandbox.read("out/summary.csv"), sandbox.read("out/parameters.toml")], [CAMPUS_GAINS, text]);
}

#[test]
fn a_replaced_output_keeps_its_mode() {
    let sandbox = after_running(TINY);
    let files = [("private.csv", 0o600), ("shared.mat", 0o664), ("report/index.html", 0o640)];
    for (file, mode) in files {
        fs::set_permissions(sandbox.write(file, "old"), Permissions::from_mode(mode)).unwrap();
    }
    for line in ["export c --output private.csv", "export c --output shared.mat", "report c --output report"] {
        sandbox.ok(&words(line));
    }
    for (file, mode) in files {
        let found = sandbox.path(file).metadata().unwrap();
        assert_eq!((found.permissions().mode() & 0o777, found.len() > 3), (mode, true), "{file}");
    }
}

#[test]
fn an_export_through_a_coordinator_is_not_tried_again_when_the_fault_is_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    sandbox.write("taken", "a file");
    let _serve = Process::serve(&sandbox);
    sandbox.ok(&["submit", "tiny.toml"]);
    // Each attempt says that the rows are partial, before it finds that it cannot write.
    let stderr = sandbox.exits(1, &words("export tiny --output taken/drops.csv")).stderr;
    assert_eq!(stderr.matches("rows are partial").count(), 1, "{stderr}");
}

#[test]
fn completions_install_as_their_help_says_in_a_new_home() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok(&["completions", "--help"]).stdout;
    let program = std::path::Path::new(env!("CARGO_BIN_EXE_cellfarm"));
    let path = format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = std::process::Command::new("sh");
    shell.args(["-ec", help.split_once("Example:").unwrap().1]).env("HOME", sandbox.path("home")).env("PATH", path);
    assert!(shell.status().unwrap().success());
    assert_says(&sandbox.read("home/.local/share/bash-completion/completions/cellfarm"), &["complete -F", "--ssh"]);
}
