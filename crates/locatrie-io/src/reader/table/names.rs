//! The names of columns and fields, as a user types them and as a header has them.

/// The columns that are wanted.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub(crate) key: Option<String>,
    pub(crate) value: Option<String>,
    pub(crate) has_header: bool,
}

impl Default for Columns {
    fn default() -> Self {
        Self { key: None, value: None, has_header: true }
    }
}

impl Columns {
    /// Whether the user has said anything that makes the input a table.
    pub(crate) fn are_given(&self) -> bool {
        self.key.is_some() || self.value.is_some()
    }

    /// Those that are no numbers. A number is too likely in a row of data to show a header.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let all = self.key.iter().chain(&self.value).map(String::as_str);
        all.filter(|wanted| wanted.trim().parse::<usize>().is_err())
    }
}

/// The places of the names that equal `wanted`. If there is none, those that differ from it only in
/// case, in the spaces around them, or in the `#` with which some headers begin.
pub(super) fn find(wanted: &str, names: &[impl AsRef<[u8]>]) -> Vec<usize> {
    let places = |is_it: &dyn Fn(&[u8]) -> bool| {
        Vec::from_iter((0..names.len()).filter(|&at| is_it(names[at].as_ref())))
    };
    let exact = places(&|name| name == wanted.as_bytes());
    if !exact.is_empty() {
        return exact;
    }
    let loose = |name: &str| name.trim().trim_start_matches('#').trim_start().to_lowercase();
    let wanted = loose(wanted);
    places(&|name| loose(&String::from_utf8_lossy(name)) == wanted)
}

/// The names of a header for a message. Where one is missing, the column's number stands in.
pub(super) fn shown(header: &[Vec<u8>], width: usize) -> Vec<String> {
    let name = |at: usize| match header.get(at).filter(|name| !name.is_empty()) {
        Some(name) => String::from_utf8_lossy(name).into_owned(),
        None => (at + 1).to_string(),
    };
    (0..width).map(name).collect()
}

/// Whether a cell could name a column: a few words, and no number, date, path or address.
pub(crate) fn is_like_a_name(cell: &[u8]) -> bool {
    const LONGEST_NAME: usize = 40;

    let cell = cell.trim_ascii();
    cell.len() <= LONGEST_NAME
        && cell.first().is_some_and(|it| !it.is_ascii_digit() && !b"-+".contains(it))
        && !cell.iter().any(|byte| b"/\\@:".contains(byte))
}
