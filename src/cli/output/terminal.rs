//! Lays a table out for a terminal: long headings fold first, and then the columns split into blocks.

use std::io::{self, Write};

use cellfarm_analysis::{Cell, Table, printable};
use cellfarm_campaign::Value;
use console::{Alignment, Style, Term, measure_text_width, pad_str};

const GAP: usize = 2;

/// The width of the terminal on stdout, or else what `COLUMNS` says, or else no limit.
pub(super) fn width() -> usize {
    let measured = Term::stdout().size_checked().map(|(_, columns)| usize::from(columns));
    measured.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok()).filter(|width| *width > 0).unwrap_or(usize::MAX)
}

struct Column {
    heading: Vec<String>,
    width: usize,
    alignment: Alignment,
}

impl Column {
    fn new(table: &Table, cells: &[Vec<String>], index: usize, fold: bool) -> Self {
        let name = printable(&table.columns[index]);
        let content = cells.iter().map(|row| measure_text_width(&row[index])).max().unwrap_or(0);
        let mut heading: Vec<String> = Vec::new();
        for part in name.split_inclusive('_') {
            match heading.last_mut() {
                Some(line) if !fold || line.len() + part.len() <= content.max(7) => line.push_str(part),
                _ => heading.push(part.into()),
            }
        }
        let width = heading.iter().map(|line| measure_text_width(line)).fold(content, usize::max);
        let is_text = table.rows.iter().any(|row| matches!(row[index], Cell::Text(_) | Cell::Value(Value::Text(_))));
        Self { heading, width, alignment: if is_text { Alignment::Left } else { Alignment::Right } }
    }
}

pub(super) fn write(table: &Table, width: usize, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let cells = table.rounded();
    let lay_out = |fold| (0..table.columns.len()).map(|at| Column::new(table, &cells, at, fold)).collect::<Vec<_>>();
    let mut columns = lay_out(false);
    if columns.iter().map(|column| column.width + GAP).sum::<usize>() > width.saturating_add(GAP) {
        columns = lay_out(true);
    }
    for (index, block) in blocks(&columns, table.key_columns, width).iter().enumerate() {
        let line = |text: &dyn Fn(usize) -> String| {
            let pad = |at: &usize| pad_str(&text(*at), columns[*at].width, columns[*at].alignment, None).into_owned();
            block.iter().map(pad).collect::<Vec<_>>().join(&" ".repeat(GAP)).trim_end().to_owned()
        };
        if index > 0 {
            writeln!(out)?;
        }
        for depth in 0..block.iter().map(|at| columns[*at].heading.len()).max().unwrap_or(0) {
            let heading = line(&|at| columns[at].heading.get(depth).cloned().unwrap_or_default());
            writeln!(out, "{}", Style::new().bold().force_styling(colour).apply_to(heading))?;
        }
        for row in &cells {
            writeln!(out, "{}", line(&|at| row[at].clone()))?;
        }
    }
    Ok(())
}

/// Groups of columns that fit `width` where they can. Each starts with the key columns.
fn blocks(columns: &[Column], keys: usize, width: usize) -> Vec<Vec<usize>> {
    let keys = keys.min(columns.len());
    let (mut done, mut block): (_, Vec<_>) = (Vec::new(), (0..keys).collect());
    for next in keys..columns.len() {
        let used: usize = block.iter().map(|at| columns[*at].width + GAP).sum();
        if block.len() > keys && used + columns[next].width > width {
            done.push(std::mem::replace(&mut block, (0..keys).collect()));
        }
        block.push(next);
    }
    done.push(block);
    done
}
