//! The command that runs on a host. It finds or receives the program, and then becomes the worker.

use std::env::consts::{ARCH, OS};
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

/// The lines with which the command asks for the binary, and then for the access.
pub const WANTS_BINARY: &str = "cellfarm: send the binary";
pub const WANTS_ACCESS: &str = "cellfarm: send the access";
/// Its exit code if the host has no program to run.
pub const NO_PROGRAM: i32 = 127;

/// The program that hosts are offered. It is read once, so that all get the same even if its file is replaced.
pub struct Binary {
    pub bytes: Vec<u8>,
    sha256: String,
}

impl Binary {
    pub fn read(path: &Path) -> io::Result<Self> {
        let bytes = std::fs::read(path)?;
        Ok(Self { sha256: Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect(), bytes })
    }
}

/// One line with no `'`, `!` or `\` inside its quotes, which every login shell hands to `sh` unchanged.
///
/// Nothing in it comes from the user but the number of threads.
pub fn remote_command(binary: Option<&Binary>, threads: Option<u16>) -> String {
    let (find_own, lack) = match binary {
        Some(binary) => (find_or_receive(binary), "it cannot run this binary, and has no cellfarm on its PATH"),
        None => ("program=;".into(), "it has no cellfarm on its PATH"),
    };
    let threads = threads.map(|threads| format!(" --threads {threads}")).unwrap_or_default();
    let script = format!(
        r#"{find_own}
        test -x "$program" || program=$(command -v cellfarm) || {{ echo "{lack}" >&2; exit {NO_PROGRAM}; }};
        echo {WANTS_ACCESS};
        exec "$program" worker --tethered{threads}"#
    );
    format!("sh -c '{}'", script.lines().map(str::trim).collect::<Vec<_>>().join(" "))
}

/// Leaves in `$program` the place of this very binary, which exists only if the host can run it.
///
/// A copy gets its name only when it is whole and has run, as several hosts may share the folder.
fn find_or_receive(Binary { bytes, sha256 }: &Binary) -> String {
    let (size, short_hash, platform) = (bytes.len(), &sha256[..16], platform());
    format!(
        r#"runs() {{ "$1" --version </dev/null >/dev/null; }};
        folder=${{XDG_CACHE_HOME:-$HOME/.cache}}/cellfarm;
        program=$folder/cellfarm-{short_hash};
        if runs "$program" 2>/dev/null; then :;
        elif found=$(command -v cellfarm) && sha256sum <"$found" 2>/dev/null | grep -q {sha256}; then program=$found;
        elif test "$(uname -sm)" = "{platform}" && mkdir -p "$folder" && draft=$(mktemp "$program.XXXXXX"); then
            echo {WANTS_BINARY};
            head -c {size} >"$draft" && test $(wc -c <"$draft") -eq {size} || {{ rm -f "$draft"; exit 1; }};
            chmod 700 "$draft" && runs "$draft" && mv -f "$draft" "$program";
            rm -f "$draft";
        fi;"#
    )
}

/// What `uname -sm` prints on a machine like this one.
fn platform() -> String {
    match (OS, ARCH) {
        ("macos", "aarch64") => "Darwin arm64".into(),
        ("macos", _) => format!("Darwin {ARCH}"),
        _ => format!("Linux {ARCH}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_has_nothing_that_a_login_shell_would_read() {
        let binary = Binary { bytes: vec![0; 3], sha256: "ab".repeat(32) };
        for binary in [None, Some(&binary)] {
            let command = remote_command(binary, Some(2));
            let quoted = command.strip_prefix("sh -c '").unwrap().strip_suffix('\'').unwrap();
            assert!(!quoted.contains(['\'', '!', '\\', '\n']), "{command}");
        }
    }
}
