//! Collects the pieces that a reader finds, and builds the outline. It keeps each piece's line for messages.

use super::loaded::Loaded;
use super::parts;
use super::scanner::located;
use crate::error::place;
use crate::piece::Label;
use crate::plane::distance;
use crate::{Outline, Piece, Point};
use barbell_formats::Error;

/// An error lies on a straight piece if going by way of it is longer by less than this fraction.
const DETOUR: f64 = 1e-12;

struct Source {
    line: Option<usize>,
    /// The ends of a straight piece.
    ends: Option<[Point; 2]>,
}

#[derive(Default)]
pub(super) struct OutlineBuilder {
    pub notes: Vec<String>,
    loops: Vec<Vec<Piece>>,
    open: Vec<Piece>,
    sources: Vec<Source>,
}

impl OutlineBuilder {
    /// Adds a straight piece, unless it has no length.
    pub fn line(&mut self, from: Point, to: Point, line: Option<usize>, label: impl FnOnce(Piece) -> Piece) {
        if from != to {
            self.open.push(label(Piece::line(from, to)));
            self.sources.push(Source { line, ends: Some([from, to]) });
        }
    }

    pub fn curve(&mut self, piece: Piece, line: Option<usize>) {
        self.open.push(piece);
        self.sources.push(Source { line, ends: None });
    }

    pub fn end_loop(&mut self) {
        self.loops.push(std::mem::take(&mut self.open));
    }

    /// The domain inside the loops.
    pub fn enclose(mut self) -> Result<Loaded<Outline>, Error> {
        let outline = Outline::from_loops(std::mem::take(&mut self.loops));
        self.finish(outline)
    }

    /// The domain that the pieces, in any order, enclose around these holes, with regions
    /// around the seeds.
    pub fn enclose_segments(mut self, holes: Vec<Point>, seeds: Vec<(Point, Label)>) -> Result<Loaded<Outline>, Error> {
        let mut outline = Outline::from_segments(std::mem::take(&mut self.open), holes);
        if let Ok(Outline { graph, .. }) = &mut outline {
            graph.seeds = seeds;
            let note = |at| format!("segments cross, for example at {}, and are joined where they do", place(at));
            self.notes.extend(graph.crossings.first().map(note));
        }
        self.finish(outline)
    }

    fn finish(mut self, outline: Result<Outline, crate::Error>) -> Result<Loaded<Outline>, Error> {
        let value =
            outline.map_err(|error| located(error.to_string(), self.source(&error).and_then(|source| source.line)))?;
        self.notes.extend(parts::of_outline(&value));
        Ok(Loaded { value, notes: self.notes })
    }

    fn source(&self, error: &crate::Error) -> Option<&Source> {
        match *error {
            crate::Error::BadPiece { piece, .. } => self.sources.get(piece),
            crate::Error::Crossing { at, .. } | crate::Error::Touching { at, .. } => {
                let holds = |[from, to]: [Point; 2]| {
                    distance(from, at) + distance(at, to) <= (1.0 + DETOUR) * distance(from, to)
                };
                self.sources.iter().rfind(|source| source.ends.is_some_and(holds))
            }
            _ => None,
        }
    }
}
