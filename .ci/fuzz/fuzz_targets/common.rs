//! What the targets for binary formats share.

use cellfarm_tables::{Data, Frame, Header, Request, read_bytes};

/// Reads a file with and without a variable's name. An array that comes out must fill its shape.
pub fn read(bytes: &[u8]) {
    for (variable, takes_complex) in [(None, false), (Some("s.beta"), true), (Some("c"), true)] {
        let mut request = Request::new(100_000);
        (request.variable, request.takes_complex) = (variable, takes_complex);
        match read_bytes(bytes.into(), &request).map(|contents| contents.data) {
            Ok(Data::Array(array)) => {
                assert_eq!(array.values.len(), array.shape.iter().product::<usize>());
                assert!([0, array.values.len()].contains(&array.imaginary.len()));
            }
            Ok(Data::Table(table)) => drop(Frame::new(table, Header::Detect).map(|frame| frame.profile(0))),
            Err(_) => {}
        }
    }
}
