//! What a user types and reads: files with mistakes, help, terminals, the examples and the report.

mod examples;
mod refusals;
mod report;
mod terminal;

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}
