//! Lengths of time that can be added up.

use super::time::{DAY, UNITS, duration_parts};

/// A month has no fixed number of days, so the two are kept apart.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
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
