//! The picture of a mesh: every edge, or a magnified part where they would run together.

use barbell_control::parallel;

use super::locate::TRIANGLES_PER_TASK;
use super::shade::outline_pen;
use super::surface::Surface;
use crate::draw::colour::{self, Colour, INK, MUTED, WHITE};
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Item, MARGIN, NARROWEST_PAGE, Page, Pen, SMALL_SIZE, Scene, Text};
use crate::{Error, Format, Result, number};

/// Triangles of fewer pixels than this, on average, are too small to study: part is magnified.
const LEGIBLE_TRIANGLE: f32 = 40.0;
/// Below this they blur into a solid grey, and only the magnified part shows them.
const VISIBLE_TRIANGLE: f32 = 9.0;
const FILL: Colour = INK.mix(WHITE, 29.0 / 30.0);
const EDGE: Colour = INK.mix(WHITE, 0.35);
/// The side of the magnified view in pixels, and in boundary edges.
const DETAIL: f32 = 560.0;
const DETAIL_EDGES: f64 = 22.0;
/// The room for the whole shape beside the magnified view, or above it if the shape is wide.
const BESIDE: [f32; 2] = [900.0, 820.0];
/// The mark on the whole shape stays visible however small the magnified part is.
const SMALLEST_MARK: f32 = 12.0;

