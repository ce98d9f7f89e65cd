//! SVG's elements in an XML tree, and errors that name an element's line.

use barbell_formats::Error;
use roxmltree::Node;

const NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// An element's name, if it is one of SVG's.
pub(super) fn tag<'a>(node: Node<'a, 'a>) -> &'a str {
    if node.tag_name().namespace().is_none_or(|space| space == NAMESPACE) { node.tag_name().name() } else { "" }
}

pub(super) fn line_of(node: Node) -> usize {
    node.document().text_pos_at(node.range().start).row as usize
}

pub(super) fn error_at(node: Node, cause: impl Into<String>) -> Error {
    Error::new(cause).at_line(line_of(node))
}
