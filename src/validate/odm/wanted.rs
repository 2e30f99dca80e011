//! What a guide wants of a dataset, in one form for a built-in guide and for a company's standard.

use std::borrow::Cow;

use crate::enrich::odm::items::{sort_by_number, uses};
use crate::model::Node;
use crate::terminology::followed::{
    BASIC_STRUCTURE, Followed, OCCURRENCES, StudyDataset, class_key,
};
use crate::terminology::guide::{Dataset, Guide};
use crate::terminology::{Family, Variable};

/// The general observation classes, each with the end of its topic's name.
const TOPICS: [(&str, &str); 3] = [
    ("findings", "TESTCD"),
    ("interventions", "TRT"),
    ("events", "TERM"),
];
/// The identifiers of which a dataset has one in place of USUBJID.
const OTHER_SUBJECTS: [&str; 3] = ["APID", "POOLID", "SPDEVID"];
/// ADaMIG 1.0 has Req for both, and asks for either.
const EITHER: [&str; 2] = ["AVAL", "AVALC"];
/// What DM may have beyond its own table, by the assumptions of SDTMIG.
const ADDED_TO_DEMOGRAPHICS: [&str; 4] = ["VISITNUM", "VISIT", "VISITDY", "--XFN"];

#[derive(Default)]
pub(super) struct WantedDataset<'a> {
    /// What a message calls the guide.
    pub(super) title: &'a str,
    pub(super) label: &'a str,
    pub(super) class: &'a str,
    /// Of two with one name, the first decides.
    pub(super) variables: Vec<WantedVariable<'a>>,
    /// Why the dataset may have no other variables, as the end of a sentence.
    pub(super) closed_by: Option<String>,
    /// It may still have variables that it marks as non-standard.
    pub(super) allows_marked: bool,
}

/// What is empty here is left to the study.
#[derive(Default)]
pub(super) struct WantedVariable<'a> {
    pub(super) title: &'a str,
    /// In ADaM, it may be a pattern such as `TRTxxP`.
    pub(super) name: Cow<'a, str>,
    pub(super) label: &'a str,
    /// `Char` or `Num`, or else one of ODM's data types.
    pub(super) data_type: &'a str,
    pub(super) length: &'a str,
    pub(super) role: &'a str,
    /// Only `Req` and `Exp` ask for anything.
    pub(super) core: &'a str,
    /// It must have a value in every record. ADaM's `Req` asks only for the variable.
    pub(super) is_mandatory: bool,
    /// The NCIt codes of the lists to choose from.
    pub(super) list_codes: Vec<String>,
    /// A company's own list.
    pub(super) list: Option<Node<'a>>,
    /// Its place in the order of the dataset, if the order matters.
    pub(super) position: Option<usize>,
}

/// A group's items in the order of their numbers, each with its ItemRef.
pub(super) fn in_order(group: Node<'_>) -> Vec<(Node<'_>, Option<Node<'_>>)> {
    let mut items = uses(group);
    items.retain(|(item, _)| item.text("name").is_some());
    sort_by_number(&mut items, |(_, reference)| *reference);
    items
}

pub(super) fn is_mandatory(item: Node<'_>, reference: Option<Node<'_>>) -> bool {
    match reference.and_then(|reference| reference.text("Mandatory")) {
        Some(written) => written == "Yes",
        None => item.text("mandatory") == Some("true"),
    }
}

impl WantedVariable<'static> {
    fn of_guide(variable: &'static Variable, prefix: &str) -> Self {
        Self {
            title: variable.guide,
            name: match variable.name.strip_prefix("--") {
                Some(suffix) => [prefix, suffix].concat().into(),
                None => variable.name.into(),
            },
            // No study can give a label that is only a pattern, or one that is too long for a transport file.
            label: match variable.label {
                label
                    if variable.name.starts_with("--")
                        || label.ends_with("...")
                        || label.len() > 40 =>
                {
                    ""
                }
                label => label,
            },
            data_type: variable.kind,
            role: if variable.family == Family::Adam {
                ""
            } else {
                variable.role
            },
            core: variable.core,
            is_mandatory: variable.core == "Req" && variable.family != Family::Adam,
            list_codes: variable.lists().map(str::to_owned).collect(),
            ..Self::default()
        }
    }
}

