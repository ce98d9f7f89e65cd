//! Which properties an element has, from its attributes, the style sheets and its ancestors.

use super::xml::{error_at, tag};
use crate::sort;
use barbell_formats::Error;
use barbell_formats::text::quote;
use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, Declaration, DeclarationTokenizer, PseudoClass, StyleSheet};
use svgtypes::{Color, Paint};

/// A colour is white if every channel reaches this.
const WHITE: u8 = 250;

pub(super) struct Sheet<'a>(StyleSheet<'a>);

/// The properties that are set on one element.
pub(super) struct Declared<'a> {
    pub node: Node<'a, 'a>,
    /// Each outranks those before it, and all outrank the attributes.
    declarations: Vec<Declaration<'a>>,
}

impl<'a> Sheet<'a> {
    pub fn of(document: &'a Document<'a>) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document.descendants().filter(|node| tag(*node) == "style");
        styles
            .flat_map(|style| style.children())
            .filter_map(|part| part.text())
            .for_each(|text| sheet.parse_more(text));
        Self(sheet)
    }

    pub fn on(&self, node: Node<'a, 'a>) -> Declared<'a> {
        let matching = self.0.rules.iter().filter(|rule| rule.selector.matches(&Element(node)));
        let own = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
        let mut declarations: Vec<_> = matching.flat_map(|rule| rule.declarations.iter().copied()).chain(own).collect();
        sort::by_key(&mut declarations, |declaration| declaration.important.into());
        Declared { node, declarations }
    }
}

impl<'a> Declared<'a> {
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.values(name).next()
    }

    /// Every value that the property is given, by falling priority.
    fn values(&self, name: &str) -> impl Iterator<Item = &'a str> {
        let styled = self.declarations.iter().rev().filter(move |declaration| declaration.name == name);
        let values = styled.map(|declaration| declaration.value).chain(self.node.attribute(name));
        values.map(str::trim).take_while(|value| !["", "inherit"].contains(value))
    }

    /// The paint of highest priority that can be read, since newer syntax comes with a fallback.
    /// If none can be read, it counts as coloured. The inner `None` means no paint.
    fn shade(&self, name: &str, current: Option<Shade>) -> Option<Option<Shade>> {
        let read = |paint: &str| {
            Some(match Paint::from_str(&paint.to_ascii_lowercase().replace("currentcolor", "currentColor")).ok()? {
                Paint::None | Paint::Color(Color { alpha: 0, .. }) => None,
                Paint::Color(Color { red, green, blue, .. }) if red.min(green).min(blue) >= WHITE => Some(Shade::White),
                Paint::CurrentColor => current,
                _ => Some(Shade::Coloured),
            })
        };
        self.values(name).find_map(read).or(self.get(name).map(|_| Some(Shade::Coloured)))
    }

    pub fn unreadable(&self, name: &str) -> Error {
        error_at(self.node, format!("the `{name}` {} cannot be read", quote(self.get(name).unwrap_or_default())))
    }

    /// Whether an opacity is zero, if it is set.
    fn is_transparent(&self, name: &str) -> Option<bool> {
        self.get(name).map(|value| value.trim_end_matches('%').parse().is_ok_and(|opacity: f64| opacity <= 0.0))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shade {
    White,
    Coloured,
}

/// The properties that are inherited.
#[derive(Clone, Copy)]
pub(super) struct Style {
    fill: Option<Shade>,
    stroke: Option<Shade>,
    colour: Option<Shade>,
    is_fill_transparent: bool,
    is_hidden: bool,
    /// In a clip, only the geometry counts.
    is_in_clip: bool,
    pub is_even_odd: bool,
}

impl Default for Style {
    fn default() -> Self {
        let (is_fill_transparent, is_hidden, is_in_clip, is_even_odd) = Default::default();
        let black = Some(Shade::Coloured);
        Self { fill: black, stroke: None, colour: black, is_fill_transparent, is_hidden, is_in_clip, is_even_odd }
    }
}

impl Style {
    pub fn of_clip() -> Self {
        Self { is_in_clip: true, ..Self::default() }
    }

    /// The style of a child with these properties, unless they hide it and all within it.
    pub fn within(self, declared: &Declared) -> Result<Option<Self>, Error> {
        if declared.get("display") == Some("none")
            || (declared.is_transparent("opacity") == Some(true) && !self.is_in_clip)
        {
            return Ok(None);
        }
        let rule = if self.is_in_clip { "clip-rule" } else { "fill-rule" };
        let is_even_odd = match declared.get(rule) {
            None => self.is_even_odd,
            Some("evenodd") => true,
            Some("nonzero") => false,
            Some(_) => return Err(declared.unreadable(rule)),
        };
        let colour = declared.shade("color", self.colour).unwrap_or(self.colour);
        Ok(Some(Self {
            fill: declared.shade("fill", colour).unwrap_or(self.fill),
            stroke: declared.shade("stroke", colour).unwrap_or(self.stroke),
            colour,
            is_fill_transparent: declared.is_transparent("fill-opacity").unwrap_or(self.is_fill_transparent),
            is_hidden: declared.get("visibility").map_or(self.is_hidden, |value| value != "visible"),
            is_even_odd,
            ..self
        }))
    }

    pub fn fill(&self) -> Option<Shade> {
        let shade =
            if self.is_in_clip { Some(Shade::Coloured) } else { self.fill.filter(|_| !self.is_fill_transparent) };
        shade.filter(|_| !self.is_hidden)
    }

    pub fn is_stroked(&self) -> bool {
        self.stroke.is_some() && !self.is_hidden
    }
}

struct Element<'a>(Node<'a, 'a>);

impl simplecss::Element for Element<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.prev_sibling_element().is_none()
    }
}
