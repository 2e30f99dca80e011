//! VISITDY, with the notes on how the days were counted.

use rustc_hash::FxHashMap;

use crate::base::wording::quoted;
use crate::enrich::usdm::days::StudyDays;
use crate::export::projections::account::Account;
use crate::export::projections::protocol::Design;
use crate::rdf::graph::TermId;

pub(super) fn of_encounters(design: Design<'_>, account: &mut Account) -> FxHashMap<TermId, i64> {
    let days = design
        .main_timeline()
        .map(StudyDays::of)
        .unwrap_or_default();
    account.carry_all(days.timings.iter().copied());
    for instance in &days.after_loops {
        account.note_on(
            "no day is known from the first visit after a loop of unknown length, which is",
            &instance.first("encounterId").unwrap_or(*instance).called(),
        );
    }
    if let Some(first) = &days.first_day {
        let which = match first.candidates {
            1 => "the main timeline's anchor".to_owned(),
            count if first.is_treatment => {
                format!("the first of {count} anchors that is in a treatment epoch")
            }
            count => format!("the first of {count} anchors"),
        };
        account.note(&format!(
            "VISITDY counts {} as day 1: {which}",
            quoted(&first.instance.called())
        ));
    }
    for instance in &days.conflicts {
        account.note_on(
            "two timings give different days, and VISITDY follows only one, for",
            &instance.called(),
        );
    }
    let encounters = design.node.all("encounters");
    encounters
        .filter_map(|encounter| Some((encounter.id, days.of_encounter(encounter)?)))
        .collect()
}
