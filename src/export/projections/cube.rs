//! A definition's data structures in RDF Data Cube, and its code lists in SKOS.

use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{NamedNode, NamedNodeRef, Term};
use rustc_hash::FxHashSet;

use super::account::Account;
use crate::model::Node;
use crate::rdf::nested::{count, text, yes};
use crate::rdf::vocabulary::terms;
use crate::rdf::{NestedGraph, Properties, TermId, dcterms, named_node, prov, skos, term_language};

terms!(
    qb,
    "http://purl.org/linked-data/cube#",
    DATA_SET = "DataSet",
    DATA_STRUCTURE_DEFINITION = "DataStructureDefinition",
    COMPONENT_SPECIFICATION = "ComponentSpecification",
    DIMENSION_PROPERTY = "DimensionProperty",
    MEASURE_PROPERTY = "MeasureProperty",
    ATTRIBUTE_PROPERTY = "AttributeProperty",
    CODED_PROPERTY = "CodedProperty",
    STRUCTURE = "structure",
    COMPONENT = "component",
    COMPONENT_PROPERTY = "componentProperty",
    COMPONENT_REQUIRED = "componentRequired",
    DIMENSION = "dimension",
    MEASURE = "measure",
    ATTRIBUTE = "attribute",
    ORDER = "order",
    CODE_LIST = "codeList",
    CONCEPT = "concept",
);
terms!(
    more_skos,
    "http://www.w3.org/2004/02/skos/core#",
    HAS_TOP_CONCEPT = "hasTopConcept",
    DEFINITION = "definition"
);

/// Each list of a structure, with the property and the class that Data Cube has for its members.
const COMPONENTS: [(&str, NamedNodeRef<'static>, NamedNodeRef<'static>); 3] = [
    ("dimensions", qb::DIMENSION, qb::DIMENSION_PROPERTY),
    ("measures", qb::MEASURE, qb::MEASURE_PROPERTY),
    ("attributes", qb::ATTRIBUTE, qb::ATTRIBUTE_PROPERTY),
];

struct Cube<'c, 'a> {
    document: Node<'a>,
    account: &'c mut Account,
    graph: NestedGraph,
    components: FxHashSet<TermId>,
}

pub(super) fn graph(
    document: Node<'_>,
    account: &mut Account,
) -> Result<NestedGraph, &'static str> {
    let mut cube = Cube {
        document,
        account,
        graph: NestedGraph::default(),
        components: FxHashSet::default(),
    };
    let of_class = |class| document.study_nodes().filter(move |node| node.is_a(class));
    of_class("Dataflow").for_each(|flow| cube.dataflow(flow));
    of_class("DataStructureDefinition").for_each(|structure| cube.structure(structure));
    of_class("CodeList").for_each(|list| cube.scheme(list));
    if cube.graph.triples.is_empty() {
        return Err("it has no DataStructureDefinition, Dataflow or CodeList");
    }
    Ok(cube.graph)
}

/// The values of the first of these attributes that the node has, once in each language.
fn labels(node: Node<'_>, property: NamedNodeRef<'static>, names: &[&str]) -> Properties {
    let (mut labels, mut languages) = (Vec::new(), FxHashSet::default());
    for name in names {
        for text in node.all(name) {
            let term = node.graph.term(text.id);
            if text.is_literal()
                && !text.as_str().trim().is_empty()
                && languages.insert(term_language(term))
            {
                labels.push((property, term.into_owned()));
            }
        }
        if !labels.is_empty() {
            break;
        }
    }
    labels
}

