//! The units of time, as ISO 8601, UCUM, NCIt and people write them, and lengths of time that can be added up.

/// The seconds in a day.
pub(crate) const DAY: f64 = 86_400.0;
/// The seconds in UCUM's mean year.
pub(crate) const YEAR: f64 = 365.25 * DAY;
const MEAN_MONTH: f64 = YEAR / 12.0;

/// A unit of time. A month has no fixed number of days, so a unit's length is in months or in
/// seconds, and the other of the two is 0.
#[derive(Debug, PartialEq)]
pub(crate) struct TimeUnit {
    /// In English, in the singular.
    pub(crate) word: &'static str,
    /// How a label may shorten the word, besides leaving off its end.
    abbreviation: &'static str,
    pub(crate) ucum: &'static str,
    ncit: &'static str,
    /// Its letter in an ISO 8601 duration.
    letter: char,
    pub(crate) months: f64,
    pub(crate) seconds: f64,
}

const fn unit(names: [&'static str; 4], letter: char, months: f64, seconds: f64) -> TimeUnit {
    let [word, abbreviation, ucum, ncit] = names;
    TimeUnit {
        word,
        abbreviation,
        ucum,
        ncit,
        letter,
        months,
        seconds,
    }
}

/// The longest first, which is also their order in an ISO 8601 duration.
pub(crate) static UNITS: [TimeUnit; 7] = [
    unit(["year", "", "a", "C29848"], 'Y', 12.0, 0.0),
    unit(["month", "", "mo", "C29846"], 'M', 1.0, 0.0),
    unit(["week", "wks", "wk", "C29844"], 'W', 0.0, 7.0 * DAY),
    unit(["day", "", "d", "C25301"], 'D', 0.0, DAY),
    unit(["hour", "hrs", "h", "C25529"], 'H', 0.0, 3600.0),
    unit(["minute", "mins", "min", "C48154"], 'M', 0.0, 60.0),
    unit(["second", "secs", "s", "C42535"], 'S', 0.0, 1.0),
];

impl TimeUnit {
    /// The unit that a coded value stands for: by its NCIt code, else by its decode, such as `Weeks`.
    pub(crate) fn coded(code: Option<&str>, decode: &str) -> Option<&'static Self> {
        let word = decode.trim().to_lowercase();
        let by_code = UNITS.iter().find(|unit| Some(unit.ncit) == code);
        by_code.or(UNITS
            .iter()
            .find(|unit| unit.word == word.trim_end_matches('s')))
    }

    /// Whether a text in lower case is a unit's word or the start of that word: `weeks`, `wk`, `d`.
    pub(crate) fn is_word(text: &str) -> bool {
        let fits = |unit: &Self| {
            format!("{}s", unit.word).starts_with(text) || unit.abbreviation.starts_with(text)
        };
        !text.is_empty() && UNITS.iter().any(fits)
    }

    /// ISO 8601 writes such a unit after a `T`.
    fn is_below_a_day(&self) -> bool {
        self.months == 0.0 && self.seconds < DAY
    }

    /// The unit's length for comparing amounts in different units, with a month at its mean.
    pub(crate) fn mean_seconds(&self) -> f64 {
        self.months * MEAN_MONTH + self.seconds
    }

    /// So many of this unit as an ISO 8601 duration, such as `PT90M`.
    pub(crate) fn duration(&self, amount: f64) -> String {
        let time = if self.is_below_a_day() { "T" } else { "" };
        format!("P{time}{amount}{}", self.letter)
    }
}

/// Each number of an ISO 8601 duration, as written, with its unit. A minus sign is passed over.
pub(crate) fn duration_parts(duration: &str) -> Option<Vec<(&str, &'static TimeUnit)>> {
    let duration = duration.trim();
    let mut rest = duration
        .strip_prefix('-')
        .unwrap_or(duration)
        .strip_prefix('P')?;
    // One pass through the table lets each unit stand only once, and in order.
    let (mut units, mut is_time, mut parts) = (UNITS.iter(), false, Vec::new());
    while !rest.is_empty() {
        if !is_time && let Some(time) = rest.strip_prefix('T') {
            (rest, is_time) = (time, true);
        }
        let (number, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !".,".contains(c))?);
        number.replace(',', ".").parse::<f64>().ok()?;
        let unit = units
            .find(|unit| after.starts_with(unit.letter) && unit.is_below_a_day() == is_time)?;
        parts.push((number, unit));
        rest = &after[1..];
    }
    (!parts.is_empty()).then_some(parts)
}

