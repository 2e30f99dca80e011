//! Counts in words, and the guard that keeps a user's text from acting on a terminal.

use std::borrow::Cow;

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

#[cfg(test)]
mod tests {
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
