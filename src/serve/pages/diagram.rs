//! One thing in the middle, with arrows from its left and to its right.

use maud::{Markup, html};

use crate::base::wording::shortened;

const MOST_ON_A_SIDE: usize = 12;
const WIDTH: i32 = 1040;
const BOX: i32 = 210;
const STEP: i32 = 42;

pub(super) struct Neighbour {
    pub(super) name: String,
    pub(super) link: String,
    pub(super) address: String,
    pub(super) arrow: Arrow,
}

/// Which ends of a line have a head.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrow {
    Rightward,
    Both,
    None,
}

pub(super) fn draw(centre: &str, left: &[Neighbour], right: &[Neighbour]) -> Markup {
    let hidden =
        left.len().saturating_sub(MOST_ON_A_SIDE) + right.len().saturating_sub(MOST_ON_A_SIDE);
    let sides = [left, right].map(|side| &side[..side.len().min(MOST_ON_A_SIDE)]);
    let height = STEP * sides[0].len().max(sides[1].len()).max(1) as i32 + 12;
    let (middle, start) = (height / 2, (WIDTH - BOX) / 2);
    let (from, to) = (
        if left.is_empty() { start } else { 0 },
        if right.is_empty() { start + BOX } else { WIDTH },
    );
    let boxed = |x: i32, y: i32, name: &str| {
        html! { title { (name) } rect x=(x) y=(y - 15) width=(BOX) height="30" rx="7" {} text x=(x + BOX / 2) y=(y + 4) text-anchor="middle" { (shortened(name, 28)) } }
    };
    html! {
        div.scroll tabindex="0" role="region" aria-label="Diagram" {
            svg.diagram viewBox={ (from - 2) " 0 " (to - from + 4) " " (height) } width=(to - from) {
                defs { marker #head viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto-start-reverse" { path d="M0 0L10 5L0 10z" {} } }
                @for (side, is_left) in sides.into_iter().zip([true, false]) {
                    @for (neighbour, index) in side.iter().zip(0..) {
                        @let y = middle + (2 * index + 1 - side.len() as i32) * STEP / 2;
                        @let line = match is_left {
                            true => format!("M{BOX} {y}H{}C{} {y} {} {middle} {start} {middle}", start - 70, start - 35, start - 40),
                            false => format!("M{} {middle}c40 0 35 {rise} 70 {rise}H{}", start + BOX, WIDTH - BOX, rise = y - middle),
                        };
                        path.line d=(line) marker-end=[(neighbour.arrow != Arrow::None).then_some("url(#head)")]
                            marker-start=[(neighbour.arrow == Arrow::Both).then_some("url(#head)")] {}
                        text.link x=(if is_left { BOX + 12 } else { WIDTH - BOX - 12 }) y=(y - 6) text-anchor=(if is_left { "start" } else { "end" }) { (shortened(&neighbour.link, 22)) }
                        a href=(neighbour.address) { (boxed(if is_left { 0 } else { WIDTH - BOX }, y, &neighbour.name)) }
                    }
                }
                g.centre { (boxed(start, middle, centre)) }
            }
        }
        @if hidden > 0 { p.none { (hidden) " more are only in the tables." } }
    }
}
