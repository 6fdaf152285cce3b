//! `index.html`, with its plots and its style inside it.

use cellfarm_campaign::shell_quote;

use super::part::Part;
use crate::figures::Plot;
use crate::findings::Findings;
use crate::markup::escape;
use crate::plot::Columns;
use crate::table::Table;

const MOST_TABLE_ROWS: usize = 200;

/// `conditions` chose the rows. `columns` is the width of every plot, if they do not each have their own.
pub fn render(parts: &[Part], conditions: &[String], columns: Option<Columns>) -> String {
    let names: Vec<_> = parts.iter().filter_map(|part| Some(part.parameters.as_ref()?.0.name())).collect();
    let (name, version, style) = (escape(&names.join(", ")), env!("CARGO_PKG_VERSION"), include_str!("page.css"));
    let chosen = match conditions {
        [] => String::new(),
        _ => format!("<p>Only the rows with <code>{}</code>.</p>\n", escape(&conditions.join(" "))),
    };
    let body = join(parts.iter().enumerate(), |(at, each)| part(at, each, columns));
    let commands = reproduction(parts, &names, conditions);
    format!(
        r##"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{name} · cellfarm</title>
<style>
{style}</style>
</head>
<body>
<h1>{name}</h1>
{chosen}{body}{commands}<footer>Made by cellfarm {version}.</footer>
</body>
</html>
"##
    )
}

fn join<T>(items: impl IntoIterator<Item = T>, render: impl Fn(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

/// A link to a file beside the page.
fn link(file: &str, text: &str) -> String {
    let encode = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("<a href=\"{}\">{}</a>", join(file.bytes(), encode), escape(text))
}

fn part(number: usize, part: &Part, columns: Option<Columns>) -> String {
    let mut blocks: Vec<(&str, String)> = Vec::new();
    for section in &part.sections {
        let figures = join(&section.plots, |plot| figure(plot, columns));
        blocks.push((&section.heading, format!("<div class=\"figures\">\n{figures}</div>\n")));
    }
    if !part.table.rows.is_empty() {
        blocks.push((part.table_heading, table(&part.table, &part.table_file)));
    }
    if let Some((campaign, file)) = &part.parameters {
        let lines = join(campaign.parameters().lines(), |line| escape(line) + "\n");
        blocks.push(("Parameters", format!("<pre>{lines}</pre>\n<p>This is {}.</p>\n", link(file, file))));
    }
    let links = join(blocks.iter().enumerate(), |(at, (heading, _))| {
        format!("<a href=\"#section-{number}-{at}\">{}</a>\n", escape(heading))
    });
    let blocks = join(blocks.iter().enumerate(), |(at, (heading, body))| {
        format!("<h2 id=\"section-{number}-{at}\">{}</h2>\n{body}", escape(heading))
    });
    let heading = if part.heading.is_empty() {
        String::new()
    } else {
        format!("<h1 class=\"part\">{}</h1>\n", escape(&part.heading))
    };
    format!("{heading}{}<nav>\n{links}</nav>\n{blocks}", lead(part.findings))
}

fn lead(findings: &Findings) -> String {
    let figures = join(&findings.figures, |(figure, name)| format!("<div><b>{}</b>{name}</div>\n", escape(figure)));
    let cautions = join(&findings.cautions, |text| format!("<p class=\"caution\">{}</p>\n", escape(text)));
    let remarks = join(&findings.remarks, |text| format!("<li>{}</li>\n", escape(text)));
    let headline = escape(&findings.headline);
    format!(
        "<p class=\"headline\">{headline}</p>\n<div class=\"best\">\n{figures}</div>\n{cautions}<ul>\n{remarks}</ul>\n"
    )
}

fn figure(plot: &Plot, columns: Option<Columns>) -> String {
    let (svg, name, title, caption) =
        (plot.to_svg(columns), escape(&plot.name), escape(&plot.title), escape(&plot.caption));
    let class = if plot.columns(columns) == Columns::Two { " class=\"wide\"" } else { "" };
    let links = join(["SVG", "PDF", "CSV"], |kind| {
        format!(" {}", link(&format!("{}.{}", plot.name, kind.to_lowercase()), kind))
    });
    format!(
        "<figure id=\"{name}\"{class}>\n{svg}<figcaption><b>{title}.</b> {caption}{links}</figcaption>\n</figure>\n"
    )
}

fn table(whole: &Table, file: &str) -> String {
    let shown = Table { rows: whole.rows.iter().take(MOST_TABLE_ROWS).cloned().collect(), ..Table::default() };
    let head = join(&whole.columns, |name| format!("<th>{}</th>", escape(name).replace('_', "_<wbr>")));
    let body =
        join(shown.rounded(), |row| format!("<tr>{}</tr>\n", join(row, |cell| format!("<td>{}</td>", escape(&cell)))));
    let part = match whole.rows.len() {
        ..=MOST_TABLE_ROWS => String::new(),
        all => format!("These are the first {MOST_TABLE_ROWS} of {all} rows. "),
    };
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n\
         <p>{part}{} has every row and digit.</p>\n",
        link(file, file)
    )
}

fn reproduction(parts: &[Part], names: &[&str], conditions: &[String]) -> String {
    let campaigns = || parts.iter().filter_map(|part| part.parameters.as_ref());
    let has_files = campaigns().any(|(campaign, _)| campaign.definition().input_files().len() > 1);
    let files =
        if has_files { ", put the files of gains or positions where the parameters point, and run" } else { "" };
    let runs = join(campaigns(), |(_, file)| format!("cellfarm run {}\n", escape(&shell_quote(file))));
    let arguments = join(names, |name| format!(" {}", shell_quote(name)))
        + &join(conditions, |condition| format!(" --where {}", shell_quote(condition)));
    format!(
        "<p>To reproduce the report{files}:</p>\n<pre>{runs}cellfarm report{} --output report</pre>\n",
        escape(&arguments)
    )
}
