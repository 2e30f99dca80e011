//! The rows of `value-crosswalk`: each test, value and concept of a study, with its places in FHIR and OMOP
//! and the codes to put there.

use oxrdf::NamedNodeRef;

use super::annotations::Annotator;
use crate::base::{Result, distinct, joined, only, plain_name};
use crate::mappings::Mappings;
use crate::mappings::codes::{Code, Stated, UNIT};
use crate::mappings::network::Network;
use crate::mappings::places::{FHIR, NO_TARGET, OMOP, Target, in_standard};
use crate::model::{Node, Standard, StudyKind};
use crate::rdf::vocabulary::{LOINC, UCUM};
use crate::rdf::{NCIT, TermId, named_ref, tg, vocabulary};
use crate::terminology::CodeSystems;

/// The source of a code that the study has itself.
const STUDY: &str = "the study";

/// Something that a study records, before its codes are looked up.
#[derive(Clone, Default)]
pub(super) struct Recorded<'a> {
    /// `test`, `value-level item`, `coded term` or `concept`.
    pub(super) kind: &'static str,
    pub(super) node: Option<Node<'a>>,
    /// For coded terms, the row stands for each term of this list. So the triples do not grow with the
    /// number of terms times the number of variables.
    pub(super) list: Option<Node<'a>>,
    pub(super) dataset: String,
    pub(super) variable: String,
    pub(super) condition: String,
    pub(super) value: String,
    pub(super) label: String,
    /// The NCIt code of the test or the concept.
    pub(super) code: Option<String>,
    /// The code that the test has now, if the study has an earlier one.
    pub(super) present_code: Option<&'static str>,
    pub(super) targets: Vec<Target<'a>>,
    pub(super) stated: Stated,
    /// A LOINC code that the study gives.
    pub(super) own_loinc: Option<Code<'a>>,
    /// The only LOINC code of a specialization that the study names.
    pub(super) specialized_loinc: Option<&'a str>,
}

/// Writes the rows of one version or protocol.
pub(super) struct Rows<'r, 'a> {
    annotator: &'r mut Annotator<'a>,
    pub(super) network: &'r Network,
    root: Node<'a>,
    count: usize,
}

pub(super) fn annotate<'a>(annotator: &mut Annotator<'a>, mappings: &Mappings) -> Result<()> {
    for root in annotator.document.ours(tg::ROOT) {
        let kind = Standard::of(root.schema).kind;
        let surrogates = [
            "versions/bcSurrogates",
            "versions/studyDesigns/bcSurrogates",
        ];
        let mut concepts = super::usdm::outline::concepts(root);
        concepts.extend(surrogates.into_iter().flat_map(|path| root.objects(path)));
        if kind == StudyKind::Protocol && concepts.is_empty() {
            continue;
        }
        let network = mappings.network_of_guides()?;
        let mut rows = Rows {
            annotator,
            network,
            root,
            count: 0,
        };
        match kind {
            StudyKind::Protocol => super::usdm::recorded::add(&mut rows, &concepts)?,
            StudyKind::DataDefinition => super::odm::recorded::add(&mut rows, root)?,
        }
    }
    Ok(())
}

/// The one LOINC code among some codes, each of which has a `code` and a `codeSystem`.
pub(super) fn loinc_among(codes: Vec<Node<'_>>) -> Option<Code<'static>> {
    let loinc = |code: Node<'_>| {
        let iri = CodeSystems::built_in().concept(code.text("code")?, code.text("codeSystem")?)?;
        Some(own_loinc(iri.as_str().strip_prefix(LOINC)?))
    };
    let outside = codes
        .into_iter()
        .filter(|code| code.first("concept").is_none());
    only(distinct(outside.filter_map(loinc)))
}

pub(super) fn own_loinc(code: &str) -> Code<'static> {
    Code::bare(code, STUDY)
}

