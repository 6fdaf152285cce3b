//! Parquet, as a table. A column of lists or times holds one word in every row.

use std::io::Read;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::packed::{Kind, Packing};
use super::pages::check_pages;
use super::request::{Contents, Data, Request};
use super::thrift;
use crate::error::{ReadError, Reading, damaged};
use crate::guard::contain;
use crate::table::{Stored, Table, Words, check_cells};

const MAX_FILE_BYTES: u64 = 2_000_000_000;
/// The cells that are read at once. Memory is taken only for rows that arrive.
const BATCH_CELLS: usize = 1 << 20;

pub(super) fn read(input: &mut dyn Read, length: u64, request: &Request) -> Reading<Contents> {
    if length > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge("2 GB for a Parquet file".into()));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    input.take(length).read_to_end(&mut bytes)?;
    let (rest, footer_bytes) =
        bytes.strip_suffix(b"PAR1").and_then(<[u8]>::split_last_chunk).ok_or(ReadError::CutShort)?;
    let footer = rest.len().checked_sub(u32::from_le_bytes(*footer_bytes) as usize).map(|start| &rest[start..]);
    if !footer.is_some_and(thrift::is_sound_footer) {
        return Err(damaged("its footer claims more than it holds"));
    }
    let table = contain(|| read_table(bytes.into(), request))?;
    Ok(Contents::new("Parquet", None, Data::Table(table)))
}

fn read_table(bytes: Bytes, request: &Request) -> Reading<Table> {
    let file = SerializedFileReader::new(bytes.clone()).map_err(damaged)?;
    let about = file.metadata().file_metadata();
    let columns = about.schema_descr().columns();
    let name = |at: usize| columns[at].path().parts().first().cloned().unwrap_or_default();
    // pandas writes its index last, and it goes first, where labels belong.
    let index = pandas_index(about);
    let (mut order, others): (Vec<_>, Vec<_>) = (0..columns.len()).partition(|at| index.contains(&name(*at)));
    let index_columns = order.len();
    order.extend(others);
    let group_rows = || file.metadata().row_groups().iter().map(|group| u64::try_from(group.num_rows()).ok());
    let rows = group_rows().try_fold(0u64, |sum, rows| sum.checked_add(rows?));
    let rows = rows.filter(|rows| i64::try_from(*rows) == Ok(about.num_rows()) && !order.is_empty());
    check_cells(rows.ok_or_else(|| damaged("its row groups do not add up"))?, order.len())?;

    let (mut cells, mut words) = (Vec::new(), Words::default());
    for at in 0..file.num_row_groups() {
        let group = file.get_row_group(at).map_err(damaged)?;
        let mut readers = Vec::new();
        for &column in &order {
            check_pages(&bytes, &*group, column)?;
            readers.push(group.get_column_reader(column).map_err(damaged)?);
        }
        let mut left = group.metadata().num_rows() as usize;
        while left > 0 {
            let (start, rows) = (cells.len(), left.min(BATCH_CELLS.div_ceil(order.len())));
            cells.try_reserve(rows * order.len())?;
            cells.resize(start + rows * order.len(), Stored::EMPTY);
            for (place, (reader, column)) in readers.iter_mut().zip(&order).enumerate() {
                let slots = cells[start + place..].iter_mut().step_by(order.len());
                slots
                    .zip(read_batch(reader, &columns[*column], rows, &mut words)?)
                    .for_each(|(slot, cell)| *slot = cell);
            }
            left -= rows;
        }
    }
    let mut table = Table::of_columns(order.into_iter().map(name).collect(), cells, words, request.missing)?;
    table.index_columns = index_columns;
    Ok(table)
}

fn pandas_index(about: &FileMetaData) -> Vec<String> {
    let pair = about.key_value_metadata().and_then(|pairs| pairs.iter().find(|pair| pair.key == "pandas"));
    let json = pair.and_then(|pair| serde_json::from_str::<serde_json::Value>(pair.value.as_ref()?).ok());
    let names = json.as_ref().and_then(|json| json["index_columns"].as_array()).into_iter().flatten();
    names.filter_map(|name| name.as_str().map(Into::into)).collect()
}

