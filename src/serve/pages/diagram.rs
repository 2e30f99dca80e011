//! One thing in the middle, with arrows from its left and to its right.

use maud::{Markup, html};

use super::frame::region;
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
    let all = left.len() + right.len();
    let [left, right] = [left, right].map(|side| &side[..side.len().min(MOST_ON_A_SIDE)]);
    let hidden = all - left.len() - right.len();
    let height = STEP * left.len().max(right.len()).max(1) as i32 + 12;
    let (middle, start) = (height / 2, (WIDTH - BOX) / 2);
    let (from, to) = (
        if left.is_empty() { start } else { 0 },
        if right.is_empty() { start + BOX } else { WIDTH },
    );
    let boxed = |x: i32, y: i32, name: &str| {
        html! { title { (name) } rect x=(x) y=(y - 15) width=(BOX) height="30" rx="7" {} text x=(x + BOX / 2) y=(y + 4) text-anchor="middle" { (shortened(name, 28)) } }
    };
    let y = |index: usize, side: &[Neighbour]| {
        middle + (2 * index as i32 + 1 - side.len() as i32) * STEP / 2
    };
    let joined = |neighbour: &Neighbour, line: String, [x, label_x, y]: [i32; 3], anchor: &str| {
        html! {
            path.line d=(line) marker-end=[(neighbour.arrow != Arrow::None).then_some("url(#head)")]
                marker-start=[(neighbour.arrow == Arrow::Both).then_some("url(#head)")] {}
            text.link x=(label_x) y=(y - 6) text-anchor=(anchor) { (shortened(&neighbour.link, 22)) }
            a href=(neighbour.address) { (boxed(x, y, &neighbour.name)) }
        }
    };
    let diagram = html! {
        svg.diagram viewBox={ (from - 2) " 0 " (to - from + 4) " " (height) } width=(to - from) {
            defs { marker #head viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto-start-reverse" { path d="M0 0L10 5L0 10z" {} } }
            @for (index, neighbour) in left.iter().enumerate() {
                @let y = y(index, left);
                @let line = format!("M{BOX} {y}H{}C{} {y} {} {middle} {start} {middle}", start - 70, start - 35, start - 40);
                (joined(neighbour, line, [0, BOX + 12, y], "start"))
            }
            @for (index, neighbour) in right.iter().enumerate() {
                @let (x, y) = (WIDTH - BOX, y(index, right));
                @let line = format!("M{} {middle}c40 0 35 {rise} 70 {rise}H{x}", start + BOX, rise = y - middle);
                (joined(neighbour, line, [x, x - 12, y], "end"))
            }
            g.centre { (boxed(start, middle, centre)) }
        }
    };
    html! { (region("scroll", "Diagram", &diagram)) @if hidden > 0 { p.none { (hidden) " more are only in the tables." } } }
}
