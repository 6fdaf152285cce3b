//! MAT-files of versions 4 and 5.
#![no_main]

mod common;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"MATLAB 5.0") || data.get(12..16) == Some(&[0; 4]) {
        common::read(data);
    }
});
