//! Refuses pasted code that would change its numbers: an operator before a list, or a function of it.

use super::decimals::is_number;
use super::tokens::{CLOSING, OPENING, Token};
use barbell_formats::Error;

pub(super) const OUTSIDE: &str = "stands outside the brackets; give the list of points alone";
const OPERATORS: [char; 9] = ['*', '/', '\\', '+', '-', '^', '@', '×', '\u{2212}'];
/// Functions that only hold, arrange or show their numbers, less any size as in `float32` and `vec2f`.
const CONTAINERS: &str = "array asarray asfarray ascontiguousarray tensor as_tensor constant mat matrix asmatrix list tuple \
    c c_ r_ cbind rbind stack vstack hstack column_stack row_stack vertcat horzcat vcat hcat zip transpose make_pair \
    float double single int uint vec vec! dvec vector pt point points vertex vertices polygon polyshape polyline line path \
    of aslist listof arrayof moveto lineto append push push_back plot fill patch print disp";

pub(super) fn check(tokens: &[Token]) -> Result<(), Error> {
    let mut depth = 0_usize;
    for (at, bracket) in tokens.iter().enumerate() {
        depth = depth.saturating_sub(usize::from(bracket.text.starts_with(CLOSING)));
        if !bracket.text.starts_with(OPENING) {
            continue;
        }
        // Within brackets, an operator is refused as any word is that is no number.
        if depth == 0
            && let Some(token) = operator(&tokens[..at])
        {
            return Err(token.error(OUTSIDE));
        }
        if let (Some(name), Some(inner)) = (tokens[..at].last(), tokens.get(at + 1))
            && may_change(name, bracket, inner.text)
        {
            return Err(name.error("may change the numbers, and nothing is evaluated; give the resulting points alone"));
        }
        depth += 1;
    }
    Ok(())
}

/// A word with an operator in the expression that these tokens end with, which starts after a line
/// end, a `;`, a `=`, a label or a bracket. An operator that is pending there counts, as in `*=`.
fn operator<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let is_pending = |word: &str| {
        word.strip_suffix(OPERATORS).is_some_and(|rest| !rest.ends_with(OPERATORS) && !rest.ends_with(':'))
    };
    let is_start = |word: &str| {
        matches!(word, "\n" | ";" | "=")
            || word.ends_with(':')
            || word.starts_with(OPENING)
            || word.starts_with(CLOSING)
    };
    let start = tokens.iter().rposition(|token| is_start(token.text)).map_or(0, |at| at + 1);
    let carried = match &tokens[..start] {
        [.., word, end] if matches!(end.text, "\n" | "=") && is_pending(word.text) => Some(word),
        _ => None,
    };
    carried.or_else(|| tokens[start..].iter().find(|word| word.text.contains(OPERATORS) && !is_number(word.text)))
}

/// Whether the word before a bracket calls a function that is not known to keep its numbers.
fn may_change(word: &Token, bracket: &Token, inner: &str) -> bool {
    let is_call = word.text.starts_with(char::is_alphabetic)
        && !word.text.ends_with(':')
        && bracket.text != "{"
        && !inner.starts_with(CLOSING)
        && (word.touches(bracket) || bracket.text == "(" && inner == "[");
    let name = word.text.rsplit(['.', ':']).next().unwrap_or("");
    let stem = name.split(|c: char| c.is_ascii_digit()).next().unwrap_or("").to_lowercase();
    // A capital marks a type, but for Mathematica's `Exp[{…}]`.
    let is_type = name.starts_with(char::is_uppercase) && (bracket.text, inner) != ("[", "{");
    let is_label = stem.chars().count() == 1 && is_number(inner);
    is_call && !is_type && !is_label && !CONTAINERS.split_whitespace().any(|container| container == stem)
}
