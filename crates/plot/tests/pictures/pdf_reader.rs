//! Reads a PDF of one page as a viewer would: from the cross-reference table to what is painted.
//!
//! It knows only the operators that the crate writes, and panics on anything else or anything malformed.

use tiny_skia::{Path, PathBuilder, Point, Rect, Transform};

use crate::fixtures::Picture;

/// A page with its size in points. Everything on it is in points from its top left corner.
pub struct Pdf {
    pub size: [f32; 2],
    pub painted: Vec<Painted>,
}

/// One painting operation. The path of an image is its border.
pub struct Painted {
    pub path: Path,
    pub paint: Paint,
    pub clip: Option<Path>,
}

pub enum Paint {
    Stroke { colour: [u8; 3], width: f32, dash: Vec<f32> },
    Fill { colour: [u8; 3], even_odd: bool },
    Image(Picture),
}

/// The words of an object's dictionary, and its inflated stream if it has one.
struct Object {
    words: Vec<String>,
    stream: Vec<u8>,
}

fn words(bytes: &[u8]) -> Vec<String> {
    let text = std::str::from_utf8(bytes).unwrap().replace(['[', ']', '<', '>'], " ");
    text.split_whitespace().map(String::from).collect()
}

fn find(bytes: &[u8], wanted: &str) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted.as_bytes())
}

impl Object {
    /// The object that `bytes` start with, which must have this number.
    fn read(bytes: &[u8], number: usize) -> Self {
        assert!(bytes.starts_with(format!("{number} 0 obj").as_bytes()), "the offset of object {number} is wrong");
        let end = find(bytes, "endobj").unwrap();
        let Some(start) = find(&bytes[..end], "stream\n") else {
            return Self { words: words(&bytes[..end]), stream: Vec::new() };
        };
        let mut object = Self { words: words(&bytes[..start]), stream: Vec::new() };
        let (deflated, rest) = bytes[start + "stream\n".len()..].split_at(object.integer("/Length"));
        assert!(rest.starts_with(b"\nendstream") && object.after("/Filter")[0] == "/FlateDecode");
        object.stream = miniz_oxide::inflate::decompress_to_vec_zlib(deflated).unwrap();
        object
    }

    fn after(&self, key: &str) -> &[String] {
        let place = self.words.iter().position(|word| word == key);
        &self.words[place.unwrap_or_else(|| panic!("no {key} in {:?}", self.words)) + 1..]
    }

    /// The value of a key, or the number of the object that it refers to.
    fn integer(&self, key: &str) -> usize {
        self.after(key)[0].parse().unwrap()
    }

    fn image(&self) -> Picture {
        assert!(self.after("/ColorSpace")[0] == "/DeviceRGB" && self.integer("/BitsPerComponent") == 8);
        assert_eq!(self.stream.len(), 3 * self.integer("/Width") * self.integer("/Height"));
        Picture { width: self.integer("/Width"), pixels: self.stream.as_chunks().0.to_vec() }
    }
}

/// The objects by their numbers. The trailer stands in for object 0, which is always free.
fn objects(file: &[u8]) -> Vec<Object> {
    assert!(file.starts_with(b"%PDF-1."));
    let ending = words(&file[file.len() - 30..]);
    let [.., keyword, offset, end] = &ending[..] else { panic!("{ending:?}") };
    assert_eq!([keyword, end], ["startxref", "%%EOF"]);
    let table = &file[offset.parse().unwrap()..];
    let trailer = Object { words: words(table), stream: Vec::new() };
    let count = trailer.integer("/Size");
    let entries = table.strip_prefix(format!("xref\n0 {count}\n").as_bytes()).expect("the table is where it is said");
    let used = entries.chunks(20).take(count).map(words).enumerate().skip(1).map(|(number, entry)| {
        assert_eq!(entry[1..], ["00000", "n"]);
        Object::read(&file[entry[0].parse().unwrap()..], number)
    });
    [trailer].into_iter().chain(used).collect()
}

/// The graphics state, which `q` saves and `Q` restores.
#[derive(Clone, Default)]
struct State {
    transform: Transform,
    stroke: [u8; 3],
    fill: [u8; 3],
    width: f32,
    dash: Vec<f32>,
    clip: Option<Path>,
}

impl Pdf {
    pub fn read(file: &[u8]) -> Self {
        let objects = objects(file);
        let pages = &objects[objects[objects[0].integer("/Root")].integer("/Pages")];
        assert_eq!(pages.integer("/Count"), 1);
        let page = &objects[pages.integer("/Kids")];
        let [left, bottom, width, height] = [0, 1, 2, 3].map(|i| page.after("/MediaBox")[i].parse::<f32>().unwrap());
        assert_eq!([left, bottom], [0.0; 2]);

        let mut state = State { transform: Transform::from_row(1.0, 0.0, 0.0, -1.0, 0.0, height), ..State::default() };
        let (mut saved, mut painted, mut path) = (Vec::new(), Vec::new(), PathBuilder::new());
        let (mut operands, mut name) = (Vec::<f32>::new(), String::new());
        for word in words(&objects[page.integer("/Contents")].stream) {
            if let Ok(number) = word.parse() {
                operands.push(number);
                continue;
            }
            let mut finish = || std::mem::take(&mut path).finish().unwrap().transform(state.transform).unwrap();
            let mut paint = |path, paint| painted.push(Painted { path, paint, clip: state.clip.clone() });
            let colour = |channels: [f32; 3]| channels.map(|channel| (255.0 * channel).round() as u8);
            match (word.as_str(), &operands[..]) {
                ("q", []) => saved.push(state.clone()),
                ("Q", []) => state = saved.pop().unwrap(),
                ("cm", &[a, b, c, d, e, f]) => {
                    state.transform = state.transform.pre_concat(Transform::from_row(a, b, c, d, e, f))
                }
                // Round joins, as in the other formats.
                ("j", [1.0]) | ("n", []) => {}
                ("RG", &[r, g, b]) => state.stroke = colour([r, g, b]),
                ("rg", &[r, g, b]) => state.fill = colour([r, g, b]),
                ("w", &[width]) => state.width = width,
                ("d", [dash @ .., 0.0]) => state.dash = dash.to_vec(),
                ("m", &[x, y]) => path.move_to(x, y),
                ("l", &[x, y]) => path.line_to(x, y),
                ("c", &[x1, y1, x2, y2, x, y]) => path.cubic_to(x1, y1, x2, y2, x, y),
                ("h", []) => path.close(),
                ("W*", []) => state.clip = Some(finish()),
                ("f" | "f*", []) => paint(finish(), Paint::Fill { colour: state.fill, even_odd: word == "f*" }),
                ("S", []) => {
                    let scale = state.transform.sx;
                    let dash = state.dash.iter().map(|length| scale * length).collect();
                    paint(finish(), Paint::Stroke { colour: state.stroke, width: scale * state.width, dash })
                }
                ("Do", []) => {
                    // An image fills the unit square, with its first row at y = 1.
                    let mut corners = [Point::from_xy(0.0, 1.0), Point::from_xy(1.0, 0.0)];
                    state.transform.map_points(&mut corners);
                    let [first, last] = corners;
                    let area = Rect::from_ltrb(first.x, first.y, last.x, last.y).expect("the image is not mirrored");
                    paint(PathBuilder::from_rect(area), Paint::Image(objects[page.integer(&name)].image()))
                }
                (_, []) if word.starts_with('/') => name = word,
                _ => panic!("unknown operation {operands:?} {word}"),
            }
            operands.clear();
        }
        assert!(saved.is_empty() && path.is_empty() && operands.is_empty());
        Self { size: [width, height], painted }
    }
}
