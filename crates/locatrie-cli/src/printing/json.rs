//! Results as JSON Lines. Each field is appended with a comma after it, which closing takes back.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

const INFALLIBLE: &str = "writing to memory cannot fail";

/// Appends a line with the object of the `fields`, of which there is at least one.
pub(crate) fn push_object(text: &mut Vec<u8>, fields: impl FnOnce(&mut Vec<u8>)) {
    text.push(b'{');
    fields(text);
    close(text);
}

pub(super) fn close(text: &mut Vec<u8>) {
    text.pop();
    text.extend_from_slice(b"}\n");
}

/// Readies the last object for more fields.
pub(super) fn reopen(text: &mut Vec<u8>) {
    text.truncate(text.len() - b"}\n".len());
    text.push(b',');
}

/// Appends a field whose value needs no quotes, such as a number.
pub(crate) fn push_plain(text: &mut Vec<u8>, name: &str, value: impl Display) {
    write!(text, "\"{name}\":{value},").expect(INFALLIBLE);
}

pub(crate) fn push_span(text: &mut Vec<u8>, span: Range<usize>) {
    push_plain(text, "start", span.start);
    push_plain(text, "end", span.end);
}

/// Appends a field with a string. JSON has none that is not UTF-8, so such bytes go in Base64 and
/// under another name.
pub(crate) fn push_bytes(text: &mut Vec<u8>, name: &str, bytes: &[u8]) {
    match str::from_utf8(bytes) {
        Ok(string) => {
            text.push(b'"');
            text.extend_from_slice(name.as_bytes());
            text.extend_from_slice(b"\":");
            serde_json::to_writer(&mut *text, string).expect(INFALLIBLE);
            text.push(b',');
        }
        Err(_) => push_bytes(text, &format!("{name}_base64"), STANDARD.encode(bytes).as_bytes()),
    }
}
