//! The libraries' errors as Python's exceptions, with the way out in the package's own options.

use std::any::Any;
use std::io;

use locatrie::{BuildError, PatternError};
use locatrie_io::{ErrorKind, Size, Warning, WarningKind};
use locatrie_seq::MotifError;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult};

pyo3::import_exception!(locatrie._errors, DamagedIndexError);

pub(crate) trait Exception {
    fn exception(&self) -> PyErr;
}

pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Exception> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| error.exception())
    }
}

/// Python picks the subclass by the number, such as `FileNotFoundError`.
pub(crate) fn of_system(error: &io::Error, file: impl AsRef<std::ffi::OsStr>) -> PyErr {
    let (words, file) = (error.to_string(), file.as_ref());
    match error.raw_os_error().filter(|_| cfg!(unix)) {
        Some(number) => {
            let words = words.split(" (os error").next().unwrap_or_default().to_owned();
            PyOSError::new_err((number, words, file.to_owned()))
        }
        None => io::Error::new(error.kind(), format!("{}: {words}", file.display())).into(),
    }
}

pub(crate) fn of_panic(payload: Box<dyn Any + Send>) -> PyErr {
    if let Some(damage) = payload.downcast_ref::<locatrie::Error>() {
        return damage.exception();
    }
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    match owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default() {
        message if message.contains("damaged") => DamagedIndexError::new_err(message.to_owned()),
        message => PyRuntimeError::new_err(format!(
            "a damaged index or a bug stopped the call; verify() tells which, and if that finds no \
             damage, please report this: {message}"
        )),
    }
}

impl Exception for locatrie::Error {
    fn exception(&self) -> PyErr {
        let way_out = match (self.kind(), self.path()) {
            (locatrie::ErrorKind::Io(error), Some(path)) => return of_system(error, path),
            (locatrie::ErrorKind::ForeignFile { .. }, Some(_)) => {
                "; locatrie.build() makes one from a list"
            }
            (locatrie::ErrorKind::Damaged { .. }, _) => {
                "; restore it from a copy, or build it again"
            }
            _ => "",
        };
        DamagedIndexError::new_err(format!("{self}{way_out}"))
    }
}

impl Exception for BuildError {
    fn exception(&self) -> PyErr {
        match *self {
            Self::MemoryLimit { needed, limit, .. } => PyMemoryError::new_err(format!(
                "the work needs up to {} of memory, but has {}; pass a larger memory_limit",
                Size(needed),
                Size(limit)
            )),
            Self::WeightOverflow { .. } => PyOverflowError::new_err(self.to_string()),
            Self::TempFile { kind, .. } => {
                io::Error::new(kind, format!("{self}; choose another temp_dir")).into()
            }
            _ => PyValueError::new_err(self.to_string()),
        }
    }
}

impl Exception for PatternError {
    fn exception(&self) -> PyErr {
        PyValueError::new_err(self.to_string())
    }
}

impl Exception for MotifError {
    fn exception(&self) -> PyErr {
        PyValueError::new_err(self.to_string())
    }
}

impl Exception for locatrie_io::Error {
    fn exception(&self) -> PyErr {
        let way_out = match self.kind() {
            ErrorKind::Io(error) => return of_system(error, self.input()),
            ErrorKind::Index(error) => return error.exception(),
            ErrorKind::Build(error) => return error.exception(),
            ErrorKind::Memory { .. } => {
                return PyMemoryError::new_err(format!("{self}; pass a larger memory_limit"));
            }
            ErrorKind::IsIndex => "; locatrie.open() opens it",
            ErrorKind::Malformed { .. } => "; mend that line, or pass the right encoding",
            ErrorKind::Nul { .. } => {
                "; pass null=True if its entries end in NUL, or an encoding if it is UTF-16"
            }
            ErrorKind::Record { .. } => "; mend it, or pass format='lines' if the file is a list",
            ErrorKind::NoTab { .. } => "; for a table, pass column and value_column instead",
            ErrorKind::Column { .. } => "; pass one as column or value_column",
            ErrorKind::NoValueColumn | ErrorKind::NoWeightColumn => "; pass it as value_column",
            _ => "",
        };
        PyValueError::new_err(format!("{self}{way_out}"))
    }
}

pub(crate) fn in_words(warning: &Warning) -> String {
    let way_out = match warning.kind() {
        WarningKind::NotUtf8 { .. } => "; to convert them, pass encoding='windows-1252' or another",
        WarningKind::Repeats { .. } => "; to keep every line in its order, pass rows=True",
        WarningKind::NoNul => "; drop null=True to read it by lines",
        WarningKind::OuterSpace { .. } | WarningKind::SpacedField { .. } => {
            "; trim=True drops such spaces"
        }
        WarningKind::AllTabs => "; pass values=True for keys with values, or a column for a table",
        WarningKind::QuotedField { .. } | WarningKind::LikeTitle | WarningKind::LikeHeader => {
            "; for a table, pass column and value_column instead"
        }
        WarningKind::AboveHeader { .. } | WarningKind::HeaderLikeData => {
            "; pass header=False if there is none"
        }
        WarningKind::TwoSeparators { .. } | WarningKind::LikeFasta | WarningKind::Title { .. } => {
            "; pass a format to say what the file is"
        }
        _ => "",
    };
    format!("{warning}{way_out}")
}
