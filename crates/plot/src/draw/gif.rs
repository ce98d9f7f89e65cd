//! Looping GIFs in the one fixed palette. Each frame stores only what differs from the last.

use std::borrow::Cow;

use barbell_control::parallel;

use super::canvas::Canvas;
use super::indexed::{Indexed, PALETTE};
use crate::{Error, Result};

/// The index past the palette, which lets the previous frame show through.
const UNCHANGED: u8 = u8::MAX;

/// A GIF whose frame `i` is `draw(i)` and lasts `delays[i]` hundredths of a second.
pub(crate) fn animate(delays: &[u16], draw: &(dyn Fn(usize) -> Canvas + Sync)) -> Result<Vec<u8>> {
    let pictures = parallel::map(0..delays.len(), |i| Indexed::new(&draw(i)));
    let size = pictures.first().ok_or(Error::Empty("frames"))?.size;
    let [width, height] = size.map(|side| u16::try_from(side).map_err(Error::encoding));
    let (width, height) = (width?, height?);
    let compress = |i: usize| {
        let mut indices = pictures[i].indices.clone();
        if let Some(previous) = pictures[..i].last() {
            for (new, &old) in indices.iter_mut().zip(&previous.indices) {
                *new = if *new == old { UNCHANGED } else { *new };
            }
        }
        let mut frame = gif::Frame {
            width,
            height,
            delay: delays[i],
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            buffer: Cow::Owned(indices),
            ..gif::Frame::default()
        };
        frame.make_lzw_pre_encoded();
        frame
    };
    let frames = parallel::map(0..delays.len(), compress);
    let write = || {
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, PALETTE.as_flattened())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        frames.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
        encoder.into_inner()
    };
    write().map_err(Error::encoding)
}
