//! Who takes part in a study as a whole, whether the protocol says so once or cohort by cohort.

use super::account::Account;
use super::protocol::{Design, bounds, flag};
use crate::base::wording::quoted;
use crate::enrich::usdm::values::Amount;
use crate::model::node::Node;

pub(super) const BOTH_SEXES: &str = "C49636";
const FEMALE: &str = "C16576";
const MALE: &str = "C20197";

/// What a protocol states. The error says why a statement that is there cannot be used.
pub(super) type Stated<T> = Result<Option<T>, String>;

pub(super) enum Sexes<'a> {
    Both,
    Only(Vec<Node<'a>>),
}

/// A design's population with its cohorts, or a single cohort.
pub(super) struct Population<'a> {
    whole: Option<Node<'a>>,
    cohorts: Vec<Node<'a>>,
}

impl<'a> Population<'a> {
    pub(super) fn of(design: Design<'a>) -> Self {
        Self::with_cohorts(design.population())
    }

    pub(super) fn with_cohorts(whole: Option<Node<'a>>) -> Self {
        let cohorts = whole.map_or(Vec::new(), |whole| whole.at("cohorts"));
        Self { whole, cohorts }
    }

    pub(super) fn parts(&self) -> Vec<Node<'a>> {
        self.whole.iter().chain(&self.cohorts).copied().collect()
    }

    fn stated(&self, attribute: &str) -> Vec<Node<'a>> {
        self.parts()
            .iter()
            .flat_map(|part| part.at(attribute))
            .collect()
    }

    /// The values of an attribute in the population and its cohorts. If only cohorts have the
    /// attribute, every cohort must have it, since a cohort that is silent may differ.
    fn values(&self, attribute: &str) -> Result<Vec<Node<'a>>, String> {
        let lacks = |part: &Node<'_>| part.first(attribute).is_none();
        let values = self.stated(attribute);
        if !values.is_empty()
            && self.whole.iter().all(lacks)
            && let Some(silent) = self.cohorts.iter().copied().find(lacks)
        {
            let cohort = quoted(&silent.called());
            return Err(format!(
                "the cohort {cohort} has no {attribute}, and another cohort has"
            ));
        }
        Ok(values)
    }

    /// The least and the greatest age.
    pub(super) fn ages(&self, account: &mut Account) -> [Stated<Amount<'a>>; 2] {
        let ranges = self.values("plannedAge");
        let ranges = ranges
            .map(|ranges| Vec::from_iter(ranges.into_iter().map(|range| bounds(range, account))));
        [0, 1].map(|end| {
            let mut ages = Vec::new();
            for range in ranges.as_ref()? {
                let age = range[end].ok_or("a planned age has no number at this end")?;
                ages.push((age.value * age.time_unit_or_reason()?.mean_seconds(), age));
            }
            ages.sort_by(|a, b| a.0.total_cmp(&b.0));
            Ok([ages.first(), ages.last()][end].map(|(_, age)| *age))
        })
    }

    pub(super) fn sexes(&self, account: &mut Account) -> Stated<Sexes<'a>> {
        let stated = self.stated("plannedSex");
        let has = |code, word: &str| {
            let is_it = |sex: &Node<'_>| {
                sex.text("code") == Some(code)
                    || sex
                        .text("decode")
                        .is_some_and(|decode| decode.eq_ignore_ascii_case(word))
            };
            stated.iter().any(is_it)
        };
        if has(BOTH_SEXES, "Both") || has(FEMALE, "Female") && has(MALE, "Male") {
            account.carry_all(stated);
            return Ok(Some(Sexes::Both));
        }
        let (mut sexes, mut seen) = (self.values("plannedSex")?, rustc_hash::FxHashSet::default());
        account.carry_all(sexes.iter().copied());
        sexes.retain(|sex| {
            sex.text("code|decode")
                .is_some_and(|code| seen.insert(code))
        });
        Ok((!sexes.is_empty()).then_some(Sexes::Only(sexes)))
    }

    /// The least and the greatest number of participants. Without a number for the whole population,
    /// the numbers of the cohorts are added up.
    pub(super) fn enrolment(&self, account: &mut Account) -> Stated<[f64; 2]> {
        let numbers = match self
            .whole
            .and_then(|whole| whole.first("plannedEnrollmentNumber"))
        {
            Some(total) => vec![total],
            None => self.values("plannedEnrollmentNumber")?,
        };
        if numbers.len() > 1 {
            account.note("the planned enrolment is the sum of the cohorts' numbers");
        }
        let mut sum = None;
        for number in numbers {
            let [Some(least), Some(most)] = bounds(number, account) else {
                return Err("a planned enrolment is not a number or a closed range".to_owned());
            };
            let [low, high] = sum.unwrap_or([0.0; 2]);
            sum = Some([low + least.value, high + most.value]);
        }
        Ok(sum)
    }

    pub(super) fn includes_healthy(&self) -> Stated<bool> {
        any_flag(&self.parts(), "includesHealthySubjects")
    }
}

/// True if any node says true, and false if all the nodes that have the attribute say false.
pub(super) fn any_flag(nodes: &[Node<'_>], attribute: &str) -> Stated<bool> {
    let flags = Vec::from_iter(nodes.iter().map(|node| flag(*node, attribute)));
    if flags.contains(&Ok(Some(true))) {
        return Ok(Some(true));
    }
    let mut known = None;
    for flag in flags {
        known = known.or(flag?);
    }
    Ok(known)
}
