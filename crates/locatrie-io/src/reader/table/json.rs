//! Picks fields from the objects of JSON Lines.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::names::find;
use crate::{ErrorKind, Flaw};

/// So many names of fields are remembered for a message, from so many of the first objects.
const MOST_NAMES: usize = 100;
const NAMING_OBJECTS: usize = 100;

/// Fields nest no deeper in a message.
const NAMING_DEPTH: usize = 4;

/// The fields of an object. Their values are checked, but not decoded.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Whether a table that begins with `head` is JSON. An array is, and so are objects below a comment,
/// so that the error can say what is wrong.
pub(super) fn is_json(head: &[u8]) -> bool {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r'));
    let lines = lines.skip_while(|line| matches!(line, [b'#' | b'`', ..] | [b'/', b'/', ..]));
    let mut signs = lines.flatten().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (signs.next(), signs.next()),
        (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{'))
    )
}

/// A field that is wanted.
struct Field {
    path: String,
    /// Whether any object has had it.
    is_known: bool,
    /// Whether the last object gives it a value, and that value.
    is_there: bool,
    text: Vec<u8>,
}

pub(super) struct Objects {
    /// That of the key, and perhaps that of the value.
    fields: Vec<Field>,
    count: usize,
    names: Vec<String>,
}

impl Objects {
    pub(super) fn new(key: Option<&str>, value: Option<&str>) -> Self {
        let field = |path: &str| Field {
            path: path.into(),
            is_known: false,
            is_there: false,
            text: Vec::new(),
        };
        let fields = key.into_iter().flat_map(|key| [key].into_iter().chain(value)).map(field);
        Self { fields: fields.collect(), count: 0, names: Vec::new() }
    }

    /// The key or the value of the last object.
    pub(super) fn get(&self, field: usize) -> Option<&[u8]> {
        self.fields.get(field).filter(|it| it.is_there).map(|it| &it.text[..])
    }

    /// Reads the object in `text`, which is this `line`.
    pub(super) fn read(&mut self, text: &[u8], line: u64) -> Result<(), ErrorKind> {
        let broken = |flaw| ErrorKind::Row { line, flaw };
        let object: Object = serde_json::from_slice(text).map_err(|error| {
            let is_whole = text.trim_ascii().starts_with(b"{") && !error.is_eof();
            broken(if is_whole { Flaw::Json(error.column()) } else { Flaw::NoObject })
        })?;
        self.count += 1;
        if self.count <= NAMING_OBJECTS {
            note_names(&object, "", NAMING_DEPTH, &mut self.names);
        }
        if self.fields.is_empty() {
            return Err(self.unknown(None, true));
        }
        for at in 0..self.fields.len() {
            let found = pick(&object, &self.fields[at].path);
            let found = found.map_err(|Ambiguous| self.unknown(Some(at), true))?.map(RawValue::get);
            let field = &mut self.fields[at];
            field.is_known |= found.is_some();
            field.is_there = found.is_some_and(|json| json != "null");
            match found.unwrap_or_default() {
                json if json.starts_with('"') => {
                    let decoded = serde_json::from_str::<String>(json);
                    field.text = decoded.map_err(|_| broken(Flaw::Surrogate))?.into();
                }
                json => json.as_bytes().clone_into(&mut field.text),
            }
        }
        Ok(())
    }

    /// Any one object may lack a field, but if all do, its name is wrong.
    pub(super) fn end(&self) -> Result<(), ErrorKind> {
        match self.fields.iter().position(|field| !field.is_known && self.count > 0) {
            Some(at) => Err(self.unknown(Some(at), false)),
            None => Ok(()),
        }
    }

    fn unknown(&self, field: Option<usize>, is_ambiguous: bool) -> ErrorKind {
        let wanted = field.map(|at| self.fields[at].path.clone());
        ErrorKind::Column { wanted, is_ambiguous, names: self.names.clone() }
    }
}

struct Ambiguous;

/// The value at `path`. A name may itself have dots, so the longest that exists is taken first.
fn pick<'a>(object: &Object<'a>, path: &str) -> Result<Option<&'a RawValue>, Ambiguous> {
    let ends = || [path.len()].into_iter().chain(path.rmatch_indices('.').map(|(at, _)| at));
    let mut found = ends().find_map(|end| Some((end, *object.get(&path[..end])?)));
    if found.is_none() {
        let (names, values): (Vec<_>, Vec<&RawValue>) = object.iter().unzip();
        found =
            match ends().map(|end| (end, find(&path[..end], &names))).find(|it| !it.1.is_empty()) {
                Some((end, places)) if places.len() == 1 => Some((end, values[places[0]])),
                Some(_) => return Err(Ambiguous),
                None => None,
            };
    }
    match found {
        Some((end, value)) if end == path.len() => Ok(Some(value)),
        Some((end, value)) => {
            as_object(value).map_or(Ok(None), |inner| pick(&inner, &path[end + 1..]))
        }
        None => Ok(None),
    }
}

fn as_object(value: &RawValue) -> Option<Object<'_>> {
    value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok())?
}

fn note_names(object: &Object, prefix: &str, depth: usize, names: &mut Vec<String>) {
    for (name, value) in object {
        let path = format!("{prefix}{name}");
        match as_object(value).filter(|inner| depth > 1 && !inner.is_empty()) {
            Some(inner) => note_names(&inner, &format!("{path}."), depth - 1, names),
            None if names.len() < MOST_NAMES && !names.contains(&path) => names.push(path),
            None => {}
        }
    }
}
