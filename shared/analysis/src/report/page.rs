//! `index.html`, with its plots and its style inside it.

use cellfarm_campaign::{Campaign, shell_quote};

use super::findings::Findings;
use super::{Figure, PARAMETERS_FILE, SUMMARY_FILE, Section};
use crate::markup::escape;
use crate::table::Table;

const MOST_TABLE_ROWS: usize = 200;

pub fn render(campaign: &Campaign, findings: &Findings, sections: &[Section], summary: &Table) -> String {
    let (name, version) = (escape(campaign.name()), env!("CARGO_PKG_VERSION"));
    let style = include_str!("page.css");
    let links = join(sections.iter().enumerate(), |(at, section)| {
        format!("<a href=\"#section-{at}\">{}</a>\n", escape(&section.heading))
    });
    let plots = join(sections.iter().enumerate(), |(at, section)| {
        let (heading, figures) = (escape(&section.heading), join(&section.figures, figure));
        format!("<h2 id=\"section-{at}\">{heading}</h2>\n<div class=\"figures\">\n{figures}</div>\n")
    });
    let (findings, table, reproduction) = (lead(findings), table(summary), reproduction(campaign));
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
{findings}<nav>
{links}<a href="#table">All results</a>
<a href="#parameters">Parameters</a>
</nav>
{plots}<h2 id="table">All results</h2>
{table}{reproduction}<footer>Made by cellfarm {version}.</footer>
</body>
</html>
"##
    )
}

fn join<T>(items: impl IntoIterator<Item = T>, render: impl Fn(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

fn lead(findings: &Findings) -> String {
    let figures = join(&findings.figures, |(figure, name)| format!("<div><b>{}</b>{name}</div>\n", escape(figure)));
    let remarks = join(&findings.remarks, |text| format!("<li>{}</li>\n", escape(text)));
    let cautions = join(&findings.cautions, |text| format!("<p class=\"caution\">{}</p>\n", escape(text)));
    let headline = escape(&findings.headline);
    format!(
        "<p class=\"headline\">{headline}</p>\n<div class=\"best\">\n{figures}</div>\n<ul>\n{remarks}</ul>\n{cautions}"
    )
}

fn figure(figure: &Figure) -> String {
    let (svg, name, title, caption) =
        (&figure.svg, escape(&figure.name), escape(&figure.title), escape(&figure.caption));
    format!(
        "<figure id=\"{name}\">\n{svg}<figcaption><b>{title}.</b> {caption} \
         <a href=\"{name}.svg\">SVG</a> <a href=\"{name}.csv\">CSV</a></figcaption>\n</figure>\n"
    )
}

fn table(summary: &Table) -> String {
    let shown = Table {
        columns: summary.columns.clone(),
        rows: summary.rows.iter().take(MOST_TABLE_ROWS).cloned().collect(),
        key_columns: 0,
    };
    let head = join(&shown.columns, |name| format!("<th>{}</th>", escape(name).replace('_', "_<wbr>")));
    let body =
        join(shown.rounded(), |row| format!("<tr>{}</tr>\n", join(row, |cell| format!("<td>{}</td>", escape(&cell)))));
    let part = match summary.rows.len() {
        ..=MOST_TABLE_ROWS => String::new(),
        all => format!("These are the first {MOST_TABLE_ROWS} of {all} rows. "),
    };
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n\
         <p>{part}<a href=\"{SUMMARY_FILE}\">{SUMMARY_FILE}</a> has every row and digit.</p>\n"
    )
}

fn reproduction(campaign: &Campaign) -> String {
    let parameters = join(campaign.parameters().lines(), |line| escape(line) + "\n");
    let gains = if campaign.definition().gains_ids().is_empty() {
        ""
    } else {
        ", put the gains file where <code>gains</code> points from that file, and run"
    };
    let name = escape(&shell_quote(campaign.name()));
    format!(
        "<h2 id=\"parameters\">Parameters</h2>\n<pre>{parameters}</pre>\n\
         <p>This is <a href=\"{PARAMETERS_FILE}\">{PARAMETERS_FILE}</a>. To reproduce the report{gains}:</p>\n\
         <pre>cellfarm run {PARAMETERS_FILE}\ncellfarm report {name} --output report</pre>\n"
    )
}
