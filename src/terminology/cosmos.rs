//! CDISC's SDTM specializations: which dataset, test code and variables record a biomedical concept.
//! They are unpacked when first asked for.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::unpacked;

/// Where CDISC publishes each as RDF.
const NAMESPACE: &str = "https://w3id.org/cdisc/cosmos/dss/";

#[derive(Debug)]
pub(crate) struct Specialization {
    pub(crate) id: &'static str,
    pub(crate) domain: &'static str,
    /// The NCIt code of its concept.
    pub(crate) concept: &'static str,
    /// The lines of its variables.
    lines: &'static str,
    variables: OnceLock<Vec<Variable>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Variable {
    pub(crate) name: &'static str,
    /// The NCIt code of the concept's property that it records.
    pub(crate) property: &'static str,
    pub(crate) is_topic: bool,
    pub(crate) is_mandatory: bool,
    /// The values that it may have, between semicolons.
    pub(crate) values: &'static str,
}

pub(crate) struct Specializations {
    /// In order of id.
    all: Vec<Specialization>,
    by_concept: FxHashMap<&'static str, Vec<usize>>,
}

pub(crate) fn specializations() -> &'static Specializations {
    static TEXT: OnceLock<String> = OnceLock::new();
    static READ: OnceLock<Specializations> = OnceLock::new();
    READ.get_or_init(|| {
        let text = TEXT
            .get_or_init(|| unpacked(include_bytes!("../../terminology/specializations.tsv.gz")));
        let all: Vec<_> = super::sections(text)
            .filter_map(|section| Specialization::read(&text[section]))
            .collect();
        let mut by_concept = FxHashMap::<_, Vec<_>>::default();
        for (index, specialization) in all.iter().enumerate() {
            by_concept
                .entry(specialization.concept)
                .or_default()
                .push(index);
        }
        Specializations { all, by_concept }
    })
}

impl Specializations {
    pub(crate) fn all(&self) -> &[Specialization] {
        &self.all
    }

    pub(crate) fn with_id(&self, id: &str) -> Option<&Specialization> {
        self.all.get(
            self.all
                .binary_search_by_key(&id, |specialization| specialization.id)
                .ok()?,
        )
    }

    pub(crate) fn of_concept(&self, code: &str) -> impl Iterator<Item = &Specialization> {
        self.by_concept
            .get(code)
            .into_iter()
            .flatten()
            .map(|index| &self.all[*index])
    }
}

impl Specialization {
    fn read(section: &'static str) -> Option<Self> {
        let (heading, lines) = section.split_once('\n')?;
        let mut cells = heading.split('\t');
        Some(Self {
            id: cells.next()?,
            domain: cells.next()?,
            concept: cells.next()?,
            lines,
            variables: OnceLock::new(),
        })
    }

    pub(crate) fn iri(&self) -> String {
        format!(
            "{NAMESPACE}{}/{}",
            self.domain,
            crate::rdf::iri::segment(self.id)
        )
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        let read = |line: &'static str| {
            let mut cells = line.split('\t').skip(1);
            let [name, property, role, mandatory, _list, values] =
                std::array::from_fn(|_| cells.next().unwrap_or_default());
            Variable {
                name,
                property,
                is_topic: role == "Topic",
                is_mandatory: mandatory == "Y",
                values,
            }
        };
        let all = self
            .variables
            .get_or_init(|| self.lines.lines().map(read).collect());
        all.iter().copied()
    }

    /// The LOINC codes that the specialization assigns, between semicolons or commas.
    pub(crate) fn loinc(&self) -> &'static str {
        // Every lookup asks each specialization, so the variables are not parsed for this.
        let line = self
            .lines
            .split_once("LOINC\t")
            .and_then(|(_, rest)| rest.lines().next());
        line.and_then(|line| line.split('\t').nth(4))
            .unwrap_or_default()
    }

    /// The variable that says what a row is about, such as VSTESTCD, if it has one value here.
    pub(crate) fn topic(&self) -> Option<Variable> {
        self.variables().find(|variable| {
            variable.is_topic && !variable.values.is_empty() && !variable.values.contains(';')
        })
    }
}
