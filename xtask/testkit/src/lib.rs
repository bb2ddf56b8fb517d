//! What the tests of several crates share: seeded properties, naive oracles, and the checks that
//! every implementation of a trait must pass.
#![expect(clippy::missing_panics_doc, reason = "a check fails by panicking")]

pub mod bits;
pub mod files;
pub mod tries;

use std::sync::{Mutex, PoisonError};

use locatrie_bits::Cpu;
pub use quickcheck;
use quickcheck::{Gen, QuickCheck, Testable};
pub use rand;
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

/// Runs the Rust in the workspace's README, which no published crate can reach.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;

/// Checks `property` on `cases` seeded inputs of about `size` elements.
pub fn check(cases: u64, size: usize, property: impl Testable) {
    let generator = Gen::from_size_and_seed(size, 0x10ca_7121e);
    QuickCheck::new().rng(generator).tests(cases).quickcheck(property);
}

/// A generator whose numbers are the same on every machine.
pub fn seeded(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Runs `test` once on each CPU path that this machine has. Calls must not nest.
pub fn on_every_cpu(mut test: impl FnMut()) {
    // The current path belongs to the process, so such tests take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let before = Cpu::current();
    for cpu in Cpu::available() {
        cpu.make_current();
        test();
    }
    before.make_current();
}

/// Whether `action` panics. The message of an expected panic is not printed.
pub fn panics<R>(action: impl FnOnce() -> R) -> bool {
    use std::{cell::Cell, panic, sync::Once};
    thread_local!(static EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !EXPECTED.get() {
                print(info);
            }
        }));
    });
    let outer = EXPECTED.replace(true);
    let panicked = panic::catch_unwind(panic::AssertUnwindSafe(action)).is_err();
    EXPECTED.set(outer);
    panicked
}
