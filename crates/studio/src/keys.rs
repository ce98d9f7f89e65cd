//! Reading the keys of a request as typed values.

use anyhow::{Result, anyhow, bail, ensure};
use barbell_pipeline::notation::{self, CONFIG_FORMAT};
use std::fmt::Display;
use std::str::FromStr;
use toml::{Table, Value};

/// The keys that a config stores as lists, although the studio takes one value for each.
const LISTS_OF_ONE: [&str; 3] = ["boundary", "potential", "m"];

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

    fn store(&mut self, key: &str, value: Value) {
        self.read.insert(key.into(), if LISTS_OF_ONE.contains(&key) { vec![value].into() } else { value });
    }

    /// A value that may come as text or as a number. `parse` gives it, and the form in which a config stores it.
    fn take<T, E: Display>(
        &mut self,
        key: &str,
        parse: impl FnOnce(&str) -> Result<(T, Value), E>,
    ) -> Result<Option<T>> {
        let text = match self.unread.remove(key) {
            None => return Ok(None),
            Some(Value::Array(_) | Value::Table(_)) => bail!("the studio takes one value for '{key}'"),
            Some(Value::String(text)) => text,
            Some(other) => other.to_string(),
        };
        let (value, stored) = parse(&text).map_err(|error| anyhow!("invalid value '{text}' for '{key}': {error}"))?;
        self.store(key, stored);
        Ok(Some(value))
    }

    pub fn text<T: FromStr<Err: Display> + Display>(&mut self, key: &str) -> Result<Option<T>> {
        self.take(key, |text| text.parse().map(with_text))
    }

    pub fn number(&mut self, key: &str) -> Result<Option<f64>> {
        self.take(key, number)
    }

    /// The same for a list with commas.
    pub fn texts<T: FromStr<Err: Display> + Display>(&mut self, key: &str) -> Result<Vec<T>> {
        self.list(key, |text| text.parse().map(with_text))
    }

    pub fn numbers(&mut self, key: &str) -> Result<Vec<f64>> {
        self.list(key, number)
    }

    fn list<T, E: Display>(&mut self, key: &str, parse: impl Fn(&str) -> Result<(T, Value), E>) -> Result<Vec<T>> {
        let items = |text: &str| text.split(',').map(parse).collect::<Result<(Vec<T>, Vec<Value>), E>>();
        Ok(self.take(key, |text| items(text).map(|(values, stored)| (values, stored.into())))?.unwrap_or_default())
    }

    pub fn choice<T: Copy>(&mut self, key: &str, choices: &[(&'static str, T)]) -> Result<Option<T>> {
        self.take(key, |text| notation::choice(text, choices).map(|(name, value)| (value, name.into())))
    }

    /// On or off, which may also come as true or false.
    pub fn switch(&mut self, key: &str) -> Result<Option<bool>> {
        self.take(key, |text| match text.to_lowercase().as_str() {
            "on" | "true" => Ok((true, "on".into())),
            "off" | "false" => Ok((false, "off".into())),
            _ => Err("choose from on, off"),
        })
    }

    /// A number that sets the amount of work, and so has a limit.
    pub fn count(&mut self, key: &str, least: i64, most: i64) -> Result<Option<usize>> {
        let Some(value) = self.unread.remove(key) else { return Ok(None) };
        let Some(count) = value.as_integer().filter(|&count| count <= most) else {
            bail!("the studio takes a whole number up to {most} for '{key}'; the command line has no such limit");
        };
        ensure!(count >= least, "invalid value '{count}' for '{key}': it must be at least {least}");
        self.store(key, value);
        Ok(Some(count as usize))
    }
}

fn number(text: &str) -> Result<(f64, Value), String> {
    notation::number(text).map(|number| (number, number.into()))
}

fn with_text<T: Display>(value: T) -> (T, Value) {
    let text = value.to_string();
    (value, text.into())
}
