//! Text for people: quoting, counting, listing and suggesting, and the guard that keeps a user's text from acting on a terminal.

use std::borrow::Cow;
const QUOTED_CHARACTERS: usize = 80;

/// Quotes a value from a file, shortened so that a message stays readable.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, QUOTED_CHARACTERS))
}

pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn alternatives<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let items: Vec<S> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `a Code`, `an Activity`.
pub(crate) fn with_article(noun: &str) -> String {
    let vowel = noun.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o']);
    format!("{} {noun}", if vowel { "an" } else { "a" })
}

/// How often each ASCII character stands in a text, whatever its case. A few share a count.
fn letter_counts(text: &str) -> [u8; 32] {
    let mut counts = [0_u8; 32];
    for byte in text.bytes().filter(u8::is_ascii) {
        let count = &mut counts[usize::from(byte) % 32];
        *count = count.saturating_add(1);
    }
    counts
}

/// The fewest edits that could make two texts alike, which is far quicker to find than how many do.
fn letters_apart(counts: &[u8; 32], other: &str) -> usize {
    let other = letter_counts(other);
    let surplus = |a: &[u8; 32], b: &[u8; 32]| {
        a.iter()
            .zip(b)
            .map(|(a, b)| usize::from(a.saturating_sub(*b)))
            .sum::<usize>()
    };
    surplus(counts, &other).max(surplus(&other, counts))
}

/// The candidates that `written` could be a slip for, best first.
pub(crate) fn similar<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let written = written.to_lowercase();
    let allowed = (written.chars().count() / 4).clamp(1, 3);
    let letters = letter_counts(&written);
    let mut close: Vec<_> = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(written.len()) <= allowed)
        .filter(|candidate| letters_apart(&letters, candidate) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&written, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .collect();
    close.sort_unstable();
    close.dedup();
    close.into_iter().map(|(_, candidate)| candidate).collect()
}

pub(crate) fn did_you_mean<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    similar(written, candidates)
        .first()
        .map(|best| format!("did you mean {}?", quoted(best)))
}

/// Keeps a spreadsheet from reading a cell as a formula.
pub(crate) fn spreadsheet_text(cell: &str) -> Cow<'_, str> {
    let formula = cell
        .trim_start_matches(' ')
        .starts_with(['=', '+', '-', '@', '\t', '\r']);
    if formula && !cell.parse::<f64>().is_ok_and(f64::is_finite) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

/// Escapes what a terminal would act on: control characters and overrides of the writing direction.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if acts(c) {
            escaped.extend(c.escape_default())
        } else {
            escaped.push(c)
        }
    }
    escaped.into()
}

/// `1 study`, `1,953 nodes`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let digits = count.to_string();
    let mut grouped = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    match (
        count,
        noun.strip_suffix('y').filter(|stem| !stem.ends_with('e')),
    ) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{grouped} {stem}ies"),
        _ => format!("{grouped} {noun}s"),
    }
}

/// The first few texts, and how many more there are.
pub(crate) fn at_most(most: usize, texts: impl IntoIterator<Item: ToString>) -> Vec<String> {
    let mut texts = texts.into_iter();
    let mut shown = Vec::from_iter(texts.by_ref().take(most).map(|text| text.to_string()));
    if let more @ 1.. = texts.count() {
        shown.push(format!("and {more} more"));
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_shortened_by_characters_not_by_bytes() {
        assert_eq!(shortened("µg/mL", 2), "µg…");
        assert_eq!(shortened("µg", 2), "µg");
    }

    #[test]
    fn alternatives_read_as_a_sentence() {
        let names = ["a", "b", "c"];
        let lists = [0, 1, 2, 3].map(|count| alternatives(&names[..count]));
        assert_eq!(lists, ["", "a", "a or b", "a, b or c"]);
    }

    #[test]
    fn a_longer_word_may_have_more_slips_and_the_nearest_comes_first() {
        assert_eq!(similar("lable", ["level", "label"]), ["label"]);
        assert_eq!(
            similar("Encountr", ["Encounters", "Encounter", "Account"]),
            ["Encounter", "Encounters"]
        );
    }

    #[test]
    fn a_formula_gets_an_apostrophe_and_a_number_does_not() {
        let cells = ["=1+1", " @A1", "-inf", "-1.5", "a=b"].map(spreadsheet_text);
        assert_eq!(cells, ["'=1+1", "' @A1", "'-inf", "-1.5", "a=b"]);
    }
}

#[cfg(test)]
mod text_tests {
    use super::*;

    #[test]
    fn counts_have_commas_and_plurals() {
        let counts = [(1, "study"), (0, "study"), (2, "key"), (1_234_567, "node")];
        let words = counts.map(|(count, noun)| counted(count, noun));
        assert_eq!(words, ["1 study", "0 studies", "2 keys", "1,234,567 nodes"]);
    }

    #[test]
    fn only_what_a_terminal_acts_on_is_escaped() {
        assert_eq!(printable("µg\u{1b}[0m\u{202e}"), r"µg\u{1b}[0m\u{202e}");
    }
}
