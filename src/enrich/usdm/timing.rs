//! A Timing in words: how long, from what, and within which window.

use oxrdf::NamedNodeRef;

use crate::base::joined;
use crate::model::Node;
use crate::rdf::tg;
use crate::terminology::duration_parts;
use crate::terminology::time::TimeUnit;

const AFTER: &str = "C201356";
const BEFORE: &str = "C201357";
/// The values of `relativeToFrom`, each with whether the time runs from the end of the earlier event,
/// and whether the time runs to the end of the later event.
const ENDS: [(&str, &str, bool, bool); 3] = [
    ("C201353", "End to Start", true, false),
    ("C201352", "End to End", true, true),
    ("C201354", "Start to End", false, true),
];

/// Where a timing puts its instance in relation to another.
pub(crate) struct Placement<'a> {
    /// `after` or `before`.
    pub(crate) side: &'static str,
    pub(crate) anchor: Node<'a>,
    /// Whether the timing runs from the anchor's end, and whether it runs to the instance's end.
    pub(crate) from_end: bool,
    pub(crate) to_end: bool,
}

fn is(timing: Node<'_>, attribute: &str, code: &str, decode: &str) -> bool {
    let text = |part: &str| timing.text(&format!("{attribute}/{part}"));
    text("code") == Some(code)
        || text("decode").is_some_and(|stated| stated.eq_ignore_ascii_case(decode))
}

/// A negative time after an event is a time before the event. Producers also put a minus on a time
/// before an event, where it only repeats the type.
fn side(timing: Node<'_>) -> Option<&'static str> {
    let is_negative = || {
        timing
            .text("value")
            .is_some_and(|value| value.trim().starts_with('-'))
    };
    if is(timing, "type", AFTER, "after") {
        return Some(if is_negative() { "before" } else { "after" });
    }
    is(timing, "type", BEFORE, "before").then_some("before")
}

impl<'a> Placement<'a> {
    pub(crate) fn of(timing: Node<'a>) -> Option<Self> {
        let ends = ENDS
            .iter()
            .find(|(code, decode, ..)| is(timing, "relativeToFrom", code, decode));
        let (earlier_ends, later_ends) = ends.map_or((false, false), |(.., from, to)| (*from, *to));
        let side = side(timing)?;
        let (from_end, to_end) = match side {
            "after" => (earlier_ends, later_ends),
            _ => (later_ends, earlier_ends),
        };
        Some(Self {
            side,
            anchor: timing.first("relativeToScheduledInstanceId")?,
            from_end,
            to_end,
        })
    }
}

type Wording = fn(Node<'_>) -> Option<String>;

/// The properties that put an instance's timings in words, each with the words for one timing.
pub(super) const WORDINGS: [(NamedNodeRef<'static>, Wording); 4] = [
    (tg::TIMING, interval),
    (tg::RELATIVE, relative),
    (tg::WINDOW, window),
    (tg::TIMING_LABEL, own_label),
];

/// The protocol's label, where that is not the interval. `Day 29` says when the visit is, and not how
/// long after the other.
fn own_label(timing: Node<'_>) -> Option<String> {
    let label = timing.text("valueLabel")?.trim();
    let has_interval =
        side(timing).is_some() && timing.text("value").and_then(duration_parts).is_some();
    (has_interval && !is_interval(label)).then(|| label.to_owned())
}

fn interval(timing: Node<'_>) -> Option<String> {
    if let Some(label) = timing.text("valueLabel")
        && own_label(timing).is_none()
    {
        return Some(label.trim().to_owned());
    }
    let value = timing.text("value")?;
    Some(in_words(match side(timing) {
        Some("before") => value.trim_start_matches('-'),
        _ => value,
    }))
}

fn relative(timing: Node<'_>) -> Option<String> {
    let placement = Placement::of(timing)?;
    let start = if placement.to_end { "ends " } else { "" };
    let end = if placement.from_end {
        "the end of "
    } else {
        ""
    };
    Some(format!(
        "{start}{} {end}{}",
        placement.side,
        visit_name(placement.anchor)
    ))
}

/// A name for a scheduled instance that can stand in a sentence, as a bare `1` cannot.
pub(crate) fn visit_name(instance: Node<'_>) -> String {
    let has_word = |name: &String| {
        let mut words = name.split(|c: char| !c.is_alphabetic());
        name.starts_with(char::is_alphabetic)
            || words.any(|word| word.len() > 2 && word != "through")
    };
    let instance_name = instance.called();
    let encounter = instance
        .first("encounterId")
        .filter(|encounter| !encounter.is_literal())
        .map(Node::called);
    [Some(instance_name.clone()), encounter]
        .into_iter()
        .flatten()
        .find(has_word)
        .unwrap_or_else(|| format!("visit {instance_name}"))
}

/// Whether a label is a number and a unit, such as `2 Weeks`.
fn is_interval(label: &str) -> bool {
    let unit = label.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_number = unit.len() < label.len();
    let unit = unit.trim().trim_end_matches('.').to_lowercase();
    is_number && TimeUnit::is_word(&unit)
}

/// `P1W` as `1 week`, and `PT1H30M` as `1 hour 30 minutes`. What is no duration stays as it is.
fn in_words(duration: &str) -> String {
    let Some(parts) = duration_parts(duration) else {
        return duration.to_owned();
    };
    let part = |(number, unit): (_, &TimeUnit)| {
        format!(
            "{number} {}{}",
            unit.word,
            if number == "1" { "" } else { "s" }
        )
    };
    let sign = if duration.trim().starts_with('-') {
        "-"
    } else {
        ""
    };
    format!("{sign}{}", joined(parts.into_iter().map(part), " "))
}

fn window(timing: Node<'_>) -> Option<String> {
    if let Some(label) = timing.text("windowLabel") {
        return Some(label.to_owned());
    }
    let bound = |name| Some(in_words(timing.text(name)?.trim_start_matches('-')));
    match (bound("windowLower"), bound("windowUpper")) {
        (Some(lower), Some(upper)) if lower == upper => Some(format!("±{lower}")),
        (Some(lower), Some(upper)) => Some(format!("-{lower} to +{upper}")),
        (Some(lower), None) => Some(format!("from -{lower}")),
        (None, Some(upper)) => Some(format!("up to +{upper}")),
        (None, None) => None,
    }
}
