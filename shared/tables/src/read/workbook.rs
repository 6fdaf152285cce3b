//! The sheets of Excel (XLSX) and LibreOffice (ODS).

use std::io::{BufReader, Read};

use calamine::{Data as Owned, DataRef, Dimensions, Ods, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::archive::Archive;
use super::request::{Contents, Data, Input, Request};
use crate::error::{ReadError, Reading, damaged, excerpt, unusable};
use crate::guard::contain;
use crate::table::{Stored, Table, Words};

const MAX_UNPACKED_BYTES: u64 = 1 << 29;
/// The reader of ODS holds every sheet as a full rectangle, with about 100 bytes a cell.
const MAX_ODS_CELLS: u64 = 10_000_000;
const MAX_MERGED_CELLS: usize = 10_000_000;
/// A sheet with fewer numbers is one of notes, if another has more.
const LEAST_NUMBERS: usize = 4;

type Source = BufReader<Box<dyn Input>>;

enum Workbook {
    Xlsx(Box<Xlsx<Source>>),
    Ods(Box<Ods<Source>>),
}

/// The cells of a sheet that are not empty.
#[derive(Default)]
struct Cells {
    placed: Vec<(u32, u32, Stored)>,
    words: Words,
    numbers: usize,
}

impl Cells {
    fn add(&mut self, (row, column): (u32, u32), value: &Owned) -> Reading<()> {
        let cell = match value {
            Owned::Empty => return Ok(()),
            Owned::Float(number) => Stored::number(*number),
            Owned::Int(number) => Stored::number(*number as f64),
            // A number that is shown as a date stays apart from the others.
            Owned::DateTime(time) => self.words.store(&format!("date {}", time.as_f64()))?,
            other => self.words.store(&other.to_string())?,
        };
        self.numbers += usize::from(match value {
            Owned::String(text) => crate::table::Cell::read(text.trim(), None).is_number(),
            other => matches!(other, Owned::Float(_) | Owned::Int(_)),
        });
        self.placed.try_reserve(1)?;
        self.placed.extend((cell != Stored::EMPTY).then_some((row, column, cell)));
        Ok(())
    }

    /// A cell that spans several rows belongs to each, as the ids that pandas writes for an index of several levels do.
    fn fill_down(&mut self, merged: &[Dimensions]) -> Reading<()> {
        let mut tall: Vec<_> =
            merged.iter().filter(|area| area.start.1 == area.end.1).map(|area| (area.start, area.end.0)).collect();
        tall.sort_unstable();
        let last_row = self.placed.iter().map(|(row, ..)| *row).max().unwrap_or(0);
        let written = self.placed.len();
        for at in 0..written {
            let (row, column, cell) = self.placed[at];
            if let Ok(found) = tall.binary_search_by_key(&(row, column), |(start, _)| *start) {
                self.placed.extend((row..=tall[found].1.min(last_row)).skip(1).map(|below| (below, column, cell)));
            }
            if self.placed.len() - written > MAX_MERGED_CELLS {
                return Err(ReadError::TooLarge("10 million merged cells in a sheet".into()));
            }
        }
        Ok(())
    }
}

impl Workbook {
    fn sheets(&self) -> Vec<Sheet> {
        let all = match self {
            Self::Xlsx(book) => book.sheets_metadata(),
            Self::Ods(book) => book.sheets_metadata(),
        };
        all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect()
    }

    /// The cells of a sheet: all of them, or those up to `enough` numbers.
    fn cells(&mut self, name: &str, enough: Option<usize>) -> Reading<Cells> {
        let mut cells = Cells::default();
        let is_enough = |cells: &Cells| enough.is_some_and(|enough| cells.numbers >= enough);
        match self {
            Self::Xlsx(book) => {
                let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
                    if cell.value == DataRef::Empty && cell.formula.is_some() {
                        cells.numbers += 1;
                        cells.add(cell.pos, &Owned::String("a formula that no spreadsheet has computed yet".into()))?;
                    }
                    cells.add(cell.pos, &cell.value.into())?;
                    if is_enough(&cells) {
                        break;
                    }
                }
                drop(reader);
                if enough.is_none() {
                    cells.fill_down(&book.merge_cells_by_sheet_name(name).map_err(damaged)?)?;
                }
            }
            Self::Ods(book) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    cells.add((top + row as u32, left + column as u32), value)?;
                    if is_enough(&cells) {
                        break;
                    }
                }
            }
        }
        Ok(cells)
    }

    /// The named sheet, or else the only one with numbers.
    fn choose(&mut self, request: &Request) -> Reading<String> {
        let sheets = self.sheets();
        let listed: Vec<_> = sheets.iter().take(20).map(|sheet| format!("`{}`", excerpt(&sheet.name))).collect();
        let unnamed = |problem| ReadError::Unnamed { problem, choices: listed.join(", ") };
        if let Some(wanted) = request.variable {
            let simple = |name: &str| name.trim().to_lowercase();
            let sheet = sheets.iter().find(|sheet| simple(&sheet.name) == simple(wanted));
            let missing = || unnamed(format!("it has no sheet `{}`", excerpt(wanted)));
            return sheet.map(|sheet| sheet.name.clone()).ok_or_else(missing);
        }
        let mut ranked = Vec::new();
        for sheet in &sheets {
            let numbers = self.cells(&sheet.name, Some(LEAST_NUMBERS))?.numbers;
            let is_preferred = request.prefers.is_some_and(|prefers| prefers(&sheet.name, &[]));
            let is_visible = sheet.visible == SheetVisible::Visible;
            ranked.push(((numbers > 0, is_preferred, numbers >= LEAST_NUMBERS, is_visible), &sheet.name));
        }
        let best = ranked.iter().map(|(rank, _)| *rank).max();
        ranked.retain(|(rank, _)| Some(*rank) == best);
        match ranked[..] {
            [(_, only)] => Ok(only.clone()),
            [((true, ..), _), ..] => Err(unnamed("it has several sheets with numbers".into())),
            _ => Err(unusable("it holds no numbers")),
        }
    }
}

