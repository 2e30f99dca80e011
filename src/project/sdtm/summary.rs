//! The rows of TS, and how a value of each kind is written there.

use indexmap::IndexSet;

use super::Row;
use crate::project::account::Account;
use crate::project::protocol::{Amount, standard};
use crate::rdf::vocabulary::NCIT;
use crate::standards::node::Node;
use crate::standards::terminology::published;

const PARAMETER_CODES: &str = "C66738";
const PARAMETER_NAMES: &str = "C67152";
const NO_YES: &str = "C66742";
/// The parameters that take a code, each with its list.
const LISTS: [(&str, &str); 17] = [
    ("CONROLE", "C127257"),
    ("DOSFRM", "C66726"),
    ("DOSFRQ", "C71113"),
    ("DOSU", "C71620"),
    ("INTMODEL", "C99076"),
    ("INTTYPE", "C99078"),
    ("OBSMODEL", "C127259"),
    ("OBSTIMP", "C127261"),
    ("OBSTSMM", "C127260"),
    ("ROUTE", "C66729"),
    ("SEXPOP", "C66732"),
    ("STYPE", "C99077"),
    ("TBLIND", "C66735"),
    ("TCNTRL", "C66785"),
    ("TINDTP", "C66736"),
    ("TPHASE", "C66737"),
    ("TTYPE", "C66739"),
];
/// Reviewers look for these, so one that the protocol lacks has a row that says "no information".
const EXPECTED: [&str; 19] = [
    "ADAPT", "AGEMAX", "AGEMIN", "FCNTRY", "HLTSUBJI", "LENGTH", "OBJPRIM", "OUTMSPRI", "PLANSUB",
    "RANDOM", "REGID", "SEXPOP", "SPONSOR", "STYPE", "TBLIND", "TCNTRL", "TITLE", "TPHASE",
    "TTYPE",
];

/// TSVAL, TSVALCD, TSVCDREF and TSVCDVER.
pub(super) type Coded = [String; 4];

pub(super) struct Summary<'s, 'a> {
    pub(super) account: &'s mut Account<'a>,
    /// TSGRPID for what is added now.
    pub(super) group: String,
    rows: IndexSet<(&'static str, String, Coded)>,
}

fn parameter_name(parameter: &str) -> Option<&'static str> {
    let terms = |list| {
        published::list(list, None)
            .into_iter()
            .flat_map(|list| &list.terms)
    };
    let code = &terms(PARAMETER_CODES)
        .find(|term| term.value() == parameter)?
        .code;
    terms(PARAMETER_NAMES)
        .find(|term| term.code == *code)
        .map(|term| term.value())
}

impl<'s, 'a> Summary<'s, 'a> {
    pub(super) fn new(account: &'s mut Account<'a>) -> Self {
        Self {
            account,
            group: String::new(),
            rows: IndexSet::new(),
        }
    }

    pub(super) fn add(&mut self, parameter: &'static str, value: [&str; 4]) {
        if !value[0].trim().is_empty() {
            self.rows
                .insert((parameter, self.group.clone(), value.map(str::to_owned)));
        }
    }

    pub(super) fn text(&mut self, parameter: &'static str, text: Option<&str>) {
        self.add(parameter, [text.unwrap_or_default(), "", "", ""]);
    }

    fn listed(&mut self, parameter: &'static str, list: &str, code: &str) -> bool {
        let Some(list) = published::list(list, None) else {
            return false;
        };
        let term = list.terms.iter().find(|term| term.code == code);
        let release = list.release.rsplit(' ').next().unwrap_or_default();
        term.inspect(|term| self.add(parameter, [term.value(), code, "CDISC CT", release]))
            .is_some()
    }

    /// By its NCIt code, from the parameter's own list. It says whether that has it.
    pub(super) fn term(&mut self, parameter: &'static str, code: &str) -> bool {
        LISTS
            .iter()
            .any(|(own, list)| *own == parameter && self.listed(parameter, list, code))
    }

    pub(super) fn flag(&mut self, parameter: &'static str, holds: Option<bool>) {
        if let Some(holds) = holds {
            self.listed(parameter, NO_YES, if holds { "C49488" } else { "C49487" });
        }
    }

    /// A code that the parameter's list lacks stands as the protocol has it.
    pub(super) fn codes(&mut self, parameter: &'static str, codes: Vec<Node<'a>>) {
        for own in codes {
            let code = standard(self.account.carry(own));
            let concept = self
                .account
                .carry(code)
                .one("concept")
                .and_then(|one| one.as_str().strip_prefix(NCIT));
            if concept.is_some_and(|concept| self.term(parameter, concept)) {
                continue;
            }
            let value = ["decode", "code", "codeSystem", "codeSystemVersion"]
                .map(|name| code.text(name).unwrap_or_default());
            if LISTS.iter().any(|(own, _)| *own == parameter) {
                self.account.note_on(
                    "SDTM's code list lacks a term, so it stands as the protocol has it",
                    &format!("{parameter} {}", value[0]),
                );
            }
            self.add(parameter, value);
        }
    }

    /// In ISO 8601, if its unit is one of time.
    pub(super) fn duration(&mut self, parameter: &'static str, amount: Option<Amount<'a>>) {
        let Some(amount) = amount else {
            return;
        };
        if let Some((letter, ucum)) = amount.time_unit() {
            let time = if ["h", "min", "s"].contains(&ucum) {
                "T"
            } else {
                ""
            };
            return self.add(
                parameter,
                [
                    &format!("P{time}{}{letter}", amount.value),
                    "",
                    "ISO 8601",
                    "",
                ],
            );
        }
        let text = format!(
            "{} {}",
            amount.value,
            amount
                .unit
                .and_then(|unit| unit.text("decode"))
                .unwrap_or_default()
        );
        self.account.note_on(
            "a duration has no unit of time, so it is not in ISO 8601",
            &format!("{parameter} {text}"),
        );
        self.text(parameter, Some(&text));
    }

    pub(super) fn into_rows(mut self) -> Vec<Row> {
        for parameter in EXPECTED {
            if self.rows.iter().all(|(own, ..)| *own != parameter) {
                self.account
                    .note_on("the protocol has no value, so TSVALNF is NI for", parameter);
                self.rows
                    .insert((parameter, String::new(), Coded::default()));
            }
        }
        let mut all = Vec::from_iter(self.rows);
        all.sort_by_key(|(parameter, ..)| *parameter);
        let mut rows = Vec::new();
        for same in all.chunk_by(|a, b| a.0 == b.0) {
            let name = parameter_name(same[0].0).unwrap_or_default();
            for ((parameter, group, [value, code, system, version]), number) in same.iter().zip(1..)
            {
                let flavor = if value.is_empty() { "NI" } else { "" };
                let cells = [
                    &format!("{number}"),
                    group,
                    *parameter,
                    name,
                    value,
                    flavor,
                    code,
                    system,
                    version,
                ];
                rows.push(cells.map(|cell: &str| cell.to_owned()).into());
            }
        }
        rows
    }
}