impl WantedDataset<'static> {
    /// `names` are those of the study's variables.
    pub(super) fn of_guide(
        followed: &Followed,
        dataset: &StudyDataset,
        names: &[String],
    ) -> Option<Self> {
        let base = followed.base()?;
        let mut wanted = Self {
            title: &base.title,
            allows_marked: true,
            ..Self::default()
        };
        if followed.family == Family::Adam {
            wanted.add_structures(followed, dataset);
            return Some(wanted);
        }
        let listed = followed.datasets(dataset).next();
        if let Some(listed) = listed {
            wanted.title = &listed.guide.title;
            // A class of its own for associated persons is none that a definition can state.
            if !listed.name.starts_with("AP") {
                wanted.class = listed.class;
            }
            if listed.name == dataset.name && listed.name != "SUPPQUAL" {
                wanted.label = listed.label;
            }
            let variables = listed
                .variables
                .iter()
                .filter(|variable| !variable.is_only_specialized());
            for (position, variable) in variables.enumerate() {
                wanted.variables.push(WantedVariable {
                    position: Some(position),
                    ..WantedVariable::of_guide(variable, "")
                });
            }
        }
        // A supplement may rest on a later model than its guide.
        let models = [base].into_iter().chain(listed.map(|listed| listed.guide));
        let model = models
            .filter_map(Guide::model)
            .max_by_key(|model| model.version)?;
        wanted.add_model(model, dataset, listed, names);
        let has = |wanted: &&str| names.iter().any(|name| name == wanted);
        let has_other_subject =
            dataset.is_of_associates() || listed.is_none() && OTHER_SUBJECTS.iter().any(has);
        for variable in &mut wanted.variables {
            match &*variable.name {
                "USUBJID" if has_other_subject => {
                    (variable.core, variable.is_mandatory) = ("", false)
                }
                "APID" if dataset.is_of_associates() => variable.core = "Req",
                "SREL" if dataset.name.starts_with("AP") => variable.core = "Req",
                _ => {}
            }
        }
        Some(wanted)
    }

    /// ADaM lets a dataset have any other variables, in any order.
    fn add_structures(&mut self, followed: &Followed, dataset: &StudyDataset) {
        // The domain for which `--` stands.
        let is_adverse = dataset.names_in(Family::Adam).contains(&"ADAE");
        let source = Family::Sdtm.dataset(if is_adverse {
            "AE"
        } else {
            dataset.name.get(2..4).unwrap_or_default()
        });
        let mut seen = Vec::new();
        for structure in followed.datasets(dataset) {
            if seen.contains(&structure.name) {
                continue;
            }
            seen.push(structure.name);
            if dataset.name == "ADSL" && structure.name == dataset.name {
                (self.label, self.class) = (structure.label, "SUBJECT LEVEL ANALYSIS DATASET");
            }
            for variable in &structure.variables {
                let mut wanted =
                    WantedVariable::of_guide(variable, source.map_or("", |source| source.name));
                // OCCDS requires `--TERM`, CMTRT and others only of a dataset whose source has that variable.
                let is_of_sdtm = structure.name == OCCURRENCES
                    && !["STUDYID", "USUBJID"].contains(&variable.name);
                if EITHER.contains(&variable.name)
                    || is_of_sdtm
                        && source.is_none_or(|source| source.variable(&wanted.name).is_none())
                {
                    wanted.core = "";
                }
                if source.is_some() || !variable.name.starts_with("--") {
                    self.variables.push(wanted);
                }
            }
        }
        // A dataset of any class may have these, and they mean the same everywhere.
        for name in ["ADSL", BASIC_STRUCTURE] {
            let structure = followed.base().and_then(|guide| guide.dataset(name));
            let is_shared = name == "ADSL"
                || !seen
                    .iter()
                    .any(|own| ["ADSL", OCCURRENCES, "ADAE"].contains(own));
            if is_shared && !seen.contains(&name) {
                for variable in structure
                    .into_iter()
                    .flat_map(|structure| &structure.variables)
                {
                    self.variables.push(WantedVariable {
                        core: "",
                        ..WantedVariable::of_guide(variable, "")
                    });
                }
            }
        }
    }

    /// Adds what the SDTM model allows beside the guide's variables. A sponsor's own domain has only these.
    fn add_model(
        &mut self,
        model: &'static Guide,
        dataset: &StudyDataset,
        listed: Option<&Dataset>,
        names: &[String],
    ) {
        let of_model = model
            .dataset(&dataset.name)
            .or(model.dataset(listed.map_or(dataset.prefix(), |listed| listed.name)));
        let of_model = of_model.or(model.dataset(dataset.prefix()));
        let stated = of_model.or(listed).map(|known| class_key(known.class));
        let mut class = stated.as_deref().unwrap_or(&dataset.class);
        for (of_topic, topic) in TOPICS {
            if class.is_empty() && names.contains(&[dataset.prefix(), topic].concat()) {
                class = of_topic;
            }
        }
        let is_observation = TOPICS
            .iter()
            .any(|(of_topic, _)| class.starts_with(of_topic));
        if listed.is_none() && of_model.is_none() && !is_observation {
            return;
        }
        let of_class = |class: &str| {
            let datasets = model.datasets().iter();
            let parts =
                datasets.filter(|part| part.name.is_empty() && class_key(part.class) == class);
            Vec::from_iter(parts.flat_map(|part| &part.variables))
        };
        let mut allowed = Vec::from_iter(of_model.into_iter().flat_map(|known| &known.variables));
        if dataset.prefix() == "DM" {
            let mut general = [of_class("generalobservations"), of_class("findings")].concat();
            general.retain(|variable| ADDED_TO_DEMOGRAPHICS.contains(&variable.name));
            allowed.extend(general);
        } else if class != "trialdesign" {
            let (identifiers, timing): (Vec<_>, Vec<_>) = of_class("generalobservations")
                .into_iter()
                .partition(|variable| variable.role == "Identifier");
            allowed.extend(identifiers);
            allowed.extend(of_class(class.trim_end_matches("about")));
            allowed.extend(timing);
        }
        let with_order = allowed.len();
        if class.starts_with("findings") {
            allowed.extend(of_class("findingsabout"));
        }
        if dataset.is_of_associates() {
            allowed.extend(of_class("associatedpersons"));
        }
        for (position, variable) in allowed.into_iter().enumerate() {
            if !variable.is_for(dataset.prefix(), class) {
                continue;
            }
            let is_own_domain = listed.is_none() && is_observation;
            let is_required = ["STUDYID", "DOMAIN", "USUBJID", "--SEQ"].contains(&variable.name)
                || variable.role == "Topic";
            self.variables.push(WantedVariable {
                // A domain words the model's labels in its own way.
                label: "",
                core: if is_own_domain && is_required {
                    "Req"
                } else {
                    ""
                },
                is_mandatory: is_own_domain && is_required,
                position: (is_own_domain && position < with_order).then_some(position),
                ..WantedVariable::of_guide(variable, dataset.prefix())
            });
        }
        self.closed_by = Some(format!(
            "which neither {} nor its model, {}, allows there",
            self.title, model.title
        ));
    }
}
