//! Tables for the terminal, as CSV and as Markdown, and the numbers in them.

/// Cells hold numbers and names of our own, never a user's text or a comma in CSV.
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// A table whose rows name their cells. A column that is empty throughout is left out
    /// if `trim`, as suits a reader but not a program.
    pub fn new<H: ToString>(rows: impl IntoIterator<Item = Vec<(H, String)>>, trim: bool) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let width = rows.first().map_or(0, Vec::len);
        let kept: Vec<usize> =
            (0..width).filter(|&column| !trim || rows.iter().any(|row| !row[column].1.is_empty())).collect();
        Self {
            headings: kept.iter().map(|&column| rows[0][column].0.to_string()).collect(),
            rows: rows.iter().map(|row| kept.iter().map(|&column| row[column].1.clone()).collect()).collect(),
        }
    }

    /// Moves the column with this heading, if there is one, to just after the first.
    pub fn with_second(mut self, heading: &str) -> Self {
        let column = self.headings.iter().position(|own| own == heading).unwrap_or(1).max(1);
        [&mut self.headings]
            .into_iter()
            .chain(&mut self.rows)
            .filter_map(|cells| cells.get_mut(1..=column))
            .for_each(|cells| cells.rotate_right(1));
        self
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.headings].into_iter().chain(&self.rows)
    }

    pub fn csv(&self) -> String {
        self.lines().map(|cells| cells.join(",") + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: &Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = format!("|---|{}\n", "--:|".repeat(self.headings.len() - 1));
        line(&self.headings) + &rule + &self.rows.iter().map(line).collect::<String>()
    }

    /// In columns: the first flush left and the others flush right.
    pub fn aligned(&self) -> String {
        let width = |column: usize| self.lines().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        let line = |cells: &Vec<String>| {
            let rest: String =
                cells.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("   {cell:>width$}")).collect();
            format!("  {:<1$}{rest}", cells[0], widths[0]).trim_end().to_owned() + "\n"
        };
        self.lines().filter(|cells| !cells.is_empty()).map(line).collect()
    }
}

/// An eigenvalue to eleven digits, enough to tell the members of a cluster apart.
pub fn digits(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e7).contains(&size) => {
            format!("{value:.*}", (10 - size.log10().floor() as i32) as usize)
        }
        _ => format!("{value:.10e}"),
    }
}

pub fn or_blank<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

/// "λ₁₂" for mode 11, counting from 0.
pub fn lambda(mode: usize) -> String {
    let subscript = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10).unwrap_or(0));
    ['λ'].into_iter().chain((mode + 1).to_string().chars().filter_map(subscript)).collect()
}

/// 11600 as "11,600".
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// "1 mode", or "1,200 modes".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The shortest text that reads back as `value`, with an exponent only where it helps.
pub fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
