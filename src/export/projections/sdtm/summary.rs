//! The rows of TS, and how a value of each kind is written there.

use indexmap::IndexSet;

use super::Row;
use crate::base::plain_name;
use crate::enrich::usdm::values::{Amount, standard};
use crate::export::projections::account::Account;
use crate::export::projections::protocol::Stated;
use crate::model::Node;
use crate::rdf::NCIT;
use crate::terminology::{CodeList, published};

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
/// SDTM requires these parameters (rule CG0287), so a parameter that the protocol lacks gets a row that
/// says "no information".
const REQUIRED: [&str; 20] = [
    "ADAPT", "AGEMAX", "AGEMIN", "FCNTRY", "HLTSUBJI", "LENGTH", "NARMS", "OBJPRIM", "OUTMSPRI",
    "PLANSUB", "RANDOM", "REGID", "SEXPOP", "SPONSOR", "STYPE", "TBLIND", "TCNTRL", "TITLE",
    "TPHASE", "TTYPE",
];
/// SDTM requires these too, but CDISC's table has no source for them in USDM.
const NOT_IN_USDM: [&str; 7] = [
    "ACTSUB", "ADDON", "DCUTDESC", "DCUTDTC", "SENDTC", "SSTDTC", "STOPRULE",
];
const REQUIRED_IF_INTERVENTIONAL: [&str; 3] = ["INTMODEL", "INTTYPE", "TRT"];
/// How producers' names for a terminology start, in lower case and without punctuation, and the
/// terminology's name in TSVCDREF.
const TERMINOLOGIES: [(&str, &str); 4] = [
    ("snomed", "SNOMED"),
    ("httpsnomed", "SNOMED"),
    ("unii", "UNII"),
    ("medrt", "MED-RT"),
];

fn terminology(code: Node<'_>) -> &str {
    let written = code.text_or_empty("codeSystem");
    let plain = plain_name(written);
    TERMINOLOGIES
        .iter()
        .find(|(start, _)| plain.starts_with(start))
        .map_or(written, |(_, name)| name)
}

/// The value, with the code that stands for it in the protocol.
fn coded<'a>(value: &'a str, code: Node<'a>) -> [&'a str; 4] {
    let [own, version] = ["code", "codeSystemVersion"].map(|name| code.text_or_empty(name));
    let system = terminology(code);
    [
        value,
        own,
        system,
        if system.is_empty() { "" } else { version },
    ]
}

/// TSVAL, TSVALCD, TSVCDREF and TSVCDVER.
type Coded = [String; 4];

pub(super) struct Summary<'s> {
    pub(super) account: &'s mut Account,
    /// TSGRPID for what is added now.
    pub(super) group: String,
    rows: IndexSet<(&'static str, String, Coded)>,
    /// The parameters for which the protocol has something that cannot be used.
    unusable: IndexSet<&'static str>,
}

fn parameter_name(parameter: &str) -> Option<&'static str> {
    let terms = |list| {
        published::list(list, &[])
            .into_iter()
            .flat_map(|list| list.newest().terms())
    };
    let code = &terms(PARAMETER_CODES)
        .find(|term| term.value() == parameter)?
        .code;
    terms(PARAMETER_NAMES)
        .find(|term| term.code == *code)
        .map(|term| term.value())
}

impl<'s> Summary<'s> {
    pub(super) fn new(account: &'s mut Account) -> Self {
        Self {
            account,
            group: String::new(),
            rows: IndexSet::new(),
            unusable: IndexSet::new(),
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
        let Some(list) = published::list(list, &[]).map(CodeList::newest) else {
            return false;
        };
        let (term, release) = (list.terms().find(|term| term.code == code), list.date);
        term.inspect(|term| self.add(parameter, [term.value(), code, "CDISC CT", release]))
            .is_some()
    }

    /// Adds the term with this NCIt code from the parameter's code list. Returns whether the code
    /// list has the term.
    pub(super) fn term(&mut self, parameter: &'static str, code: &str) -> bool {
        LISTS
            .iter()
            .any(|(listed, list)| *listed == parameter && self.listed(parameter, list, code))
    }

    /// What the protocol states for a parameter. If that cannot be used, a note says why.
    pub(super) fn usable<T>(&mut self, parameter: &'static str, stated: Stated<T>) -> Option<T> {
        stated.unwrap_or_else(|reason| {
            self.account
                .note(&format!("{parameter} has no value, because {reason}"));
            self.unusable.insert(parameter);
            None
        })
    }

    /// A name, with its code in the terminology that SDTM asks for, or else with its first code.
    pub(super) fn coded_name(
        &mut self,
        parameter: &'static str,
        name: &str,
        codes: Vec<Node<'_>>,
        wanted: &str,
    ) {
        let Some(code) = codes
            .into_iter()
            .min_by_key(|code| terminology(*code) != wanted)
        else {
            return self.text(parameter, Some(name));
        };
        self.account.carry(code);
        self.add(parameter, coded(name, code));
    }

    pub(super) fn flag(&mut self, parameter: &'static str, stated: Stated<bool>) {
        if let Some(holds) = self.usable(parameter, stated) {
            self.listed(parameter, NO_YES, if holds { "C49488" } else { "C49487" });
        }
    }

    /// A code that the parameter's list lacks stands as the protocol has it.
    pub(super) fn codes(&mut self, parameter: &'static str, codes: Vec<Node<'_>>) {
        for given in codes {
            let code = standard(self.account.carry(given));
            let concept = self
                .account
                .carry(code)
                .first("concept")
                .and_then(|concept| concept.as_str().strip_prefix(NCIT));
            if concept.is_some_and(|concept| self.term(parameter, concept)) {
                continue;
            }
            let value = coded(
                code.text("decode")
                    .or(code.text("code"))
                    .unwrap_or_default(),
                code,
            );
            if LISTS.iter().any(|(listed, _)| *listed == parameter) {
                self.account.note_on(
                    "SDTM's code list lacks a term, so it stands as the protocol has it",
                    &format!("{parameter} {}", value[0]),
                );
            }
            self.add(parameter, value);
        }
    }

    pub(super) fn duration(&mut self, parameter: &'static str, stated: Stated<Amount<'_>>) {
        let in_iso = |amount: Amount<'_>| Ok(amount.time_unit_or_reason()?.duration(amount.value));
        if let Some(text) = self.usable(
            parameter,
            stated.and_then(|amount| amount.map(in_iso).transpose()),
        ) {
            self.add(parameter, [&text, "", "ISO 8601", ""]);
        }
    }

    pub(super) fn into_rows(mut self) -> Vec<Row> {
        let is_interventional = (self.rows.iter())
            .any(|(parameter, _, value)| *parameter == "STYPE" && value[0] == "INTERVENTIONAL");
        let conditional: &[_] = if is_interventional {
            &REQUIRED_IF_INTERVENTIONAL
        } else {
            &[]
        };
        let mut lacking = Vec::new();
        for parameter in [&REQUIRED[..], conditional, &NOT_IN_USDM].concat() {
            if self.rows.iter().any(|(given, ..)| *given == parameter) {
                continue;
            }
            self.rows
                .insert((parameter, String::new(), Coded::default()));
            if !self.unusable.contains(parameter) && !NOT_IN_USDM.contains(&parameter) {
                lacking.push(parameter);
            }
        }
        if !lacking.is_empty() {
            self.account.note(&format!(
                "the protocol has no value, so TSVALNF is NI for {}",
                lacking.join(", ")
            ));
        }
        self.account.note(&format!(
            "USDM has no place for {}, so their TSVALNF is NI",
            NOT_IN_USDM.join(", ")
        ));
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
