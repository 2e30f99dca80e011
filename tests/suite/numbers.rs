//! Days, ages and enrolments as numbers.

use serde_json::{Value, json};
use trialgraph::Query;

use crate::support::{convert, corpus, dataset, protocol_with, rows, select};

const DAYS: &str =
    "SELECT ?visit ?day { [] a usdm:Encounter; usdm:label ?visit; tg:studyDay ?day } ORDER BY ?day";
const AGES: &str = "SELECT ?least ?most { [] a usdm:StudyDesignPopulation; tg:minAgeYears ?least; tg:maxAgeYears ?most }";

fn timings(version: &mut Value) -> &mut Vec<Value> {
    version["studyDesigns"][0]["scheduleTimelines"][0]["timings"]
        .as_array_mut()
        .unwrap()
}

#[test]
fn a_duration_has_its_days_without_sign_unless_it_is_in_months() {
    for (written, days) in [
        ("P2W", "14"),
        ("-P3D", "3"),
        ("PT36H", "1.5"),
        ("P1DT6H", "1.25"),
        ("PT1M", "0.000694444"),
        ("P1M", ""),
        ("P1Y", ""),
        ("soon", ""),
    ] {
        let study = convert(&protocol_with(|version| {
            for key in ["value", "windowLower", "windowUpper"] {
                timings(version)[0][key] = json!(written);
            }
            timings(version)[0]["name"] = json!("edited");
        }));
        let query = "SELECT ?a ?b ?c { ?t usdm:name 'edited' OPTIONAL { ?t tg:days ?a } OPTIONAL { ?t tg:windowLowerDays ?b } OPTIONAL { ?t tg:windowUpperDays ?c } }";
        assert_eq!(select(&study, query), [[days; 3].join("|")], "{written}");
    }
}

#[test]
fn a_day_that_two_timings_dispute_is_left_out() {
    let days = select(&convert(&protocol_with(|_| {})), DAYS);
    for day in ["Week 4|29", "Week 12|85"] {
        assert!(days.iter().any(|row| row == day), "{days:?}");
    }
    let disputed = protocol_with(|version| {
        let mut second = timings(version)
            .iter()
            .find(|timing| timing["value"] == "P4W")
            .unwrap()
            .clone();
        (second["id"], second["value"]) = (json!("second"), json!("P5W"));
        timings(version).push(second);
    });
    let left = select(&convert(&disputed), DAYS);
    assert!(
        !left.iter().any(|row| row.starts_with("Week 4|")),
        "{left:?}"
    );
    assert!(left.iter().any(|row| row.ends_with("|1")), "{left:?}");
}

#[test]
fn ages_are_in_years_whatever_their_unit() {
    for (value, code, decode, years) in [
        (18, "C29846", "Month", "1.5|75"),
        (1461, "C25301", "Day", "4|75"),
        (6, "C0", "moons", ""),
    ] {
        let study = convert(&protocol_with(|version| {
            let least = &mut version["studyDesigns"][0]["population"]["plannedAge"]["minValue"];
            least["value"] = json!(value);
            least["unit"]["standardCode"]["code"] = json!(code);
            least["unit"]["standardCode"]["decode"] = json!(decode);
        }));
        assert_eq!(select(&study, AGES).concat(), years);
    }
}

#[test]
fn enrollment_names_each_place() {
    let study = convert(&protocol_with(|_| {}));
    let rows = rows(&dataset(&[&study]), &Query::named("enrollment").unwrap());
    assert_eq!(
        rows,
        ["s|1|Global|74|74||2", "s|1|Site 101, Leiden|12|12||2"]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn both_releases_give_the_same_numbers() {
    let counts = "SELECT DISTINCT ?place ?count { ?e tg:place ?place OPTIONAL { ?e tg:count ?count } } ORDER BY ?place ?count";
    for file in ["usdm-3/amendment.json", "usdm-4/observational.json"] {
        let study = corpus(file);
        // The cohorts are aged 18 to 30 and 31 to 70, and the global enrolment is a percentage.
        assert_eq!(select(&study, AGES), ["18|70"], "{file}");
        let counts = select(&study, counts);
        for row in ["Europe|0", "Europe|15", "Global|"] {
            assert!(
                counts.iter().any(|found| found == row),
                "{file}: {counts:?}"
            );
        }
    }
    for file in ["usdm-3/pilot.json", "usdm-4/pilot.json"] {
        let study = corpus(file);
        assert_eq!(select(&study, AGES), ["50|100"], "{file}");
        let days = select(&study, DAYS);
        for row in ["Baseline|1", "Week 2|15", "Week 26|183"] {
            assert!(days.iter().any(|found| found == row), "{file}: {days:?}");
        }
    }
}
