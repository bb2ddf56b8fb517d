//! libFuzzer's entry point. `LOCATRIE_FUZZ_TARGET` names the target.
#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let name = std::env::var("LOCATRIE_FUZZ_TARGET").unwrap_or_default();
    let target = locatrie_fuzz::TARGETS.into_iter().find(|(known, _)| *known == name);
    target.expect("LOCATRIE_FUZZ_TARGET names no target").1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| TARGET(input));
