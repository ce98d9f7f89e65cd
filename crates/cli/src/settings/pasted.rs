//! TOML as people paste it from scripts, spreadsheets and word processors.

/// Mends what TOML forbids but people paste: `True` and `FALSE`, and outside strings no-break
/// spaces, typographic minus signs and curly quotes.
pub fn as_strict_toml(source: &str) -> String {
    let line = |line: &str| {
        let line = &with_typed_punctuation(line);
        let value = line.split('#').next().and_then(|setting| setting.split_once('=')).map(|(_, value)| value.trim());
        match value.filter(|value| ["true", "false"].contains(&value.to_lowercase().as_str())) {
            Some(value) => line.replace(value, &value.to_lowercase()),
            None => line.to_owned(),
        }
    };
    source.split_inclusive('\n').map(line).collect()
}

fn with_typed_punctuation(line: &str) -> String {
    // The mark that will close the string that is open, and the straight one that stands for it.
    let (mut open, mut escaped) = (None, false);
    let typed = |letter: char| match (open, letter) {
        (Some((close, straight)), _) if letter == close && !std::mem::take(&mut escaped) => {
            open = None;
            straight
        }
        (Some((close, _)), _) => {
            escaped = close == '"' && letter == '\\' && !escaped;
            letter
        }
        (None, '"' | '\'') => open.insert((letter, letter)).1,
        (None, '“') => open.insert(('”', '"')).1,
        (None, '‘') => open.insert(('’', '\'')).1,
        (None, '−' | '–') => '-',
        (None, _) if letter.is_whitespace() && !letter.is_ascii() => ' ',
        (None, _) => letter,
    };
    line.chars().map(typed).collect()
}
