//! A file that the user named for reading, where `-` is standard input.

use std::fs::{self, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use locatrie_io::{Error, Input};

use crate::system::report;

pub(crate) fn input(path: &Path) -> Input {
    if !is_dash(path) {
        return Input::file(path);
    }
    if io::stdin().is_terminal() {
        let end = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
        report::hint(format_args!("reading from the keyboard; end with {end}"));
    }
    Input::stdin()
}

pub(crate) fn inputs(paths: &[impl AsRef<Path>]) -> Vec<Input> {
    paths.iter().map(|path| input(path.as_ref())).collect()
}

/// The same, where a folder stands for what `in_folder` finds in it.
pub(crate) fn inputs_under<'a>(
    paths: &'a [PathBuf],
    in_folder: impl Fn(&'a Path) -> Result<Vec<Input>, Error>,
) -> Result<Vec<Input>, Error> {
    let mut inputs = Vec::new();
    for path in paths {
        match is_folder(path) {
            true => inputs.extend(in_folder(path)?),
            false => inputs.push(input(path)),
        }
    }
    Ok(inputs)
}

pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn is_folder(path: &Path) -> bool {
    !is_dash(path) && path.is_dir()
}

pub(crate) fn is_named_as_index(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ltr"))
}

/// What messages call the input at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if is_dash(path) { Input::stdin() } else { Input::file(path) }.name().into()
}

/// Looks an input up without opening it, which a named pipe would notice. Standard input has no
/// metadata on Windows, where asking a console for it is an error.
pub(crate) fn metadata(path: &Path) -> anyhow::Result<Option<Metadata>> {
    let metadata = if is_dash(path) { of_standard_input() } else { fs::metadata(path).map(Some) };
    match metadata {
        Ok(Some(metadata)) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        other => other,
    }
    .map_err(|error| unreadable(&name_of(path), &error))
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> anyhow::Error {
    let way_out = match error.kind() {
        io::ErrorKind::IsADirectory => {
            return anyhow!(
                "{name} is a directory; name a file, pipe the output of `find` to -, or index the \
                 lines of its files with `locatrie build --rows`"
            );
        }
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => "check the path",
        io::ErrorKind::PermissionDenied => "check its permissions",
        _ => "check the file and its disk",
    };
    anyhow!("cannot read {name}: {}; {way_out}", report::cause(error))
}

#[cfg(unix)]
fn of_standard_input() -> io::Result<Option<Metadata>> {
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    fs::File::from(handle).metadata().map(Some)
}

#[cfg(not(unix))]
fn of_standard_input() -> io::Result<Option<Metadata>> {
    Ok(None)
}
