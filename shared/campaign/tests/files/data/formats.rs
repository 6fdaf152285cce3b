//! Writes the files that the tests read.

use std::io::{Cursor, Write};

use cellfarm_tables::{Column, FileFormat, Kind, Writer};
use flate2::Compression;
use hdf5_pure::{AttrValue, FileBuilder};

pub const DOUBLE: u32 = 6;

pub fn packed(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// The same array with its first axis running fastest.
pub fn by_columns(shape: &[usize], values: &[f64]) -> Vec<f64> {
    let place =
        |at: usize| shape.iter().fold((0, at), |(place, rest), axis| (place * axis + rest % axis, rest / axis)).0;
    (0..values.len()).map(|at| values[place(at)]).collect()
}

pub fn npy(kind: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let kind = if kind.starts_with('[') { kind.into() } else { format!("'{kind}'") };
    let header = format!("{{'descr': {kind}, 'fortran_order': {order}, 'shape': {shape}, }}  \n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub fn npy_of(shape: &[usize], values: &[f64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    npy("<f8", "False", &format!("({shape})"), &packed(values))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn words(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

pub fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&words([kind, data.len() as u32])[..], data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// A variable of a MAT-file, in which `rest` follows the name.
pub fn holding(name: &str, flags: u32, shape: &[u32], rest: &[Vec<u8>]) -> Vec<u8> {
    let head = [element(6, &words([flags, 0])), element(5, &words(shape.to_vec())), element(1, name.as_bytes())];
    element(14, &[head.concat(), rest.concat()].concat())
}

pub fn variable(name: &str, flags: u32, shape: &[u32], packed_as: u32, data: &[u8]) -> Vec<u8> {
    holding(name, flags, shape, &[element(packed_as, data)])
}

pub fn doubles(name: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let lengths: Vec<_> = shape.iter().map(|length| *length as u32).collect();
    variable(name, DOUBLE, &lengths, 9, &packed(&by_columns(shape, values)))
}

pub fn sparse(name: &str, [rows, columns]: [usize; 2], values: &[f64]) -> Vec<u8> {
    let entries: Vec<_> =
        by_columns(&[rows, columns], values).into_iter().enumerate().filter(|(_, value)| *value != 0.0).collect();
    let starts = (0..=columns).map(|column| entries.partition_point(|(at, _)| *at < column * rows) as u32);
    let parts = [
        element(5, &words(entries.iter().map(|(at, _)| (at % rows) as u32))),
        element(5, &words(starts)),
        element(9, &packed(&entries.iter().map(|(_, value)| *value).collect::<Vec<_>>())),
    ];
    holding(name, 5, &[rows as u32, columns as u32], &parts)
}

/// A row of structs. `members` has each one's fields in turn.
pub fn structs(name: &str, fields: &[&str], members: &[Vec<u8>]) -> Vec<u8> {
    let names: String = fields.iter().map(|field| format!("{field:\0<32}")).collect();
    let parts = [element(5, &words([32])), element(1, names.as_bytes()), members.concat()];
    holding(name, 2, &[1, (members.len() / fields.len()) as u32], &parts)
}

pub fn compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(variable).unwrap();
    let packed = encoder.finish().unwrap();
    element(15, &packed)[..8 + packed.len()].to_vec()
}

pub fn mat(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

pub fn mat_4([rows, columns]: [usize; 2], values: &[f64]) -> Vec<u8> {
    [words([0, rows as u32, columns as u32, 0, 2]), b"g\0".into(), packed(&by_columns(&[rows, columns], values))]
        .concat()
}

pub fn hdf5(shape: &[usize], values: &[f64]) -> Vec<u8> {
    let (mut file, shape) = (FileBuilder::new(), shape.iter().map(|length| *length as u64).collect::<Vec<_>>());
    let chunk: Vec<_> = shape.iter().map(|length| length.div_ceil(2)).collect();
    let mut group = file.create_group("scene");
    group.create_dataset("gains").with_f64_data(values).with_shape(&shape).with_chunks(&chunk).with_deflate(1);
    file.add_group(group.finish());
    file.finish().unwrap()
}

/// A MAT-file of version 7.3 with what `fill` puts in it.
pub fn mat_73_with(fill: impl FnOnce(&mut FileBuilder)) -> Vec<u8> {
    let mut file = FileBuilder::new();
    file.with_userblock(512).with_userblock_content(format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file").as_bytes());
    fill(&mut file);
    file.finish().unwrap()
}

pub fn matlab_doubles(dataset: &mut hdf5_pure::DatasetBuilder, shape: &[usize], values: &[f64]) {
    let backwards: Vec<_> = shape.iter().rev().map(|length| *length as u64).collect();
    dataset.with_f64_data(&by_columns(shape, values)).with_shape(&backwards);
    dataset.set_attr("MATLAB_class", AttrValue::AsciiString("double".into()));
}

pub fn mat_73(shape: &[usize], values: &[f64]) -> Vec<u8> {
    mat_73_with(|file| matlab_doubles(file.create_dataset("beta"), shape, values))
}

/// What the crate's own writer makes of these rows.
pub fn written(format: FileFormat, columns: Vec<Column>, push: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let metadata = vec![("parameters".into(), "drops = 1".into())];
    let mut writer = Writer::new(format, file.reopen().unwrap(), &std::env::temp_dir(), columns, metadata, 1).unwrap();
    push(&mut writer);
    writer.finish().unwrap();
    std::fs::read(file).unwrap()
}

pub fn parquet(names: &[String], values: &[f64]) -> Vec<u8> {
    let columns = names.iter().map(|name| Column::new(name, Kind::Real)).collect();
    written(FileFormat::Parquet, columns, |writer| {
        values.chunks(names.len()).for_each(|row| writer.push(row, &[]).unwrap())
    })
}

/// Text with a row of `columns` values in each line. NaN is an empty cell.
pub fn csv(columns: usize, values: &[f64]) -> String {
    let cell = |value: &f64| if value.is_nan() { String::new() } else { format!("{value:?}") };
    values.chunks(columns).map(|row| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// A workbook whose sheets have these names, and the cells of these texts. `=` is a formula that has no value yet,
/// and `^` a cell that is merged with the one above.
pub fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let (mut listed, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    let schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    for (at, (name, text)) in sheets.iter().enumerate() {
        listed += &format!("<sheet name='{name}' sheetId='{at}' r:id='r{at}'/>");
        links += &format!("<Relationship Id='r{at}' Type='{schema}/worksheet' Target='worksheets/{at}.xml'/>");
        let (mut rows, mut merged) = (String::new(), String::new());
        for (row, line) in (1..).zip(text.lines()) {
            rows += &format!("<row r='{row}'>");
            for (column, cell) in ('A'..='Z').zip(line.split(',')) {
                match cell {
                    "" => {}
                    "^" => merged += &format!("<mergeCell ref='{column}{}:{column}{row}'/>", row - 1),
                    "=" => rows += &format!("<c r='{column}{row}'><f>1-81</f><v/></c>"),
                    _ if cell.parse::<f64>().is_ok() => rows += &format!("<c r='{column}{row}'><v>{cell}</v></c>"),
                    _ => rows += &format!("<c r='{column}{row}' t='inlineStr'><is><t>{cell}</t></is></c>"),
                }
            }
            rows += "</row>";
        }
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>");
        parts.push((format!("xl/worksheets/{at}.xml"), sheet));
    }
    let book = format!("<Relationship Id='b' Type='{schema}/officeDocument' Target='xl/workbook.xml'/>");
    parts.push(("_rels/.rels".into(), format!("<Relationships>{book}</Relationships>")));
    parts
        .push(("xl/workbook.xml".into(), format!("<workbook xmlns:r='{schema}'><sheets>{listed}</sheets></workbook>")));
    parts.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")));
    zip(&parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

/// A workbook of LibreOffice with these rows, in its XML.
pub fn ods_of_rows(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><table:table table:name='Gains'>{rows}</table:table></office:document-content>"
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zip(&[("mimetype", kind), ("META-INF/manifest.xml", b"<manifest:manifest/>"), ("content.xml", content.as_bytes())])
}

pub fn ods(text: &str) -> Vec<u8> {
    let cell = |cell: &str| match cell.parse::<f64>() {
        _ if cell.is_empty() => "<table:table-cell/>".into(),
        Ok(_) => format!("<table:table-cell office:value-type='float' office:value='{cell}'/>"),
        Err(_) => format!("<table:table-cell office:value-type='string'><text:p>{cell}</text:p></table:table-cell>"),
    };
    let row =
        |line: &str| format!("<table:table-row>{}</table:table-row>", line.split(',').map(cell).collect::<String>());
    ods_of_rows(&text.lines().map(row).collect::<String>())
}
