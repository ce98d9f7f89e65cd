//! What messages show of a file: a line number, and a word.

/// A message shows this much of an offending word.
const QUOTED_CHARS: usize = 40;

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
}

/// A word from a file, made fit for a message: in backticks, shortened, control codes escaped.
pub fn quote(word: &str) -> String {
    let mut quoted = String::from("`");
    for (count, c) in word.chars().enumerate() {
        if count == QUOTED_CHARS {
            quoted.push('…');
            break;
        } else if c.is_control() {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    quoted + "`"
}
