//! A file that the user named for reading, where `-` is standard input.

use std::fs::{self, File, Metadata};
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
        report::hint("reading from the keyboard; end with Ctrl-D");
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

/// Looks an input up without opening it, which a named pipe would notice.
pub(crate) fn metadata(path: &Path) -> anyhow::Result<Metadata> {
    let metadata = if is_dash(path) { of_standard_input() } else { fs::metadata(path) };
    match metadata {
        Ok(metadata) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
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

fn of_standard_input() -> io::Result<Metadata> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    File::from(handle?).metadata()
}
