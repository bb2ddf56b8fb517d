//! Messages on standard error: one line each, whatever went wrong.

use std::fmt::Display;
use std::io::{self, Write};
use std::panic::{self, UnwindSafe};
use std::sync::OnceLock;

use anyhow::anyhow;

/// The exit status of every error.
pub(crate) const FAILURE: u8 = 2;

/// The name of the saved index that is being queried.
static INDEX: OnceLock<String> = OnceLock::new();

pub(crate) fn error(message: impl Display) {
    let line = format!("locatrie: {}\n", escaped(&message.to_string()));
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// `text` without control characters. A file's name may hold a line end, or commands to the terminal.
pub(crate) fn escaped(text: &str) -> String {
    let mut line = String::new();
    for symbol in text.chars() {
        if symbol.is_control() { line.extend(symbol.escape_default()) } else { line.push(symbol) }
    }
    line
}

pub(crate) fn warning(message: impl Display) {
    error(format_args!("warning: {message}"));
}

pub(crate) fn hint(message: impl Display) {
    error(format_args!("hint: {message}"));
}

/// A step of `search --explain`.
pub(crate) fn plan(step: impl Display) {
    error(format_args!("plan: {step}"));
}

/// What the system says of `error`, without its number and ready to stand inside a sentence.
pub(crate) fn cause(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    text
}

/// From now on a panic may mean that the index called `name` contradicts itself.
pub(crate) fn blame_panics_on(name: &str) {
    INDEX.get_or_init(|| name.to_owned());
}

/// Runs `work`, and turns a panic on any of its threads into an error. `explain` words the damage
/// that a query has met.
pub(crate) fn panics_as_errors<T>(
    work: impl FnOnce() -> anyhow::Result<T> + UnwindSafe,
    explain: fn(&str, &locatrie::Error) -> anyhow::Error,
) -> anyhow::Result<T> {
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();
    panic::set_hook(Box::new(|panic| {
        FIRST_PANIC.get_or_init(|| panic.to_string().replace('\n', " "));
    }));
    let damaged = |damage: locatrie::Error| {
        let name = damage.path().map(|path| path.display().to_string());
        let name = name.as_ref().or(INDEX.get()).map_or("the index", String::as_str);
        Err(explain(name, &damage.in_file(name)))
    };
    panic::catch_unwind(move || locatrie::Error::catch(work).unwrap_or_else(damaged))
        .unwrap_or_else(|_| {
            let panic = FIRST_PANIC.get().map_or("", String::as_str);
            Err(match INDEX.get() {
                _ if panic.contains("ThreadPoolBuildError") => {
                    anyhow!("the system allows no more threads; pass --threads 1")
                }
                Some(name) => anyhow!(
                    "damage in {name} or a bug stopped the program; run `locatrie verify` to tell \
                     which, and if that finds no damage, please report this: {panic}"
                ),
                None => anyhow!("a bug stopped the program, please report it: {panic}"),
            })
        })
}
