//! Stores that other programs and other people have touched.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use super::*;
use crate::farm::harness::{Process, TINY, bytes_of, counts, status};

/// The campaign's file, and the same path for its spare.
fn campaign_files(sandbox: &Sandbox) -> [PathBuf; 2] {
    let folder = sandbox.path("cellfarm-store/campaigns");
    let file = folder.join(files_under(&folder).into_keys().next().unwrap());
    ["campaign", "spare"].map(|extension| file.with_extension(extension))
}

#[test]
fn side_files_and_copies_are_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "-100,-110\n-105,-95\n-120,-101\n");
    sandbox.write("c.toml", "drops = 3\n[scenario]\ngains = \"g.csv\"\ngains_unit = \"db\"\n");
    for _ in 0..2 {
        sandbox.ok(&["run", "c.toml"]);
    }
    let results = bytes_of(&sandbox, "c");
    for (path, bytes) in files_under(&sandbox.path("cellfarm-store")) {
        let (path, name) = (Path::new("cellfarm-store").join(&path), path.file_name().unwrap().to_str().unwrap());
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        sandbox.write(path.with_file_name(format!("._{name}")), b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
        sandbox.write(path.with_file_name(".DS_Store"), b"\0\0\0\x01Bud1");
        for copy in [format!("{stem} (1).{extension}"), format!("Copy of {name}"), format!("{name} copy")] {
            sandbox.write(path.with_file_name(copy), &bytes);
        }
    }
    assert_eq!(status(&sandbox)["campaigns"].as_array().unwrap().len(), 1);
    assert!(sandbox.ok(&["resume", "--salvage"]).stderr.contains("the store is sound"));
    assert_eq!(counts(&sandbox.ok(&["run", "c.toml"])), (0, 6));
    assert!(bytes_of(&sandbox, "c") == results);
}

#[test]
fn a_deleted_campaign_file_is_restored_from_its_spare() {
    let sandbox = after_running(TINY);
    let (results, [file, spare]) = (bytes_of(&sandbox, "c"), campaign_files(&sandbox));
    fs::remove_file(&file).unwrap();
    assert!(status(&sandbox)["campaigns"][0]["name"] == "c" && bytes_of(&sandbox, "c") == results);
    sandbox.ok(&["resume"]);
    assert_eq!(fs::read(file).unwrap(), fs::read(spare).unwrap());
}

#[test]
fn a_path_that_leads_to_no_folder_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", TINY);
    symlink("unmounted/disk", sandbox.path("link")).unwrap();
    let dangling = "is a link to unmounted/disk, which does not exist";
    for (store, reason) in
        [("link", dangling), ("link/", dangling), ("link/store", dangling), ("c.toml", "it is a file")]
    {
        for command in [&["run", "c.toml"][..], &["query", "c"]] {
            let stderr = sandbox.exits(2, &[command, &["--store", store]].concat()).stderr;
            assert!(stderr.contains(reason), "{store}: {stderr}");
        }
    }
    fs::create_dir_all(sandbox.path("unmounted/disk")).unwrap();
    sandbox.ok(&["run", "c.toml", "--store", "link"]);
}

/// Runs a command as someone who may not read `private`: as another user if the tests run as root, which may read all.
fn as_a_colleague(sandbox: &Sandbox, private: &[PathBuf], args: &[&str]) -> Output {
    let program = sandbox.path("cellfarm");
    if !program.exists() {
        // The folder of the build may be closed to others.
        assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_cellfarm")).arg(&program).status().unwrap().success());
        assert!(Command::new("chmod").args(["-R", "a+rX"]).arg(sandbox.path("")).status().unwrap().success());
    }
    private.iter().for_each(|path| fs::set_permissions(path, Permissions::from_mode(0o000)).unwrap());
    let mut command = Command::new(&program);
    if program.metadata().unwrap().uid() == 0 {
        command.uid(65534).gid(65534);
    }
    command.args(args).current_dir(sandbox.path("")).env_remove("CELLFARM_STORE").output().unwrap().into()
}

#[test]
fn a_colleague_is_told_which_file_is_closed_to_them() {
    let sandbox = after_running(TINY);
    let serve = Process::serve(&sandbox);
    let keys = ["running.toml", "client-access.toml"].map(|name| sandbox.path("cellfarm-store").join(name));
    for command in [&["status"][..], &["query", "c"]] {
        let Output { code, stderr, .. } = as_a_colleague(&sandbox, &keys, command);
        assert!(code == Some(1) && stderr.contains("may not read cellfarm-store/running.toml"), "{stderr}");
        assert!(stderr.contains("--access") && !stderr.contains("waiting"), "{stderr}");
    }
    drop(serve);
    assert_eq!(as_a_colleague(&sandbox, &keys, &["query", "c"]).stdout, sandbox.ok(&["query", "c"]).stdout);
    let stderr = as_a_colleague(&sandbox, &[sandbox.path("cellfarm-store/results.sled/db")], &["query", "c"]).stderr;
    assert!(stderr.contains("may not read cellfarm-store/results.sled/db"), "{stderr}");
}
