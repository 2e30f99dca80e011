//! The markers of list items, which a protocol's text refers to: "except (b)".

use super::Tag;

const ROMAN: [(i64, &str); 13] = [
    (1000, "m"),
    (900, "cm"),
    (500, "d"),
    (400, "cd"),
    (100, "c"),
    (90, "xc"),
    (50, "l"),
    (40, "xl"),
    (10, "x"),
    (9, "ix"),
    (5, "v"),
    (4, "iv"),
    (1, "i"),
];

#[derive(Clone, Copy)]
enum Numbering {
    None,
    Bullets,
    Digits,
    Letters { capital: bool },
    Roman { capital: bool },
}

/// An open `ol` or `ul`.
pub(super) struct List {
    numbering: Numbering,
    next: i64,
}

impl List {
    pub(super) fn new(tag: Tag<'_>) -> Self {
        let usual = if tag.local_name().eq_ignore_ascii_case("ol") {
            Numbering::Digits
        } else {
            Numbering::Bullets
        };
        Self {
            numbering: numbering(tag).unwrap_or(usual),
            next: number(tag, "start").unwrap_or(1),
        }
    }

    /// The marker of the next item: `1.`, `(a)`, `(iv)` or a bullet.
    pub(super) fn marker(&mut self, item: Tag<'_>) -> Option<String> {
        let number = number(item, "value").unwrap_or(self.next);
        self.next = number.saturating_add(1);
        let (mark, capital) = match numbering(item).unwrap_or(self.numbering) {
            Numbering::None => return None,
            Numbering::Bullets => return Some("•".to_owned()),
            Numbering::Letters { capital } if number > 0 => (letters(number), capital),
            Numbering::Roman { capital } if (1..4000).contains(&number) => (roman(number), capital),
            _ => return Some(format!("{number}.")),
        };
        Some(format!(
            "({})",
            if capital {
                mark.to_ascii_uppercase()
            } else {
                mark
            }
        ))
    }
}

fn number(tag: Tag<'_>, attribute: &str) -> Option<i64> {
    tag.attribute(attribute)?.trim().parse().ok()
}

fn numbering(tag: Tag<'_>) -> Option<Numbering> {
    let stated = tag
        .style("list-style-type")
        .or_else(|| tag.style("list-style"))
        .or_else(|| tag.attribute("type"))?;
    stated.split_whitespace().find_map(|word| {
        Some(match word {
            "none" => Numbering::None,
            "disc" | "circle" | "square" => Numbering::Bullets,
            "1" | "decimal" => Numbering::Digits,
            "a" | "lower-alpha" | "lower-latin" => Numbering::Letters { capital: false },
            "A" | "upper-alpha" | "upper-latin" => Numbering::Letters { capital: true },
            "i" | "lower-roman" => Numbering::Roman { capital: false },
            "I" | "upper-roman" => Numbering::Roman { capital: true },
            _ => return None,
        })
    })
}

/// `a` to `z`, then `aa`.
pub(crate) fn letters(number: i64) -> String {
    let last = char::from(b'a' + ((number - 1) % 26) as u8);
    if number > 26 {
        format!("{}{last}", letters((number - 1) / 26))
    } else {
        last.into()
    }
}

fn roman(mut number: i64) -> String {
    let mut numeral = String::new();
    for (value, digits) in ROMAN {
        numeral += &digits.repeat((number / value) as usize);
        number %= value;
    }
    numeral
}
