//! Days, ages and enrolments as plain numbers, so that a query can compare them across studies and
//! across releases of USDM.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef};

use super::days::{StudyDays, main_timeline};
use super::values::{Amount, standard};
use crate::base::joined;
use crate::model::Node;
use crate::rdf::{Overlay, tg};
use crate::terminology::time::YEAR;
use crate::terminology::{DAY, Duration};

/// A timing's durations, each with the property that has its days.
pub(crate) const DURATIONS: [(&str, NamedNodeRef<'_>); 3] = [
    ("value", tg::DAYS),
    ("windowLower", tg::WINDOW_LOWER_DAYS),
    ("windowUpper", tg::WINDOW_UPPER_DAYS),
];
/// NCIt's Percentage and Percent Unit.
const PERCENT: [&str; 2] = ["C25613", "C48570"];

/// The objects at the end of a path from a study, of which each step is an attribute and its class. A file may hold
/// a part of a study, so the root may stand at any step.
pub(super) fn below<'a>(root: Node<'a>, path: &[(&str, &str)]) -> Vec<Node<'a>> {
    let mut found = vec![root];
    for (attribute, class) in path {
        found = found
            .into_iter()
            .flat_map(|node| node.at(attribute))
            .collect();
        if root.is_a(class) {
            found.push(root);
        }
    }
    found
}

pub(super) const VERSION: (&str, &str) = ("versions", "StudyVersion");
const DESIGN: (&str, &str) = ("studyDesigns", "StudyDesign");

pub(crate) fn annotate(added: &mut Overlay<'_>, root: Node<'_>) {
    for timing in below(
        root,
        &[
            VERSION,
            DESIGN,
            ("scheduleTimelines", "ScheduleTimeline"),
            ("timings", "Timing"),
        ],
    ) {
        for (attribute, property) in DURATIONS {
            let length = timing.text(attribute).and_then(Duration::parse);
            let days = length
                .filter(|length| length.months == 0.0)
                .map(|length| length.seconds / DAY);
            add(added, timing, property, days.and_then(decimal));
        }
    }
    for design in below(root, &[VERSION, DESIGN]) {
        study_days(added, design);
    }
    for population in below(
        root,
        &[VERSION, DESIGN, ("population", "PopulationDefinition")],
    ) {
        ages(added, population);
    }
    for enrollment in below(
        root,
        &[
            VERSION,
            ("amendments", "StudyAmendment"),
            ("enrollments", "SubjectEnrollment"),
        ],
    ) {
        add(
            added,
            enrollment,
            tg::PLACE,
            place(enrollment).map(Literal::from),
        );
        add(added, enrollment, tg::COUNT, count(enrollment));
    }
}

fn add(
    added: &mut Overlay<'_>,
    node: Node<'_>,
    property: NamedNodeRef<'_>,
    value: Option<Literal>,
) {
    if let Some(value) = value
        && !node.is_literal()
    {
        added.add(node.id, property, &value);
    }
}

/// Oxigraph's decimals have 18 digits on each side of the point, so the number is rounded.
fn decimal(number: f64) -> Option<Literal> {
    let digits = format!("{number:.9}");
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    (number.abs() < 1e15).then(|| Literal::new_typed_literal(digits, xsd::DECIMAL))
}

fn study_days(added: &mut Overlay<'_>, design: Node<'_>) {
    let Some(main) = main_timeline(design) else {
        return;
    };
    let days = StudyDays::of(main).without_conflicts();
    for instance in main.all("instances") {
        add(
            added,
            instance,
            tg::STUDY_DAY,
            days.of_instance(instance).map(Literal::from),
        );
    }
    for encounter in design.all("encounters") {
        add(
            added,
            encounter,
            tg::STUDY_DAY,
            days.of_encounter(encounter).map(Literal::from),
        );
    }
}

/// A population that states no age has the span of its cohorts, if each cohort states an age.
fn ages(added: &mut Overlay<'_>, population: Node<'_>) {
    let cohorts = population.at("cohorts");
    for (end, property) in [tg::MIN_AGE_YEARS, tg::MAX_AGE_YEARS]
        .into_iter()
        .enumerate()
    {
        let years = |part: Node<'_>| {
            let age = Amount::bounds(part.first("plannedAge")?)[end]?;
            Some(age.value * age.time_unit()?.mean_seconds() / YEAR)
        };
        for cohort in &cohorts {
            add(added, *cohort, property, years(*cohort).and_then(decimal));
        }
        let of_population = match population.first("plannedAge") {
            Some(_) => years(population),
            None => Option::<Vec<_>>::from_iter(cohorts.iter().copied().map(years))
                .and_then(|ages| ages.into_iter().reduce([f64::min, f64::max][end])),
        };
        add(added, population, property, of_population.and_then(decimal));
    }
}

/// In USDM 3 an enrollment is itself a geographic scope.
fn place(enrollment: Node<'_>) -> Option<String> {
    let scope = enrollment.first("forGeographicScope").unwrap_or(enrollment);
    let area = scope.first("code").or_else(|| scope.first("type"));
    let area = area.and_then(|code| standard(code).text("decode|code"));
    let parts = enrollment.at("forStudySiteId|forStudyCohortId");
    let places = parts
        .into_iter()
        .map(Node::called)
        .chain(area.map(str::to_owned));
    Some(joined(places, ", ")).filter(|place| !place.is_empty())
}

fn count(enrollment: Node<'_>) -> Option<Literal> {
    let amount = Amount::bounds(enrollment.first("quantity")?)[0]?;
    let is_percent = |text: Node<'_>| {
        let text = text.as_str().trim();
        PERCENT.contains(&text)
            || text == "%"
            || text.to_lowercase().replace(' ', "").starts_with("percent")
    };
    match amount.unit {
        Some(unit)
            if unit
                .at("code|decode")
                .into_iter()
                .chain([unit])
                .any(is_percent) =>
        {
            None
        }
        _ if amount.value.fract() == 0.0 && amount.value.abs() < 1e15 => {
            Some(Literal::from(amount.value as i64))
        }
        _ => decimal(amount.value),
    }
}
