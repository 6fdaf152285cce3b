//! Parquet, a row group at a time. An empty cell is null.

use std::fs::File;
use std::io;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::column::{Column, Field, Kind};

const GROUP_ROWS: usize = 1 << 17;

pub(super) struct Writer {
    file: SerializedFileWriter<File>,
    buffers: Vec<Buffer>,
}

/// One column of the current row group.
struct Buffer {
    kind: Kind,
    /// 1 for each row that has a value, and 0 for null.
    defined: Vec<i16>,
    numbers: Vec<f64>,
    texts: Vec<ByteArray>,
}

impl Writer {
    pub fn new(file: File, columns: &[Column], metadata: &[(String, String)]) -> io::Result<Self> {
        let field = |column: &Column| {
            let (physical, logical) = match column.kind {
                Kind::Integer => (Physical::INT64, None),
                Kind::Real => (Physical::DOUBLE, None),
                Kind::Flag => (Physical::BOOLEAN, None),
                Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            };
            let builder = Type::primitive_type_builder(&column.name, physical).with_logical_type(logical);
            builder.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = columns.iter().map(field).collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder("cellfarm").with_fields(fields).build()?;

        let mut pairs: Vec<_> = metadata.iter().map(|(key, text)| KeyValue::new(key.clone(), text.clone())).collect();
        // pandas shows this one as `DataFrame.attrs`.
        let attributes: serde_json::Value = metadata.iter().cloned().collect();
        pairs.push(KeyValue::new("PANDAS_ATTRS".into(), attributes.to_string()));
        let properties =
            WriterProperties::builder().set_compression(Compression::SNAPPY).set_key_value_metadata(Some(pairs));

        let buffer = |column: &Column| Buffer { kind: column.kind, defined: vec![], numbers: vec![], texts: vec![] };
        let file = SerializedFileWriter::new(file, schema.into(), properties.build().into())?;
        Ok(Self { file, buffers: columns.iter().map(buffer).collect() })
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        for Buffer { kind, defined, numbers, texts } in &mut self.buffers {
            let Some(mut column) = group.next_column()? else { break };
            let levels = Some(&defined[..]);
            match kind {
                Kind::Real => column.typed::<DoubleType>().write_batch(numbers, levels, None),
                Kind::Text => column.typed::<ByteArrayType>().write_batch(texts, levels, None),
                Kind::Integer => {
                    let integers: Vec<_> = numbers.iter().map(|number| *number as i64).collect();
                    column.typed::<Int64Type>().write_batch(&integers, levels, None)
                }
                Kind::Flag => {
                    let flags: Vec<_> = numbers.iter().map(|number| *number != 0.0).collect();
                    column.typed::<BoolType>().write_batch(&flags, levels, None)
                }
            }?;
            column.close()?;
            defined.clear();
            numbers.clear();
            texts.clear();
        }
        group.close().map(drop)
    }

    pub fn push(&mut self, row: &[impl Field]) -> io::Result<()> {
        for (buffer, cell) in self.buffers.iter_mut().zip(row) {
            if buffer.kind == Kind::Text {
                let text = cell.text();
                // A repeated text shares its bytes.
                let repeated = buffer.texts.last().filter(|last| last.data() == text.as_bytes()).cloned();
                buffer.texts.push(repeated.unwrap_or_else(|| text.as_ref().into()));
                buffer.defined.push(1);
            } else {
                let number = cell.number();
                buffer.numbers.extend(number);
                buffer.defined.push(number.is_some().into());
            }
        }
        if self.buffers[0].defined.len() == GROUP_ROWS {
            self.write_group()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if !self.buffers[0].defined.is_empty() {
            self.write_group()?;
        }
        Ok(self.file.close().map(drop)?)
    }
}
