//! A Timing in words: how long, from what, and within which window.

use indexmap::IndexSet;

use crate::model::node::Node;
use crate::terminology::time::{TimeUnit, duration_parts};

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
    match is(timing, "type", AFTER, "after") {
        true if is_negative() => Some("before"),
        true => Some("after"),
        false => is(timing, "type", BEFORE, "before").then_some("before"),
    }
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

#[derive(Default)]
pub(crate) struct Timings {
    pub(crate) interval: IndexSet<String>,
    pub(crate) relative: IndexSet<String>,
    pub(crate) window: IndexSet<String>,
    /// The protocol's own label, where that is not the interval.
    pub(crate) label: IndexSet<String>,
}

impl Timings {
    pub(crate) fn add(&mut self, timing: Node<'_>) {
        let side = side(timing);
        let (label, value) = (
            timing.text("valueLabel").map(str::trim),
            timing.text("value"),
        );
        // `Day 29` says when the visit is, and not how long after the other.
        let stands = |label: &&str| {
            side.is_none() || is_interval(label) || value.and_then(in_words).is_none()
        };
        let of_value = || {
            let value = if side == Some("before") {
                value?.trim_start_matches('-')
            } else {
                value?
            };
            Some(in_words(value).unwrap_or_else(|| value.to_owned()))
        };
        self.interval
            .extend(label.filter(stands).map(str::to_owned).or_else(of_value));
        self.label
            .extend(label.filter(|label| !stands(label)).map(str::to_owned));
        if let Some(Placement {
            side,
            anchor,
            from_end,
            to_end,
        }) = Placement::of(timing)
        {
            let (start, end) = (
                if to_end { "ends " } else { "" },
                if from_end { "the end of " } else { "" },
            );
            self.relative
                .insert(format!("{start}{side} {end}{}", visit_name(anchor)));
        }
        self.window.extend(
            timing
                .text("windowLabel")
                .map(str::to_owned)
                .or_else(|| window(timing)),
        );
    }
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

/// `P1W` as `1 week`, and `PT1H30M` as `1 hour 30 minutes`.
fn in_words(duration: &str) -> Option<String> {
    let part = |(number, unit): (_, &TimeUnit)| {
        format!(
            "{number} {}{}",
            unit.word,
            if number == "1" { "" } else { "s" }
        )
    };
    let parts: Vec<_> = duration_parts(duration)?.into_iter().map(part).collect();
    let sign = if duration.trim().starts_with('-') {
        "-"
    } else {
        ""
    };
    Some(format!("{sign}{}", parts.join(" ")))
}

fn window(timing: Node<'_>) -> Option<String> {
    let bound = |name| {
        let value = timing.text(name)?.trim_start_matches('-');
        Some(in_words(value).unwrap_or_else(|| value.to_owned()))
    };
    match (bound("windowLower"), bound("windowUpper")) {
        (Some(lower), Some(upper)) if lower == upper => Some(format!("±{lower}")),
        (Some(lower), Some(upper)) => Some(format!("-{lower} to +{upper}")),
        (Some(lower), None) => Some(format!("from -{lower}")),
        (None, Some(upper)) => Some(format!("up to +{upper}")),
        (None, None) => None,
    }
}
