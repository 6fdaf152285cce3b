//! The `book` example, on which the receivers are timed.

const EXAMPLE: &str = include_str!("../../examples/book.toml");

pub const UNCORRELATED: &str = "fading = 'uncorrelated'";

/// A campaign of one scheme and receiver, to follow a line with `drops`. Each of `changes` is a line of the scenario,
/// which takes the place of the example's line for that key.
pub fn book(scheme: &str, receiver: &str, changes: &[&str]) -> String {
    let same_key = |one: &str, other: &str| one.split(' ').next() == other.split(' ').next();
    let own = EXAMPLE.lines().skip_while(|line| *line != "[scenario]").take_while(|line| *line != "[sweep]");
    let kept = own.filter(|line| !changes.iter().any(|change| same_key(change, line)));
    let scenario: Vec<_> = kept.chain(changes.iter().copied()).collect();
    format!("schemes = ['{scheme}']\n{}\nreceiver = '{receiver}'\n", scenario.join("\n"))
}
