//! One section of the page, and the budgets that keep the whole under 5 MB.

use serde_json::Value;

use crate::Result;
use crate::draw::svg::escape;

/// The bytes that each part may take. The iteration slider gets what the others leave.
pub(super) mod budget {
    /// For the facts, and again for the remarks.
    pub(crate) const SUMMARY: usize = 50_000;
    /// For each of the two tables.
    pub(crate) const TABLE: usize = 150_000;
    pub(crate) const MODES: usize = 900_000;
    pub(crate) const HISTORIES: usize = 800_000;
    pub(crate) const WAVE: usize = 550_000;
    pub(crate) const OUTLINE: usize = 100_000;
    /// For all the sections: 5 MB less the summary, the outline, and ample room for the code.
    pub(crate) const SECTIONS: usize = 5_000_000 - 2 * SUMMARY - OUTLINE - 200_000;
}

/// Characters of one piece of a user's text, and of a run's label, beyond which it is cut short.
const LONGEST_TEXT: usize = 2000;
const LONGEST_LABEL: usize = 120;
/// A part that is over budget aims this far under it next time, so that a third try is rare.
const HEADROOM: f64 = 0.9;

fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// A user's text as markup that shows it.
pub(super) fn text(text: &str) -> String {
    escape(&clip(text, LONGEST_TEXT))
}

/// A run's label, for the script's data.
pub(super) fn label(label: &str) -> String {
    clip(label, LONGEST_LABEL)
}

/// JSON that cannot end the script element around it.
pub(super) fn json(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

/// One section of the page.
pub(super) struct Part {
    /// The section's anchor, and the key of its data.
    pub id: &'static str,
    heading: &'static str,
    body: String,
    /// The data for the page's script.
    pub data: Value,
}

impl Part {
    pub(super) fn new(id: &'static str, heading: &'static str, body: String) -> Self {
        Self { id, heading, body, data: Value::Null }
    }

    pub(super) fn with_data(self, data: Value) -> Self {
        Self { data, ..self }
    }

    /// Says that only `shown` is here, if something was left out.
    pub(super) fn thinned_to(mut self, shown: impl IntoIterator<Item = String>) -> Self {
        let shown: Vec<_> = shown.into_iter().collect();
        if !shown.is_empty() {
            self.body += &format!("<p class=\"thinned\">To keep this file small, it shows {}.</p>\n", shown.join("; "));
        }
        self
    }

    /// The bytes that it adds to the page.
    pub(super) fn size(&self) -> usize {
        self.body.len() + json(&self.data).len()
    }

    pub(super) fn link(&self) -> String {
        format!("<a href=\"#{}\">{}</a>\n", self.id, self.heading)
    }

    pub(super) fn section(&self) -> String {
        format!("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", self.id, self.heading, self.body)
    }

    /// The part that `build` makes with the most detail, from `most` down, that fits `budget`.
    /// If even `least` does not, the part only says so.
    pub(super) fn within(
        budget: usize,
        [least, most]: [usize; 2],
        build: &dyn Fn(usize) -> Result<Part>,
    ) -> Result<Part> {
        let mut detail = most;
        loop {
            let part = build(detail)?;
            let size = part.size();
            if size <= budget {
                return Ok(part);
            } else if detail <= least {
                return Ok(Part::new(part.id, part.heading, String::new()).thinned_to(["none of this part".into()]));
            }
            detail = ((detail as f64 * HEADROOM * budget as f64 / size as f64) as usize).max(least);
        }
    }
}

/// "the first 3 of 5 modes", unless that is all of them.
pub(super) fn first_of(shown: usize, all: usize, what: &str) -> Option<String> {
    let [few, many] = [shown, all].map(crate::number::count);
    (shown < all).then(|| format!("the first {few} of {many} {what}"))
}