impl<'a> Cube<'_, 'a> {
    /// The cube's own node for one of the study's.
    fn iri(&self, node: Node<'_>) -> NamedNode {
        let document = self.document.as_str();
        named_node(match node.as_str().strip_prefix(document) {
            Some(rest) => format!("{document}/cube{rest}"),
            None => format!("{document}/cube/{}", crate::rdf::segment(node.as_str())),
        })
    }

    fn describe(
        &mut self,
        node: Node<'a>,
        class: NamedNodeRef<'_>,
        mut properties: Properties,
    ) -> Term {
        let source = node.graph.term(self.account.carry(node).id).into_owned();
        properties.insert(0, (rdf::TYPE, class.into()));
        properties.push((prov::WAS_DERIVED_FROM, source));
        self.graph.describe(self.iri(node), properties)
    }

    /// The NCIt concepts of an object's codings.
    fn concepts(&mut self, node: Node<'a>, property: NamedNodeRef<'static>) -> Properties {
        let mut links = Vec::new();
        for coding in node.all("coding") {
            if let Some(concept) = coding.first("concept") {
                self.account.carry(coding);
                links.push((property, node.graph.term(concept.id).into_owned()));
            }
        }
        links
    }

    fn named(node: Node<'_>) -> Properties {
        [
            labels(node, rdfs::LABEL, &["label", "name", "OID"]),
            labels(node, rdfs::COMMENT, &["description"]),
        ]
        .concat()
    }

    fn dataflow(&mut self, flow: Node<'a>) {
        let Some(structure) = self
            .account
            .object(flow, "structure", "DataStructureDefinition")
        else {
            return self
                .account
                .note_about("a Dataflow without a structure is left out", flow);
        };
        if flow.first("dimensionConstraint").is_some() {
            self.account.note_about(
                "Data Cube has no term for a Dataflow's dimensionConstraint",
                flow,
            );
        }
        let mut properties = Self::named(flow);
        properties.push((qb::STRUCTURE, self.iri(structure).into()));
        self.describe(flow, qb::DATA_SET, properties);
    }

    fn structure(&mut self, structure: Node<'a>) {
        let (mut properties, mut specifications) = (Self::named(structure), Vec::new());
        for (list, property, class) in COMPONENTS {
            let components = self.account.objects(structure, list, "CubeComponent");
            if components.is_empty() && property == qb::MEASURE {
                self.account.note_about(
                    "Data Cube requires a measure, and a structure has none",
                    structure,
                );
            }
            for component in components {
                let iri = named_node(format!(
                    "{}/component/{}",
                    self.iri(structure).as_str(),
                    specifications.len() + 1
                ));
                properties.push((qb::COMPONENT, iri.clone().into()));
                specifications.push((iri, component, property, class));
            }
        }
        self.describe(structure, qb::DATA_STRUCTURE_DEFINITION, properties);
        for ((iri, component, property, class), order) in specifications.into_iter().zip(1..) {
            let target = Term::from(self.iri(component));
            let mut specification = vec![
                (rdf::TYPE, qb::COMPONENT_SPECIFICATION.into()),
                (property, target.clone()),
                (qb::COMPONENT_PROPERTY, target),
                (qb::ORDER, count(order)),
            ];
            let mandatory = component
                .text("mandatory")
                .or(component.text("item/mandatory"));
            if mandatory == Some("true") && property == qb::ATTRIBUTE {
                specification.push((qb::COMPONENT_REQUIRED, yes()));
            }
            self.graph.describe(iri, specification);
            if self.components.insert(component.id) {
                self.component(component, class);
            }
        }
    }

    fn component(&mut self, component: Node<'a>, class: NamedNodeRef<'_>) {
        let item = self
            .account
            .object(component, "item", "Item")
            .map(|item| self.account.carry(item));
        let list = item.and_then(|item| self.account.object(item, "codeList", "CodeList"));
        let range = match (list, item.and_then(|item| item.text("dataType"))) {
            (Some(_), _) => skos::CONCEPT,
            (_, Some("text")) => xsd::STRING,
            (_, Some("integer")) => xsd::INTEGER,
            (_, Some("float")) => xsd::DECIMAL,
            (_, Some("double")) => xsd::DOUBLE,
            (_, Some("boolean")) => xsd::BOOLEAN,
            (_, Some("date")) => xsd::DATE,
            (_, Some("time")) => xsd::TIME,
            (_, Some("datetime")) => xsd::DATE_TIME,
            (_, Some(_)) => rdfs::LITERAL,
            (_, None) => {
                self.account.note_about(
                    "a component without a data type has the range rdfs:Resource",
                    component,
                );
                rdfs::RESOURCE
            }
        };
        let mut properties = vec![(rdf::TYPE, rdf::PROPERTY.into())];
        if list.is_some() {
            properties.push((rdf::TYPE, qb::CODED_PROPERTY.into()));
        }
        properties.extend(Self::named(component));
        if let Some(name) = item.and_then(|item| item.text("name")) {
            properties.push((skos::NOTATION, text(name)));
        }
        properties.push((rdfs::RANGE, range.into()));
        if let Some(list) = list {
            properties.push((qb::CODE_LIST, self.iri(list).into()));
        }
        for coded in [component].into_iter().chain(item) {
            properties.extend(self.concepts(coded, qb::CONCEPT));
        }
        self.describe(component, class, properties);
    }

    fn scheme(&mut self, list: Node<'a>) {
        let terms = self.account.objects(list, "codeListItems", "CodeListItem");
        if terms.is_empty() {
            self.account.note_about(
                "a code list without terms of its own is an empty scheme",
                list,
            );
        }
        let properties = [
            labels(list, skos::PREF_LABEL, &["label", "name", "OID"]),
            labels(list, more_skos::DEFINITION, &["description"]),
            // SKOS keeps its mapping properties for concepts, and a scheme is not a concept.
            self.concepts(list, dcterms::SOURCE),
            terms
                .iter()
                .map(|term| (more_skos::HAS_TOP_CONCEPT, self.iri(*term).into()))
                .collect(),
        ];
        let scheme = self.describe(list, skos::CONCEPT_SCHEME, properties.concat());
        for term in terms {
            let properties = [
                labels(term, skos::NOTATION, &["codedValue"]),
                labels(term, skos::PREF_LABEL, &["decode", "codedValue"]),
                labels(term, more_skos::DEFINITION, &["description"]),
                vec![(skos::IN_SCHEME, scheme.clone())],
                self.concepts(term, skos::EXACT_MATCH),
            ];
            self.describe(term, skos::CONCEPT, properties.concat());
        }
    }
}
