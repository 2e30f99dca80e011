//! Lengths of time that can be added up.

use crate::standards::usdm::timing::duration_parts;

pub(super) const DAY: f64 = 86_400.0;
/// Each unit's word, its code in UCUM, and its length in months and in seconds.
const UNITS: [(&str, &str, f64, f64); 7] = [
    ("year", "a", 12.0, 0.0),
    ("month", "mo", 1.0, 0.0),
    ("week", "wk", 0.0, 7.0 * DAY),
    ("day", "d", 0.0, DAY),
    ("hour", "h", 0.0, 3600.0),
    ("minute", "min", 0.0, 60.0),
    ("second", "s", 0.0, 1.0),
];

/// A month has no fixed number of days, so the two are kept apart.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Duration {
    pub(super) months: f64,
    pub(super) seconds: f64,
}

impl Duration {
    /// The length of an ISO 8601 duration, without its sign.
    pub(super) fn parse(text: &str) -> Option<Self> {
        duration_parts(text)?
            .into_iter()
            .try_fold(Self::default(), |sum, (number, unit)| {
                let number: f64 = number
                    .replace(',', ".")
                    .parse()
                    .ok()
                    .filter(|number| *number < 1e12)?;
                let (.., months, seconds) = UNITS.iter().find(|(word, ..)| *word == unit)?;
                Some(sum.plus(
                    Self {
                        months: *months,
                        seconds: *seconds,
                    },
                    number,
                ))
            })
    }

    pub(super) fn plus(self, other: Self, times: f64) -> Self {
        Self {
            months: self.months + other.months * times,
            seconds: self.seconds + other.seconds * times,
        }
    }

    /// The lengths in one unit of UCUM: months, or else the largest up to days in which each is whole.
    /// There is none for months together with days.
    pub(super) fn in_one_unit(lengths: &[Self]) -> Option<(Vec<f64>, &'static str)> {
        if lengths.iter().any(|one| one.months != 0.0) {
            let months = lengths
                .iter()
                .map(|one| (one.seconds == 0.0).then_some(one.months));
            return Some((months.collect::<Option<_>>()?, "mo"));
        }
        let is_whole = |size: f64| {
            lengths
                .iter()
                .all(|one| (one.seconds / size).fract() == 0.0)
        };
        let (_, code, _, size) = UNITS[3..]
            .iter()
            .find(|(.., size)| is_whole(*size) || *size == 1.0)?;
        Some((lengths.iter().map(|one| one.seconds / size).collect(), code))
    }
}
