//! Text and numbers for a page.

use cellfarm_campaign::results::Estimate;

use crate::table::printable;

/// Also spells out the two characters that XML forbids besides the controls.
pub fn legal(text: &str) -> String {
    printable(text).replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}

/// `text` as the content of an element or of a quoted attribute, in HTML or SVG.
pub fn escape(text: &str) -> String {
    legal(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn decimals(value: f64, digits: i32) -> usize {
    if value.is_normal() { (digits - 1 - libm::log10(value.abs()).floor() as i32).max(0) as usize } else { 0 }
}

/// `value` with at least this many significant digits.
pub fn significant(value: f64, digits: i32) -> String {
    match decimals(value, digits) {
        decimals @ ..=6 => format!("{value:.decimals$}"),
        _ => format!("{value:.*e}", digits as usize - 1),
    }
}

/// Such as `4.312 ± 0.021`: as many decimals as show two digits of the interval.
pub fn plus_minus(estimate: Estimate) -> String {
    let Some(ci95) = estimate.ci95.filter(|ci95| *ci95 > 0.0) else { return significant(estimate.value, 4) };
    match decimals(ci95, 2).min(decimals(estimate.value, 5)) {
        decimals @ ..=8 => format!("{:.decimals$} ± {ci95:.decimals$}", estimate.value),
        _ => format!("{:.3e} ± {ci95:.1e}", estimate.value),
    }
}
