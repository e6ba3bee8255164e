//! Any text is a case or an input error. What follows a line `#set` is taken as overrides.
#![no_main]

use vlasov_idc::{Case, ErrorKind};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = String::from_utf8_lossy(bytes);
    let (text, overrides) = input.split_once("\n#set\n").unwrap_or((&input, ""));
    if let Err(error) = Case::parse(text, &overrides.lines().collect::<Vec<_>>()) {
        assert_eq!(error.kind(), ErrorKind::Input);
    }
});