impl Surface<'_> {
    /// Each edge of `triangles`, once, as `place` maps it.
    fn edges(triangles: &[[u32; 3]], place: impl Fn(u32) -> Pixel) -> Vec<Vec<Pixel>> {
        let mut edges: Vec<_> = triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]].map(|[a, b]| [a.min(b), a.max(b)]))
            .collect();
        edges.sort_unstable();
        edges.dedup();
        edges.iter().map(|edge| edge.map(&place).to_vec()).collect()
    }

    /// A part worth magnifying, as its centre and side: the corner that points furthest inwards.
    fn detail_window(&self) -> ([f64; 2], f64) {
        let corners = self.chains.iter().flat_map(|chain| chain.windows(3));
        let turn = |nodes: &[u32]| {
            let [a, b, c] = [0, 1, 2].map(|i| self.place(nodes[i]));
            let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
            // Whole degrees, so that of equal corners the rightmost is taken, nearest the view.
            let angle = (u[0] * v[1] - u[1] * v[0]).atan2(u[0] * v[0] + u[1] * v[1]);
            (angle.to_degrees().round() as i32, b[0] as i32)
        };
        let nodes = corners.max_by_key(|nodes| turn(nodes)).unwrap_or(&self.triangles[0]);
        let [a, b, c] = [0, 1, 2].map(|i| self.place(nodes[i]));
        let edge = ((b[0] - a[0]).hypot(b[1] - a[1]) + (c[0] - b[0]).hypot(c[1] - b[1])) / 2.0;
        (b, DETAIL_EDGES * edge.min(self.mean_triangle().sqrt() as f64 * 2.0).max(f64::EPSILON))
    }

    /// The mean area of a triangle in pixels.
    fn mean_triangle(&self) -> f32 {
        self.triangle_map.covered().max(1) as f32 / self.triangles.len() as f32
    }

    /// The square of the given side around `centre`, magnified to fill `view`.
    fn detail(&self, centre: [f64; 2], side: f64, view: Rect) -> Item {
        let corner = [view.left, view.top];
        let magnified = |node: u32| {
            let place = self.place(node);
            [0, 1].map(|i| corner[i] + ((place[i] - centre[i]) / side + 0.5) as f32 * DETAIL)
        };
        let in_view = |corners: &[Pixel]| {
            (0..2).all(|i| {
                corners.iter().any(|c| c[i] >= corner[i]) && corners.iter().any(|c| c[i] <= corner[i] + DETAIL)
            })
        };
        let blocks: Vec<_> = self.triangles.chunks(TRIANGLES_PER_TASK).collect();
        let visible =
            |block: usize| Vec::from_iter(blocks[block].iter().copied().filter(|t| in_view(&t.map(magnified))));
        let triangles: Vec<_> = parallel::map(0..blocks.len(), visible).into_iter().flatten().collect();
        let boundary = self.chains.iter().flat_map(|chain| chain.windows(2));
        let boundary = boundary.map(|edge| vec![magnified(edge[0]), magnified(edge[1])]);
        let mut scene = Scene::default();
        scene.region(triangles.iter().map(|t| t.map(magnified).to_vec()).collect(), FILL);
        scene.lines(Self::edges(&triangles, magnified), Pen::solid(EDGE, 1.0));
        scene.lines(boundary.filter(|edge| in_view(edge)).collect(), outline_pen(1.0));
        Item::Clipped(vec![view.border()], scene)
    }

    /// Starts a page whose content has the given size. Returns the page's size and that content's corner.
    fn page(scene: &mut Scene, [title, subtitle]: [&str; 2], content: [f32; 2]) -> ([f32; 2], Pixel) {
        let width = (content[0] + 2.0 * MARGIN).max(NARROWEST_PAGE).round();
        let top = scene.heading(title, subtitle, width);
        ([width, top + content[1] + MARGIN], [((width - content[0]) / 2.0).round(), top])
    }

    /// The same, with the mesh's counts under the title.
    fn mesh_page(&self, scene: &mut Scene, title: &str, content: [f32; 2]) -> ([f32; 2], Pixel) {
        let [nodes, triangles] = [self.points.len(), self.triangles.len()].map(number::count);
        Self::page(scene, [title, &format!("{nodes} nodes, {triangles} triangles")], content)
    }

    /// Draws the whole shape, with its edges if they can be seen at this zoom.
    fn draw_shape(&self, scene: &mut Scene, zoom: f32, corner: Pixel) {
        let triangle = self.mean_triangle() * zoom * zoom;
        if triangle < VISIBLE_TRIANGLE {
            scene.region(self.outline(zoom, corner), INK.mix(WHITE, 0.9));
        } else {
            let place = |node| [0, 1].map(|i| corner[i] + zoom * self.place(node)[i] as f32);
            let width = (triangle / LEGIBLE_TRIANGLE).sqrt().min(1.0);
            scene.region(self.outline(zoom, corner), FILL);
            scene.lines(Self::edges(self.triangles, place), Pen::solid(EDGE, width));
        }
        scene.lines(self.outline(zoom, corner), outline_pen(zoom));
    }

    fn whole_mesh(&self, title: &str) -> Page {
        let mut scene = Scene::default();
        let (page, corner) = self.mesh_page(&mut scene, title, self.size);
        self.draw_shape(&mut scene, 1.0, corner);
        Page { scene, size: page }
    }

    fn mesh_with_detail(&self, title: &str) -> Page {
        let wide = self.size[0] > 3.0 * self.size[1];
        let zoom = if wide { 1.0 } else { self.zoom_to_fit(BESIDE) };
        let ([width, height], gap) = (self.size.map(|side| side * zoom), 2.0 * MARGIN);
        let view_height = DETAIL + 1.6 * SMALL_SIZE;
        let content =
            if wide { [width, height + gap + view_height] } else { [width + gap + DETAIL, height.max(view_height)] };
        let mut scene = Scene::default();
        let (page, [left, top]) = self.mesh_page(&mut scene, title, content);
        let (corner, view) = if wide {
            ([left, top], [left + (width - DETAIL) / 2.0, top + height + gap])
        } else {
            let centred = |side: f32| top + (content[1] - side) / 2.0;
            ([left, centred(height)], [left + width + gap, centred(view_height)])
        };
        let view = Rect::new(view.map(f32::round), [DETAIL; 2]);
        self.draw_shape(&mut scene, zoom, corner);

        let (centre, side) = self.detail_window();
        let mark_side = (side as f32 * zoom).max(SMALLEST_MARK);
        let mark = Rect::new([0, 1].map(|i| corner[i] + centre[i] as f32 * zoom - mark_side / 2.0), [mark_side; 2]);
        let accent = colour::diverging(0.85);
        for end in [0.0, 1.0] {
            let leader =
                if wide { [mark.at(end, 0.0), view.at(end, 1.0)] } else { [mark.at(1.0, end), view.at(0.0, end)] };
            scene.line(leader, Pen::solid(accent, 1.2));
        }
        scene.lines(vec![mark.border(), view.border()], Pen::solid(accent, 2.5));
        let factor = number::significant(f64::from(DETAIL / zoom) / side, 2);
        let [x, y] = view.at(0.5, 0.0);
        scene.text(Text::new(&format!("magnified {factor} times"), [x, y + SMALL_SIZE], SMALL_SIZE).colour(MUTED));
        scene.items.insert(0, self.detail(centre, side, view));
        Page { scene, size: page }
    }

    /// A figure of curved elements, whose `edges` are lines of this finer mesh's nodes.
    ///
    /// # Errors
    /// If an edge has a node that the mesh has not.
    pub fn elements_figure(&self, [title, subtitle]: [&str; 2], edges: &[Vec<u32>], format: Format) -> Result<Vec<u8>> {
        if let Some(node) = edges.iter().flatten().find(|&&node| node as usize >= self.points.len()) {
            return Err(Error::Invalid(format!("node {node} is used, but there are {} nodes", self.points.len())));
        }
        let mut scene = Scene::default();
        let (page, corner) = Self::page(&mut scene, [title, subtitle], self.size);
        let place = |&node: &u32| [0, 1].map(|i| corner[i] + self.place(node)[i] as f32);
        // The mean area of an element in pixels: there are about three edges to two elements.
        let pixels = 1.5 * self.triangle_map.covered() as f32 / edges.len().max(1) as f32;
        scene.region(self.outline(1.0, corner), FILL);
        let width = (pixels / LEGIBLE_TRIANGLE).sqrt().min(1.0);
        scene.lines(edges.iter().map(|edge| edge.iter().map(place).collect()).collect(), Pen::solid(EDGE, width));
        scene.lines(self.outline(1.0, corner), outline_pen(1.0));
        Page { scene, size: page }.file_with_palette(format)
    }

    /// The mesh as a PNG file, under `title` and its counts. A fine mesh has one part magnified.
    pub fn mesh_png(&self, title: &str) -> Result<Vec<u8>> {
        self.mesh_figure(title, Format::Png)
    }

    /// [`mesh_png`](Self::mesh_png) in any format.
    pub fn mesh_figure(&self, title: &str, format: Format) -> Result<Vec<u8>> {
        let fine = self.mean_triangle() < LEGIBLE_TRIANGLE;
        if fine { self.mesh_with_detail(title) } else { self.whole_mesh(title) }.file_with_palette(format)
    }
}