pub(super) fn read(mut archive: Archive, request: &Request) -> Reading<Contents> {
    if !archive.verify(MAX_UNPACKED_BYTES)? {
        return Err(ReadError::TooLarge("512 MB for a workbook once it is unpacked".into()));
    }
    let is_ods = archive.has("content.xml");
    if is_ods {
        check_ods(archive.member_named("content.xml")?)?;
    }
    let source = BufReader::new(archive.into_input()?);
    let (name, cells) = contain(|| {
        let mut workbook = match is_ods {
            true => Workbook::Ods(Ods::new(source).map_err(damaged)?.into()),
            false => Workbook::Xlsx(Xlsx::new(source).map_err(damaged)?.into()),
        };
        let name = workbook.choose(request)?;
        let cells = workbook.cells(&name, None)?;
        Ok((name, cells))
    })?;
    let table = Table::of_sheet(cells.placed, cells.words, request.missing)?;
    let part = Some(format!("sheet `{}`", excerpt(&name)));
    Ok(Contents::new(if is_ods { "ODS" } else { "XLSX" }, part, Data::Table(table)))
}

/// ODS can say "this cell, a million times", so the rectangles are measured before they are filled.
fn check_ods(content: impl Read) -> Reading<()> {
    let repeats = |element: &BytesStart, name: &str| {
        let attribute = element.try_get_attribute(name).ok().flatten();
        attribute.map_or(1, |attribute| attribute.value.parse().unwrap_or(u32::MAX).into())
    };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let (mut earlier_sheets, mut rows, mut columns, mut height, mut width) = (0u64, 0u64, 0u64, 0u64, 0u64);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        match element.name().0 {
            "table:table" => (earlier_sheets, rows, height, width) = (earlier_sheets + height * width, 0, 0, 0),
            "table:table-row" => (rows, columns) = (rows + repeats(&element, "table:number-rows-repeated"), 0),
            "table:table-cell" | "table:covered-table-cell" => {
                columns += repeats(&element, "table:number-columns-repeated");
                if ["value", "formula"].iter().any(|word| element.attributes_raw().contains(word)) {
                    (height, width) = (rows, width.max(columns));
                }
            }
            _ => {}
        }
        if height.saturating_mul(width) > MAX_ODS_CELLS - earlier_sheets {
            return Err(ReadError::TooLarge("10 million cells in an ODS file".into()));
        }
    }
}
