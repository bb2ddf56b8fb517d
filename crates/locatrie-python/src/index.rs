//! An index of any contents: opening, saving and checking it, and single keys.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use locatrie::{OpenOptions, StagedFile};
use locatrie_io::Index as Any;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::building::Settings;
use crate::errors::{self, Exception, OrRaise};
use crate::files::Original;
use crate::selection::Selection;
use crate::text;
use crate::work::{self, Watch};

/// Reading or comparing so many bytes may take long enough for Ctrl-C to matter.
const LARGE: usize = 64 << 20;

#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Index(pub(crate) Arc<Any>);

impl From<Any> for Index {
    fn from(index: Any) -> Self {
        Self(Arc::new(index))
    }
}

#[pymethods]
impl Index {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, lazy: bool, map: bool) -> PyResult<Self> {
        let is_quick =
            |file: std::fs::Metadata| file.is_file() && (lazy && map || file.len() < LARGE as u64);
        let is_long = !path.metadata().is_ok_and(is_quick);
        let options = OpenOptions::new().lazy(lazy).map(map);
        work::either(py, is_long, move || Any::open_with(path, options))?.or_raise().map(Self::from)
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        work::short(py, || Any::from_bytes(bytes))?.or_raise().map(Self::from)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with(py, self.size(), |bytes| {
            let written = work::short(py, || self.0.write_to(bytes))?;
            written.map_err(|error| errors::DamagedIndexError::new_err(error.to_string()))
        })
    }

    /// With an `original`, it replaces only that file.
    fn save(&self, py: Python, path: PathBuf, original: Option<&Original>) -> PyResult<()> {
        let (index, watch) = (self.0.clone(), Watch::new(None));
        let (target, is_cancelled) = (path.clone(), watch.cancellation());
        let original = original.map(|original| original.0.clone());
        let saved = work::long(py, &watch, move || {
            let mut out = BufWriter::new(Stoppable(StagedFile::create(target)?, is_cancelled));
            index.write_to(&mut out)?;
            let staged = out.into_inner()?.0;
            match original {
                Some(original) => staged.commit_over(&original),
                None => staged.commit().map(|()| true),
            }
        })?;
        match saved {
            Ok(true) => Ok(()),
            Ok(false) => Err(PyOSError::new_err(format!(
                "{} was replaced while this call read it, so nothing was saved; call it again",
                path.display()
            ))),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Err(errors::DamagedIndexError::new_err(error.to_string()))
            }
            Err(error) => Err(errors::of_system(&error, path)),
        }
    }

    fn verify(&self, py: Python, settings: &Settings, path: Option<PathBuf>) -> PyResult<()> {
        let (index, watch) = (self.0.clone(), Watch::new(None));
        let options = settings.limited(&watch);
        let verdict = work::long(py, &watch, move || index.verify_with(&options))?.or_raise()?;
        verdict.map_err(|error| path.into_iter().fold(error, locatrie::Error::in_file).exception())
    }

    /// The name of the Python class for its contents.
    fn class_name(&self) -> &'static str {
        match *self.0 {
            Any::Map(_) => "KeyMap",
            Any::Rows(_) => "Rows",
            Any::Sequences(_) => "SequenceSet",
            Any::Weights(_) => "WeightedSet",
            _ => "KeySet",
        }
    }

    fn kind(&self) -> &'static str {
        self.0.keys().kind().name()
    }

    fn size(&self) -> usize {
        self.0.size_report().bytes()
    }

    fn len(&self) -> PyResult<usize> {
        work::instant(|| match &*self.0 {
            Any::Rows(rows) => rows.len(),
            Any::Sequences(set) => set.len(),
            other => other.keys().len(),
        })
    }

    fn key_set(&self) -> Self {
        Any::Keys(self.0.keys().clone()).into()
    }

    /// What cannot be a key has no id.
    pub(crate) fn id(&self, key: &Bound<PyAny>) -> PyResult<Option<usize>> {
        text::bytes_of(key).map_or(Ok(None), |key| work::instant(|| self.0.keys().id(key)))
    }

    /// The number of keys that sort before `key`.
    fn rank(&self, key: &Bound<PyAny>) -> PyResult<usize> {
        let key = text::bytes_of(key)?;
        work::instant(|| self.0.keys().range(..key).len())
    }

    /// The key or the row with this id, unless it is null or there is none.
    fn get<'py>(
        &self,
        py: Python<'py>,
        id: usize,
        text: bool,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let bytes =
            work::instant(|| self.0.rows().map_or_else(|| self.0.keys().get(id), |it| it.get(id)))?;
        bytes.map(|bytes| text::string(py, &bytes, text)).transpose()
    }

    /// The ids of the rows that are null.
    fn nulls(&self, py: Python) -> PyResult<Selection> {
        work::short(py, || self.0.rows().map_or_else(|| Vec::new().into(), |it| it.nulls().into()))
    }

    /// The name, the first id and the end of each section of rows.
    fn sections(&self) -> PyResult<Vec<(Vec<u8>, usize, usize)>> {
        let sections = self.0.rows().into_iter().flat_map(|rows| rows.sections());
        work::instant(|| {
            sections.map(|it| (it.name().into(), it.rows().start, it.rows().end)).collect()
        })
    }

    /// Whether both hold the same. The names of sections do not count.
    fn equals(&self, py: Python, other: &Self) -> PyResult<bool> {
        let (ours, theirs) = (self.0.clone(), other.0.clone());
        work::long(py, &Watch::new(None), move || match (&*ours, &*theirs) {
            (Any::Keys(ours), Any::Keys(theirs)) => ours == theirs,
            (Any::Map(ours), Any::Map(theirs)) => ours == theirs,
            (Any::Rows(ours), Any::Rows(theirs)) => ours.iter().eq(theirs.iter()),
            (Any::Sequences(ours), Any::Sequences(theirs)) => ours == theirs,
            (Any::Weights(ours), Any::Weights(theirs)) => ours == theirs,
            _ => false,
        })
    }
}

/// A file whose writes fail once the function returns true.
struct Stoppable<F>(StagedFile, F);

impl<F: Fn() -> bool> Write for Stoppable<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.1)() {
            return Err(io::Error::other("the save was cancelled"));
        }
        self.0.write(&bytes[..bytes.len().min(LARGE)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