fn read_batch(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
    words: &mut Words,
) -> Reading<Vec<Stored>> {
    use ConvertedType::*;
    let (converted, logical) = (column.converted_type(), column.logical_type_ref());
    let is_time =
        matches!(converted, DATE | TIME_MILLIS | TIME_MICROS | TIMESTAMP_MILLIS | TIMESTAMP_MICROS | INTERVAL)
            || matches!(logical, Some(LogicalType::Time { .. } | LogicalType::Timestamp { .. }))
            || column.physical_type() == Physical::INT96;
    if is_time || column.max_rep_level() > 0 {
        return Ok(vec![words.store(if is_time { "(a time)" } else { "(a list)" })?; rows]);
    }
    let scale = (converted == DECIMAL).then(|| column.type_scale());
    let is_unsigned = matches!(converted, UINT_8 | UINT_16 | UINT_32 | UINT_64);
    let whole = |number: i128| match scale {
        Some(scale) => Stored::number(format!("{number}e{}", -i64::from(scale)).parse().unwrap_or(f64::NAN)),
        None => Stored::number(number as f64),
    };
    let is_half = logical == Some(&LogicalType::Float16);
    let mut of_bytes = |bytes: &[u8]| match bytes {
        [_, _] if is_half => {
            Ok(Stored::number(Packing { kind: Kind::Float, bytes: 2, is_big_endian: false }.unpack(bytes)))
        }
        [first, rest @ ..] if scale.is_some() && rest.len() < 16 => {
            Ok(whole(rest.iter().fold((*first as i8).into(), |number, byte| number << 8 | i128::from(*byte))))
        }
        _ => words.store(&String::from_utf8_lossy(bytes)),
    };
    let is_text = !is_half && scale.is_none();
    let null_bytes = if is_text { Stored::EMPTY } else { Stored::number(f64::NAN) };
    let batch = Batch { rows, defined: column.max_def_level(), null: Stored::number(f64::NAN) };
    match reader {
        ColumnReader::DoubleColumnReader(reader) => batch.read(reader, |number| Ok(Stored::number(*number))),
        ColumnReader::FloatColumnReader(reader) => batch.read(reader, |number| Ok(Stored::number((*number).into()))),
        ColumnReader::Int32ColumnReader(reader) => {
            batch.read(reader, |number| Ok(whole(if is_unsigned { (*number as u32).into() } else { (*number).into() })))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            batch.read(reader, |number| Ok(whole(if is_unsigned { (*number as u64).into() } else { (*number).into() })))
        }
        ColumnReader::BoolColumnReader(reader) => {
            Batch { null: Stored::EMPTY, ..batch }.read(reader, |flag| of_bytes(flag.to_string().as_bytes()))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            Batch { null: null_bytes, ..batch }.read(reader, |bytes| of_bytes(bytes.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            Batch { null: null_bytes, ..batch }.read(reader, |bytes| of_bytes(bytes.data()))
        }
        ColumnReader::Int96ColumnReader(_) => Err(damaged("a column is not of its type")),
    }
}

struct Batch {
    rows: usize,
    /// The level of a row that has a value.
    defined: i16,
    null: Stored,
}

impl Batch {
    fn read<T: DataType>(
        self,
        reader: &mut ColumnReaderImpl<T>,
        mut store: impl FnMut(&T::T) -> Reading<Stored>,
    ) -> Reading<Vec<Stored>> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values).map_err(damaged)?;
        if rows != self.rows {
            return Err(damaged("a column has too few rows"));
        }
        levels.resize(rows, self.defined);
        let mut values = values.iter();
        let cell = |level: i16| match level.cmp(&self.defined) {
            std::cmp::Ordering::Less => Ok(self.null),
            std::cmp::Ordering::Equal => store(values.next().ok_or_else(|| damaged("a column has too few values"))?),
            std::cmp::Ordering::Greater => Err(damaged("a cell is neither null nor a value")),
        };
        levels.into_iter().map(cell).collect()
    }
}
