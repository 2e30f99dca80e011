//! CDISC's SDTM specializations: which dataset, test code and variables record a biomedical concept.
//! They are unpacked when first asked for.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{cells, sections, unpacked};

/// Where CDISC publishes each as RDF.
const NAMESPACE: &str = "https://w3id.org/cdisc/cosmos/dss/";

pub(crate) struct Specialization {
    pub(crate) id: &'static str,
    pub(crate) domain: &'static str,
    /// The NCIt code of its concept.
    pub(crate) concept: &'static str,
    /// The lines of its variables.
    lines: &'static str,
    variables: OnceLock<Vec<Variable>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub(crate) name: &'static str,
    /// The NCIt code of the concept's property that it records.
    pub(crate) property: &'static str,
    pub(crate) is_topic: bool,
    pub(crate) is_mandatory: bool,
    /// The values that it may have, between semicolons.
    pub(crate) values: &'static str,
}

#[derive(Default)]
pub(crate) struct Specializations {
    /// In order of id.
    all: Vec<Specialization>,
    by_concept: FxHashMap<&'static str, Vec<usize>>,
    by_domain: FxHashMap<&'static str, Vec<usize>>,
}

pub(crate) fn specializations() -> &'static Specializations {
    static READ: OnceLock<Specializations> = OnceLock::new();
    READ.get_or_init(|| {
        let mut read = Specializations::default();
        for (heading, lines) in sections(unpacked(include_bytes!(
            "../../terminology/specializations.tsv.gz"
        ))) {
            let [id, domain, concept, _] = cells(heading);
            read.by_concept
                .entry(concept)
                .or_default()
                .push(read.all.len());
            read.by_domain
                .entry(domain)
                .or_default()
                .push(read.all.len());
            read.all.push(Specialization {
                id,
                domain,
                concept,
                lines,
                variables: OnceLock::new(),
            });
        }
        read
    })
}

impl Specializations {
    pub(crate) fn all(&self) -> &[Specialization] {
        &self.all
    }

    pub(crate) fn with_id(&self, id: &str) -> Option<&Specialization> {
        let place = self.all.binary_search_by_key(&id, |known| known.id).ok()?;
        self.all.get(place)
    }

    /// The units that a concept's specializations permit, with repeats.
    pub(crate) fn units(&self, code: &str) -> impl Iterator<Item = &'static str> {
        self.of_concept(code)
            .flat_map(Specialization::variables)
            .filter(|variable| variable.name.ends_with("RESU") || variable.name.ends_with("DOSU"))
            .flat_map(|variable| variable.values.split(';').map(str::trim))
            .filter(|unit| !unit.is_empty())
    }

    pub(crate) fn in_domain(&self, domain: &str) -> impl Iterator<Item = &Specialization> {
        let places = self.by_domain.get(domain).into_iter().flatten();
        places.map(|place| &self.all[*place])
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
    pub(crate) fn iri(&self) -> String {
        format!(
            "{NAMESPACE}{}/{}",
            self.domain,
            crate::rdf::segment(self.id)
        )
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        let read = |line| {
            let [_, name, property, role, mandatory, _list, values, _] = cells(line);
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
        let (_, rest) = self.lines.split_once("LOINC\t").unwrap_or_default();
        let [.., values, _] = cells::<6>(rest.lines().next().unwrap_or_default());
        values
    }

    /// The variable that says what a row is about, such as VSTESTCD, if it has one value here.
    pub(crate) fn topic(&self) -> Option<Variable> {
        self.variables().find(|variable| {
            variable.is_topic && !variable.values.is_empty() && !variable.values.contains(';')
        })
    }
}
