//! What a guide wants of a dataset, in one form for a built-in guide and for a company's standard.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::Result;
use crate::enrich::odm::guide::{GuidedGroup, groups, label_of};
use crate::enrich::odm::items::{definition, uses};
use crate::enrich::odm::value_lists::{self, ValueRow};
use crate::enrich::outline::codes;
use crate::model::Node;

use crate::terminology::followed::{
    BASIC_STRUCTURE, Followed, OCCURRENCES, StudyDataset, class_key,
};
use crate::terminology::guide::{Dataset, Guide};
use crate::terminology::{Family, Variable};

const OBSERVATION_CLASSES: [&str; 4] = ["interventions", "events", "findings", "findingsabout"];
/// The identifiers of which a dataset has one in place of USUBJID.
const OTHER_SUBJECTS: [&str; 3] = ["APID", "POOLID", "SPDEVID"];
/// ADaM's tables say Req of these, but its text asks for them only in some uses of their structure.
const CONDITIONAL: [(&str, &[&str]); 2] = [
    (BASIC_STRUCTURE, &["AVAL", "AVALC"]),
    (OCCURRENCES, &["--SEQ", "--TERM", "CMTRT", "AESER"]),
];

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
    let number =
        |reference: Option<Node<'_>>| reference?.text("OrderNumber")?.trim().parse::<i64>().ok();
    if items
        .iter()
        .all(|(_, reference)| number(*reference).is_some())
    {
        items.sort_by_cached_key(|(_, reference)| number(*reference));
    }
    items
}

pub(super) fn is_mandatory(item: Node<'_>, reference: Option<Node<'_>>) -> bool {
    match reference.and_then(|reference| reference.text("Mandatory")) {
        Some(written) => written == "Yes",
        None => item.text("mandatory") == Some("true"),
    }
}

/// The data type as the source wrote it.
pub(super) fn data_type(item: Node<'_>) -> Option<&str> {
    let written = definition(item).text("xml/DataType");
    written.or(item.text("dataType"))
}

/// The datasets of a company's standards, and their value-level items.
#[derive(Default)]
pub(super) struct OwnStandard<'a> {
    /// By name in capitals.
    pub(super) datasets: FxHashMap<String, WantedDataset<'a>>,
    /// By dataset, variable and condition.
    value_level: FxHashMap<(&'a str, &'a str, String), WantedVariable<'a>>,
}

impl<'a> OwnStandard<'a> {
    /// What an earlier definition has stays.
    pub(super) fn add(&mut self, document: Node<'a>, title: &'a str) -> Result<()> {
        for GuidedGroup { group, dataset, .. } in groups(document) {
            let mut variables = Vec::new();
            for (position, (item, reference)) in in_order(group).into_iter().enumerate() {
                let is_mandatory = is_mandatory(item, reference);
                variables.push(WantedVariable {
                    core: if is_mandatory { "Req" } else { "" },
                    is_mandatory,
                    position: Some(position),
                    ..WantedVariable::of_item(item, title)
                });
            }
            self.datasets.entry(dataset.name).or_insert(WantedDataset {
                title,
                label: label_of(group),
                class: group.text_or_empty("observationClass/name"),
                variables,
                closed_by: Some(format!("which {title} does not have")),
            });
        }
        for row in value_lists::rows(document)? {
            let key = (row.dataset, row.variable, row.condition);
            self.value_level
                .entry(key)
                .or_insert(WantedVariable::of_item(row.item, title));
        }
        Ok(())
    }

    pub(super) fn value_level(&self, row: &ValueRow<'a>) -> Option<&WantedVariable<'a>> {
        self.value_level
            .get(&(row.dataset, row.variable, row.condition.clone()))
    }

    /// A study may split a dataset of the standard, and a standard may have one SUPPQUAL for all domains.
    pub(super) fn dataset(&self, dataset: &StudyDataset) -> Option<(&str, &WantedDataset<'a>)> {
        let mut names = dataset.names_in(Family::Sdtm).into_iter();
        let own = self.datasets.get_key_value(&dataset.name);
        let (name, wanted) =
            own.or_else(|| names.find_map(|name| self.datasets.get_key_value(name)))?;
        Some((name, wanted))
    }
}

impl<'a> WantedVariable<'a> {
    fn of_item(item: Node<'a>, title: &'a str) -> Self {
        let list = item.objects("codeList").next();
        Self {
            title,
            name: item.text_or_empty("name").trim().into(),
            label: label_of(item),
            data_type: data_type(item).unwrap_or_default(),
            length: item.text_or_empty("length"),
            role: item.text_or_empty("role"),
            list_codes: list.map_or(Vec::new(), |list| codes(list, "coding/concept")),
            list,
            ..Self::default()
        }
    }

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
        wanted.add_model(model, dataset, listed);
        let has_other_subject = OTHER_SUBJECTS
            .iter()
            .any(|other| names.iter().any(|name| name == other));
        for variable in &mut wanted.variables {
            if variable.name == "USUBJID"
                && has_other_subject
                && (listed.is_none() || dataset.is_of_associates())
            {
                (variable.core, variable.is_mandatory) = ("", false);
            }
        }
        Some(wanted)
    }

    /// ADaM lets a dataset have any other variables, in any order.
    fn add_structures(&mut self, followed: &Followed, dataset: &StudyDataset) {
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
                let is_conditional = |(of, names): &(&str, &[&str])| {
                    *of == structure.name && names.contains(&variable.name)
                };
                // Only the structure for adverse events says which domain `--` stands for.
                let is_of_any_domain = variable.name.starts_with("--") && structure.name != "ADAE";
                if !is_of_any_domain {
                    self.variables.push(WantedVariable {
                        core: if CONDITIONAL.iter().any(is_conditional) {
                            ""
                        } else {
                            variable.core
                        },
                        ..WantedVariable::of_guide(variable, "AE")
                    });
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
    ) {
        let of_model = model
            .dataset(&dataset.name)
            .or(model.dataset(listed.map_or(dataset.prefix(), |listed| listed.name)));
        let of_model = of_model.or(model.dataset(dataset.prefix()));
        let stated = of_model.or(listed).map(|known| class_key(known.class));
        let class = stated.as_deref().unwrap_or(&dataset.class);
        let is_observation = OBSERVATION_CLASSES.contains(&class);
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
        if class != "trialdesign" {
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
