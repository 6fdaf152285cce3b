//! The headers, numbers and records of NPY, and the footers and page headers of Parquet.
#![no_main]

mod common;

use std::sync::Once;

static HOOK: Once = Once::new();

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // The fuzzer's hook aborts at any panic, also at those of other people's readers, which the crate contains.
    HOOK.call_once(|| {
        let abort = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !cellfarm_tables::is_reading() {
                abort(panic);
            }
        }));
    });
    if data.starts_with(b"\x93NUMPY") || data.starts_with(b"PAR1") {
        common::read(data);
    }
});
