//! A lookup as text for people, as rows, and as JSON or SSSOM.

use std::io::Write;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::lookup::Layout;
use super::matches::COSMOS;
use super::{Derivation, Lookup, Mapping, MatchQuality, Relation, Route, TermMatch, distinct};
use crate::base::{Result, at_most, counted, printable, quoted};
use crate::records::{Delimited, Records};

/// A table shows this many values of a fact.
const MOST_VALUES: usize = 12;
/// A name such as `label` is that of many attributes, and only their mappings are shown.
const MOST_CARDS: usize = 3;
/// Running text is wrapped to this where there is no terminal.
const TEXT_WIDTH: u16 = 100;

/// A way to write a [`Lookup`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LookupFormat {
    /// For people, at most this many characters wide.
    Table(Option<u16>),
    /// `{"mappings": […], "leads": […], "routes": […], "unmapped": […]}`, and `"matches"` after a search.
    Json,
    /// SSSOM TSV, with the mappings that hold: no leads, routes or near misses.
    Sssom,
    /// For spreadsheets: a row for each match of a search, or else for each mapping.
    Csv,
    /// As CSV, with tabs between the cells.
    Tsv,
}

fn few(values: &[String]) -> Vec<String> {
    at_most(MOST_VALUES, values)
}

/// A row may have more cells than there are headings, and those are left out.
fn records_of(
    headings: &[&str],
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Records {
    let mut records = Records::new("Terms", headings, Vec::new());
    rows.into_iter().for_each(|row| records.push(row));
    records
}

impl TermMatch {
    /// What is known of the term, each fact with a heading.
    pub(crate) fn facts(&self) -> Vec<[String; 2]> {
        let joined = |values: &[String]| vec![few(values).join(", ")];
        let studies = match self.studies.as_deref() {
            Some([]) => vec!["no stored study".to_owned()],
            studies => joined(studies.unwrap_or_default()),
        };
        // A variable's or a class's targets are its mappings, which have a table of their own.
        let targets = |values: &[String]| {
            joined(if self.term.starts_with("ncit:") {
                values
            } else {
                &[]
            })
        };
        let mut facts = Vec::new();
        for (heading, texts) in [
            ("kind", vec![self.kind.clone()]),
            ("code", joined(self.code.as_slice())),
            ("synonyms", vec![few(&self.synonyms).join("; ")]),
            ("code list", few(&self.lists)),
            ("releases", few(&self.releases)),
            ("guide", self.guide.clone()),
            ("terms", joined(&self.terms)),
            (
                "SDTM",
                few(if self.guide.is_empty() {
                    &self.sdtm
                } else {
                    &[]
                }),
            ),
            ("variables", vec![self.variables.join(", ")]),
            ("units", joined(&self.units)),
            ("UCUM", joined(&self.ucum)),
            ("LOINC", joined(&self.loinc)),
            ("FHIR", targets(&self.fhir)),
            ("OMOP", targets(&self.omop)),
            ("OMOP concept", few(&self.omop_concepts)),
            ("used in", studies),
        ] {
            facts.extend(texts.into_iter().map(|text| [heading.to_owned(), text]));
        }
        facts.retain(|[_, text]| !text.is_empty());
        facts
    }

    /// What to say first, if it is not just what was typed.
    pub(crate) fn caveat(&self) -> Option<String> {
        let (typed, rivals) = (quoted(&self.typed), self.rivals.join(", "));
        match self.quality {
            MatchQuality::Exact => None,
            MatchQuality::Ambiguous => Some(format!(
                "{typed} is ambiguous: it may also mean {rivals}. The likeliest is:"
            )),
            _ => Some(format!("Nothing is called {typed}. The nearest is:")),
        }
    }
}

impl Mapping {
    pub(crate) fn how(&self) -> String {
        let mut how = match (self.derivation, &self.path[..]) {
            (Derivation::Chained, [_, between @ .., _]) => {
                format!("chained through {}", between.join(", "))
            }
            (Derivation::Inverted, _) => "inverted".to_owned(),
            _ => "asserted".to_owned(),
        };
        if self.model_labelled {
            how.insert_str(0, "model-labelled, ");
        }
        if let Some(spelling) = &self.near_miss {
            how += &format!(", near miss: spelled {spelling}");
        } else if let Some(ancestor) = &self.inherited_from {
            how += &format!(", inherited from {ancestor}");
        }
        how
    }

    fn details(&self) -> String {
        let parts = [&self.missing, &self.object_label, &self.comment];
        parts.map(Option::as_slice).concat().join("; ")
    }

    /// The other term, with what must be known before it is used.
    fn counterpart(&self) -> String {
        let mut marks = vec![match self.relation {
            Relation::Exact => "exact",
            Relation::Close => "close",
            Relation::Narrow => "narrower",
            Relation::Broad => "broader",
            Relation::Related => "related",
        }];
        for (holds, mark) in [
            (self.derivation == Derivation::Chained, "chained"),
            (self.model_labelled, "model-labelled"),
            (self.missing.is_some(), "no such term"),
            (self.near_miss.is_some(), "near miss"),
        ] {
            if holds {
                marks.push(mark);
            }
        }
        format!("{} ({})", self.object, marks.join(", "))
    }
}

impl Lookup {
    /// Writes the lookup.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write(&self, format: LookupFormat, mut out: impl Write) -> Result<()> {
        let bytes = match format {
            LookupFormat::Table(width) => self.tables(width).into(),
            LookupFormat::Csv => self.records().to_delimited(Delimited::Csv)?,
            LookupFormat::Tsv => self.records().to_delimited(Delimited::Tsv)?,
            LookupFormat::Json => {
                (serde_json::to_string_pretty(self).map_err(std::io::Error::from)? + "\n").into()
            }
            LookupFormat::Sssom => self.sssom()?,
        };
        out.write_all(&bytes)?;
        Ok(out.flush()?)
    }

    /// The rows that [`LookupFormat::Csv`] has: one for each match of a search, or else for each mapping.
    pub fn records(&self) -> Records {
        if self.layout == Layout::List || !self.matches.is_empty() {
            return self.match_records();
        }
        let rows = self.mappings.iter().map(|mapping| {
            [
                mapping.subject.clone(),
                mapping.counterpart(),
                mapping.how(),
                mapping.sources.join(", "),
                mapping.details(),
            ]
        });
        let mut records = records_of(&["term", "counterpart", "how", "source", "details"], rows);
        self.unmapped.iter().for_each(|term| records.push([term]));
        records
    }

    fn match_records(&self) -> Records {
        let (mut mappings, mut routes) = (BySubject::default(), BySubject::default());
        for mapping in &self.mappings {
            mappings
                .entry(&mapping.subject)
                .or_default()
                .push(mapping.counterpart());
        }
        for Route {
            subject,
            through,
            object,
            model_labelled,
            ..
        } in &self.routes
        {
            let mark = if *model_labelled {
                ", model-labelled"
            } else {
                ""
            };
            routes
                .entry(subject)
                .or_default()
                .push(format!("{object} (through {through}{mark})"));
        }
        let row = |found: &TermMatch| {
            let own = |texts: &BySubject<'_>| {
                distinct(
                    found
                        .subjects
                        .iter()
                        .filter_map(|subject| texts.get(&**subject))
                        .flatten()
                        .cloned(),
                )
            };
            let names = [
                &found.typed,
                &found.quality.in_words(),
                &found.term,
                &found.name,
                &found.kind,
            ]
            .map(String::clone);
            let lists = [
                found.code.as_slice(),
                &found.synonyms,
                &found.lists,
                &few(&found.terms),
                &found.sdtm,
                &found.variables,
                &found.units,
                &found.loinc,
                found.studies.as_deref().unwrap_or_default(),
                &own(&mappings),
                &found.rivals,
                &found.guide,
                &own(&routes),
                &found.releases,
                &found.fhir,
                &found.omop,
                &found.ucum,
                &found.loinc_candidates,
                &found.omop_concepts,
            ]
            .map(|values| values.join("; "));
            Vec::from_iter(names.into_iter().chain(lists))
        };
        let headings = [
            "typed",
            "match",
            "term",
            "name",
            "kind",
            "code",
            "synonyms",
            "lists",
            "terms",
            "sdtm",
            "variables",
            "units",
            "loinc",
            "studies",
            "mappings",
            "rivals",
            "guide",
            "routes",
            "releases",
            "fhir",
            "omop",
            "ucum",
            "loinc_candidates",
            "omop_concepts",
        ];
        let mut records = records_of(
            &headings,
            self.matches.par_iter().map(row).collect::<Vec<_>>(),
        );
        if self.source.top.is_some() {
            records.add_column("rank");
            for (row, found) in self.matches.iter().enumerate() {
                records.set(row, "rank", &found.rank.to_string());
            }
        }
        records
    }

    /// Whether what is said of a term belongs to the best match.
    fn is_chosen(&self, term: &str) -> bool {
        self.matches.is_empty()
            || self.matches.iter().any(|found| {
                found.is_chosen && found.subjects.iter().any(|subject| subject == term)
            })
    }

    /// The mappings of the best match, without those that its facts tell.
    pub(crate) fn chosen_mappings(&self) -> impl Iterator<Item = &Mapping> {
        let is_told =
            |mapping: &Mapping| mapping.sources == [COSMOS] && !mapping.object.starts_with("ncit:");
        self.mappings
            .iter()
            .filter(move |mapping| self.is_chosen(&mapping.subject) && !is_told(mapping))
    }

    pub(crate) fn chosen_routes(&self) -> impl Iterator<Item = &Route> {
        self.routes
            .iter()
            .filter(|route| self.is_chosen(&route.subject))
    }

    fn tables(&self, width: Option<u16>) -> String {
        if self.layout == Layout::List {
            return self.list_records().to_table(width);
        }
        let section = |title: &str, records: Records| {
            (records.row_count() > 0).then(|| title.to_owned() + &records.to_table(width))
        };
        let routes = self.chosen_routes().map(|route| {
            [
                route.subject.clone(),
                route.through.clone(),
                route.object.clone(),
                route.sources.join(", "),
            ]
        });
        let routes = section(
            "Routes over two sets or through a variable, which are not mappings:\n",
            records_of(&["term", "through", "to", "sources"], routes),
        );
        let mut sections = Vec::new();
        if self.layout == Layout::Crosswalk {
            let rows = distinct(
                self.mappings
                    .iter()
                    .map(|mapping| [mapping.subject.clone(), mapping.counterpart()]),
            );
            let mapped = self.subjects().len();
            let all = counted(mapped + self.unmapped.len(), "term");
            if let Some(table) = section("", records_of(&["term", "counterpart"], rows)) {
                sections.push(format!("{table}\n{mapped} of {all} have a counterpart. `trialgraph map TERM` shows how each is known.\n"));
            }
            sections.extend(self.unmapped_in_brief(width).into_iter().chain(routes));
            if !self.leads.is_empty() {
                sections.push(format!(
                    "--format json also has {}, which are not mappings.\n",
                    counted(self.leads.len(), "lead")
                ));
            }
            return sections.join("\n");
        }
        let (chosen, others): (Vec<_>, Vec<_>) =
            self.matches.iter().partition(|found| found.is_chosen);
        if (1..=MOST_CARDS).contains(&chosen.len()) {
            sections.extend(
                chosen[0]
                    .caveat()
                    .map(|caveat| format!("{}\n", printable(&caveat))),
            );
            for found in chosen {
                sections
                    .push(records_of(&[&found.term, &found.name], found.facts()).to_table(width));
            }
        }
        let mut headings = vec!["mapping", "how", "source"];
        if self
            .chosen_mappings()
            .any(|mapping| !mapping.details().is_empty())
        {
            headings.push("details");
        }
        let mappings = self.chosen_mappings().map(|mapping| {
            [
                mapping.sentence.clone(),
                mapping.how(),
                mapping.sources.join(", "),
                mapping.details(),
            ]
        });
        let leads = self
            .leads
            .iter()
            .filter(|lead| self.is_chosen(&lead.subject));
        let leads = leads.map(|lead| [&lead.subject, &lead.object, &lead.broader]);
        let others = others.iter().map(|found| {
            [
                &found.term,
                &found.name,
                &found.kind,
                &found.quality.in_words(),
            ]
            .map(String::clone)
        });
        let tables = [
            section("", records_of(&headings, mappings)),
            self.unmapped_in_brief(width),
            routes,
            section(
                "Leads, which are not mappings:\n",
                records_of(&["term", "lead", "both are narrower than"], leads),
            ),
            section(
                "Other matches:\n",
                records_of(&["term", "name", "kind", "match"], others),
            ),
        ];
        sections.extend(tables.into_iter().flatten());
        sections.join("\n")
    }

    fn unmapped_in_brief(&self, width: Option<u16>) -> Option<String> {
        let mut unmapped = self.unmapped.clone();
        unmapped.retain(|term| {
            self.is_chosen(term)
                && (self.matches.is_empty()
                    || self.routes.iter().all(|route| route.subject != *term))
        });
        if unmapped.len() <= 1 {
            return Some(format!(
                "No counterpart for {}.\n",
                printable(unmapped.first()?)
            ));
        }
        let heading = format!("No counterpart for {}", counted(unmapped.len(), "term"));
        let (parts, whole): (Vec<_>, Vec<_>) =
            unmapped.into_iter().partition(|term| term.contains('/'));
        let rows = if self.layout == Layout::Crosswalk && !parts.is_empty() {
            vec![
                [whole.join(", ")],
                [format!(
                    "{} of them are parts of a class; --format json lists them.",
                    parts.len()
                )],
            ]
        } else {
            vec![[[whole, parts].concat().join(", ")]]
        };
        Some(records_of(&[&heading], rows).to_table(width.or(Some(TEXT_WIDTH))))
    }

    /// The main columns of a list's matches, without those that are empty.
    fn list_records(&self) -> Records {
        let (all, rows) = (self.match_records(), 0..self.matches.len());
        let mut headings = vec!["typed", "match"];
        for heading in [
            "term", "name", "kind", "sdtm", "loinc", "studies", "mappings", "rank",
        ] {
            if rows.clone().any(|row| !all.text(row, heading).is_empty()) {
                headings.push(heading);
            }
        }
        records_of(
            &headings,
            rows.map(|row| Vec::from_iter(headings.iter().map(|heading| all.text(row, heading)))),
        )
    }
}

type BySubject<'a> = FxHashMap<&'a str, Vec<String>>;
