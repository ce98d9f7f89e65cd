//! Reading the keys of a request as typed values.

use anyhow::{Result, anyhow, bail, ensure};
use barbell_pipeline::notation::{self, CONFIG_FORMAT};
use std::fmt::Display;
use std::str::FromStr;
use toml::{Table, Value};

/// A request's settings. Reading a key checks its value and moves it from `unread` to `read`.
pub struct Keys {
    pub unread: Table,
    /// What was read, as a config.
    pub read: Table,
}

impl Keys {
    pub fn new(unread: Table) -> Self {
        Self { unread, read: Table::from_iter([("format".into(), CONFIG_FORMAT.into())]) }
    }

    /// A value that may come as text or as a number, through `parse`.
    fn parsed<T, E: Display>(&mut self, key: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Result<Option<T>> {
        let text = match self.unread.remove(key) {
            None => return Ok(None),
            Some(Value::Array(_) | Value::Table(_)) => bail!("the studio takes one value for '{key}'"),
            Some(Value::String(text)) => text,
            Some(other) => other.to_string(),
        };
        let value = parse(&text).map_err(|error| anyhow!("invalid value '{text}' for '{key}': {error}"))?;
        self.read.insert(key.into(), text.into());
        Ok(Some(value))
    }

    pub fn text<T: FromStr<Err: Display>>(&mut self, key: &str) -> Result<Option<T>> {
        self.parsed(key, str::parse)
    }

    pub fn list<T, E: Display>(&mut self, key: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<Vec<T>> {
        Ok(self.parsed(key, |text| text.split(',').map(parse).collect())?.unwrap_or_default())
    }

    pub fn number(&mut self, key: &str) -> Result<Option<f64>> {
        let number = self.parsed(key, notation::number)?;
        self.read.extend(number.map(|number| (key.into(), number.into())));
        Ok(number)
    }

    pub fn choice<T: Copy>(&mut self, key: &str, choices: &[(&'static str, T)]) -> Result<Option<T>> {
        Ok(self.parsed(key, |text| notation::choice(text, choices))?.map(|choice| choice.1))
    }

    /// A number that sets the amount of work, and so has a limit.
    pub fn count(&mut self, key: &str, least: i64, most: i64) -> Result<Option<usize>> {
        let Some(value) = self.unread.remove(key) else { return Ok(None) };
        let Some(count) = value.as_integer().filter(|&count| count <= most) else {
            bail!("the studio takes a whole number up to {most} for '{key}'; the command line has no such limit");
        };
        ensure!(count >= least, "invalid value '{count}' for '{key}': it must be at least {least}");
        self.read.insert(key.into(), value);
        Ok(Some(count as usize))
    }
}
