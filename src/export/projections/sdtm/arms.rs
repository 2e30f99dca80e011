//! TA and TE: the elements of each arm, and what SDTM calls arms, elements and epochs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Row, transition_rules};
use crate::base::distinct;
use crate::enrich::usdm::schedule::branch;
use crate::enrich::usdm::values::in_order;
use crate::export::projections::account::Account;
use crate::export::projections::protocol::Design;
use crate::model::Node;
use crate::rdf::TermId;
use crate::terminology::published;

const EPOCHS: &str = "C99079";
const LONGEST_ELEMENT_CODE: usize = 8;

/// A variable's value for each arm, element or epoch. By default, that is the label.
#[derive(Default)]
struct Names(FxHashMap<TermId, String>);

impl Names {
    /// The texts that `name` gives, if each node gets a text and no two nodes get the same text.
    fn distinct<'a>(nodes: &[Node<'a>], name: impl Fn(Node<'a>) -> Option<String>) -> Option<Self> {
        let names: FxHashMap<_, _> = nodes
            .iter()
            .map(|node| Some((node.id, name(*node)?)))
            .collect::<Option<_>>()?;
        (FxHashSet::from_iter(names.values()).len() == names.len()).then_some(Self(names))
    }

    fn of(&self, node: Node<'_>) -> String {
        self.0
            .get(&node.id)
            .cloned()
            .unwrap_or_else(|| node.called())
    }

    /// SDTM wants a different description for each code. Labels stand in where descriptions repeat.
    fn descriptions(nodes: &[Node<'_>], variable: &str, account: &mut Account) -> Self {
        let described = |node: Node<'_>| {
            Some(
                node.text("description")
                    .map_or_else(|| node.called(), str::to_owned),
            )
        };
        Self::distinct(nodes, described).unwrap_or_else(|| {
            account.note(&format!(
                "the protocol's descriptions repeat, so {variable} has its labels"
            ));
            Self::default()
        })
    }

    /// The labels, or the names if only the names are short enough.
    fn element_codes(elements: &[Node<'_>], account: &mut Account) -> Self {
        let fitting = |text: &str| (text.len() <= LONGEST_ELEMENT_CODE).then(|| text.to_owned());
        let names = || {
            let names = Self::distinct(elements, |element| fitting(element.text("name")?.trim()))?;
            account.note(
                "the elements' labels are too long for ETCD, or repeat, so ETCD has their names",
            );
            Some(names)
        };
        Self::distinct(elements, |element| fitting(&element.called()))
            .or_else(names)
            .unwrap_or_default()
    }

    /// The terms of SDTM's code list, if the epochs' types are such terms and tell the epochs apart.
    fn epochs(epochs: &[Node<'_>], account: &mut Account) -> Self {
        let term = |epoch: Node<'_>| {
            let (code, list) = (epoch.text("type/code")?, published::list(EPOCHS, &[])?);
            Some(
                list.newest()
                    .terms()
                    .find(|term| term.code == code)?
                    .value()
                    .to_owned(),
            )
        };
        let terms = Self::distinct(epochs, term);
        match terms {
            Some(_) => account.carry_all(epochs.iter().flat_map(|epoch| epoch.all("type"))),
            None => account.note("EPOCH has the protocol's labels, since the epochs' types are not distinct terms of SDTM's code list"),
        }
        terms.unwrap_or_default()
    }
}

/// The rows of TA and of TE.
pub(super) fn rows(design: Design<'_>, account: &mut Account) -> [Vec<Row>; 2] {
    // TE must have each element that TA names, even an element that the design does not list.
    let listed = account.objects(design.node, "elements", "StudyElement");
    let mut elements = distinct([listed, design.node.at("studyCells/elementIds")].concat());
    elements.retain(|element| element.is_a("StudyElement"));
    let names = [
        Names::element_codes(&elements, account),
        Names::descriptions(&elements, "ELEMENT", account),
    ];
    let arm_rows = arms(design, &names, account);
    let row = |element: Node<'_>| {
        let [start, end] = transition_rules(account.carry(element), account);
        vec![
            names[0].of(element),
            names[1].of(element),
            start,
            end,
            String::new(),
        ]
    };
    [arm_rows, elements.into_iter().map(row).collect()]
}

/// For each epoch, the conditions that lead out of the epoch. CDISC's table disregards a condition
/// that leads to the same epoch. An instance that names no epoch is in the epoch of the instance
/// before.
fn transitions(design: Design<'_>, account: &mut Account) -> FxHashMap<TermId, Vec<String>> {
    let mut transitions = FxHashMap::<_, Vec<_>>::default();
    for timeline in design.node.all("scheduleTimelines") {
        let (instances, mut current) = (in_order(timeline.at("instances")), None);
        let mut epochs = FxHashMap::default();
        for instance in &instances {
            current = instance.first("epochId").map(|epoch| epoch.id).or(current);
            epochs.extend(current.map(|epoch| (instance.id, epoch)));
        }
        for decision in instances {
            let Some(epoch) = epochs.get(&decision.id) else {
                continue;
            };
            for assignment in decision.all("conditionAssignments") {
                let target = assignment.first("conditionTargetId");
                if target.and_then(|target| epochs.get(&target.id)) != Some(epoch) {
                    account.carry_all([decision, assignment]);
                    transitions
                        .entry(*epoch)
                        .or_default()
                        .push(branch(decision, assignment));
                }
            }
        }
    }
    transitions
}

fn arms(design: Design<'_>, element_names: &[Names; 2], account: &mut Account) -> Vec<Row> {
    let (transitions, mut cells) = (
        transitions(design, account),
        FxHashMap::<_, Vec<_>>::default(),
    );
    for cell in account.objects(design.node, "studyCells", "StudyCell") {
        if let Some(arm) = account.object(cell, "armId", "StudyArm") {
            cells
                .entry(arm.id)
                .or_default()
                .push((account.object(cell, "epochId", "StudyEpoch"), cell));
        }
    }
    let arms = account.objects(design.node, "arms", "StudyArm");
    let arm_names = Names::descriptions(&arms, "ARM", account);
    let epoch_names = Names::epochs(&design.node.at("epochs"), account);
    let mut rows = Vec::new();
    for arm in arms {
        let (mut arm_cells, earlier) = (cells.remove(&arm.id).unwrap_or_default(), rows.len());
        arm_cells.sort_by_key(|(epoch, _)| epoch.and_then(Node::ordinal).unwrap_or(usize::MAX));
        for (epoch, cell) in arm_cells {
            let elements = account.objects(cell, "elementIds", "StudyElement");
            let ways_out = epoch.and_then(|epoch| transitions.get(&epoch.id));
            for (element, place) in elements.iter().zip(1..) {
                account.carry_all([arm, cell].into_iter().chain(epoch));
                rows.push(vec![
                    arm.called(),
                    arm_names.of(arm),
                    (rows.len() - earlier + 1).to_string(),
                    element_names[0].of(*element),
                    element_names[1].of(*element),
                    String::new(),
                    match ways_out {
                        Some(ways) if place == elements.len() => ways.join(". "),
                        _ => String::new(),
                    },
                    epoch.map_or(String::new(), |epoch| epoch_names.of(epoch)),
                ]);
            }
        }
        if rows.len() == earlier {
            account.note_on("an arm without elements has no row in TA", &arm.called());
        }
    }
    rows
}
