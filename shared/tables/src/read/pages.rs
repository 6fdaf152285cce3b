//! Checks the pages of a Parquet column, as its reader takes whatever memory they claim or unpack to.

use std::io::{self, Read};

use parquet::basic::Compression;
use parquet::column::page::Page;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::RowGroupReader;

use super::thrift;
use crate::error::{Reading, damaged};

const MAX_PAGE_BYTES: i64 = 1 << 29;

/// The sizes that the pages of a column claim must be ones that it can have.
pub(super) fn check_pages(file: &[u8], group: &dyn RowGroupReader, column: usize) -> Reading<()> {
    let chunk = group.metadata().column(column);
    let is_whole = chunk.column_descr().max_rep_level() > 0 || chunk.num_values() == group.metadata().num_rows();
    if !is_whole || pages_fit(file, chunk).is_none() {
        return Err(damaged("the pages of a column do not fit it"));
    }
    if chunk.dictionary_page_offset().is_some() {
        let first =
            group.get_column_page_reader(column).and_then(|mut pages| pages.get_next_page()).map_err(damaged)?;
        if matches!(first, Some(Page::DictionaryPage { buf, num_values, .. }) if num_values as usize > buf.len()) {
            return Err(damaged("a dictionary claims more than it holds"));
        }
    }
    Ok(())
}

fn pages_fit(file: &[u8], chunk: &ColumnChunkMetaData) -> Option<()> {
    let start = usize::try_from(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset())).ok()?;
    let mut pages = file.get(start..)?.get(..usize::try_from(chunk.compressed_size()).ok()?)?;
    while !pages.is_empty() {
        let ([_, _, unpacked_bytes, stored_bytes, ..], plain_bytes) = thrift::take_page_header(&mut pages)?;
        let packed =
            pages.split_off(..usize::try_from(stored_bytes).ok()?)?.get(usize::try_from(plain_bytes).ok()?..)?;
        (0..=chunk.uncompressed_size().min(MAX_PAGE_BYTES)).contains(&unpacked_bytes).then_some(())?;
        (!unpacks_to_more(packed, chunk.compression(), unpacked_bytes as u64)).then_some(())?;
    }
    Some(())
}

/// Bytes that cannot be unpacked are left for the reader to refuse. So are the compressions that it bounds itself.
fn unpacks_to_more(packed: &[u8], compression: Compression, claimed_bytes: u64) -> bool {
    let is_longer = |unpacked: &mut dyn Read| {
        io::copy(&mut unpacked.take(claimed_bytes + 1), &mut io::sink()).is_ok_and(|bytes| bytes > claimed_bytes)
    };
    match compression {
        Compression::GZIP(_) => is_longer(&mut flate2::read::MultiGzDecoder::new(packed)),
        Compression::BROTLI(_) => is_longer(&mut brotli::Decompressor::new(packed, 1 << 12)),
        Compression::ZSTD(_) => zstd::Decoder::new(packed).is_ok_and(|mut unpacked| is_longer(&mut unpacked)),
        Compression::LZ4 => is_longer(&mut lz4_flex::frame::FrameDecoder::new(packed)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use bytes::Bytes;
    use parquet::data_type::DoubleType;
    use parquet::file::properties::{WriterProperties, WriterVersion};
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;

    use super::*;

    fn one_page(compression: Compression, version: WriterVersion) -> Vec<u8> {
        let schema = Arc::new(parse_message_type("message m { optional double gain; }").unwrap());
        let properties = WriterProperties::builder().set_dictionary_enabled(false).set_writer_version(version);
        let properties = Arc::new(properties.set_compression(compression).build());
        let mut file = SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
        let mut group = file.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<DoubleType>().write_batch(&[-80.0; 500], Some(&[1; 500]), None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        file.into_inner().unwrap()
    }

    #[test]
    fn a_page_may_not_unpack_to_more_than_it_claims() {
        use Compression::*;
        for compression in [GZIP(Default::default()), BROTLI(Default::default()), ZSTD(Default::default())] {
            for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
                let mut bytes = one_page(compression, version);
                let file = SerializedFileReader::new(Bytes::from(bytes.clone())).unwrap();
                let chunk = file.metadata().row_group(0).column(0);
                assert!(pages_fit(&bytes, chunk).is_some(), "{compression}");
                // The high byte of the claim, after the magic and the page's type.
                bytes[8] /= 2;
                assert!(pages_fit(&bytes, chunk).is_none(), "{compression}");
            }
        }
    }
}
