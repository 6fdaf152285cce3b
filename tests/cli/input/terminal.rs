//! Help, completions, colour, narrow terminals and closed pipes.

use std::fs::File;
use std::io::Read;
use std::process::Command;

use nix::pty::{Winsize, openpty};

use super::assert_says;
use crate::support::{Output, Sandbox};

fn with_campaign() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", "drops = 3\n[scenario]\naps = 6\nusers = 2\n[sweep]\nbits = [1, 2]");
    sandbox
}

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.ok(&["--help"]).stdout;
    let listed = help.split_once("Commands:\n").unwrap().1.split("\n\n").next().unwrap().lines();
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(Into::into).collect()
}

/// All that a command writes to a terminal of this width.
fn on_terminal(mut command: Command, columns: u16) -> String {
    let terminal = openpty(&Winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
    // The clones are closed on exec, so that the children of other tests do not keep the terminal open.
    let (mut screen, side) = (File::from(terminal.master.try_clone().unwrap()), terminal.slave.try_clone().unwrap());
    drop(terminal);
    command.env("TERM", "xterm").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    let mut child = command.stdout(side.try_clone().unwrap()).stderr(side).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux ends a terminal's output with an error.
    let _ = screen.read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

/// Whether `text` has an escape sequence that sets a colour or a weight.
fn is_styled(text: &str) -> bool {
    let sequences = text.split("\x1b[").skip(1);
    sequences.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')).any(|r| r.starts_with('m'))
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::new();
    let commands = commands(&sandbox);
    assert!(commands.len() >= 15, "{commands:?}");
    for command in commands {
        let help = sandbox.ok(&[&command, "--help"]).stdout;
        let (options, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{help}"));
        assert_says(examples, &[&format!("cellfarm {command}")]);
        let own = examples.lines().filter(|line| line.trim_start().starts_with(&format!("cellfarm {command} ")));
        let words = own.flat_map(|line| line.split_whitespace().take_while(|word| *word != "--"));
        assert_says(options, &words.filter(|word| word.starts_with("--")).collect::<Vec<_>>());
    }
}

#[test]
fn completions_know_every_command() {
    let sandbox = Sandbox::new();
    let commands = commands(&sandbox);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_says(&sandbox.ok(&["completions", shell]).stdout, &commands.iter().map(|c| &**c).collect::<Vec<_>>());
    }
}

#[test]
fn colour_is_only_for_a_terminal_without_no_color() {
    let sandbox = with_campaign();
    for args in [&["--help"][..], &["check", "absent.toml"], &["check", "small.toml"], &["run", "small.toml"]] {
        let shown = |no_color| {
            let mut command = sandbox.command(args);
            command.env("NO_COLOR", no_color);
            on_terminal(command, 100)
        };
        assert!(!is_styled(&shown("1")), "{args:?}");
        assert!(is_styled(&shown("")), "{args:?}");
        let piped = sandbox.run(args);
        assert!(!(piped.stdout + &piped.stderr).contains('\x1b'), "{args:?}");
    }
}

#[test]
fn a_narrow_terminal_gets_every_figure_within_its_width() {
    let sandbox = with_campaign();
    let wide = sandbox.ok(&["run", "small.toml"]).stdout;
    let figures: Vec<_> = wide.split_whitespace().filter(|word| word.contains('.')).collect();
    for columns in [40, 60, 80] {
        let mut command = sandbox.command(&["query", "small"]);
        command.env("NO_COLOR", "1");
        let shown = on_terminal(command, columns);
        assert!(shown.lines().all(|line| line.chars().count() <= columns.into()), "{shown}");
        assert_says(&shown, &figures);
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = with_campaign();
    let commands = [
        "run small.toml",
        "query small --format csv",
        "query small --format json",
        "status",
        "check small.toml",
        "solve small.toml",
        "report small --output report",
        "example figure2",
        "completions zsh",
        "--help",
    ];
    for line in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&line.split(' ').collect::<Vec<_>>());
        let output = Output::from(command.stdout(writer.try_clone().unwrap()).stderr(writer).output().unwrap());
        assert_eq!(output.code, Some(0), "{line}");
    }
}

#[test]
fn a_file_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "drops = 1\n[[variant]]\nname = \"\\u001b[2J\"\naps = 4");
    sandbox.write("b.toml", "\"\\u001b[2J\" = 1");
    for args in [["run", "a.toml"], ["check", "a.toml"], ["solve", "a.toml"], ["check", "b.toml"]] {
        let output = sandbox.run(&args);
        let shown = output.stdout + &output.stderr;
        assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{args:?}: {shown}");
    }
}
