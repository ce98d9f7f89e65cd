//! Splits pasted code into words and brackets, without its comments and prompts.

use barbell_formats::Error;
use barbell_formats::text::quote;

pub(super) const OPENING: [char; 3] = ['[', '(', '{'];
pub(super) const CLOSING: [char; 3] = [']', ')', '}'];

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl Token<'_> {
    pub fn error(&self, fault: &str) -> Error {
        Error::new(format!("{} {fault}", quote(self.text))).at_line(self.line)
    }

    /// Whether `next` follows with nothing between them.
    pub fn touches(&self, next: &Self) -> bool {
        self.text.as_bytes().as_ptr_range().end == next.text.as_ptr()
    }
}

/// Words, brackets and semicolons, and `\n` for a line end that does not continue its row.
pub(super) fn split(text: &str) -> Vec<Token<'_>> {
    let is_mark = |c: char| OPENING.contains(&c) || CLOSING.contains(&c) || c == ';' || c == '=';
    // A mark starts no comment if that would hide a bracket which the text needs, as in `(12%)`.
    let lacks_brackets = text.lines().map(|line| left_open(uncommented(line))).sum::<isize>() > 0;
    let mut tokens = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let code = uncommented(text);
        let code = if lacks_brackets && left_open(code) > 0 && left_open(text) == 0 { text } else { code }.trim();
        let code = code.split_once("]:").filter(|_| code.starts_with(['I', 'O'])).map_or(code, |(_prompt, rest)| rest);
        // By themselves three dots stand for rows that were left out.
        let continued = code.strip_suffix("...").or(code.strip_suffix('\\')).filter(|before| !before.is_empty());
        for word in continued.unwrap_or(code).split(|c: char| c.is_whitespace() || c == ',') {
            for piece in word.split_inclusive(is_mark) {
                let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
                // R assigns with an arrow.
                let words =
                    word.split_once("<-").map_or([word, "", "", mark], |(name, value)| [name, "=", value, mark]);
                tokens.extend(words.into_iter().filter(|text| !text.is_empty()).map(|text| Token { line, text }));
            }
        }
        tokens.extend((continued.is_none() && !code.ends_with(',')).then_some(Token { line, text: "\n" }));
    }
    tokens
}

fn uncommented(line: &str) -> &str {
    ["#", "%", "//", "```"].iter().fold(line, |code, mark| code.split(mark).next().unwrap_or(""))
}

/// How many more brackets open than close.
fn left_open(text: &str) -> isize {
    text.chars().map(|c| isize::from(OPENING.contains(&c)) - isize::from(CLOSING.contains(&c))).sum()
}