/// A month has no fixed number of days, so the two are kept apart.
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct Duration {
    pub(crate) months: f64,
    pub(crate) seconds: f64,
}

impl Duration {
    /// The length of an ISO 8601 duration, without its sign.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut sum = Self::default();
        for (number, unit) in duration_parts(text)? {
            let number: f64 = number.replace(',', ".").parse().ok()?;
            if number >= 1e12 {
                return None;
            }
            sum.months += unit.months * number;
            sum.seconds += unit.seconds * number;
        }
        Some(sum)
    }

    pub(crate) fn plus(self, other: Self, times: f64) -> Self {
        Self {
            months: self.months + other.months * times,
            seconds: self.seconds + other.seconds * times,
        }
    }

    /// The lengths in one unit of UCUM: months, or else the largest unit up to days in which each
    /// length is a whole number. No unit can serve months together with days.
    pub(crate) fn in_one_unit<const N: usize>(
        lengths: [Self; N],
    ) -> Option<([f64; N], &'static str)> {
        let (months, seconds) = (
            lengths.map(|length| length.months),
            lengths.map(|length| length.seconds),
        );
        if months != [0.0; N] {
            return (seconds == [0.0; N]).then_some((months, "mo"));
        }
        for unit in UNITS.iter().filter(|unit| unit.mean_seconds() <= DAY) {
            let amounts = seconds.map(|seconds| seconds / unit.seconds);
            if unit.seconds == 1.0 || amounts.iter().all(|amount| amount.fract() == 0.0) {
                return Some((amounts, unit.ucum));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unit_comes_back_from_its_duration_and_is_shorter_than_the_last() {
        for unit in &UNITS {
            assert_eq!(
                duration_parts(&unit.duration(1.5)),
                Some(vec![("1.5", unit)])
            );
            assert_eq!(
                TimeUnit::coded(None, &format!("{}s", unit.word)),
                Some(unit)
            );
        }
        assert!(
            UNITS.is_sorted_by(|longer, shorter| longer.mean_seconds() > shorter.mean_seconds())
        );
    }
}

#[cfg(test)]
mod duration_tests {
    use proptest::prelude::*;

    use super::{DAY, Duration};
    use crate::base::properties::{config, damaged};

    const TOKENS: &[&str] = &[
        "P", "T", "Y", "M", "W", "D", "H", "S", "1", "20", ".", ",", "-", "e9",
    ];
    const VALID: &str = r"-?P([0-9]{1,3}Y)?([0-9]{1,3}M)?([0-9]{1,3}D)?(T([0-9]{1,3}H)?([0-9]{1,3}M)?([0-9]{1,3}(\.[0-9])?S)?)?";

    proptest! {
        #![proptest_config(config())]

        /// XML Schema's durations are those of ISO 8601 without weeks, and with fractions only of seconds.
        #[test]
        fn property_a_duration_has_the_length_that_oxsdatatypes_gives(text in prop_oneof![VALID, damaged(VALID, TOKENS)]) {
            let (ours, theirs) = (Duration::parse(&text), text.parse::<oxsdatatypes::Duration>().ok());
            if let Some((ours, theirs)) = ours.zip(theirs) {
                let seconds: f64 = oxsdatatypes::Double::from(theirs.seconds()).into();
                let rest = theirs.days() as f64 * DAY + (theirs.hours() * 3600 + theirs.minutes() * 60) as f64 + seconds;
                prop_assert_eq!(ours.months, (theirs.years() * 12 + theirs.months()).abs() as f64);
                prop_assert!((ours.seconds - rest.abs()).abs() <= 1e-9 * rest.abs());
            }
            let is_common = !text.contains(['W', '.', ',']) && text.trim() == text && text.len() < 14 && !text.ends_with('T');
            prop_assert!(!is_common || ours.is_some() == theirs.is_some());
        }
    }
}