impl Rows<'_, '_> {
    pub(super) fn add(&mut self, recorded: &Recorded<'_>) -> Result<()> {
        self.count += 1;
        let (network, row) = (
            self.network,
            self.annotator
                .row(tg::CROSSWALK_ROW, self.root, self.count)?,
        );
        self.annotator.links(row, tg::ABOUT, recorded.node);
        self.annotator.links(row, tg::TERMS_OF, recorded.list);
        for iri in distinct(recorded.targets.iter().map(|target| target.iri)) {
            self.annotator.added.add(row, tg::TARGET, named_ref(iri));
        }
        let units = distinct(recorded.stated.get(UNIT).into_iter().flatten());
        let code = recorded.present_code.or(recorded.code.as_deref());
        let all = code.map(|code| network.loinc_codes(code));
        let (mut loinc, mut candidates) =
            network.choose_loinc(all.unwrap_or_default(), &recorded.stated);
        // Some specializations allow units of mass and of substance, and their one code is not for both.
        if loinc.is_none() && distinct(units.iter().map(|unit| network.quantity(unit))).len() <= 1 {
            loinc = candidates
                .iter()
                .find(|code| Some(&*code.code) == recorded.specialized_loinc)
                .cloned();
        }
        // The general codes are for a point in time, and no variable tells a collection's length.
        if plain_name(&[&*recorded.label, &recorded.condition].concat()).contains("24h") {
            loinc = None;
        }
        loinc = recorded.own_loinc.clone().or(loinc);
        if loinc.is_some() {
            candidates.clear();
        }
        candidates.sort_by_key(Code::rarity);

        let ucum = Vec::from_iter(units.iter().map(|unit| Some(network.unit_named(unit)?.1)));
        let concept_of =
            |ucum: &Code<'_>| network.omop_concepts(UCUM, &ucum.code).into_iter().next();
        let of_units = Vec::from_iter(ucum.iter().map(|ucum| concept_of(ucum.as_ref()?)));
        // A LOINC code tells the specimen and the method too, so its concept goes before the test's.
        let mut concepts = Vec::from_iter(
            loinc
                .iter()
                .flat_map(|loinc| network.omop_concepts(LOINC, &loinc.code)),
        );
        if concepts.is_empty()
            && let Some(code) = code
        {
            concepts = network.omop_concepts(NCIT, code);
        }
        let codes = loinc
            .iter()
            .chain(&candidates)
            .chain(ucum.iter().flatten())
            .chain(&concepts)
            .chain(of_units.iter().flatten());
        let of_targets = recorded
            .targets
            .iter()
            .flat_map(|target| target.sources.iter().copied());
        let through = recorded
            .targets
            .iter()
            .map(|target| vocabulary::curie(&target.through));

        self.texts(
            row,
            [
                (tg::KIND, recorded.kind.to_owned()),
                (tg::DATASET, recorded.dataset.clone()),
                (tg::VARIABLE, recorded.variable.clone()),
                (tg::WHERE, recorded.condition.clone()),
                (tg::SHORT_NAME, recorded.value.clone()),
                (tg::FULL_NAME, recorded.label.clone()),
                (tg::NCIT_CODE, recorded.code.clone().unwrap_or_default()),
                (tg::FHIR, in_standard(&recorded.targets, FHIR).join("; ")),
                (tg::OMOP, in_standard(&recorded.targets, OMOP).join("; ")),
                (tg::THROUGH, distinct(through).join("; ")),
                (tg::LOINC, ids(loinc.as_slice())),
                (
                    tg::LOINC_CANDIDATES,
                    joined(candidates.iter().map(Code::in_words), "; "),
                ),
                (
                    tg::UNIT,
                    joined(units.iter().map(|unit| unit.as_str()), "; "),
                ),
                (tg::UCUM, in_places(&ucum)),
                (tg::OMOP_CONCEPT, ids(&concepts)),
                (
                    tg::OMOP_UNIT_CONCEPT,
                    if of_units.iter().any(Option::is_some) {
                        in_places(&of_units)
                    } else {
                        String::new()
                    },
                ),
                (
                    tg::SOURCES,
                    distinct(of_targets.chain(codes.map(|code| code.source))).join("; "),
                ),
            ],
        )
    }

    /// Gives a term of a code list the codes of its concept. The data has a unit's value, so that decides
    /// where a study gives `C` the code of the coulomb.
    pub(super) fn add_term(&mut self, term: Node<'_>, code: &str) -> Result<()> {
        let (network, mut ucum) = (self.network, self.network.ucum(code).into_iter().next());
        if ucum.is_some()
            && let Some((_, of_value)) = network.unit_named(term.text_or_empty("codedValue"))
        {
            ucum = Some(of_value);
        }
        let mut concepts = Vec::from_iter(
            ucum.iter()
                .flat_map(|ucum| network.omop_concepts(UCUM, &ucum.code)),
        );
        if concepts.is_empty() {
            concepts = network.omop_concepts(NCIT, code);
        }
        let sources = ucum.iter().chain(&concepts).map(|code| code.source);
        self.texts(
            term.id,
            [
                (tg::NCIT_CODE, code.to_owned()),
                (tg::UCUM, ids(ucum.as_slice())),
                (tg::OMOP_CONCEPT, ids(&concepts)),
                (tg::SOURCES, distinct(sources).join("; ")),
            ],
        )
    }

    fn texts<const N: usize>(
        &mut self,
        subject: TermId,
        texts: [(NamedNodeRef<'_>, String); N],
    ) -> Result<()> {
        texts
            .iter()
            .try_for_each(|(property, text)| self.annotator.text(subject, *property, text))
    }
}

fn ids(codes: &[Code<'_>]) -> String {
    joined(codes.iter().map(Code::in_brief), "; ")
}

/// Each unit keeps its place, so that the columns line up.
fn in_places(codes: &[Option<Code<'_>>]) -> String {
    joined(
        codes
            .iter()
            .map(|code| code.as_ref().map_or(NO_TARGET, |code| &code.code)),
        "; ",
    )
}
